// What must outlast a change of view and a reload, and is too large or too private for the URL. Each tab has its own.
import { useSyncExternalStore } from "react";

const PREFIX = "sidecad.kept.";
const values = new Map<string, unknown>();
const listeners = new Set<() => void>();

export function kept<T>(key: string): T | undefined {
  if (!values.has(key)) values.set(key, JSON.parse(sessionStorage.getItem(PREFIX + key) ?? "null") ?? undefined);
  return values.get(key) as T | undefined;
}

export function keep<T>(key: string, value: T | undefined): void {
  values.set(key, value);
  // An older value must not come back after a reload, if there is no room for this one.
  sessionStorage.removeItem(PREFIX + key);
  try {
    if (value !== undefined) sessionStorage.setItem(PREFIX + key, JSON.stringify(value));
  } catch {
    // It then lasts as long as the page.
  }
  for (const listener of listeners) listener();
}

/** So that the next person at this tab sees nothing of the last one's. */
export function forgetAll(): void {
  const stored = Object.keys(sessionStorage).flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
  for (const key of [...values.keys(), ...stored]) keep(key, undefined);
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useKept = <T>(key: string): T | undefined => useSyncExternalStore(subscribe, () => kept<T>(key));
