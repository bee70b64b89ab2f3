// A drawing's callouts and the tolerances of the revision before, as one kind of row.
import type { AnnotationSet, CalloutCandidate, DrawingCallout, FollowedCallout } from "../../api/protocol";
import { PURPLE, RED, STOCK, TEAL } from "../../viewer/paint";
import { joined, plain } from "../../words";

export interface Callout {
  id: string;
  title: string;
  /** What has become of it, in a word or two. */
  state: string;
  why: string;
  colour: string;
  open: boolean;
  /** What accepting it stores. Empty if it cannot be accepted. */
  proposal: string;
  candidates: CalloutCandidate[];
  page?: number;
}

export function colourOf({ status, open }: DrawingCallout): string {
  if (open) return status === "CALLOUT_STATUS_PROPOSED" ? PURPLE : RED;
  return status === "CALLOUT_STATUS_STORED" ? TEAL : STOCK;
}

function drawn(callout: DrawingCallout): Callout {
  const { id, words, text, status, remark, open, candidates, page, wanted } = callout;
  return {
    id,
    title: open ? words.replaceAll("\n", " ") : text || words,
    state: plain(status, "CALLOUT_STATUS_"),
    why: joined([remark, open && wanted > 1 && `accept ${wanted}`], "; "),
    colour: colourOf(callout),
    open,
    proposal: status === "CALLOUT_STATUS_PROPOSED" ? text : "",
    candidates,
    page,
  };
}

function followed({ id, text, fate, cause, open, proposal, faces }: FollowedCallout): Callout {
  return {
    id,
    title: text,
    state: fate === "FATE_NEEDS_REVIEW" && !open ? "reviewed" : plain(fate, "FATE_"),
    why: cause,
    colour: open ? PURPLE : fate === "FATE_CARRIED" ? TEAL : STOCK,
    open,
    proposal: open ? proposal : "",
    candidates: [{ faces, stored: fate === "FATE_CARRIED" }],
  };
}

/** Under their headings, with what is open first. */
export function sectionsOf({ drawing, following }: Partial<AnnotationSet> = {}): [string, Callout[]][] {
  const [own, inherited] = [drawing?.callouts.map(drawn) ?? [], following?.callouts.map(followed) ?? []];
  const sections: [string, Callout[]][] = [
    ["Not yet in the plan", [...own, ...inherited].filter(({ open }) => open)],
    ["On the drawing", own.filter(({ open }) => !open)],
    [`From ${following?.from}`, inherited.filter(({ open }) => !open)],
  ];
  return sections.filter(([, callouts]) => callouts.length > 0);
}

/** Those that have it, or else all that may. */
export function facesOf({ candidates, open }: Callout): string[] {
  const stored = candidates.filter((candidate) => candidate.stored);
  return (stored.length > 0 && !open ? stored : candidates).flatMap(({ faces }) => faces);
}
