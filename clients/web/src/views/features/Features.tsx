import { useMemo } from "react";
import type { Process } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, usePlace } from "../../place";
import { Segments } from "../../ui/controls";
import { Diagnostics, Progress } from "../../ui/Progress";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { spotlight } from "../../viewer/paint";
import { counted, useUnits } from "../../words";
import { Details } from "./Details";
import { colourOf, grouped, UNEXPLAINED, UNEXPLAINED_KIND, useFeatures } from "./reading";
import { BodyTree, select } from "./Tree";

const PROCESSES: Record<string, Process> = { machined: "PROCESS_MACHINED", sheet: "PROCESS_SHEET" };

export function Features(part: Subject) {
  const { model, body } = part;
  const place = usePlace();
  const { inches } = useUnits();
  const process = PROCESSES[place.as ?? ""];
  const { recognition, paint, byId, byFace } = useFeatures({ modelId: model, body, process, inches });
  const reply = recognition.data;
  const groups = useMemo(() => grouped(reply?.features ?? []), [reply]);
  const byBody = useMemo(() => Map.groupBy(groups, ({ body }) => body), [groups]);
  const feature = byId.get(place.feature ?? "");
  const group = groups.find(({ id }) => id === place.group);
  const unexplained = place.group === UNEXPLAINED ? reply?.unexplainedFaces : undefined;
  const lit = useMemo(() => {
    const faces = feature?.faces ?? group?.members.flatMap(({ faces }) => faces);
    return spotlight(paint, faces ?? (place.face ? [place.face] : (unexplained ?? [])));
  }, [paint, feature, group, unexplained, place.face]);

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Features</h1>
          <Segments name="as" of={{ auto: "Automatic", machined: "Machined", sheet: "Sheet" }} />
        </header>
        <Progress of={recognition} doing="Recognising features" />
        <Diagnostics of={reply?.diagnostics} />
        {!!reply?.unexplainedFaces.length && (
          <Row
            mark={<Swatch colour={colourOf(reply, UNEXPLAINED_KIND)} />}
            title="Not explained"
            aside={counted(reply.unexplainedFaces.length, "face")}
            selected={!!unexplained}
            onSelect={(on) => select({ group: on ? UNEXPLAINED : undefined })}
          />
        )}
        {reply && (
          <Rows
            of={reply.bodies.toSorted((a, b) => b.faceCount - a.faceCount)}
            keep={(report) => report.body === (feature ?? group)?.body}
          >
            {(report) => (
              <BodyTree
                part={part}
                reply={reply}
                body={report}
                groups={byBody.get(report.body) ?? []}
                feature={feature}
              />
            )}
          </Rows>
        )}
        {reply && (feature || place.face) && (
          <Details part={part} reply={reply} feature={feature} face={place.face} byId={byId} />
        )}
      </aside>
      <PartViewer
        model={model}
        body={body}
        paint={lit}
        onPick={(pick) => {
          const owner = pick && byFace.get(pick.face.id);
          amend({ feature: owner?.id, group: pick && !owner ? UNEXPLAINED : undefined, face: pick?.face.id });
        }}
      />
    </>
  );
}
