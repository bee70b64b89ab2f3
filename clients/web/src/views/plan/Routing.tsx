import type { PlanOperation, PlanResponse } from "../../api/protocol";
import { usePlace } from "../../place";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { STOCK } from "../../viewer/paint";
import { capital, counted, figure, joined, sentence } from "../../words";
import { duration } from "./Summary";
import { colourOf, type Selection, select, UNMADE } from "./selection";

interface Props {
  plan: PlanResponse;
  selection: Selection;
  /** Picked on the part. The operations that work on them are marked. */
  faces: string[];
}

export function Routing({ plan, selection, faces }: Props) {
  return plan.setups.map((setup) => (
    <div className="setup" key={setup.number}>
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
      <Rows of={setup.operations} keep={(operation) => operation === selection.operation}>
        {(operation) => (
          <div className={operation.faces.some((face) => faces.includes(face)) ? "operation involved" : "operation"}>
            <Row
              mark={<span className="number">{operation.number}</span>}
              title={capital(operation.description)}
              detail={joined([operation.tool, operation.reused && "reused"])}
              aside={duration(operation.minutes)}
              selected={operation === selection.operation}
              onSelect={(on) => select(on ? { operation: String(operation.number) } : {})}
            />
            {operation === selection.operation && <Reasons plan={plan} operation={operation} />}
          </div>
        )}
      </Rows>
    </div>
  ));
}

function Reasons({ plan, operation }: { plan: PlanResponse; operation: PlanOperation }) {
  const rules = (word: string, own: "before" | "after", other: "before" | "after") => {
    const edges = plan.precedences.filter((edge) => edge[own] === operation.number);
    return [...Map.groupBy(edges, ({ reason }) => reason)].map(
      ([reason, alike]) => `${word} ${alike.map((edge) => edge[other]).join(", ")}: ${reason}`,
    );
  };
  const { removedVolume, holder, stickOut } = operation;
  const facts = [
    ...(holder ? [`The tool stands ${figure(stickOut, 1)} mm out of the ${holder}`] : []),
    ...(removedVolume > 0 ? [`It removes ${figure(removedVolume, removedVolume < 10 ? 1 : 0)} mm³`] : []),
  ];
  return (
    <div className="reasons">
      {[operation.reason, ...facts, ...rules("After", "after", "before"), ...rules("Before", "before", "after")].map(
        (line) => (
          <p key={line}>{sentence(line)}</p>
        ),
      )}
    </div>
  );
}

/** What is not made comes first and unfolded, since the route is then not the whole part's. */
export function Concerns({ plan: { unmade, warnings } }: { plan: PlanResponse }) {
  const place = usePlace();
  const row = (name: string, text: string, index: number) => (
    <Row
      mark={name === "unmade" && <Swatch colour={UNMADE} />}
      title={sentence(text)}
      selected={place[name] === String(index)}
      onSelect={(on) => select(on ? { [name]: String(index) } : {})}
    />
  );
  return (
    <>
      {unmade.length > 0 && (
        <details className="notice error" open>
          <summary>This route does not make the whole part</summary>
          <Rows of={unmade}>{({ cause }, index) => row("unmade", cause, index)}</Rows>
        </details>
      )}
      {warnings.length > 0 && (
        <details className="notice warning">
          <summary>{counted(warnings.length, "warning")}</summary>
          <Rows of={warnings}>{({ message }, index) => row("warning", message, index)}</Rows>
        </details>
      )}
    </>
  );
}
