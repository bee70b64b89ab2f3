// What the daemon's lines are about, on each side.
import type { ChangeLine, CompareResponse, Status } from "../../api/protocol";
import { BLUE, RED } from "../../viewer/paint";
import { type Face, instanceKey } from "../../viewer/shape";

export type Side = "reference" | "target";

/** The colours are those of the daemon's report. */
const MATERIAL = { added: BLUE, removed: RED, both: "#ee9900" };

export const LEGEND = {
  "Material added": MATERIAL.added,
  "Material removed": MATERIAL.removed,
  "Both, or another change": MATERIAL.both,
};

/** A line's faces, with the colour of the material that they border. */
export function facesOf(line: ChangeLine, side: Side): [faces: string[], colour: string][] {
  const { addedFaces = [], removedFaces = [], differedFaces = [] } = line[side] ?? {};
  return [
    [addedFaces, MATERIAL.added],
    [removedFaces, MATERIAL.removed],
    [differedFaces, MATERIAL.both],
  ];
}

/** The keys of the whole instances that a line is about. */
export function instancesOf({ parts }: CompareResponse, line: ChangeLine, side: Side): string[] {
  return line.parts.flatMap((index) => parts[index]?.[side] ?? []).map(instanceKey);
}

export function instanceColour(status: Status): string {
  return status === "STATUS_ADDED" ? MATERIAL.added : status === "STATUS_REMOVED" ? MATERIAL.removed : MATERIAL.both;
}

/** The line about a face, or else about its whole instance. */
export function lineAt(reply: CompareResponse, side: Side, face: Face): ChangeLine | undefined {
  return (
    reply.lines.find((line) => facesOf(line, side).some(([faces]) => faces.includes(face.id))) ??
    reply.lines.find((line) => instancesOf(reply, line, side).includes(face.instance))
  );
}
