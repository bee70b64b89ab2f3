import { useMemo } from "react";
import { call } from "../../api/gateway";
import { useAction, useCall } from "../../api/hooks";
import type { CompareResponse, Status } from "../../api/protocol";
import { type Subject, useParts, useTitle } from "../../part";
import { amend, go, numeric, usePlace } from "../../place";
import { BodyChooser } from "../../ui/BodyChooser";
import { download, Facts, Segments, Setting, Switch, useMistake } from "../../ui/controls";
import { FileChooser, PartChooser } from "../../ui/PartChooser";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import { capital, counted, joined, percent, plain, useUnits } from "../../words";
import { linesOf, STATUSES } from "./changes";
import { Overlay, SideBySide } from "./Pictures";
import { comparing } from "./sides";

export function Compare(reference: Subject) {
  const { target: model, targetBody, targetName, as } = usePlace();
  const record = useCall("ModelService/GetModel", model ? { modelId: model } : undefined, { lasting: true });
  const isAssembly = useParts(reference.model).several && reference.body === undefined;
  const file = record.data?.model;
  if (file) {
    const target = { model: file.id, body: numeric(targetBody), name: targetName ?? file.name };
    return <Comparison key={joined([model, targetBody])} reference={reference} target={target} />;
  }
  // A whole assembly is compared with whole files, whichever of their parts is clicked.
  const to = (target: Subject) => comparing(reference, isAssembly ? { ...target, body: undefined } : target);
  return (
    <div className="page">
      <header>
        <h1>Compare it with which part?</h1>
        <Segments name="as" of={{ parts: "Library", files: "All files" }} />
      </header>
      <p className="detail">Choose one, or drop a STEP file here. The two may stand in different coordinate systems.</p>
      <Progress of={record} doing="Opening the target" />
      {as === "files" ? <FileChooser to={to} /> : <PartChooser to={to} />}
    </div>
  );
}

