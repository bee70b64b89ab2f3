// One page of a drawing, with a box around each callout. The page is an image, so nothing in it can run.
import { useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { Drawing } from "../../api/protocol";
import { amend } from "../../place";
import { Progress } from "../../ui/Progress";
import { usePanning } from "../../ui/usePanning";
import { colourOf } from "./callouts";

interface Props {
  model: string;
  drawing: Drawing;
  page: number;
  selected?: string;
  onSelect: (id: string) => void;
}

/** Millimetres around a callout's text. */
const MARGIN = 1.2;

export function Sheet({ model, drawing: { pages, callouts }, page, selected, onSelect }: Props) {
  const { width = 1, height = 1 } = pages[page] ?? {};
  const { svg, fit } = usePanning(0, 0, width, height);
  const picture = useCall("AnnotationService/GetDrawing", { modelId: model, page });
  const source = picture.data?.svg;
  const href = useMemo(() => source && `data:image/svg+xml,${encodeURIComponent(source)}`, [source]);
  // Of two on one text, the open one lies on top.
  const shown = callouts.filter((callout) => callout.page === page).toSorted((a, b) => Number(a.open) - Number(b.open));
  return (
    <div className="viewer">
      <svg className="flat sheet" {...svg}>
        <title>The drawing</title>
        {href && <image href={href} width={width} height={height} />}
        {shown.map((callout) => {
          const [left = 0, top = 0, right = 0, bottom = 0] = callout.box;
          return (
            <rect
              key={callout.id}
              className={callout.id === selected ? "selected" : undefined}
              color={colourOf(callout)}
              x={left - MARGIN}
              y={top - MARGIN}
              width={right - left + 2 * MARGIN}
              height={bottom - top + 2 * MARGIN}
              onPointerDown={() => onSelect(callout.id)}
            >
              <title>{callout.text || callout.words}</title>
            </rect>
          );
        })}
      </svg>
      <div className="over">{!href && <Progress of={picture} doing="Drawing the page" />}</div>
      <div className="segments camera">
        {pages.length > 1 &&
          [...pages.keys()].map((each) => (
            <button key={each} type="button" aria-pressed={each === page} onClick={() => amend({ page: String(each) })}>
              Page {each + 1}
            </button>
          ))}
        <button type="button" onClick={fit}>
          Fit
        </button>
      </div>
    </div>
  );
}
