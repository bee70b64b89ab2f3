// The two parts, with the target moved into the reference's pose.
import { useMemo, useState } from "react";
import { Vector3 } from "three";
import type { ChangeLine, CompareResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { Progress } from "../../ui/Progress";
import { Legend } from "../../ui/Rows";
import type { Balloon } from "../../viewer/Balloons";
import { PartViewer } from "../../viewer/PartViewer";
import { coat, type Look, type Paint, STOCK } from "../../viewer/paint";
import { type Face, matrixOf } from "../../viewer/shape";
import type { Linkage } from "../../viewer/stage";
import { useShape } from "../../viewer/useShape";
import { Viewer } from "../../viewer/Viewer";
import { facesOf, instanceColour, instancesOf, LEGEND, lineAt, type Side } from "./lines";

interface Props {
  parts: Record<Side, Subject>;
  reply?: CompareResponse;
  selected?: ChangeLine;
  onSelect: (line: ChangeLine | undefined) => void;
}

/** Changes show through the part, so that none is missed on the far side. */
function usePaint({ reply, selected }: Props, side: Side, common?: Look["state"]): Paint {
  return useMemo(() => {
    const look = (line: ChangeLine, colour: string): Look => ({
      colour,
      state: !selected || line === selected ? "lit" : (common ?? "faded"),
    });
    const whole = new Map(
      reply?.lines.flatMap((line) =>
        instancesOf(reply, line, side).map((instance) => [instance, look(line, instanceColour(line.status))] as const),
      ),
    );
    // A face may be in a requirement's line too, which comes later. Its material shows unless that line is selected.
    const lines = [...(reply?.lines.toReversed() ?? []), ...(selected ? [selected] : [])];
    return coat(
      (_, instance) => whole.get(instance) ?? { colour: STOCK, state: common },
      lines.flatMap((line) => facesOf(line, side).map(([faces, colour]) => [faces, look(line, colour)] as const)),
    );
  }, [reply, selected, side, common]);
}

/** One for each line that has a point on `side`, or else on `otherwise`. */
function useBalloons({ reply, selected }: Props, side: Side, otherwise = side): Balloon[] {
  return useMemo(() => {
    const pose = matrixOf(reply?.registration?.transform);
    return (reply?.lines ?? []).flatMap((line, index) => {
      const on = line[side]?.balloon ? side : otherwise;
      const own = line[on]?.balloon;
      if (!own) return [];
      const point = new Vector3().copy(own);
      if (on === "target") point.applyMatrix4(pose);
      return { number: index + 1, point, title: line.text, selected: line === selected };
    });
  }, [reply, selected, side, otherwise]);
}

/** What a click on a face or on a balloon does. */
function selecting({ reply, onSelect }: Props) {
  return {
    byFace: (side: Side, face?: Face) => onSelect(reply && face && lineAt(reply, side, face)),
    byBalloon: (number: number, on: boolean) => onSelect(on ? reply?.lines[number - 1] : undefined),
  };
}

function Doubt({ reply }: Props) {
  return reply?.registration?.doubtful && <p className="notice error">Doubtful pose: see that the two line up.</p>;
}

export function SideBySide(props: Props) {
  const [linkage] = useState<Linkage>(() => new Set());
  return (
    <div className="split">
      <OneSide {...props} side="reference" linkage={linkage} />
      <OneSide {...props} side="target" linkage={linkage} />
    </div>
  );
}

function OneSide({ side, linkage, ...props }: Props & { side: Side; linkage: Linkage }) {
  const { transform, mirrored } = props.reply?.registration ?? {};
  const { byFace, byBalloon } = selecting(props);
  return (
    <PartViewer
      model={props.parts[side].model}
      body={props.parts[side].body}
      paint={usePaint(props, side)}
      balloons={useBalloons(props, side)}
      transform={side === "target" ? transform : undefined}
      linkage={linkage}
      onPick={(pick) => byFace(side, pick?.face)}
      onBalloon={byBalloon}
    >
      {side === "reference" ? (
        <h2 className="caption">Reference</h2>
      ) : (
        <>
          <h2 className="caption">{mirrored ? "Target, reflected to line up" : "Target"}</h2>
          <Legend of={LEGEND} />
          <Doubt {...props} />
        </>
      )}
    </PartViewer>
  );
}

/** The target, and of the reference only what changed. */
export function Overlay(props: Props) {
  const { parts, reply } = props;
  const { transform, mirrored } = reply?.registration ?? {};
  const { byFace, byBalloon } = selecting(props);
  const reference = useShape(parts.reference.model, parts.reference.body);
  const target = useShape(parts.target.model, parts.target.body);
  const [before, after] = [usePaint(props, "reference", "hidden"), usePaint(props, "target")];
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
    <Viewer
      layers={layers}
      balloons={useBalloons(props, "target", "reference")}
      onPick={(pick) => byFace(pick?.layer ? "reference" : "target", pick?.face)}
      onBalloon={byBalloon}
    >
      {mirrored && <h2 className="caption">The target is reflected to line up</h2>}
      <Doubt {...props} />
      <Legend of={LEGEND} />
      <Progress of={reference} doing="Loading the reference" />
      <Progress of={target} doing="Loading the target" />
    </Viewer>
  );
}
