// All that a view shows is in the URL, so that every view can be shared and the back button works. It is in the
// fragment, which no server or proxy sees, so a whole query fits.
import { type ComponentProps, type MouseEvent, useMemo, useSyncExternalStore } from "react";
import { keep, kept } from "./kept";

export type Place = Record<string, string | undefined>;

/** What stays wherever the user goes. */
const LASTING = ["project", "units"];

/**
 * What the user has set for a model, and for one of its bodies. It goes with them to every view, and waits for them.
 * Back undoes only what `isStep`: a choice of what to look at, and not a piece of work.
 */
const SETTINGS = [
  { of: ["model"], names: ["k", "convention", "angles", "deductions", "r2000"] },
  { of: ["model"], names: ["quantity", "shop", "seconds", "down", "sharp"] },
  {
    of: ["model"],
    names: ["target", "targetBody", "targetName", "length", "angle", "unmoved", "routing"],
    isStep: true,
  },
  { of: ["model", "body"], names: ["plan", "revising", "reuse", "route", "edits"] },
  { of: ["model", "body"], names: ["newk", "newconvention", "newangles", "newdeductions"] },
  { of: ["model", "body"], names: ["faces"], isStep: true },
];

/** The state of the steps in the history that this page has written, as against links that were opened. */
const OWN = "sidecad";

export const projectOf = ({ project }: Place): string => project || "default";

const picked = (place: Place, names: string[]): Place => Object.fromEntries(names.map((name) => [name, place[name]]));

const keyOf = (place: Place, { of, names }: (typeof SETTINGS)[number]): string =>
  [names[0], projectOf(place), ...of.map((name) => place[name])].join("/");

export const here = (): Place => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function address(place: Place): string {
  const query = new URLSearchParams(Object.entries(place).filter((entry): entry is [string, string] => !!entry[1]));
  return `#${query}`;
}

function elsewhere(place: Place): string {
  const now = here();
  const next = { ...picked(now, place.model === now.model ? [...LASTING, "name"] : LASTING), ...place };
  const settings = SETTINGS.map((group) =>
    keyOf(now, group) === keyOf(next, group) ? picked(now, group.names) : kept<Place>(keyOf(next, group)),
  );
  return address({ ...next, ...Object.assign({}, ...(next.model ? settings : []), place) });
}

function keepSettings(): void {
  const now = here();
  for (const group of now.model ? SETTINGS : []) keep(keyOf(now, group), picked(now, group.names));
}

/** Goes to another view or part. */
export function go(place: Place): void {
  keepSettings();
  history.pushState(OWN, "", elsewhere(place));
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Changes a selection or a setting within this view, and leaves no step in the history. */
export function amend(changes: Place): void {
  history.replaceState(OWN, "", address({ ...here(), ...changes }));
  keepSettings();
  dispatchEvent(new PopStateEvent("popstate"));
}

/** For work that ends later: changes some of this part's settings, wherever the user has gone by then. */
export function amendLater(): (changes: Place) => void {
  const then = here();
  return (changes) => {
    for (const group of SETTINGS) {
      const own = picked(
        changes,
        group.names.filter((name) => name in changes),
      );
      if (Object.keys(own).length === 0) continue;
      const key = keyOf(then, group);
      if (key === keyOf(here(), group)) amend(own);
      else keep(key, { ...kept<Place>(key), ...own });
    }
  };
}

/** Shows a body in this view, with what was set for it, and leaves no step in the history. */
export function turnTo(body: string): void {
  history.replaceState(OWN, "", elsewhere({ ...here(), body }));
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Where the addresses are kept of work that a link's settings have taken the place of. */
export const SET_ASIDE = "set aside";

/** Brings the user's latest work to an address that they have come to by Back, by reloading, or by a link with none. */
export function arrive({ isReload = false } = {}): void {
  const [now, isOwn] = [here(), history.state === OWN];
  const groups = SETTINGS.filter(({ isStep }) => !isStep && now.model);
  const latest: Place = {};
  for (const group of groups) Object.assign(latest, picked(kept<Place>(keyOf(now, group)) ?? now, group.names));
  // Which plan is shown is the link's to say.
  const names = Object.keys(latest).filter((name) => name !== "plan");
  const hasOwnSettings = !isOwn && names.some((name) => now[name]);
  if (hasOwnSettings && names.some((name) => latest[name] && latest[name] !== now[name])) {
    const work = { ...picked(now, ["project", "view", "model", "body", "name"]), ...latest };
    keep(SET_ASIDE, [...(kept<Place[]>(SET_ASIDE) ?? []), work]);
  }
  const work = hasOwnSettings ? {} : isOwn ? latest : picked(latest, names);
  const earlierQuery = isOwn && !isReload && picked({}, ["text", "saved", "revision", "example"]);
  history.replaceState(OWN, "", address({ ...now, ...work, ...earlierQuery }));
  keepSettings();
}

/** Goes to some work with just its own settings. */
export function restore(work: Place): void {
  go({
    ...picked(
      {},
      SETTINGS.flatMap(({ names, isStep }) => (isStep ? [] : names)),
    ),
    ...work,
  });
  keepSettings();
}

function subscribe(changed: () => void): () => void {
  addEventListener("popstate", changed);
  return () => removeEventListener("popstate", changed);
}

export function usePlace(): Place {
  const fragment = useSyncExternalStore(subscribe, () => location.hash.slice(1));
  return useMemo(() => Object.fromEntries(new URLSearchParams(fragment)), [fragment]);
}

export const useProject = (): string => projectOf(usePlace());

/** A list that the URL holds with dots between its items. */
export function useList(name: string): [string[], (items: readonly string[]) => void] {
  const text = usePlace()[name];
  return [useMemo(() => (text ? text.split(".") : []), [text]), (items) => amend({ [name]: items.join(".") })];
}

/** A list of anything, which the URL holds as JSON. */
export function useJsonList<Item>(name: string): [Item[], (items: Item[]) => void] {
  const text = usePlace()[name];
  const write = (items: Item[]) => amend({ [name]: items.length > 0 ? JSON.stringify(items) : undefined });
  return [useMemo(() => JSON.parse(text ?? "[]"), [text]), write];
}

/** A number from the URL, unless it is absent or no number. "0,5" is a half, and "1,000" is too unclear to be one. */
export function numeric(text = ""): number | undefined {
  const value = Number(text.replace(/^(0|\d+(?=,(\d{1,2}|\d{4,})$)),/, "$1."));
  return text.trim() && Number.isFinite(value) ? value : undefined;
}

export function Link({ to, ...rest }: { to: Place } & ComponentProps<"a">) {
  const follow = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  };
  return <a href={elsewhere(to)} onClick={follow} {...rest} />;
}
