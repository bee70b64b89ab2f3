// Files on their way to the daemon. A batch keeps the project that it was begun in, and an account of each file.
import { type Caller, call, codeOf, presentCaller, upload } from "../api/gateway";
import { replies } from "../api/hooks";
import { keep, kept, useKept } from "../kept";
import { go, here, type Place } from "../place";
import { counted } from "../words";
import { drawingFields, isDrawing, paired } from "./drawings";

export interface Entry {
  name: string;
  /** "known" is for a file that the library had under this name. "stored" is for one that was only to be opened. */
  state: "waiting" | "added" | "known" | "stored" | "failed";
  model?: string;
  cause?: string;
  /** What to look into, although it was taken. */
  notes?: string[];
}

export interface Batch {
  id: number;
  project: string;
  entries: Entry[];
}

/** The share of its file that is sent, for the entry that is under way. */
export interface Sending {
  batch: number;
  at: number;
  share: number;
}

/** The next file would fail in the same way. */
const HOPELESS = ["UNAVAILABLE", "UNAUTHENTICATED", "PERMISSION_DENIED"];

export const useBatches = (): Batch[] => useKept<Batch[]>("batches") ?? [];
export const useSending = (): Sending | undefined => useKept("sending");

const batches = (): Batch[] => kept("batches") ?? [];
const entriesOf = (id: number): Entry[] => batches().find((batch) => batch.id === id)?.entries ?? [];

export const isWaiting = ({ state }: Entry): boolean => state === "waiting";

export const isSending = (): boolean => batches().some(({ entries }) => entries.some(isWaiting));

function revise(id: number, change: (entry: Entry, at: number) => Entry): void {
  keep(
    "batches",
    batches().map((batch) => (batch.id === id ? { ...batch, entries: batch.entries.map(change) } : batch)),
  );
}

/** Ends a batch. A file that is under way goes on, and is accounted for. */
export function stop(id: number, cause: string): void {
  const sending = kept<Sending>("sending");
  const isUnderWay = (at: number) => sending?.batch === id && sending.at === at;
  revise(id, (entry, at) => (isWaiting(entry) && !isUnderWay(at) ? { ...entry, state: "failed", cause } : entry));
}

/** How each batch sends its waiting files. A reload loses these, since a page may not keep the user's files. */
const senders = new Map<number, () => void>();

export function dismiss(id: number): void {
  senders.delete(id);
  keep(
    "batches",
    batches().filter((batch) => batch.id !== id),
  );
}

/** One batch at a time, in the order in which they were dropped. */
let queue = Promise.resolve();

export const canRetry = (id: number): boolean => senders.has(id);

export function retry(id: number): void {
  revise(id, (entry) => (entry.state === "failed" ? { name: entry.name, state: "waiting" } : entry));
  senders.get(id)?.();
}

type Outcome = Omit<Entry, "name">;

/** `finish` is what becomes of a file once it is stored. */
function begin(
  given: File[],
  finish: (model: string, name: string, caller: Caller, drawing?: File) => Promise<Outcome>,
) {
  const files = paired(given);
  const id = Math.max(Date.now(), ...batches().map((batch) => batch.id + 1));
  const { project } = presentCaller();
  const entries = files.map(({ file: { name } }): Entry => ({ name, state: "waiting" }));
  keep("batches", [...batches(), { id, project, entries }]);
  const sendAll = async (caller: Caller) => {
    for (const [at, { file, drawing }] of files.entries()) {
      if (entriesOf(id)[at]?.state !== "waiting") continue;
      const settle = (outcome: Outcome) =>
        revise(id, (entry, place) => (place === at ? { name: file.name, ...outcome } : entry));
      const tell = (share: number) => keep<Sending>("sending", { batch: id, at, share });
      try {
        if (isDrawing(file))
          throw new Error("no STEP file has its name; open its part, and read it in the Drawing view");
        tell(0);
        const model = (await upload(file, caller, tell)).model?.id ?? "";
        settle({ model, ...(await finish(model, file.name, caller, drawing)) });
      } catch (error) {
        settle({ state: "failed", cause: (error as Error).message });
        if (HOPELESS.includes(codeOf(error))) stop(id, "not sent, after that failure");
      }
      keep("sending", undefined);
    }
    replies.invalidateQueries({
      predicate: ({ queryKey }) => /^(Library|Annotation|Record|Plan)Service|ListModels/.test(String(queryKey[1])),
    });
  };
  senders.set(id, () => {
    const caller = { ...presentCaller(), project };
    queue = queue.then(() => sendAll(caller));
  });
  retry(id);
  return id;
}

/** A drawing that is refused does not keep its part out. */
async function shelve(modelId: string, name: string, caller: Caller, drawing?: File): Promise<Outcome> {
  const add = (more = {}) =>
    call("LibraryService/AddParts", { modelId, name, record: true, ...more }, undefined, caller);
  const notes: string[] = [];
  const without = (error: Error) => {
    if (!["INVALID_ARGUMENT", "OUT_OF_RANGE"].includes(codeOf(error)) && drawing?.size) throw error;
    notes.push(error.message);
    return add();
  };
  const { added, records, diagnostics } = await (drawing ? drawingFields(drawing).then(add).catch(without) : add());
  const { set, revision } = records[0] ?? {};
  const open = [...(set?.drawing?.callouts ?? []), ...(set?.following?.callouts ?? [])].filter(({ open }) => open);
  if (open.length > 0) notes.push(`${counted(open.length, "callout")} to look at`);
  notes.push(...diagnostics.slice(0, 3).map(({ message }) => message));
  return { state: added.length > 0 ? "added" : "known", model: revision?.modelId ?? modelId, notes };
}

export function addFiles(files: File[]): void {
  if (files.length === 0) return;
  if (here().model) go({});
  begin(files, shelve);
}

const viewOf = ({ project, view, model, body, target, as }: Place): string =>
  String([project, view, model, body, target, as]);

/** Opens one file, or adds several to the library. A file is shown only if the user is still where they opened it. */
export function openFiles(files: File[]): void {
  if (files.length !== 1) {
    addFiles(files);
    return;
  }
  const from = here();
  const id = begin(files, async (opened, name) => {
    if (viewOf(here()) === viewOf(from)) {
      const { view, model, body } = from;
      const isTarget = view === "compare" && model;
      go(
        isTarget
          ? { view, model, body, target: opened, targetBody: undefined, targetName: name }
          : { view: "features", model: opened, name },
      );
      dismiss(id);
    }
    return { state: "stored" };
  });
}

/** Accounts for what the last page left unsent, and warns before this one does so. */
export function resume(): void {
  keep("sending", undefined);
  for (const { id } of batches()) stop(id, "the page was reloaded before it was taken; choose it again");
  addEventListener("beforeunload", (event) => {
    if (isSending()) event.preventDefault();
  });
}
