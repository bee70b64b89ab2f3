// A directed graph that lays itself out from left to right. Nodes stay where the user drags them.
import { graphlib, layout } from "@dagrejs/dagre";
import {
  Background,
  Controls,
  type Edge,
  type Node,
  ReactFlow,
  type ReactFlowProps,
  useReactFlow,
  type XYPosition,
} from "@xyflow/react";
import "@xyflow/react/style.css";
import { useEffect, useMemo, useState } from "react";

export type Box = Omit<Node, "position"> & { width: number; height: number };

interface Props extends Omit<ReactFlowProps, "nodes"> {
  nodes: Box[];
  edges: Edge[];
  /** Between nodes that stand above each other, in pixels. */
  gap: number;
}

type Outline = [nodes: [id: string, width: number, height: number][], edges: [source: string, target: string][]];

function arrange([nodes, edges]: Outline, gap: number): Map<string, XYPosition> {
  const graph = new graphlib.Graph();
  graph.setGraph({ rankdir: "LR", nodesep: gap, ranksep: 36, edgesep: gap / 5, ranker: "tight-tree" });
  for (const [id, width, height] of nodes) graph.setNode(id, { width, height });
  for (const [source, target] of edges) graph.setEdge(source, target, {});
  layout(graph);
  return new Map(
    nodes.map(([id, width, height]) => [id, { x: graph.node(id).x - width / 2, y: graph.node(id).y - height / 2 }]),
  );
}

export function Graph({ nodes, edges, gap, children, ...rest }: Props) {
  // As text, so that the layout is not redone for a new count or selection.
  const outline = JSON.stringify([
    nodes.map(({ id, width, height }) => [id, width, height]),
    edges.map(({ source, target }) => [source, target]),
  ] satisfies Outline);
  const positions = useMemo(() => arrange(JSON.parse(outline), gap), [outline, gap]);
  const [dragged, setDragged] = useState<Record<string, XYPosition>>({});
  const placed = nodes.map((node) => ({
    ...node,
    measured: { width: node.width, height: node.height },
    position: dragged[node.id] ?? positions.get(node.id) ?? { x: 0, y: 0 },
  }));
  return (
    <ReactFlow
      nodes={placed}
      edges={edges}
      elevateEdgesOnSelect={false}
      minZoom={0.05}
      forceColorMode="light"
      onNodeDrag={(_, { id, position }) => setDragged({ ...dragged, [id]: position })}
      {...rest}
    >
      <Background />
      <Controls showInteractive={false} position="bottom-left" orientation="horizontal" />
      <Fit outline={outline} />
      {children}
    </ReactFlow>
  );
}

function Fit({ outline }: { outline: string }) {
  const { fitView } = useReactFlow();
  useEffect(() => {
    if (outline) fitView({ padding: "24px", minZoom: 0.6, maxZoom: 1 });
  }, [fitView, outline]);
  return null;
}
