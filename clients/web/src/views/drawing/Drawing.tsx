// The drawing beside the part. A callout lights its faces, and a face finds its callout.
import { Fragment, useMemo } from "react";
import { call } from "../../api/gateway";
import { useAction, useCall } from "../../api/hooks";
import { drawingFields } from "../../intake/drawings";
import type { Subject } from "../../part";
import { amend, numeric, usePlace } from "../../place";
import { FileButton } from "../../ui/controls";
import { Failure, Progress } from "../../ui/Progress";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { bare, coat, spotlight } from "../../viewer/paint";
import { sentence } from "../../words";
import { type Callout, facesOf, sectionsOf } from "./callouts";
import { PartRecord } from "./Record";
import { Settle } from "./Settle";
import { Sheet } from "./Sheet";

const select = (callout?: Callout) =>
  amend({
    callout: callout?.id,
    candidate: undefined,
    ...(callout?.page !== undefined && { page: String(callout.page) }),
  });

export function Drawing(part: Subject) {
  const { model, body } = part;
  const place = usePlace();
  const stored = useCall("AnnotationService/GetAnnotations", { modelId: model });
  const set = stored.data?.set;
  const drawing = set?.drawing;
  const sections = useMemo(() => sectionsOf(set), [set]);
  const all = useMemo(() => sections.flatMap(([, callouts]) => callouts), [sections]);
  const selected = all.find(({ id }) => id === place.callout);
  const candidate = selected?.open ? numeric(place.candidate) : undefined;
  const paint = useMemo(() => {
    const painted = coat(
      bare,
      all.toReversed().map((callout) => [facesOf(callout), { colour: callout.colour }] as const),
    );
    return spotlight(painted, selected?.candidates[candidate ?? -1]?.faces ?? (selected ? facesOf(selected) : []));
  }, [all, selected, candidate]);

  const reading = useAction(async (file: File) =>
    call("AnnotationService/SetAnnotations", { modelId: model, drawingBody: body, ...(await drawingFields(file)) }),
  );
  const removal = useAction(() => call("AnnotationService/ClearAnnotations", { modelId: model, drawing: true }));
  const pick = (face = "") => {
    const own = selected?.open ? selected.candidates.findIndex(({ faces }) => faces.includes(face)) : -1;
    if (own >= 0) amend({ candidate: String(own) });
    else select(all.find((callout) => facesOf(callout).includes(face)));
  };
  const page = Math.min(numeric(place.page) ?? 0, (drawing?.pages.length ?? 1) - 1);

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Drawing</h1>
          <FileButton accept=".pdf" onFiles={([file]) => file && reading.run(file)}>
            {drawing ? "Replace…" : "Read a PDF…"}
          </FileButton>
        </header>
        <PartRecord part={part} drawing={drawing} />
        {stored.error && <Failure error={stored.error} retry={stored.refetch} />}
        <Progress of={reading} doing="Reading the drawing" />
        {set && !drawing && (
          <section>
            <p className="detail">
              A PDF gives the part its threads, fits and material. What is not sure is only proposed.
            </p>
          </section>
        )}
        {drawing?.warnings.map((warning) => (
          <p key={warning} className="notice warning">
            {sentence(warning)}
          </p>
        ))}
        {sections.map(([heading, callouts]) => (
          <Fragment key={heading}>
            <section>
              <h2>{heading}</h2>
            </section>
            <Rows of={callouts} keep={(callout) => callout === selected}>
              {(callout) => (
                <>
                  <Row
                    mark={<Swatch colour={callout.colour} />}
                    title={callout.title}
                    detail={callout.why && sentence(callout.why)}
                    aside={callout.state}
                    selected={callout === selected}
                    onSelect={(on) => select(on ? callout : undefined)}
                  />
                  {callout === selected && callout.open && (
                    <Settle model={model} callout={callout} candidate={candidate} />
                  )}
                </>
              )}
            </Rows>
          </Fragment>
        ))}
        {drawing && (
          <section className="actions">
            <span className="detail">{drawing.name}</span>
            <button
              type="button"
              onClick={() => confirm("Remove the drawing, and the callouts that came from it?") && removal.run()}
            >
              Remove the drawing
            </button>
          </section>
        )}
        <Progress of={removal} doing="Removing the drawing" />
      </aside>
      <div className="split uneven">
        {drawing && (
          <Sheet
            key={`${drawing.id}/${page}`}
            model={model}
            drawing={drawing}
            page={page}
            selected={selected?.id}
            onSelect={(id) => select(all.find((callout) => callout.id === id))}
          />
        )}
        <PartViewer model={model} body={body} paint={paint} onPick={(picked) => pick(picked?.face.id)} />
      </div>
    </>
  );
}
