// What the editor can do to a graph. Each gives a new graph; the daemon says whether that is a sound one.
import type { QueryGraph, QueryNode, QueryOperation } from "../../api/protocol";

export const resultOf = (graph: QueryGraph): string => graph.result || (graph.nodes.at(-1)?.id ?? "");

export const withNode = (graph: QueryGraph, id: string, changes: Partial<QueryNode>): QueryGraph => ({
  ...graph,
  nodes: graph.nodes.map((node) => (node.id === id ? { ...node, ...changes } : node)),
});

export function freshId(graph: QueryGraph, { name }: QueryOperation): string {
  const taken = new Set(graph.nodes.map(({ id }) => id));
  let count = 1;
  while (taken.has(`${name}_${count}`)) count += 1;
  return `${name}_${count}`;
}

/** The new node is fed by `after`, and takes its place as the result. */
export function added(graph: QueryGraph, id: string, operation: QueryOperation, after = ""): QueryGraph {
  const inputs = operation.inputs.map((_, place) => (place === 0 ? after : ""));
  const result = graph.nodes.length === 0 || inputs[0] === resultOf(graph) ? id : resultOf(graph);
  return {
    ...graph,
    result,
    nodes: [...graph.nodes, { id, operation: operation.name, inputs, settings: {}, comment: "" }],
  };
}

/** An empty `source` cuts the wire. */
export function wired(graph: QueryGraph, source: string, target: string, socket: number): QueryGraph {
  const before = graph.nodes.find(({ id }) => id === target)?.inputs ?? [];
  const inputs = Array.from({ length: Math.max(before.length, socket + 1) }, (_, place) => before[place] ?? "");
  return withNode(graph, target, { inputs: inputs.with(socket, source) });
}

/** What the node fed is fed by the node's own first input instead. */
export function removed(graph: QueryGraph, id: string): QueryGraph {
  const heir = graph.nodes.find((node) => node.id === id)?.inputs[0] ?? "";
  const bypass = (name: string) => (name === id ? heir : name);
  const nodes = graph.nodes
    .filter((node) => node.id !== id)
    .map((node) => ({ ...node, inputs: node.inputs.map(bypass) }));
  return { ...graph, nodes, result: bypass(resultOf(graph)) };
}
