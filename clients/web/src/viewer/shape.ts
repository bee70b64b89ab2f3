// A model's triangles and edges in one set of buffers, whatever the number of faces, bodies and instances.
import { Box3, BufferAttribute, BufferGeometry, DoubleSide, Matrix4, type Ray, Vector3 } from "three";
import { MeshBVH } from "three-mesh-bvh";
import type { BodyInstance, MeshResponse, Part } from "../api/protocol";

export interface Face {
  id: string;
  body: number;
  /** Each instance of a body has faces of its own. This is its `instanceKey`. */
  instance: string;
  /** From the shape's centre. */
  bounds: Box3;
  /** Where its boundary starts and ends in the index of `Shape.edges`. */
  sides: [number, number];
}

export const instanceKey = ({ body, path }: BodyInstance): string => [body, ...path].join("/");

/** One body's mesh, or a piece of it. */
type BodyMesh = Pick<MeshResponse, "body" | "positions" | "triangles" | "faces">;

export const matrixOf = (rowMajor: readonly number[] | undefined): Matrix4 =>
  rowMajor?.length === 16 ? new Matrix4().fromArray(rowMajor).transpose() : new Matrix4();

export class Shape {
  readonly faces: Face[] = [];
  /** Vertices are kept relative to this, since a part far from the origin would lose detail in 32 bits. */
  readonly centre = new Vector3();
  readonly surface = new BufferGeometry();
  readonly edges = new BufferGeometry();
  private tree?: MeshBVH;

  /** A `faceted` shape is shaded triangle by triangle, has no edges and cannot be picked. */
  constructor(
    pieces: BodyMesh[],
    parts: Part[],
    readonly faceted = false,
  ) {
    const meshes = join(pieces);
    const places = new Map(parts.flatMap((part) => part.bodies.map((body) => [body, part.instances] as const)));
    const [bounds, point] = [new Box3(), new Vector3()];
    for (const { positions } of meshes) {
      for (let at = 0; at < positions.length; at += 3) bounds.expandByPoint(point.fromArray(positions, at));
    }
    bounds.getCenter(this.centre);
    const buffers = new Buffers(faceted);
    for (const mesh of meshes) {
      for (const instance of places.get(mesh.body) ?? [undefined]) {
        const matrix = new Matrix4()
          .makeTranslation(this.centre.clone().negate())
          .multiply(matrixOf(instance?.transform));
        const key = instanceKey({ body: mesh.body, path: instance?.path ?? [] });
        for (const face of buffers.addBody(mesh, key, matrix, this.faces.length)) this.faces.push(face);
      }
    }
    const position = new BufferAttribute(new Float32Array(buffers.positions), 3);
    const face = new BufferAttribute(new Float32Array(buffers.faces), 1);
    const normal = new BufferAttribute(new Float32Array(buffers.normals), 3);
    this.surface.setIndex(buffers.triangles).attributes = { position, normal, face };
    this.edges.setIndex(buffers.edges).attributes = { position, face };
    this.surface.computeBoundingBox();
  }

  /** Builds what `cast` searches, so that the first pick is as quick as the rest. */
  index(): MeshBVH {
    this.tree ??= new MeshBVH(this.surface, { indirect: true, setBoundingBox: false });
    return this.tree;
  }

  /** The faces on a ray from the shape's centre, by their place in `faces`. */
  cast(ray: Ray): { index: number; point: Vector3 }[] {
    const faceAt = this.surface.getAttribute("face");
    const hits = this.index().raycast(ray, DoubleSide);
    return hits.flatMap(({ face, point }) => (face ? { index: faceAt.getX(face.a), point } : []));
  }
}

function join(pieces: BodyMesh[]): BodyMesh[] {
  return [...Map.groupBy(pieces, ({ body }) => body)].map(([body, own]) => ({
    body,
    positions: ([] as number[]).concat(...own.map((piece) => piece.positions)),
    triangles: ([] as number[]).concat(...own.map((piece) => piece.triangles)),
    faces: ([] as string[]).concat(...own.map((piece) => piece.faces)),
  }));
}

/** Each face gets vertices of its own, so that it has one colour and its normals end at its edges. */
class Buffers {
  readonly positions: number[] = [];
  readonly normals: number[] = [];
  readonly faces: number[] = [];
  readonly triangles: number[] = [];
  readonly edges: number[] = [];

  constructor(private readonly faceted: boolean) {}

  /** The daemon sends a face's triangles one after another. */
  addBody(mesh: BodyMesh, instance: string, matrix: Matrix4, firstFace: number): Face[] {
    const faces: Face[] = [];
    let start = 0;
    for (const [triangle, id] of mesh.faces.entries()) {
      if (mesh.faces[triangle + 1] === id) continue;
      const corners = mesh.triangles.slice(3 * start, 3 * triangle + 3);
      const firstSide = this.edges.length;
      const bounds = this.addFace(corners, mesh.positions, matrix, firstFace + faces.length);
      faces.push({ id, body: mesh.body, instance, bounds, sides: [firstSide, this.edges.length] });
      start = triangle + 1;
    }
    return faces;
  }

  private addFace(corners: number[], positions: number[], matrix: Matrix4, face: number): Box3 {
    const [own, bounds, point] = [new Map<number, number>(), new Box3(), new Vector3()];
    const vertices = corners.map((corner) => {
      const known = own.get(corner);
      if (known !== undefined) return known;
      bounds.expandByPoint(point.fromArray(positions, 3 * corner).applyMatrix4(matrix));
      this.positions.push(point.x, point.y, point.z);
      this.normals.push(0, 0, 0);
      own.set(corner, this.faces.length);
      return this.faces.push(face) - 1;
    });
    const after = (at: number) => (at % 3 === 2 ? at - 2 : at + 1);
    const count = this.faces.length;
    // A side that only one of the face's triangles has is on an edge.
    const unmatched = new Set<number>();
    for (const [at, from] of vertices.entries()) {
      const to = vertices[after(at)] ?? from;
      this.triangles.push(from);
      if (this.faceted) continue;
      this.addNormal(from, to, vertices[after(after(at))] ?? from);
      if (!unmatched.delete(to * count + from)) unmatched.add(from * count + to);
    }
    for (const side of unmatched) this.edges.push(Math.floor(side / count), side % count);
    return bounds;
  }

  /** Weighted by the corner's angle, which long thin triangles do not skew as they would an area. */
  private addNormal(corner: number, next: number, previous: number): void {
    AT.fromArray(this.positions, 3 * corner);
    ALONG.fromArray(this.positions, 3 * next).sub(AT);
    BACK.fromArray(this.positions, 3 * previous).sub(AT);
    const angle = ALONG.angleTo(BACK);
    ALONG.cross(BACK).setLength(angle);
    AT.fromArray(this.normals, 3 * corner)
      .add(ALONG)
      .toArray(this.normals, 3 * corner);
  }
}

const [AT, ALONG, BACK] = [new Vector3(), new Vector3(), new Vector3()];