function Comparison({ reference, target }: { reference: Subject; target: Subject }) {
  const place = usePlace();
  const units = useUnits();
  const [referenceName, targetName] = [useTitle(reference), useTitle(target)];
  const [ours, theirs] = [useParts(reference.model), useParts(target.model)];
  const mistake = useMistake({ length: "tolerance of length", angle: "tolerance of angle" });
  const lacksOurs = ours.several && reference.body === undefined && target.body !== undefined;
  const lacksTheirs = theirs.several && target.body === undefined && reference.body !== undefined;
  const options = {
    lengthTolerance: numeric(place.length),
    angleTolerance: numeric(place.angle),
    keepCoordinates: !!place.unmoved,
    inches: units.inches,
    referenceBody: reference.body,
    targetBody: target.body,
  };
  const request = { referenceId: reference.model, targetId: target.model, options };
  const comparison = useCall("CompareService/Compare", mistake || lacksOurs || lacksTheirs ? undefined : request);
  const reply = comparison.error ? undefined : comparison.data;
  const report = useAction(
    async () => {
      const { reportHtml, summary } = await call("CompareService/Compare", {
        ...request,
        report: { referenceName, targetName },
      });
      if (reply && String(summary) !== String(reply.summary)) {
        comparison.refetch();
        throw new Error("someone has annotated one of the parts; look at the list again, and then download it");
      }
      download(`${targetName}-changes.html`, reportHtml);
    },
    { reads: true },
  );
  const lines = useMemo(
    () => (reply ? linesOf(reply, [ours.names, theirs.names], units) : []),
    [reply, ours.names, theirs.names, units],
  );
  const selected = lines[numeric(place.change) ?? -1];
  const { as, length, angle, unmoved } = place;
  const Pictures = as === "overlay" ? Overlay : SideBySide;

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Changes</h1>
          <Segments name="as" of={{ sides: "Side by side", overlay: "Overlay" }} />
        </header>
        <section>
          <Facts
            of={[
              ["Reference", referenceName],
              ["Target", targetName],
            ]}
          />
          {theirs.several && (
            <BodyChooser
              of={target}
              label="Body of the target"
              onChoose={(targetBody) => amend({ targetBody, change: undefined })}
            />
          )}
          <div className="actions">
            <button type="button" onClick={() => go({ ...comparing(target, reference), as, length, angle, unmoved })}>
              Swap
            </button>
            <button type="button" onClick={() => go(comparing(reference))}>
              Another target
            </button>
            <button type="button" disabled={!reply && !comparison.isFetching} onClick={() => report.run()}>
              Download report
            </button>
          </div>
        </section>
        {mistake && <Failure error={mistake} />}
        {(lacksOurs || lacksTheirs) && (
          <p className="notice">
            Choose which body of the {lacksOurs ? "reference, at the top of the page," : "target"} to compare.
          </p>
        )}
        <Progress of={report} doing="Writing the report" />
        <Progress of={comparison} doing="Lining the parts up" />
        {reply && <Verdict reply={reply} />}
        {(length || angle) && (
          <p className="notice warning">
            Differences up to {joined([length && `${length} mm`, angle && `${angle}°`], " and ")} are ignored.
          </p>
        )}
        <Diagnostics of={reply?.diagnostics} />
        <Rows of={lines} keep={(line) => line === selected}>
          {(line, index) => (
            <Row
              mark={<Sign status={line.status} />}
              title={line.title}
              detail={
                <>
                  {line.detail}
                  {line.about && <small>{line.about}</small>}
                </>
              }
              aside={line.count > 1 ? `× ${line.count}` : undefined}
              selected={line === selected}
              onSelect={(on) => amend({ change: on ? String(index) : undefined })}
            />
          )}
        </Rows>
        <details className="fold">
          <summary>Tolerances and pose</summary>
          <div className="fields">
            <Setting label="Length, mm" name="length" placeholder="0.01" />
            <Setting label="Angle, degrees" name="angle" placeholder="0.1" />
          </div>
          <Switch label="Keep the files' own coordinates" name="unmoved" />
        </details>
      </aside>
      <Pictures
        parts={[reference, target]}
        transform={reply?.registration?.transform}
        mirrored={reply?.registration?.mirrored}
        lines={lines}
        selected={selected}
        onFace={(side, face) => {
          const own = lines.findIndex(({ faces }) => face && faces[side]?.includes(face.id));
          const index =
            own < 0 ? lines.findIndex(({ instances }) => face && instances?.[side]?.includes(face.instance)) : own;
          amend({ change: index < 0 ? undefined : String(index) });
        }}
      />
    </>
  );
}

function Verdict({
  reply: { registration, identical, changes, parts, requirementChanges },
}: {
  reply: CompareResponse;
}) {
  if (!registration?.comparable) {
    return <p className="notice warning">Not comparable: the two parts have too little in common.</p>;
  }
  const changed = (all: { status: Status }[], noun: string) => {
    const { length } = all.filter(({ status }) => status !== "STATUS_COMMON");
    return length > 0 && `${length} of ${counted(all.length, noun)}`;
  };
  const requirements = requirementChanges.length > 0 && counted(requirementChanges.length, "requirement");
  const tally = joined([changed(parts, "part"), changed(changes, "feature"), requirements], " and ");
  const method = plain(registration.method, "REGISTRATION_METHOD_").replace("semantic", "web, flanges and holes");
  return (
    <section>
      <h2>{identical ? "No changes" : `${tally || "No feature"} changed`}</h2>
      {registration.mirrored && <p className="notice warning">The target is a mirror image of the reference.</p>}
      <p className="detail">
        {percent(registration.commonality)} in common. Lined up by {method}.
        {registration.symmetric && " Other poses fit as well."}
      </p>
    </section>
  );
}

function Sign({ status }: { status: Status }) {
  const { colour, sign } = STATUSES[status];
  return (
    <span className="sign" style={{ background: colour }} title={capital(plain(status, "STATUS_"))}>
      {sign}
    </span>
  );
}
