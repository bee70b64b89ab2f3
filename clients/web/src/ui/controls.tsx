import { type ComponentProps, type FormEvent, type ReactNode, useEffect, useState } from "react";
import { amend, numeric, usePlace } from "../place";

export function Field({ label, children }: { label: string; children: ReactNode }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label className="field">
      <span>{label}</span>
      {children}
    </label>
  );
}

interface SegmentsProps {
  /** Labels by value. */
  of: Record<string, string>;
  /** The name in the URL. The first value is its default. */
  name: string;
}

export function Segments({ of, name }: SegmentsProps) {
  const [first] = Object.keys(of);
  const chosen = usePlace()[name] ?? first;
  return (
    <div className="segments">
      {Object.entries(of).map(([value, label]) => (
        <button
          type="button"
          key={value}
          aria-pressed={value === chosen}
          onClick={() => amend({ [name]: value === first ? undefined : value })}
        >
          {label}
        </button>
      ))}
    </div>
  );
}

/** A number in the URL, which changes when the user has finished typing. Whatever is typed goes there. */
export function Setting({ label, name, placeholder }: { label: string; name: string; placeholder: string }) {
  const value = usePlace()[name] ?? "";
  const commit = (input: HTMLInputElement) => amend({ [name]: input.value.trim() });
  return (
    <Field label={label}>
      <input
        key={value}
        inputMode="decimal"
        placeholder={placeholder}
        defaultValue={value}
        aria-invalid={!!value && numeric(value) === undefined}
        onBlur={({ currentTarget }) => commit(currentTarget)}
        onKeyDown={({ key, currentTarget }) => key === "Enter" && commit(currentTarget)}
      />
    </Field>
  );
}

/** Why some settings, given with their labels, cannot be sent. A usual value must not stand in for them. */
export function useMistake(labels: Record<string, string>): Error | undefined {
  const place = usePlace();
  const name = Object.keys(labels).find((name) => place[name] && numeric(place[name]) === undefined);
  return name ? new Error(`“${place[name]}” is no number for the ${labels[name]}.`) : undefined;
}

/** A search whose words are in the URL, so that Back finds them again. */
export function Find({ label }: { label: string }) {
  const { find = "" } = usePlace();
  const type = (text: string) => amend({ find: text, pages: undefined });
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={find}
      onChange={({ target }) => type(target.value)}
    />
  );
}

interface FoldProps {
  summary: ReactNode;
  className?: string;
  startsOpen?: boolean;
  /** Stands for the selected thing inside it, if any. Each new one unfolds it. */
  holds?: unknown;
  children: ReactNode;
}

/** Its content costs nothing while it is folded. */
export function Fold({ summary, className = "fold", startsOpen = false, holds, children }: FoldProps) {
  const [open, setOpen] = useState(startsOpen);
  useEffect(() => {
    if (holds) setOpen(true);
  }, [holds]);
  return (
    <details className={className} open={open} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{summary}</summary>
      {open && children}
    </details>
  );
}

/** The limit of a list, which is in the URL, and a button that raises it. */
export function useLimit(step: number, most: number) {
  const limit = numeric(usePlace().limit) ?? step;
  const more = (isCut: boolean | undefined) =>
    isCut &&
    (limit < most ? (
      <button type="button" className="more" onClick={() => amend({ limit: String(Math.min(2 * limit, most)) })}>
        Show more
      </button>
    ) : (
      <p className="notice">No more than {most.toLocaleString("en")} can be listed.</p>
    ));
  return { limit, more };
}

/** A yes or no in the URL. */
export function Switch({ label, name }: { label: string; name: string }) {
  const checked = !!usePlace()[name];
  return (
    <label className="check">
      <input type="checkbox" checked={checked} onChange={() => amend({ [name]: checked ? undefined : "1" })} />
      {label}
    </label>
  );
}

export function FileButton({
  onFiles,
  children,
  ...rest
}: { onFiles: (files: File[]) => void } & ComponentProps<"input">) {
  const chosen = (input: HTMLInputElement) => {
    onFiles([...(input.files ?? [])]);
    // So that the same file can be chosen again.
    input.value = "";
  };
  return (
    <label className="button">
      {children}
      <input type="file" onChange={({ currentTarget }) => chosen(currentTarget)} {...rest} />
    </label>
  );
}

/** Pairs of a name and its value. A pair with no value is left out. */
export function Facts({ of }: { of: (readonly [name: string, value: ReactNode])[] }) {
  return (
    <dl className="facts">
      {of
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** Hands a form's fields, by name, to `act`. */
export const submitted =
  (act: (fields: Record<string, string | undefined>) => void) => (event: FormEvent<HTMLFormElement>) => {
    event.preventDefault();
    act(
      Object.fromEntries([...new FormData(event.currentTarget)].map(([name, value]) => [name, String(value).trim()])),
    );
  };

/** The value, once it has stayed the same for a moment. */
export function useSettled<T>(value: T): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), 200);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

export function download(name: string, content: string): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
