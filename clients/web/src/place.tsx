// All that a view shows is in the URL, so that every view can be shared and the back button works. It is in the
// fragment, which no server or proxy sees, so a whole query fits.
import { type ComponentProps, type MouseEvent, useMemo, useSyncExternalStore } from "react";

export type Place = Record<string, string | undefined>;

/** What stays when the user goes to another view. */
const LASTING = ["project", "units"];

export const here = (): Place => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function address(place: Place): string {
  const query = new URLSearchParams(Object.entries(place).filter((entry): entry is [string, string] => !!entry[1]));
  return `#${query}`;
}

function elsewhere(place: Place): string {
  const now = here();
  return address({ ...Object.fromEntries(LASTING.map((name) => [name, now[name]])), ...place });
}

/** Goes to another view or part. */
export function go(place: Place): void {
  history.pushState(null, "", elsewhere(place));
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Changes a selection or a setting within this view, and leaves no step in the history. */
export function amend(changes: Place): void {
  history.replaceState(null, "", address({ ...here(), ...changes }));
  dispatchEvent(new PopStateEvent("popstate"));
}

function subscribe(changed: () => void): () => void {
  addEventListener("popstate", changed);
  return () => removeEventListener("popstate", changed);
}

export function usePlace(): Place {
  const fragment = useSyncExternalStore(subscribe, () => location.hash.slice(1));
  return useMemo(() => Object.fromEntries(new URLSearchParams(fragment)), [fragment]);
}

/** A list that the URL holds with dots between its items. */
export function useList(name: string): [string[], (items: readonly string[]) => void] {
  const text = usePlace()[name];
  return [useMemo(() => (text ? text.split(".") : []), [text]), (items) => amend({ [name]: items.join(".") })];
}

/** A number from the URL, unless it is absent or no number. */
export const numeric = (text: string | undefined): number | undefined =>
  text && Number.isFinite(Number(text)) ? Number(text) : undefined;

export function Link({ to, ...rest }: { to: Place } & ComponentProps<"a">) {
  const follow = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  };
  return <a href={elsewhere(to)} onClick={follow} {...rest} />;
}
