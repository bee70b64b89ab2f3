import { type PointerEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { Quaternion, Vector3 } from "three";
import type { Vector3 as Direction } from "../api/protocol";
import { type Balloon, Balloons } from "./Balloons";
import type { Layer } from "./figure";
import { ISOMETRIC, type Linkage, type Pick, Stage } from "./stage";

interface Props {
  layers: Layer[];
  linkage?: Linkage;
  /** Turns this side of the part toward the user. */
  side?: Direction;
  /** Nothing is picked where the user clicks the background. `adding` is true with Shift, Ctrl or ⌘. */
  onPick?: (pick: Pick | undefined, adding: boolean) => void;
  balloons?: Balloon[];
  onBalloon?: (number: number, selected: boolean) => void;
  /** Shown over the canvas. */
  children?: ReactNode;
}

/** The views along the Z axis lean by a hair, which settles which way is up. */
const VIEWS = {
  Iso: ISOMETRIC,
  Top: new Vector3(0, -1e-4, 1),
  Front: new Vector3(0, -1, 0),
  Right: new Vector3(1, 0, 0),
};

/** A press that moves further, in pixels, turns the part and picks nothing. */
const CLICK = 4;

export function Viewer({ layers, linkage, side, onPick, balloons, onBalloon, children }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const triad = useRef<SVGSVGElement>(null);
  const pressed = useRef({ x: 0, y: 0 });
  const [stage, setStage] = useState<Stage | "unavailable">();
  const ready = stage === "unavailable" ? undefined : stage;

  useEffect(() => {
    if (!canvas.current) return;
    try {
      const made = new Stage(canvas.current, linkage ?? new Set());
      made.watch(() => turn(triad.current, made.camera.quaternion));
      setStage(made);
      return () => made.release();
    } catch {
      setStage("unavailable");
    }
  }, [linkage]);
  useEffect(() => ready?.show(layers), [ready, layers]);
  const { x = 0, y = 0, z = 0 } = side ?? {};
  useEffect(() => {
    if (x || y || z) ready?.fit({ from: obliquely({ x, y, z }) });
  }, [ready, x, y, z]);

  const release = ({ nativeEvent: event }: PointerEvent) => {
    const moved = Math.hypot(event.x - pressed.current.x, event.y - pressed.current.y);
    if (event.button !== 0 || moved > CLICK) return;
    onPick?.(ready?.point(event), event.shiftKey || event.ctrlKey || event.metaKey);
  };
  return (
    <div className="viewer">
      <canvas
        ref={canvas}
        aria-label="The part in 3D"
        onPointerDown={({ nativeEvent }) => {
          pressed.current = nativeEvent;
        }}
        onPointerUp={release}
        onPointerMove={({ buttons, nativeEvent }) => onPick && ready?.point(buttons ? undefined : nativeEvent)}
        onPointerLeave={() => ready?.point()}
      />
      {ready && balloons && layers.length > 0 && <Balloons of={balloons} stage={ready} onSelect={onBalloon} />}
      <svg ref={triad} className="triad" viewBox="-40 -40 80 80" aria-hidden="true">
        {[..."XYZ"].map((axis) => (
          <g key={axis} className={axis}>
            <line />
            <text>{axis}</text>
          </g>
        ))}
      </svg>
      <fieldset className="segments camera" aria-label="Camera" disabled={layers.length === 0}>
        {Object.entries(VIEWS).map(([name, from]) => (
          <button type="button" key={name} onClick={() => ready?.fit({ from })}>
            {name}
          </button>
        ))}
        <button type="button" onClick={() => ready?.fit()}>
          Fit
        </button>
        <button type="button" title="Zoom to the selected faces" onClick={() => ready?.fit({ lit: true })}>
          Zoom to
        </button>
      </fieldset>
      <div className="over">
        {stage === "unavailable" && (
          <p className="notice error">This browser has no WebGL 2, so it cannot show the part.</p>
        )}
        {children}
      </div>
    </div>
  );
}

/** A little off the direction, so that depth still shows. */
function obliquely({ x, y, z }: Direction): Vector3 {
  const side = new Vector3(x, y, z).normalize();
  return side.clone().addScaledVector(ISOMETRIC.clone().projectOnPlane(side).normalize(), 0.7);
}

function turn(triad: SVGSVGElement | null, camera: Quaternion): void {
  const toView = new Quaternion().copy(camera).invert();
  for (const [axis, group] of [...(triad?.children ?? [])].entries()) {
    const { x, y } = new Vector3().setComponent(axis, 1).applyQuaternion(toView);
    group.firstElementChild?.setAttribute("x2", String(22 * x));
    group.firstElementChild?.setAttribute("y2", String(-22 * y));
    group.lastElementChild?.setAttribute("transform", `translate(${31 * x} ${-31 * y})`);
  }
}
