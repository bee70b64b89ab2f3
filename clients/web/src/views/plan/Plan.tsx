import { useMemo } from "react";
import type { Request } from "../../api/gateway";
import { useCall, useStream } from "../../api/hooks";
import { amend, numeric, useList, usePlace } from "../../place";
import { Field, Segments, Setting, Switch } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { Legend } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { BLUE, TEAL, toggled } from "../../viewer/paint";
import { useBody } from "../features/useBody";
import { useAllowances } from "../flat/useAllowances";
import { Annotate } from "./Annotate";
import { OtherRoutes } from "./OtherRoutes";
import { Precedences } from "./Precedences";
import { Concerns, Routing } from "./Routing";
import { Summary } from "./Summary";
import { CUT, paintOf, select, selectionOf } from "./selection";

export function Plan({ model }: { model: string }) {
  const place = usePlace();
  const { body, known, chooser } = useBody(model);
  const { allowances, controls } = useAllowances("the shop's");
  const request: Request<"PlanService/Plan"> = {
    modelId: model,
    body,
    shop: place.shop,
    quantity: numeric(place.quantity),
    timeLimit: numeric(place.seconds),
    reuse: !!place.reuse,
    ...allowances,
    // A timed search may not find the same plan twice, so its documents cannot be asked for later.
    csv: !!place.seconds,
    traveller: !!place.seconds,
    estimate: !!place.seconds,
  };
  const planning = useStream("PlanService/PlanProgressively", known ? { request } : undefined);
  // An earlier plan must not stand for one that failed.
  const plan = planning.error ? undefined : planning.data?.at(-1)?.plan;
  const [faces] = useList("faces");
  const selection = useMemo(() => selectionOf(plan, place), [plan, place]);
  const paint = useMemo(() => paintOf(plan, selection, faces), [plan, selection, faces]);

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Plan</h1>
          <Segments name="as" of={{ part: "Part", precedence: "With precedence" }} />
        </header>
        {chooser}
        <Progress of={planning} doing={plan && request.timeLimit ? "Looking for a cheaper route" : "Planning"} />
        {plan?.materialNotice && <p className="notice warning">Check the material: {plan.materialNotice}.</p>}
        {plan && <Summary plan={plan} request={request} final={!planning.isFetching} />}
        {plan && <OtherRoutes plan={plan} />}
        <Settings />
        {/* A table that is refused leaves no plan, and must still be within reach. */}
        {(plan?.bends.length || allowances.bendTableFile || place.k || place.convention) && (
          <details className="fold">
            <summary>Bend allowances</summary>
            {controls}
          </details>
        )}
        {plan && <Concerns plan={plan} />}
        {plan && <Routing plan={plan} selection={selection} faces={faces} />}
      </aside>
      <div className="stack">
        <PartViewer
          model={model}
          body={body}
          paint={paint}
          side={selection.setup?.direction}
          onPick={(pick, adding) => select({ faces: toggled(adding ? faces : [], pick?.face.id).join(".") })}
        >
          {selection.setup && !selection.operation && <Legend of={{ Cut: CUT, "Rests on": BLUE, "Held by": TEAL }} />}
          <Annotate key={faces.join()} model={model} body={body} faces={faces} />
        </PartViewer>
        {place.as === "precedence" && plan && <Precedences plan={plan} selected={selection.operation?.number} />}
      </div>
    </>
  );
}

function Settings() {
  const shops = useCall("ShopService/ListShops", {}).data?.shops ?? [];
  const { shop = "default" } = usePlace();
  return (
    <details className="fold">
      <summary>Batch, shop and search</summary>
      <div className="fields">
        <Setting label="Quantity" name="quantity" placeholder="1" min={1} step={1} />
        <Field label="Shop">
          <select value={shop} onChange={({ target }) => amend({ shop: target.value })}>
            {[...new Set(["default", shop, ...shops.map(({ name }) => name)])].map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </Field>
        <Setting label="Search, seconds" name="seconds" placeholder="brief" min={0} max={600} />
      </div>
      <Switch label="Start from a similar part's approved plan" name="reuse" />
    </details>
  );
}
