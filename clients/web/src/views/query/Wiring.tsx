// The query as nodes and wires.
import { type Edge, Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import { useState } from "react";
import type { QueryEntity, QueryGraph, QueryNode, QueryNodeReport, QueryOperation } from "../../api/protocol";
import { amend, usePlace } from "../../place";
import { type Box, Graph } from "../../ui/Graph";
import { counted, joined, plain } from "../../words";
import { removed, resultOf, wired } from "./edits";
import type { Draft } from "./useDraft";

export function survivors(count: number, entity: QueryEntity): string {
  const name = plain(entity, "QUERY_ENTITY_");
  return counted(count, name, name === "vertex" ? "vertices" : undefined);
}

type Filter = {
  node: QueryNode;
  operation?: QueryOperation;
  report?: QueryNodeReport;
  mistake?: string;
  result: boolean;
};

const sockets = ({ node, operation }: Pick<Filter, "node" | "operation">) =>
  operation?.inputs.map(({ name }) => name) ?? node.inputs;

function FilterNode({ data, isConnectable }: NodeProps<Node<Filter>>) {
  const { node, operation, report, mistake, result } = data;
  const inputs = sockets(data);
  const settings = Object.entries(node.settings)
    .filter(([, value]) => value)
    .sort();
  const setting = settings.map(([name, value]) => (name === operation?.settings[0]?.name ? value : `${name} ${value}`));
  const state = mistake ? "wrong" : report?.kept === 0 ? "empty" : "";
  return (
    <div className={`node filter ${state}`} title={mistake ?? operation?.help}>
      {[...inputs.entries()].map(([place, name]) => (
        <Handle
          key={place}
          id={String(place)}
          type="target"
          isConnectable={isConnectable}
          position={Position.Left}
          title={name}
          style={{ top: `${(100 * (place + 1)) / (inputs.length + 1)}%` }}
        />
      ))}
      <span className="title">{plain(node.operation)}</span>
      <span className="detail">{setting.join(", ") || (node.id.includes(".") ? "" : node.id)}</span>
      <span className="kept">
        {mistake ? "Has a mistake" : report && joined([survivors(report.kept, report.entity), result && "result"])}
      </span>
      <Handle type="source" isConnectable={isConnectable} position={Position.Right} />
    </div>
  );
}

const NODE_TYPES = { filter: FilterNode };

export function Wiring({
  draft,
  graph,
  operations,
}: {
  draft: Draft;
  graph: QueryGraph;
  operations: QueryOperation[];
}) {
  const selected = usePlace().node;
  const locked = draft.locked === "graph";
  const [wire, setWire] = useState<string>();
  const nodes = graph.nodes.map((node): Box => {
    const data: Filter = {
      node,
      operation: operations.find(({ name }) => name === node.operation),
      report: draft.found?.nodes.find(({ id }) => id === node.id),
      mistake: draft.problems.find((problem) => problem.node === node.id)?.message,
      result: node.id === resultOf(graph),
    };
    return { id: node.id, type: "filter", width: 132, height: 66, selected: node.id === selected && !wire, data };
  });
  const ids = new Set(graph.nodes.map(({ id }) => id));
  const edges = graph.nodes.flatMap(({ id: target, inputs }) =>
    inputs.flatMap((source, socket): Edge[] => {
      const id = `${target}/${socket}`;
      return ids.has(source) ? [{ id, source, target, targetHandle: String(socket), selected: id === wire }] : [];
    }),
  );
  const choose = (node?: string, edge?: string) => {
    amend({ node, instance: undefined });
    setWire(edge);
  };
  return (
    <Graph
      nodes={nodes}
      edges={edges}
      gap={20}
      nodeTypes={NODE_TYPES}
      nodesConnectable={!locked}
      deleteKeyCode={locked ? null : ["Delete", "Backspace"]}
      onNodeClick={(_, { id }) => choose(id)}
      onEdgeClick={(_, { id }) => choose(undefined, id)}
      onPaneClick={() => choose()}
      onConnect={({ source, target, targetHandle }) =>
        draft.setGraph(wired(graph, source, target, Number(targetHandle)))
      }
      onDelete={({ nodes: [node], edges: [edge] }) => {
        if (node) draft.setGraph(removed(graph, node.id));
        else if (edge) draft.setGraph(wired(graph, "", edge.target, Number(edge.targetHandle)));
        choose();
      }}
    />
  );
}
