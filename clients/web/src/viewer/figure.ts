// A shape on the screen, in at most four draw calls: its faces and its edges, and both again where lit ones are hidden.
// The faces' looks are texels, so that a new selection uploads four bytes a face and no geometry.
import {
  Box3,
  DataTexture,
  DoubleSide,
  GreaterDepth,
  Group,
  LineSegments,
  Matrix4,
  Mesh,
  type Ray,
  ShaderMaterial,
  type Vector3,
} from "three";
import { type Marks, marking } from "./marks";
import type { Paint } from "./paint";
import { type Face, matrixOf, type Shape } from "./shape";

export interface Layer {
  shape: Shape;
  paint: Paint;
  marks?: Marks;
  /** Row-major, as the daemon gives it. */
  transform?: readonly number[];
  /** Whether the camera leaves it out when it fits the rest. */
  backdrop?: boolean;
}

const ROW = 1024;
const STATES = { hidden: 0, faded: 1, plain: 2, lit: 3 };

const vertexShader = /* glsl */ `
  uniform sampler2D looks;
  uniform float hovered;
  attribute float face;
  flat varying vec3 colour;
  varying vec3 facing;
  void main() {
    vec4 look = texelFetch(looks, ivec2(int(face) % ${ROW}, int(face) / ${ROW}), 0);
    int state = int(look.a * 255.0 + 0.5);
    bool faded = state == ${STATES.faded};
    #ifdef EDGES
      colour = faded ? vec3(0.47, 0.5, 0.55) : state == ${STATES.lit} ? look.rgb * 0.45 : vec3(0.2, 0.23, 0.28);
    #else
      colour = faded ? mix(look.rgb, vec3(0.9, 0.91, 0.93), 0.78) : look.rgb;
      if (face == hovered) colour = mix(colour, vec3(1.0, 0.8, 0.45), 0.4);
      facing = FACETS ? (modelViewMatrix * vec4(position, 1.0)).xyz : normalMatrix * normal;
    #endif
    gl_Position = state < LEAST_STATE ? vec4(2.0, 2.0, 2.0, 1.0) : projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

const fragmentShader = /* glsl */ `
  flat varying vec3 colour;
  varying vec3 facing;
  void main() {
    #ifdef EDGES
      gl_FragColor = vec4(colour, OPACITY);
    #else
      // For facets, facing holds the position, whose changes from pixel to pixel lie in the triangle's plane.
      vec3 either = FACETS ? cross(normalize(dFdx(facing)), normalize(dFdy(facing))) : facing;
      vec3 normal = normalize(either.z < 0.0 ? -either : either);
      float key = max(dot(normal, normalize(vec3(-0.4, 0.65, 0.65))), 0.0);
      gl_FragColor = vec4(colour * (0.6 + 0.3 * key + 0.2 * normal.z) + 0.07 * pow(key, 24.0), OPACITY);
    #endif
  }`;

export class Figure extends Group {
  backdrop = false;
  private readonly texels: Uint8Array;
  private readonly uniforms: { looks: { value: DataTexture }; hovered: { value: number } };
  private readonly materials: ShaderMaterial[] = [];
  private readonly hiddenLit = new Group();
  private marked: ReturnType<typeof marking>;

  /** Of two figures' faces that lie on each other, the one with the lower `rank` shows. */
  constructor(
    readonly shape: Shape,
    rank: number,
  ) {
    super();
    const rows = Math.max(1, Math.ceil(shape.faces.length / ROW));
    this.texels = new Uint8Array(4 * ROW * rows);
    this.uniforms = { looks: { value: new DataTexture(this.texels, ROW, rows) }, hovered: { value: -1 } };
    for (const through of [false, true]) {
      const material = (EDGES: boolean) => {
        const OPACITY = through ? (EDGES ? "0.5" : "0.24") : "1.0";
        const made = new ShaderMaterial({
          vertexShader,
          fragmentShader,
          uniforms: this.uniforms,
          defines: { EDGES, OPACITY, FACETS: String(shape.faceted), LEAST_STATE: through ? STATES.lit : STATES.faded },
          side: DoubleSide,
          // Faces give way to their edges. Some drivers would offset lines too, and wildly.
          polygonOffset: !EDGES,
          polygonOffsetFactor: through ? -1 : 1,
          polygonOffsetUnits: through ? -4 : 2 + 4 * rank,
          ...(through && { transparent: true, depthWrite: false, depthFunc: GreaterDepth }),
        });
        this.materials.push(made);
        return made;
      };
      const drawn = [new Mesh(shape.surface, material(false)), new LineSegments(shape.edges, material(true))];
      for (const object of drawn) object.frustumCulled = false;
      (through ? this.hiddenLit : this).add(...drawn);
    }
    this.add(this.hiddenLit);
    this.matrixAutoUpdate = false;
  }

  show({ paint, marks, transform, backdrop = false }: Layer): void {
    this.backdrop = backdrop;
    this.matrix.copy(matrixOf(transform)).multiply(new Matrix4().makeTranslation(this.shape.centre));
    this.matrixWorldNeedsUpdate = true;
    this.hiddenLit.visible = false;
    const texels = new DataView(this.texels.buffer);
    for (const [index, face] of this.shape.faces.entries()) {
      const { colour, state } = paint(face.id, face.instance);
      texels.setUint32(4 * index, 256 * Number.parseInt(colour.slice(1), 16) + STATES[state ?? "plain"]);
      this.hiddenLit.visible ||= state === "lit";
    }
    this.uniforms.looks.value.needsUpdate = true;
    this.mark(marks);
  }

  /** Says whether that changed anything. */
  hover(index: number): boolean {
    const changed = this.uniforms.hovered.value !== index;
    this.uniforms.hovered.value = index;
    return changed;
  }

  bounds(litOnly: boolean): Box3 {
    const bounds = new Box3();
    if (!litOnly && this.shape.surface.boundingBox) bounds.copy(this.shape.surface.boundingBox);
    for (const [index, face] of this.shape.faces.entries()) {
      if (this.stateOf(index) === STATES.lit) bounds.union(face.bounds);
    }
    return bounds.applyMatrix4(this.matrix);
  }

  /** Where a ray in the scene's coordinates meets faces that are shown. */
  cast(ray: Ray): { face: Face; index: number; point: Vector3 }[] {
    return this.shape.cast(ray.clone().applyMatrix4(this.matrix.clone().invert())).flatMap(({ index, point }) => {
      const face = this.shape.faces[index];
      return face && this.stateOf(index) !== STATES.hidden
        ? { face, index, point: point.applyMatrix4(this.matrix) }
        : [];
    });
  }

  release(): void {
    this.removeFromParent();
    this.mark();
    for (const held of [...this.materials, this.uniforms.looks.value, this.shape.surface, this.shape.edges]) {
      held.dispose();
    }
  }

  private mark(marks?: Marks): void {
    this.marked?.removeFromParent();
    this.marked?.geometry.dispose();
    this.marked?.material.dispose();
    this.marked = marks && marking(this.shape, marks);
    if (this.marked) this.add(this.marked);
  }

  private stateOf(index: number): number | undefined {
    return this.texels[4 * index + 3];
  }
}
