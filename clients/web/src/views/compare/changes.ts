// A comparison's changes as rows, with like ones counted.
import type { Change, CompareResponse, Feature, ParameterChange, Status } from "../../api/protocol";
import { STOCK } from "../../viewer/paint";
import { capital, joined, plain, type Units } from "../../words";
import { title } from "../features/reading";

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
  count: number;
  /** Of the reference and of the target. */
  faces: [string[], string[]];
}

function difference({ name, reference, target }: ParameterChange, units: Units): string {
  const [before, after] = [reference, target].map((value) =>
    value === undefined ? "none" : units.parameter(name, value),
  );
  if (name === "position") return `moved by ${after}`;
  if (name === "tilt_angle") return `tilted by ${after}`;
  if (name === "shape") return target === undefined ? "reshaped" : `reshaped by ${after}`;
  return `${plain(name)} ${before} → ${after}`;
}

function detail({ status, kind, formerKind, parameters }: Change, units: Units): string {
  const differences = parameters.map((parameter) => difference(parameter, units));
  return joined([formerKind && `now ${plain(kind)}`, ...differences], ", ") || plain(status, "STATUS_");
}

export function linesOf(reply: CompareResponse | undefined, features: Map<string, Feature>[], units: Units): Line[] {
  const lines = new Map<string, Line>();
  for (const change of reply?.changes.filter(({ status }) => status !== "STATUS_COMMON") ?? []) {
    const feature = features[0]?.get(change.referenceFeature) ?? features[1]?.get(change.targetFeature);
    const words = {
      title: feature ? title(feature, units) : capital(plain(change.kind)),
      detail: detail(change, units),
    };
    const key = `${words.title} ${words.detail}`;
    const line = lines.get(key) ?? { status: change.status, ...words, count: 0, faces: [[], []] };
    line.count += 1;
    for (const face of change.referenceFaces) line.faces[0].push(face);
    for (const face of change.targetFaces) line.faces[1].push(face);
    lines.set(key, line);
  }
  return [...lines.values()];
}
