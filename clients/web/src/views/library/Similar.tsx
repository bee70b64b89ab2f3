import { useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { IndexedFeature, PartMatch } from "../../api/protocol";
import { labelOf, placeOf, type Subject, subjectOf } from "../../part";
import { amend, Link, usePlace } from "../../place";
import { Facts, Switch, useLimit } from "../../ui/controls";
import { Thumbnail } from "../../ui/PartChooser";
import { Diagnostics, Progress } from "../../ui/Progress";
import { Legend, Row, Rows } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { bare, coat, SELECTED, SKY } from "../../viewer/paint";
import { counted, figure, joined, percent, plain } from "../../words";
import { comparing } from "../compare/sides";

const painted = (common: (IndexedFeature | undefined)[] = [], own: IndexedFeature[] = []) =>
  coat(bare, [
    [common.flatMap((feature) => feature?.faces ?? []), { colour: SKY }],
    [own.flatMap(({ faces }) => faces), { colour: SELECTED, state: "lit" }],
  ]);

export function Similar(subject: Subject) {
  const { model, body, name } = subject;
  const place = usePlace();
  const { limit, more } = useLimit(20, 1000);
  const request = { modelId: model, body, limit, ignoreScale: !!place.anysize };
  const search = useCall("LibraryService/SearchParts", request, { steady: true });
  const reply = search.data;
  // The same file under another name is another part, and the most similar of all.
  const isItself = ({ part }: PartMatch) => part?.modelId === model && part.body === reply?.body && part.name === name;
  const matches = reply?.matches.filter((match) => !isItself(match)) ?? [];
  const match = matches.find(({ part }) => part?.id === place.match) ?? matches[0];
  const [ours, theirs] = useMemo(
    () => [
      painted(
        match?.commonFeatures.map(({ query }) => query),
        match?.missingFeatures,
      ),
      painted(
        match?.commonFeatures.map(({ part }) => part),
        match?.extraFeatures,
      ),
    ],
    [match],
  );

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Similar parts</h1>
          <Switch label="Ignore scale" name="anysize" />
        </header>
        <Progress of={search} doing="Searching the library" />
        <Diagnostics of={reply?.diagnostics} />
        {reply && matches.length === 0 && <p className="notice">The library has no other part like it.</p>}
        <Rows of={matches} keep={(each) => each === match}>
          {(each) =>
            each.part && (
              <Row
                mark={<Thumbnail {...each.part} />}
                title={labelOf(each.part)}
                detail={verdict(each)}
                aside={percent(each.similarity)}
                selected={each === match}
                onSelect={() => amend({ match: each.part?.id })}
              />
            )
          }
        </Rows>
        {more(reply && reply.matches.length >= limit)}
        {match && <Why match={match} subject={subject} />}
      </aside>
      <div className="split">
        <PartViewer model={model} body={body} paint={ours}>
          <h2 className="caption">This part</h2>
          {match && <Legend of={{ "Has a counterpart": SKY, "Has none": SELECTED }} />}
        </PartViewer>
        {match?.part && (
          <PartViewer model={match.part.modelId} body={match.part.body} paint={theirs}>
            <h2 className="caption">{labelOf(match.part)}</h2>
          </PartViewer>
        )}
      </div>
    </>
  );
}

function verdict({ congruence, scale, commonFeatures }: PartMatch): string {
  const alike =
    congruence === "CONGRUENCE_DIFFERENT"
      ? `${counted(commonFeatures.length, "feature")} in common`
      : plain(congruence, "CONGRUENCE_");
  return joined([alike, figure(scale) !== "1" && `${figure(scale)} times the size`]);
}

const tally = (features: IndexedFeature[]): string =>
  [...Map.groupBy(features, ({ kindTitle }) => kindTitle)]
    .map(([title, { length }]) => `${length} × ${title}`)
    .join(", ");

function Why({ match, subject }: { match: PartMatch; subject: Subject }) {
  const { part, featureSimilarity } = match;
  if (!part) return null;
  return (
    <section className="foot" aria-label="Why it is similar">
      <h2>{labelOf(part)}</h2>
      <Facts
        of={[
          ["Features alike", featureSimilarity !== undefined && percent(featureSimilarity)],
          ["Faces alike", percent(match.faceSimilarity)],
          ["It lacks", tally(match.missingFeatures)],
          ["It adds", tally(match.extraFeatures)],
        ]}
      />
      <div className="actions">
        <Link className="button" to={{ view: "features", ...placeOf(subjectOf(part)) }}>
          Open it
        </Link>
        <Link className="button" to={comparing(subject, subjectOf(part))}>
          List the changes
        </Link>
      </div>
    </section>
  );
}
