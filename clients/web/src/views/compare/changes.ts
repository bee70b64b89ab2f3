// A comparison's changes as rows, with like ones counted.
import type { CompareResponse, PartChange, Status } from "../../api/protocol";
import { STOCK } from "../../viewer/paint";
import { instanceKey } from "../../viewer/shape";
import { capital, joined, plain, type Units } from "../../words";

/** The colours are those of the daemon's report. Each has a sign too. */
export const STATUSES: Record<Status, { colour: string; sign: string }> = {
  STATUS_DIFFERED: { colour: "#ee9900", sign: "Δ" },
  STATUS_ADDED: { colour: "#0077bb", sign: "+" },
  STATUS_REMOVED: { colour: "#cc3311", sign: "−" },
  STATUS_COMMON: { colour: STOCK, sign: "=" },
  STATUS_UNSPECIFIED: { colour: STOCK, sign: "?" },
};

export interface Line {
  status: Status;
  title: string;
  detail: string;
  /** The feature's sizes, and in an assembly its part. */
  about?: string;
  count: number;
  /** Of the reference and of the target. */
  faces: [string[], string[]];
  /** Likewise, where the line is about whole bodies at some of their places. */
  instances?: string[][];
  /** Whether its instances are coloured only while it is selected, as other lines say what changed in them. */
  isQuiet?: boolean;
}

function partLine({ status, name, changed, moved, reference, target }: PartChange, units: Units): Line {
  const motion = moved !== undefined && (units.length(moved) === "0" ? "turned" : `moved by ${units.length(moved)}`);
  return {
    status,
    title: `Part ${name}`,
    detail: status === "STATUS_DIFFERED" ? joined([changed && "changed", motion], " and ") : plain(status, "STATUS_"),
    count: 1,
    faces: [[], []],
    instances: [reference, target].map((instance) => (instance ? [instanceKey(instance)] : [])),
    isQuiet: changed && !motion,
  };
}

/** Changes are one line only where the part, the feature's sizes and what became of it are all the same. */
export function linesOf(reply: CompareResponse, names: Map<number, string>[], units: Units): Line[] {
  const isChanged = ({ status }: { status: Status }) => status !== "STATUS_COMMON";
  const lines = new Map<string, Line>();
  const requirements = reply.requirementChanges.map((change) => ({ ...change, sizes: "" }));
  for (const change of [...reply.changes.filter(isChanged), ...requirements]) {
    const { status, sizes, referenceBody = -1, targetBody = -1 } = change;
    const part = reply.parts.length > 0 && (names[1]?.get(targetBody) ?? names[0]?.get(referenceBody));
    const words = {
      title: capital(change.title),
      detail: change.text,
      about: joined([sizes && (status === "STATUS_DIFFERED" ? `was ${sizes}` : sizes), part && `in ${part}`], ", "),
    };
    const key = JSON.stringify([words, referenceBody, targetBody]);
    const line = lines.get(key) ?? { status, ...words, count: 0, faces: [[], []] };
    line.count += 1;
    for (const face of change.referenceFaces) line.faces[0].push(face);
    for (const face of change.targetFaces) line.faces[1].push(face);
    lines.set(key, line);
  }
  const parts = Map.groupBy(
    reply.parts.filter(isChanged).map((part) => partLine(part, units)),
    ({ title, detail }) => `${title} ${detail}`,
  );
  const counted = [...parts.values()].flatMap((alike): Line[] => {
    const instances = [0, 1].map((side) => alike.flatMap((line) => line.instances?.[side] ?? []));
    return alike.slice(0, 1).map((line) => ({ ...line, count: alike.length, instances }));
  });
  return [...counted, ...lines.values()];
}
