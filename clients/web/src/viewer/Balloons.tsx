// Numbers over a canvas, each with a leader to its point on the part.
import { useEffect, useState } from "react";
import type { Vector3 } from "three";
import type { Pixel, Stage } from "./stage";

export interface Balloon {
  number: number;
  /** In the scene's coordinates. */
  point: Vector3;
  title: string;
  selected: boolean;
}

interface Placed extends Balloon {
  tip: Pixel;
  centre: Pixel;
  /** Whether the part hides its point. */
  isBehind: boolean;
}

interface Props {
  of: Balloon[];
  stage: Stage;
  /** Says whether the balloon is selected now; a second click clears it. */
  onSelect?: (number: number, selected: boolean) => void;
}

/** In pixels: the room that a balloon takes, and the lengths of leader that are tried. */
const ROOM = 26;
const LEADERS = [36, 62, 88, 114];
/** The turns that are tried, in degrees from the direction that leads away from the middle of the canvas. */
const TURNS = [0, 40, -40, 80, -80, 120, -120, 160, -160];
/** More would hide the part. A selected one is shown whatever its number. */
const MOST = 60;

export function Balloons({ of, stage, onSelect }: Props) {
  const [placed, setPlaced] = useState<Placed[]>([]);
  useEffect(() => stage.watch(() => setPlaced(layOut(of, stage))), [of, stage]);
  return (
    <div className="balloons">
      <svg aria-hidden="true">
        {placed.map(({ number, tip, centre, isBehind }) => (
          <g key={number} className={isBehind ? "behind" : undefined}>
            <line x1={centre.x} y1={centre.y} x2={tip.x} y2={tip.y} />
            <circle cx={tip.x} cy={tip.y} r={2.5} />
          </g>
        ))}
      </svg>
      {placed.map(({ number, title, selected, centre }) => (
        <button
          type="button"
          key={number}
          className="balloon"
          style={{ left: centre.x, top: centre.y }}
          title={title}
          aria-label={`Balloon ${number}`}
          aria-pressed={selected}
          onClick={() => onSelect?.(number, !selected)}
        >
          {number}
        </button>
      ))}
    </div>
  );
}

/** Each balloon takes the first place that is on the canvas, and covers no other balloon or point. */
function layOut(balloons: Balloon[], stage: Stage): Placed[] {
  const { clientWidth: width, clientHeight: height } = stage.canvas;
  const isInside = ({ x, y }: Pixel, margin: number) => Math.min(x, y, width - x, height - y) > margin;
  const isClear = (place: Pixel, other: Pixel, gap: number) => Math.hypot(place.x - other.x, place.y - other.y) >= gap;
  const inSight = balloons
    .filter(({ selected }, index) => selected || index < MOST)
    .map((balloon) => ({ ...balloon, tip: stage.pixelOf(balloon.point) }))
    .filter(({ tip }) => isInside(tip, 0));
  const placed: Placed[] = [];
  for (const balloon of inSight) {
    const places = placesAround(balloon.tip, { x: width / 2, y: height / 2 }).filter((it) => isInside(it, ROOM / 2));
    const isFree = (place: Pixel) =>
      placed.every(({ centre }) => isClear(place, centre, ROOM)) &&
      inSight.every(({ tip }) => isClear(place, tip, ROOM / 2));
    const centre = places.find(isFree) ?? places[0];
    if (centre) placed.push({ ...balloon, centre, isBehind: stage.hides(balloon.point) });
  }
  return placed;
}

function placesAround(tip: Pixel, middle: Pixel): Pixel[] {
  const outward = Math.atan2(tip.y - middle.y, tip.x - middle.x);
  const angles = TURNS.map((turn) => outward + (turn * Math.PI) / 180);
  return LEADERS.flatMap((length) =>
    angles.map((angle) => ({ x: tip.x + length * Math.cos(angle), y: tip.y + length * Math.sin(angle) })),
  );
}
