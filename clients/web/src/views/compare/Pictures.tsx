// The two parts, with the target moved into the reference's pose.
import { useMemo, useState } from "react";
import type { Subject } from "../../part";
import { Progress } from "../../ui/Progress";
import { Legend } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { coat, type Look, type Paint, STOCK } from "../../viewer/paint";
import type { Face } from "../../viewer/shape";
import type { Linkage } from "../../viewer/stage";
import { useShape } from "../../viewer/useShape";
import { Viewer } from "../../viewer/Viewer";
import { type Line, STATUSES } from "./changes";

/** 0 is the reference, and 1 the target. */
type Side = 0 | 1;

interface Props {
  parts: [Subject, Subject];
  transform?: number[];
  /** Whether that reflects the target. */
  mirrored?: boolean;
  lines: Line[];
  selected?: Line;
  onFace: (side: number, face: Face | undefined) => void;
}

const LEGEND = {
  Differed: STATUSES.STATUS_DIFFERED.colour,
  Added: STATUSES.STATUS_ADDED.colour,
  Removed: STATUSES.STATUS_REMOVED.colour,
};

/** Changes show through the part, so that none is missed on the far side. */
function usePaint({ lines, selected }: Props, side: Side, common?: Look["state"]): Paint {
  return useMemo(() => {
    const look = (line: Line): Look => ({
      colour: STATUSES[line.status].colour,
      state: !selected || line === selected ? "lit" : (common ?? "faded"),
    });
    const whole = new Map(
      lines
        .filter((line) => !line.isQuiet || line === selected)
        .flatMap((line) => line.instances?.[side]?.map((instance) => [instance, look(line)] as const) ?? []),
    );
    // The selected line comes last, since a face may be in a tolerance's line and in a feature's.
    const faces = [...lines, ...(selected ? [selected] : [])].map((line) => [line.faces[side], look(line)] as const);
    return coat((_, instance) => whole.get(instance) ?? { colour: STOCK, state: common }, faces);
  }, [lines, selected, side, common]);
}

export function SideBySide(props: Props) {
  const [linkage] = useState<Linkage>(() => new Set());
  const paints = [usePaint(props, 0), usePaint(props, 1)] as const;
  return (
    <div className="split">
      {([0, 1] as const).map((side) => (
        <PartViewer
          key={side}
          model={props.parts[side].model}
          body={props.parts[side].body}
          paint={paints[side]}
          transform={side ? props.transform : undefined}
          linkage={linkage}
          onPick={(pick) => props.onFace(side, pick?.face)}
        >
          <h2 className="caption">
            {side ? (props.mirrored ? "Target, reflected to line up" : "Target") : "Reference"}
          </h2>
          {side === 1 && <Legend of={LEGEND} />}
        </PartViewer>
      ))}
    </div>
  );
}

/** The target, and of the reference only what changed. */
export function Overlay(props: Props) {
  const { parts, transform } = props;
  const [reference, target] = [useShape(parts[0].model, parts[0].body), useShape(parts[1].model, parts[1].body)];
  const [before, after] = [usePaint(props, 0, "hidden"), usePaint(props, 1)];
  const layers = useMemo(
    () =>
      reference.data && target.data
        ? [
            { shape: target.data, paint: after, transform },
            { shape: reference.data, paint: before },
          ]
        : [],
    [reference.data, target.data, before, after, transform],
  );
  return (
    <Viewer layers={layers} onPick={(pick) => props.onFace(1 - (pick?.layer ?? 0), pick?.face)}>
      {props.mirrored && <h2 className="caption">The target is reflected to line up</h2>}
      <Legend of={LEGEND} />
      <Progress of={reference} doing="Loading the reference" />
      <Progress of={target} doing="Loading the target" />
    </Viewer>
  );
}
