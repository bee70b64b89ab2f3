import { call } from "../../api/gateway";
import { useAction, useCall, useRevision } from "../../api/hooks";
import type { ChangeLine } from "../../api/protocol";
import { numberOf, type Subject, useParts, useTitle } from "../../part";
import { amend, go, numeric, usePlace } from "../../place";
import { BodyChooser } from "../../ui/BodyChooser";
import { CopyButton } from "../../ui/CopyButton";
import { download, Facts, Segments, Setting, Switch, useMistake } from "../../ui/controls";
import { FileChooser, PartChooser } from "../../ui/PartChooser";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";
import { joined, useUnits } from "../../words";
import { Lines, Verdict } from "./Changes";
import { changeOrder } from "./order";
import { Overlay, SideBySide } from "./Pictures";
import { comparing } from "./sides";
import { useRouting } from "./useRouting";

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
  const numbers = [useRevision(reference.model), useRevision(target.model)].map((own) => own && numberOf(own));
  const names = [referenceName, targetName].map((name, side) => (numbers[side] ? `${numbers[side]} (${name})` : name));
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
  const isReady = !(mistake || lacksOurs || lacksTheirs);
  const comparison = useCall("CompareService/Compare", isReady ? request : undefined);
  const reply = comparison.error ? undefined : comparison.data;
  const routing = useRouting(isReady ? request : undefined);
  const report = useAction(
    async () => {
      const written = await call("CompareService/Compare", {
        ...request,
        routing: routing.options,
        report: { referenceName, targetName },
      });
      if (reply && String(written.summary) !== String(reply.summary)) {
        comparison.refetch();
        throw new Error("someone has annotated one of the parts; look at the list again, and then download it");
      }
      if (routing.change && String(written.routing?.summary) !== String(routing.change.summary)) {
        routing.refetch();
        throw new Error("the routing is not the one that was shown; look at it again, and then download the report");
      }
      download(`${targetName}-changes.html`, written.reportHtml);
    },
    { reads: true },
  );
  const lines = reply?.lines ?? [];
  const selected = lines[numeric(place.change) ?? -1];
  const select = (line?: ChangeLine) => amend({ change: line && String(lines.indexOf(line)) });
  const { as, length, angle, unmoved } = place;
  const swap = () => go({ ...comparing(target, reference), as, length, angle, unmoved, routing: place.routing });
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
              ["Reference", names[0]],
              ["Target", names[1]],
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
            <button type="button" onClick={swap}>
              Swap
            </button>
            <button type="button" onClick={() => go(comparing(reference))}>
              Another target
            </button>
            <CopyButton label="Copy lines" text={reply && changeOrder(names, reply, routing.change)} />
            <button
              type="button"
              disabled={(!reply && !comparison.isFetching) || !!routing.mistake}
              onClick={() => report.run()}
            >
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
        <Lines of={lines} selected={selected} onSelect={select} />
        {routing.section}
        <details className="fold">
          <summary>Tolerances and pose</summary>
          <div className="fields">
            <Setting label="Length, mm" name="length" placeholder="0.01" />
            <Setting label="Angle, degrees" name="angle" placeholder="0.1" />
          </div>
          <Switch label="Keep the files' own coordinates" name="unmoved" />
        </details>
      </aside>
      <Pictures parts={{ reference, target }} reply={reply} selected={selected} onSelect={select} />
    </>
  );
}
