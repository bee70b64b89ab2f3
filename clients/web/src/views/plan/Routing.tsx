// The routing, with every cost of the batch in a row of its own.
import type { PlanOperation, PlanResponse, PlanSetup } from "../../api/protocol";
import { usePlace } from "../../place";
import { Row, Rows } from "../../ui/Rows";
import { STOCK } from "../../viewer/paint";
import { capital, figure, joined, sentence, useUnits } from "../../words";
import { Editor } from "./Edits";
import { chargesOf, costOf, duration, materialCost } from "./figures";
import { stockOf } from "./Summary";
import { colourOf, type Selection, select } from "./selection";

interface Props {
  plan: PlanResponse;
  selection: Selection;
  /** Picked on the part. The operations that work on them are marked. */
  faces: string[];
  isEditable: boolean;
}

export function Routing(props: Props) {
  const { plan } = props;
  const units = useUnits();
  return (
    <div className="routing answer">
      <Line className="heading" title="Routing" cost={`${plan.currency} for ${plan.quantity}`} />
      <Line title={capital(stockOf(plan, units))} cost={materialCost(plan)} />
      {plan.setups.map((setup) => (
        <Setup key={setup.number} setup={setup} {...props} />
      ))}
      <Line className="total" title={`Total, ${duration(plan.minutes)}`} cost={plan.cost} />
    </div>
  );
}

function Line({ className = "charge", title, cost }: { className?: string; title: string; cost: number | string }) {
  return (
    <div className={`row ${className}`}>
      <span className="words">{title}</span>
      <span className="aside">{typeof cost === "number" ? cost.toFixed(2) : cost}</span>
    </div>
  );
}

function Setup({ plan, setup, selection, faces, isEditable }: Props & { setup: PlanSetup }) {
  const { seconds, plan: which } = usePlace();
  return (
    <div className="setup">
      <Row
        mark={
          <span className="number" style={{ background: colourOf(plan, setup) ?? STOCK }}>
            {setup.number}
          </span>
        }
        title={joined([capital(setup.machine), setup.side && `from ${setup.side}`], ", ")}
        detail={capital(setup.holding)}
        aside={setup.workCentre}
        selected={setup === selection.setup && !selection.operation}
        onSelect={(on) => select(on ? { setup: String(setup.number) } : {})}
      />
      <Rows of={chargesOf(setup)}>
        {(charge) => (
          <Line
            title={joined([capital(charge.name), charge.minutes > 0 && `${duration(charge.minutes)} a batch`], ", ")}
            cost={costOf(charge)}
          />
        )}
      </Rows>
      <Rows of={setup.operations} keep={(operation) => operation === selection.operation}>
        {(operation) => (
          <div className={operation.faces.some((face) => faces.includes(face)) ? "operation involved" : "operation"}>
            <Row
              mark={<span className="number">{operation.number}</span>}
              title={capital(operation.description)}
              detail={joined([
                operation.tool,
                `${duration(operation.minutes)} a part`,
                operation.reused && "reused",
                operation.edited && "edited",
              ])}
              aside={costOf(operation).toFixed(2)}
              selected={operation === selection.operation}
              onSelect={(on) => select(on ? { operation: String(operation.number) } : {})}
            />
            {operation === selection.operation && (
              <div className="reasons">
                <Reasons plan={plan} operation={operation} />
                {isEditable && <Editor key={operation.number} plan={plan} operation={operation} />}
                {which === "new" && seconds && <p>To edit operations, clear the time of the search.</p>}
              </div>
            )}
          </div>
        )}
      </Rows>
    </div>
  );
}

function Reasons({ plan, operation }: { plan: PlanResponse; operation: PlanOperation }) {
  const rules = (word: string, own: "before" | "after", other: "before" | "after") => {
    const edges = plan.precedences.filter((edge) => edge[own] === operation.number);
    return [...Map.groupBy(edges, ({ reason }) => reason)].map(
      ([reason, alike]) => `${word} ${alike.map((edge) => edge[other]).join(", ")}: ${reason}`,
    );
  };
  const units = useUnits();
  const { removedVolume, holder, stickOut, path, inspect } = operation;
  const lines = [
    operation.reason,
    !!path?.rpm &&
      `${figure(path.rpm, 0)} rpm at ${figure(path.feed / units.millimetres, units.inches ? 1 : 0)} ${units.name}/min`,
    holder && `The tool stands ${units.named(Number(stickOut.toFixed(1)))} out of the ${holder}`,
    removedVolume > 0 && `It removes ${units.named(removedVolume, 3)}`,
    inspect && `Inspect ${inspect}`,
    ...rules("After", "after", "before"),
    ...rules("Before", "before", "after"),
  ];
  return lines.map((line) => line && <p key={line}>{sentence(line)}</p>);
}
