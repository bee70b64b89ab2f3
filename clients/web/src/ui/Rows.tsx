import { type ReactNode, useEffect, useRef, useState } from "react";

const PAGE = 100;

interface RowsProps<T> {
  of: readonly T[];
  /** An item that is shown wherever in the list it is. */
  keep?: (item: T) => boolean;
  /** How many are shown at first. */
  first?: number;
  className?: string;
  children: (item: T, index: number) => ReactNode;
}

/** A list that grows on request, so that 5,000 holes cost no more than 100. */
export function Rows<T>({ of, keep, first = PAGE, className = "rows", children }: RowsProps<T>) {
  const [count, setCount] = useState(first);
  const kept = keep ? of.findIndex(keep) : -1;
  const shown = [...of.slice(0, count).entries(), ...(kept >= count ? [[kept, of[kept] as T] as const] : [])];
  return (
    <ul className={className}>
      {shown.map(([index, item]) => (
        <li key={index}>{children(item, index)}</li>
      ))}
      {of.length > count && (
        <li>
          <button type="button" className="more" onClick={() => setCount(count + 5 * first)}>
            Show more of {of.length.toLocaleString("en")}
          </button>
        </li>
      )}
    </ul>
  );
}

interface RowProps {
  title: ReactNode;
  detail?: ReactNode;
  /** Before the title: a swatch, a number or a picture. */
  mark?: ReactNode;
  /** At the end of the row. */
  aside?: ReactNode;
  selected?: boolean;
  /** Says whether the row is selected now; a second click clears it. */
  onSelect: (selected: boolean) => void;
}

export function Row({ title, detail, mark, aside, selected = false, onSelect }: RowProps) {
  const row = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (selected) row.current?.scrollIntoView({ block: "nearest" });
  }, [selected]);
  return (
    <button type="button" ref={row} className="row" aria-pressed={selected} onClick={() => onSelect(!selected)}>
      {mark}
      <span className="words">
        <span className="title">{title}</span>
        {detail && <span className="detail">{detail}</span>}
      </span>
      {aside !== undefined && <span className="aside">{aside}</span>}
    </button>
  );
}

export const Swatch = ({ colour }: { colour: string }) => <span className="swatch" style={{ background: colour }} />;

/** What each colour in a viewer means. */
export function Legend({ of }: { of: Record<string, string> }) {
  return (
    <ul className="legend">
      {Object.entries(of).map(([label, colour]) => (
        <li key={label}>
          <Swatch colour={colour} />
          {label}
        </li>
      ))}
    </ul>
  );
}
