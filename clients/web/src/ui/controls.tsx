import { type ComponentProps, type FormEvent, type ReactNode, useEffect, useState } from "react";
import { amend, usePlace } from "../place";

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

/** A number in the URL, which changes when the user has finished typing. */
export function Setting({ label, name, ...rest }: { label: string; name: string } & ComponentProps<"input">) {
  const value = usePlace()[name] ?? "";
  const commit = (input: HTMLInputElement) => input.reportValidity() && amend({ [name]: input.value });
  return (
    <Field label={label}>
      <input
        key={value}
        type="number"
        step="any"
        defaultValue={value}
        onBlur={({ currentTarget }) => commit(currentTarget)}
        onKeyDown={({ key, currentTarget }) => key === "Enter" && commit(currentTarget)}
        {...rest}
      />
    </Field>
  );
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

/** A file's name without its folder and its extension. */
export const stem = (name = "part"): string =>
  name.replace(/^.*[/\\]/, "").replace(/\.(ste?p|stpz|p21|zip)(\.gz)?$/i, "");
