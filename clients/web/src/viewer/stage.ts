// One canvas with its camera. It draws only when something has changed.
import { Box3, OrthographicCamera, Ray, Raycaster, Scene, Vector2, Vector3, WebGLRenderer } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { Figure, type Layer } from "./figure";
import type { Face } from "./shape";

/** Stages that turn and zoom as one. */
export type Linkage = Set<Stage>;

export interface Pick {
  face: Face;
  /** Its place in the stage's layers. */
  layer: number;
}

/** From the top left of a canvas. */
export interface Pixel {
  x: number;
  y: number;
}

export const ISOMETRIC = new Vector3(0.55, -0.85, 0.72);

/** The share of the canvas that a fitted part fills. */
const FILL = 0.86;

/** Triangles stand a little proud of a hollow face. Within this share of the part's size, they hide none of its points. */
const PROUD = 0.005;

export class Stage {
  readonly camera = new OrthographicCamera();
  private readonly scene = new Scene();
  private readonly renderer: WebGLRenderer;
  private readonly controls: OrbitControls;
  private readonly sizes = new ResizeObserver(() => this.resize());
  private readonly watchers = new Set<() => void>();
  private figures: Figure[] = [];
  private frame = 0;
  /** Until the user moves the camera, it keeps the part fitted as the canvas changes size. */
  private fitted = true;

  /** Throws where the browser has no WebGL 2. */
  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly linkage: Linkage,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(ISOMETRIC);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    // A click starts and ends a move too, but changes nothing between.
    let isHeld = false;
    this.controls.addEventListener("start", () => {
      isHeld = true;
    });
    this.controls.addEventListener("end", () => {
      isHeld = false;
    });
    this.controls.addEventListener("change", () => {
      for (const stage of isHeld ? linkage : []) stage.fitted = false;
      this.lead();
    });
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
    this.sizes.observe(canvas);
    linkage.add(this);
  }

  show(layers: Layer[]): void {
    const same =
      layers.length === this.figures.length && layers.every((layer, at) => layer.shape === this.figures[at]?.shape);
    if (!same) {
      for (const figure of this.figures) figure.release();
      this.figures = layers.map(({ shape }, rank) => new Figure(shape, rank));
      for (const figure of this.figures) this.scene.add(figure);
      setTimeout(() => this.figures.map(({ shape }) => shape.faceted || shape.index()), 300);
    }
    for (const [at, layer] of layers.entries()) this.figures[at]?.show(layer);
    if (!same || this.fitted) this.fit();
    this.redraw();
  }

  /** Fits all linked stages' figures or their lit faces, as seen from a direction or from where the camera is. */
  fit({ from, lit = false }: { from?: Vector3; lit?: boolean } = {}): void {
    const [whole, wanted] = [this.bounds(false, true), this.bounds(lit, false)];
    const { clientWidth, clientHeight } = this.canvas;
    if (wanted.isEmpty() || clientWidth * clientHeight === 0) return;
    const { camera, controls } = this;
    const reach = whole.getSize(new Vector3()).length() || 1;
    const back = (from?.clone() ?? camera.position.clone().sub(controls.target)).setLength(2 * reach);
    camera.position.copy(wanted.getCenter(controls.target)).add(back);
    camera.lookAt(controls.target);
    camera.updateMatrixWorld();
    const seen = wanted.applyMatrix4(camera.matrixWorldInverse).getSize(new Vector3());
    const height = Math.max(seen.y, (seen.x * clientHeight) / clientWidth, reach / 1e4);
    Object.assign(camera, { zoom: (lit ? FILL / 2 : FILL) / height, near: 0, far: 4 * reach });
    for (const stage of this.linkage) stage.fitted = !lit;
    controls.update();
    this.lead();
  }

  /** The nearest face under the pointer, which is marked until the next call. */
  point(pointer?: { offsetX: number; offsetY: number }): Pick | undefined {
    const caster = new Raycaster();
    if (pointer) {
      const { clientWidth, clientHeight } = this.canvas;
      const at = new Vector2((2 * pointer.offsetX) / clientWidth - 1, 1 - (2 * pointer.offsetY) / clientHeight);
      this.camera.updateMatrixWorld();
      caster.setFromCamera(at, this.camera);
    }
    const hits = this.figures.flatMap((figure, layer) =>
      pointer ? figure.cast(caster.ray).map((hit) => ({ ...hit, layer })) : [],
    );
    const [nearest] = hits.sort((a, b) => a.point.clone().sub(b.point).dot(caster.ray.direction));
    const changed = this.figures.filter((figure, layer) => figure.hover(nearest?.layer === layer ? nearest.index : -1));
    if (changed.length > 0) this.redraw();
    return nearest;
  }

  /** Calls `watcher` after each frame, of which one follows at once. Gives the function that ends this. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    this.redraw();
    return () => this.watchers.delete(watcher);
  }

  pixelOf(point: Vector3): Pixel {
    const { x, y } = point.clone().project(this.camera);
    return { x: ((1 + x) * this.canvas.clientWidth) / 2, y: ((1 - y) * this.canvas.clientHeight) / 2 };
  }

  /** Whether a face lies between a point and the user. */
  hides(point: Vector3): boolean {
    const toUser = this.camera.getWorldDirection(new Vector3()).negate();
    return this.figures.some((figure) => {
      const size = figure.shape.surface.boundingBox?.getSize(new Vector3()).length() ?? 0;
      return figure.cast(new Ray(point.clone().addScaledVector(toUser, PROUD * size), toUser)).length > 0;
    });
  }

  release(): void {
    this.linkage.delete(this);
    cancelAnimationFrame(this.frame);
    this.sizes.disconnect();
    for (const figure of this.figures.splice(0)) figure.release();
    this.controls.dispose();
    this.renderer.dispose();
    // Browsers allow few contexts at once, and free them late.
    this.renderer.forceContextLoss();
  }

  private bounds(lit: boolean, withBackdrop: boolean): Box3 {
    const figures = [...this.linkage].flatMap((stage) => stage.figures).filter((it) => withBackdrop || !it.backdrop);
    return figures.reduce((bounds, figure) => bounds.union(figure.bounds(lit)), new Box3());
  }

  private lead(): void {
    const { position, quaternion, zoom, near, far } = this.camera;
    for (const stage of this.linkage) {
      stage.camera.position.copy(position);
      stage.camera.quaternion.copy(quaternion);
      stage.controls.target.copy(this.controls.target);
      Object.assign(stage.camera, { zoom, near, far }).updateProjectionMatrix();
      stage.redraw();
    }
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width * height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, 2));
    const half = width / height / 2;
    Object.assign(this.camera, { left: -half, right: half, top: 0.5, bottom: -0.5 }).updateProjectionMatrix();
    if (this.fitted) this.fit();
    this.redraw();
  }

  private redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.renderer.render(this.scene, this.camera);
      this.canvas.dataset.drawCalls = String(this.renderer.info.render.calls);
      for (const watcher of this.watchers) watcher();
    });
  }
}
