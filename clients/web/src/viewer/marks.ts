// Edges and points drawn boldly over a shape, in one draw call.
import { Vector3 } from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import type { Vector3 as Point } from "../api/protocol";
import { SELECTED } from "./paint";
import type { Face, Shape } from "./shape";

export interface Marks {
  /** The ids of the two faces of each edge, or of the one face of a free edge. */
  between?: string[][];
  /** The ids of faces whose whole boundary is marked. */
  around?: string[];
  points?: Point[];
  colour?: string;
}

/** The sides of triangles along the marked edges, and a small cross at each point, as pairs of ends. */
function segments(shape: Shape, { between = [], around = [], points = [] }: Marks): number[] {
  const position = shape.edges.getAttribute("position");
  const end = (at: number) => new Vector3().fromBufferAttribute(position, shape.edges.index?.getX(at) ?? 0).toArray();
  const sides = ({ sides: [first, last] }: Face) =>
    Array.from({ length: (last - first) / 2 }, (_, side) => [end(first + 2 * side), end(first + 2 * side + 1)]);
  // A side runs one way in one face and the other way in its neighbour.
  const key = (side: number[][]) => String(side.map(String).sort());
  const owners = new Map<string, string[]>();
  const wanted = new Set(between.flat());
  const all = shape.faces
    .filter(({ id }) => wanted.has(id))
    .flatMap((face) => sides(face).map((side) => ({ side, face })));
  for (const { side, face } of all) owners.set(key(side), [...(owners.get(key(side)) ?? []), face.id]);
  const pairs = new Set(between.map((faces) => String(faces.toSorted())));
  const along = all
    .filter(({ side }) => pairs.has(String(owners.get(key(side))?.sort())))
    .flatMap(({ side }) => side.flat());

  const ringed = new Set(around);
  const rings = shape.faces.filter(({ id }) => ringed.has(id)).flatMap((face) => sides(face).flat(2));

  const arm = (shape.surface.boundingBox?.getSize(new Vector3()).length() ?? 0) / 200;
  const crosses = points.flatMap((point) =>
    [0, 1, 2].flatMap((axis) =>
      [-arm, arm].flatMap((reach) => new Vector3().setComponent(axis, reach).add(point).sub(shape.centre).toArray()),
    ),
  );
  return [...along, ...rings, ...crosses];
}

export function marking(shape: Shape, marks: Marks): LineSegments2 | undefined {
  const positions = segments(shape, marks);
  if (positions.length === 0) return undefined;
  const material = new LineMaterial({
    color: marks.colour ?? SELECTED,
    linewidth: 3,
    depthTest: false,
    transparent: true,
  });
  return new LineSegments2(new LineSegmentsGeometry().setPositions(positions), material);
}
