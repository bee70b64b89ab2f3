// One plan: its figures and routing beside a picture of the part or of its stock.
import { type ReactNode, useMemo } from "react";
import type { PlanResponse, PlanWithStockResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { type Place, useList, usePlace } from "../../place";
import { Segments } from "../../ui/controls";
import { Legend } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { BLUE, PURPLE, RED, TEAL, toggled } from "../../viewer/paint";
import { Annotate } from "./Annotate";
import { Concerns } from "./Concerns";
import { Precedences } from "./Precedences";
import { Routing } from "./Routing";
import { Stock } from "./Stock";
import { Summary } from "./Summary";
import { CUT, paintOf, type Selection, select, selectionOf } from "./selection";
import { useAnnotations } from "./useAnnotations";

interface Props {
  part: Subject;
  plan?: PlanResponse;
  title: string;
  /** Whether another plan is on its way. */
  isBusy?: boolean;
  isEditable?: boolean;
  /** The whole stream that this plan came in, once it is there. */
  stock?: PlanWithStockResponse[];
  /** The settings of the plan that is to follow a change of the annotations. */
  afterAnnotating?: () => Place;
  /** Above the plan's figures, and below them. */
  head: ReactNode;
  children: ReactNode;
}

export function Layout({
  part,
  plan,
  title,
  isBusy,
  isEditable = false,
  stock,
  afterAnnotating,
  head,
  children,
}: Props) {
  const place = usePlace();
  const [faces] = useList("picked");
  const selection = useMemo(() => selectionOf(plan, place), [plan, place]);
  return (
    <>
      <aside className="panel" aria-busy={isBusy}>
        <header>
          <h1>{title}</h1>
          {plan?.verdict && !plan.verified && (
            <span className="badge">{plan.unmade.length > 0 ? "Incomplete" : "Not verified"}</span>
          )}
          <Segments name="as" of={{ part: "Part", stock: "Stock", precedence: "Order" }} />
        </header>
        {head}
        {plan?.materialNotice && <p className="notice warning">Check the material: {plan.materialNotice}.</p>}
        {plan && <Summary plan={plan} />}
        {plan && <Concerns plan={plan} />}
        {children}
        {plan && <Routing plan={plan} selection={selection} faces={faces} isEditable={isEditable} />}
      </aside>
      {place.as === "stock" ? (
        <Stock plan={plan} messages={stock} selection={selection} />
      ) : (
        <div className="stack">
          <Picture afterAnnotating={afterAnnotating} part={part} plan={plan} selection={selection} faces={faces} />
          {place.as === "precedence" && plan && <Precedences plan={plan} selected={selection.operation?.number} />}
        </div>
      )}
    </>
  );
}

function Picture({
  part,
  plan,
  selection,
  faces,
  afterAnnotating,
}: Pick<Props, "part" | "plan" | "afterAnnotating"> & { selection: Selection; faces: string[] }) {
  const annotations = useAnnotations(part, faces);
  const { meant, annotated } = annotations;
  const paint = useMemo(() => paintOf(plan, selection, meant), [plan, selection, meant]);
  const { place } = selection;
  const marks = useMemo(
    () => (place ? { points: [place], colour: RED } : { around: annotated, colour: PURPLE }),
    [place, annotated],
  );
  const legend = {
    ...(selection.setup && !selection.operation && { Cut: CUT, "Rests on": BLUE, "Held by": TEAL }),
    ...(!selection.setup && plan?.unmade.some(({ faces }) => faces.length > 0) && { "Not made": RED }),
    ...(annotated.length > 0 && { "Has callouts": PURPLE }),
  };
  return (
    <PartViewer
      model={part.model}
      body={part.body}
      paint={paint}
      marks={marks}
      side={selection.setup?.direction}
      onPick={(pick, adding) => select({ picked: toggled(adding ? faces : [], pick?.face.id).join(".") })}
    >
      <Legend of={legend} />
      <Annotate part={part} annotations={annotations} next={afterAnnotating} />
    </PartViewer>
  );
}
