import { type Edge, Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import type { PlanOperation, PlanResponse } from "../../api/protocol";
import { type Box, Graph } from "../../ui/Graph";
import { capital } from "../../words";
import { colourOf, select } from "./selection";

type Step = { operation: PlanOperation; colour?: string };

function StepNode({ data: { operation, colour } }: NodeProps<Node<Step>>) {
  return (
    <div className="node step" style={{ borderLeftColor: colour }} title={operation.description}>
      <Handle type="target" position={Position.Left} isConnectable={false} />
      <span className="number">{operation.number}</span>
      <span className="title">{capital(operation.description)}</span>
      <Handle type="source" position={Position.Right} isConnectable={false} />
    </div>
  );
}

const NODE_TYPES = { step: StepNode };

/** Laying out more than this would freeze the page, so a larger graph is shown around one operation. */
const MOST_EDGES = 600;

export function Precedences({ plan, selected }: { plan: PlanResponse; selected?: number }) {
  const near = plan.precedences.filter(({ before, after }) => before === selected || after === selected);
  const whole = plan.precedences.length <= MOST_EDGES;
  const shown = whole ? plan.precedences : near.slice(0, MOST_EDGES);
  const linked = new Set(shown.flatMap(({ before, after }) => [before, after]));
  const nodes = plan.setups.flatMap((setup) =>
    setup.operations
      .filter(({ number }) => whole || linked.has(number))
      .map(
        (operation): Box => ({
          id: String(operation.number),
          type: "step",
          width: 184,
          height: 25,
          selected: operation.number === selected,
          data: { operation, colour: colourOf(plan, setup) } satisfies Step,
        }),
      ),
  );
  const edges = shown.map(
    (precedence, index): Edge => ({
      id: String(index),
      source: String(precedence.before),
      target: String(precedence.after),
      ariaLabel: precedence.reason,
      ...(near.includes(precedence) && { className: "near" }),
    }),
  );
  return (
    <section className="graph tall" aria-label="Precedence graph">
      {nodes.length === 0 && <p className="notice">This graph is large. Select an operation to see its neighbours.</p>}
      <Graph
        nodes={nodes}
        edges={edges}
        gap={6}
        nodeTypes={NODE_TYPES}
        deleteKeyCode={null}
        onNodeClick={(_, { id }) => select({ operation: id })}
        onPaneClick={() => select({})}
      />
    </section>
  );
}
