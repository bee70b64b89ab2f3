import { useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { RegionMatch } from "../../api/protocol";
import { labelOf, placeOf, type Subject, subjectOf, useParts } from "../../part";
import { amend, Link, numeric, useList, usePlace } from "../../place";
import { Segments, useLimit, useSettled } from "../../ui/controls";
import { Thumbnail } from "../../ui/PartChooser";
import { Diagnostics, Progress } from "../../ui/Progress";
import { Legend, Row, Rows } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { BLUE, bare, coat, SELECTED, SKY, toggled } from "../../viewer/paint";
import { counted, joined, percent } from "../../words";
import { Teach } from "./Teach";

const facesOf = ({ pairs }: RegionMatch) => pairs.map(({ target }) => target);

export function Regions(subject: Subject) {
  const { model, body } = subject;
  const place = usePlace();
  const { several, names } = useParts(model);
  const [faces] = useList("faces");
  const region = useSettled(faces).map((id) => ({ id, body }));
  const everywhere = place.as === "library";
  const { limit, more } = useLimit(100, 10_000);
  const request = { modelId: model, faces: region, ...(everywhere ? { limit } : { targetModelId: model }) };
  const search = useCall("LibraryService/MatchRegion", region.length > 0 ? request : undefined);
  const reply = search.data;
  const match = reply?.matches[numeric(place.match) ?? -1];
  const [ours, theirs] = useMemo(() => {
    const within = (modelId?: string) =>
      coat(bare, [
        [reply?.matches.filter((each) => each.modelId === modelId).flatMap(facesOf) ?? [], { colour: SKY }],
        [match && match.modelId === modelId ? facesOf(match) : [], { colour: BLUE, state: "lit" }],
      ]);
    return [coat(within(model), [[faces, { colour: SELECTED, state: "lit" }]]), within(match?.modelId)];
  }, [reply, match, model, faces]);
  const pick = (picked: readonly string[]) => amend({ faces: picked.join("."), match: undefined });
  const nameOf = (each: RegionMatch) => (each.part ? labelOf(each.part) : several && names.get(each.body));
  // An occurrence that the first viewer does not hold gets a second.
  const isInSight = match?.modelId === model && (body ?? match.body) === match.body;
  const other = match && !isInSight && (match.part ? subjectOf(match.part) : { ...subject, body: match.body });

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Regions</h1>
          <Segments name="as" of={{ part: several ? "In this file" : "In this part", library: "In the library" }} />
        </header>
        <section className="actions">
          <span className="detail">
            {faces.length > 0
              ? `${counted(faces.length, "face")} picked`
              : "Click faces to find that region again, or to teach it as a feature."}
          </span>
          {faces.length > 0 && (
            <button type="button" onClick={() => pick([])}>
              Clear
            </button>
          )}
        </section>
        <Teach subject={subject} faces={faces.map((id) => ({ id, body }))} />
        <Progress of={search} doing="Looking for the region" />
        <Diagnostics of={reply?.diagnostics} />
        {reply && (
          <section>
            <h2>{joined([reply.truncated && "The best", counted(reply.matches.length, "occurrence")], " ")}</h2>
          </section>
        )}
        <Rows of={reply?.matches ?? []} keep={(each) => each === match}>
          {(each, index) => (
            <Row
              mark={each.part ? <Thumbnail {...each.part} /> : <span className="number">{index + 1}</span>}
              title={nameOf(each) || `At face #${each.pairs[0]?.target}`}
              detail={joined([nameOf(each) && `at face #${each.pairs[0]?.target}`, differences(each)])}
              aside={percent(each.similarity)}
              selected={each === match}
              onSelect={(on) => amend({ match: on ? String(index) : undefined })}
            />
          )}
        </Rows>
        {more(everywhere && reply?.truncated)}
      </aside>
      <div className="split">
        <PartViewer
          model={model}
          body={body}
          paint={ours}
          onPick={(picked) => picked && pick(toggled(faces, picked.face.id))}
        >
          {faces.length > 0 && <Legend of={{ Picked: SELECTED, Found: SKY }} />}
        </PartViewer>
        {other && (
          <PartViewer model={other.model} body={other.body} paint={theirs}>
            <h2 className="caption">
              <Link to={{ view: "features", ...placeOf(other) }}>{nameOf(match)}</Link>
            </h2>
          </PartViewer>
        )}
      </div>
    </>
  );
}

function differences(match: RegionMatch): string {
  const shares = {
    shape: match.shapeSimilarity,
    roughness: match.roughnessSimilarity,
    "size tolerance": match.dimensionalToleranceSimilarity,
    "geometric tolerance": match.geometricToleranceSimilarity,
  };
  const unlike = Object.entries(shares).filter(([, share]) => percent(share) !== "100%");
  return unlike.map(([name, share]) => `${name} ${percent(share)}`).join(", ") || "the same";
}
