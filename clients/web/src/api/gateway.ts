// Calls to the daemon's JSON gateway.
import { here, projectOf } from "../place";
import type { Calls, Streams, UploadModelResponse } from "./protocol";
import { token } from "./token";

/** A message in which any field may be left at its default. */
export type Sparse<T> = T extends (infer Item)[]
  ? readonly Sparse<Item>[]
  : T extends object
    ? { [Field in keyof T]?: Sparse<T[Field]> }
    : T;

export type Request<M extends keyof (Calls & Streams)> = Sparse<(Calls & Streams)[M]["request"]>;
export type Reply<M extends keyof (Calls & Streams)> = (Calls & Streams)[M]["reply"];

interface Status {
  code: string;
  reason?: string;
  message: string;
}

/** A failed call, with the daemon's own words. */
export class Refusal extends Error {
  readonly code: string;
  readonly reason?: string;

  constructor({ code, reason, message }: Status) {
    super(message);
    this.code = code;
    this.reason = reason;
  }
}

export const codeOf = (error: unknown): string => (error instanceof Refusal ? error.code : "UNKNOWN");

const silence = () =>
  new Refusal({ code: "UNAVAILABLE", message: "The daemon does not answer. Check that it is still running." });

const cutOff = (signal?: AbortSignal | null) => (error: unknown) => Promise.reject(signal?.aborted ? error : silence());

function parsed(body: string): { error?: Partial<Status> } | undefined {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** A proxy on the way may answer in the daemon's place, even with status 200, as with a page for signing in. */
function refusal(status: number, body: string): Refusal {
  const { code, reason, message } = parsed(body)?.error ?? {};
  // Unless it speaks of a token that was given, the daemon's advice is for programs.
  if (code === "UNAUTHENTICATED" && !message?.startsWith("the token"))
    return new Refusal({ code, message: "Sign in to use this server." });
  if (typeof code === "string" && message) return new Refusal({ code, reason, message });
  return new Refusal({ code: "UNKNOWN", message: `The answer (HTTP ${status}) is not the daemon's. Try reloading.` });
}

function reply<T>(status: number, body: string): Promise<T> {
  const message = status === 200 && parsed(body);
  return message ? Promise.resolve(message as T) : Promise.reject(refusal(status, body));
}

const route = (method: string) => `api/sidecad.v1.${method}`;

/** In whose name a call is made. Work of several calls keeps one, whatever the user does meanwhile. */
export interface Caller {
  project: string;
  token: string;
}

export const presentCaller = (): Caller => ({ project: projectOf(here()), token: token() });

function headers(type: string, { project, token }: Caller): Record<string, string> {
  return {
    "content-type": type,
    "sidecad-project": encodeURIComponent(project),
    ...(token && { authorization: `Bearer ${token}` }),
  };
}

export async function ask(url: string, options?: RequestInit): Promise<Response> {
  const response = await fetch(url, options).catch(cutOff(options?.signal));
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

function post(method: string, request: unknown, signal?: AbortSignal, caller = presentCaller()): Promise<Response> {
  const body = JSON.stringify(request);
  return ask(route(method), { method: "POST", headers: headers("application/json", caller), body, signal });
}

export async function call<M extends keyof Calls>(
  method: M,
  request: Request<M>,
  signal?: AbortSignal,
  caller?: Caller,
) {
  const response = await post(method, request, signal, caller);
  return reply<Reply<M>>(response.status, await response.text().catch(cutOff(signal)));
}

export async function* stream<M extends keyof Streams>(method: M, request: Request<M>, signal?: AbortSignal) {
  const reader = (await post(method, request, signal)).body?.pipeThrough(new TextDecoderStream()).getReader();
  const next = () => reader?.read().catch(cutOff(signal));
  let unfinished = "";
  for (let piece = await next(); piece?.value !== undefined; piece = await next()) {
    const lines = piece.value.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    for (const line of lines.filter(Boolean)) {
      const { result } = await reply<{ result?: Reply<M> }>(200, line);
      if (!result) throw refusal(200, line);
      yield result;
    }
  }
  if (unfinished) throw silence();
}

/** Uses XMLHttpRequest, since `fetch` does not tell how much it has sent. */
export function upload(file: File, caller: Caller, onProgress: (share: number) => void): Promise<UploadModelResponse> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `${route("ModelService/UploadModel")}?name=${encodeURIComponent(file.name)}`);
    for (const header of Object.entries(headers("application/octet-stream", caller)))
      request.setRequestHeader(...header);
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onerror = () => reject(silence());
    request.onload = () => resolve(reply(request.status, request.responseText));
    request.send(file);
  });
}

/** A file's content as a `bytes` field. */
export function base64(file: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^.*,/, ""));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
