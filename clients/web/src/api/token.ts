// The token stays out of the URL, which is meant to be shared.
const KEY = "sidecad.token";

export const token = (): string => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? "";

export const isRemembered = (): boolean => localStorage.getItem(KEY) !== null;

/** Keeps a token for this tab, or for this browser. An empty one signs out. */
export function keepToken(value: string, remember: boolean): void {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
  if (value) (remember ? localStorage : sessionStorage).setItem(KEY, value);
}
