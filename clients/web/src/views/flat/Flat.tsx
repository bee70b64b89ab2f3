import { useMemo } from "react";
import { useAction } from "../../api/hooks";
import { type Subject, useTitle } from "../../part";
import { amend, numeric, usePlace } from "../../place";
import { download, Facts, Switch } from "../../ui/controls";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { spotlight } from "../../viewer/paint";
import { counted, figure, useUnits } from "../../words";
import { useFeatures } from "../features/reading";
import { Drawing } from "./Drawing";
import { useBlank } from "./useBlank";

export function Flat(part: Subject) {
  const { model, body } = part;
  const place = usePlace();
  const units = useUnits();
  const title = useTitle(part);
  const { flat, unfolding, waitsFor, mistake, controls, summary, isAsApproved, confirmed } = useBlank(part);
  const saving = useAction(async (kind: "dxf" | "svg") => download(`${title}.${kind}`, (await confirmed())[kind]), {
    reads: true,
  });
  const { paint, byId, byFace } = useFeatures({ modelId: model, body, process: flat && "PROCESS_SHEET" });
  const selected = numeric(place.bend);
  const bendFaces = byId.get(flat?.bends[selected ?? -1]?.featureId ?? "")?.faces;
  const lit = useMemo(() => spotlight(paint, bendFaces ?? []), [paint, bendFaces]);
  const select = (index: number) => amend({ bend: index < 0 ? undefined : String(index) });

  return (
    <>
      <aside className="panel" aria-busy={unfolding.isFetching}>
        <header>
          <h1>Flat pattern</h1>
          {flat && (
            <div className="actions">
              <button type="button" className="primary" onClick={() => saving.run("dxf")}>
                Download DXF
              </button>
              <button type="button" onClick={() => saving.run("svg")}>
                SVG
              </button>
            </div>
          )}
        </header>
        {mistake && <Failure error={mistake} />}
        {waitsFor && <Progress of={waitsFor} doing="Finding the plan's bend allowances" />}
        <Progress of={unfolding} doing="Unfolding" />
        {saving.error && !unfolding.error && <Failure error={saving.error} />}
        {isAsApproved !== undefined && (
          <p className={isAsApproved ? "notice" : "notice warning"}>
            {isAsApproved
              ? "This blank has the approved plan's bend allowances."
              : `This blank is for ${summary || "a new plan"}, and is not the approved plan's.`}
          </p>
        )}
        {!!flat?.undevelopedFeatures.length && (
          <p className="notice warning">
            This is not a whole blank: it leaves out {counted(flat.undevelopedFeatures.length, "formed feature")}, whose
            place is dotted.
          </p>
        )}
        {!!flat?.overlaps.length && <p className="notice error">The pattern overlaps itself where it is ringed.</p>}
        <Diagnostics of={flat?.diagnostics} open />
        {flat && (
          <section>
            <Facts
              of={[
                ["Blank", flat.blankSize && units.size(flat.blankSize.x, flat.blankSize.y)],
                ["Thickness", units.named(flat.thickness)],
                ["Area", units.named(flat.area, 2)],
                ["Cut length", units.named(flat.cutLength)],
                ["Pierces", flat.pierceCount],
              ]}
            />
            <h2>{counted(flat.bends.length, "bend")}</h2>
          </section>
        )}
        <Rows of={flat?.bends ?? []}>
          {(bend, index) => (
            <Row
              mark={<span className="number">{index + 1}</span>}
              title={`${bend.up ? "Up" : "Down"} ${figure(bend.angle)}°`}
              detail={`radius ${units.length(bend.radius)}, allowance ${units.length(bend.allowance)}, K ${figure(bend.kFactor, 3)}`}
              selected={index === selected}
              onSelect={(on) => select(on ? index : -1)}
            />
          )}
        </Rows>
        <section>
          {controls}
          <Switch label="DXF of release 2000, which has units" name="r2000" />
          <p className="detail">
            The files are in millimetres, and have every opening, even those that a plan drills and does not cut.
          </p>
        </section>
      </aside>
      <div className="split uneven">
        {flat && <Drawing key={body} flat={flat} selected={selected} onSelect={select} />}
        <PartViewer
          model={model}
          body={body}
          paint={lit}
          onPick={(pick) =>
            select(flat?.bends.findIndex(({ featureId }) => featureId === byFace.get(pick?.face.id ?? "")?.id) ?? -1)
          }
        />
      </div>
    </>
  );
}
