// A flat pattern that can be panned and zoomed. The daemon's y runs up, and SVG's down.
import { useMemo } from "react";
import type { Segment, UnfoldResponse, Vector2 } from "../../api/protocol";
import { usePanning } from "../../ui/usePanning";
import { figure, useUnits } from "../../words";

const ORIGIN = { x: 0, y: 0 };

/** The path command from a segment's start to `end`. */
function stroke({ start = ORIGIN, bulge }: Segment, end: Vector2): string {
  if (!bulge) return `L${end.x} ${-end.y}`;
  const radius = (Math.hypot(end.x - start.x, end.y - start.y) * (1 + bulge ** 2)) / (4 * Math.abs(bulge));
  return `A${radius} ${radius} 0 ${Number(Math.abs(bulge) > 1)} ${Number(bulge < 0)} ${end.x} ${-end.y}`;
}

function paths({ contours, machining }: UnfoldResponse) {
  const drawn = { material: "", cut: "", formed: "", front: "", back: "" };
  for (const { segments } of contours) {
    for (const [at, segment] of segments.entries()) {
      const { x, y } = segment.start ?? ORIGIN;
      const [move, onward] = [`M${x} ${-y}`, stroke(segment, segments[(at + 1) % segments.length]?.start ?? ORIGIN)];
      drawn.material += at === 0 ? move + onward : onward;
      drawn[segment.formed ? "formed" : "cut"] += move + onward;
    }
  }
  for (const { segments, end = ORIGIN, onBack } of machining.flatMap(({ marks }) => marks)) {
    const { x, y } = segments[0]?.start ?? end;
    const strokes = segments.map((segment, at) => stroke(segment, segments[at + 1]?.start ?? end));
    drawn[onBack ? "back" : "front"] += `M${x} ${-y}${strokes.join("")}`;
  }
  return drawn;
}

interface Props {
  flat: UnfoldResponse;
  /** A place in `flat.bends`. */
  selected?: number;
  onSelect: (bend: number) => void;
}

export function Drawing({ flat, selected, onSelect }: Props) {
  const units = useUnits();
  const { material, cut, formed, front, back } = useMemo(() => paths(flat), [flat]);
  const { x: length, y: width } = flat.blankSize ?? ORIGIN;
  const margin = Math.max(length, width) / 10;
  const { svg, scale, fit } = usePanning(-margin, -width - margin, length + 2 * margin, width + 2 * margin);
  const letter = (margin / 3.6) * scale;
  return (
    <div className="viewer">
      <svg className="flat" fontSize={letter} {...svg}>
        <title>The flat pattern</title>
        <path className="material" d={material} />
        <path className="cut" d={cut} />
        <path className="formed" d={formed} />
        <path className="machined" d={front} />
        <path className="machined back" d={back} />
        <path
          className="dimension"
          d={`M0 ${margin / 6}v${margin / 5}m0 ${-margin / 10}H${length}m0 ${-margin / 10}v${margin / 5}`}
        />
        <path
          className="dimension"
          d={`M${-margin / 6} 0h${-margin / 5}m${margin / 10} 0V${-width}m${margin / 10} 0h${-margin / 5}`}
        />
        <text x={length / 2} y={margin / 4 + letter}>
          {units.named(length)}
        </text>
        <text transform={`translate(${-margin / 4 - letter} ${-width / 2}) rotate(-90)`}>{units.named(width)}</text>
        {[...flat.bends.entries()].map(([index, { start = ORIGIN, end = ORIGIN, angle, up }]) => {
          const lean = -(Math.atan((end.y - start.y) / (end.x - start.x || 1e-9)) * 180) / Math.PI;
          const middle = `translate(${(start.x + end.x) / 2} ${-(start.y + end.y) / 2}) rotate(${lean > 89 ? -90 : lean})`;
          const kind = `bend ${up ? "up" : "down"}${index === selected ? " selected" : ""}`;
          return (
            <g key={index} className={kind} onPointerDown={() => onSelect(index)}>
              <path className="reach" d={`M${start.x} ${-start.y}L${end.x} ${-end.y}`} />
              <path d={`M${start.x} ${-start.y}L${end.x} ${-end.y}`} />
              <text transform={middle} y={-0.8 * letter}>
                {index + 1}: {up ? "up" : "down"} {figure(angle, 1)}°
              </text>
            </g>
          );
        })}
        {flat.overlaps.map(({ x, y }) => (
          <circle key={`${x} ${y}`} className="overlap" cx={x} cy={-y} r={letter} />
        ))}
      </svg>
      <div className="segments camera">
        <button type="button" onClick={fit}>
          Fit
        </button>
      </div>
    </div>
  );
}
