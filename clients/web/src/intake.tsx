// Files on their way to the daemon.
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { example } from "./api/examples";
import { call, Refusal, upload } from "./api/gateway";
import { go, here } from "./place";
import { Busy, Failure } from "./ui/Progress";
import { Rows } from "./ui/Rows";
import { joined } from "./words";

/** The next file would fail in the same way. */
const HOPELESS = ["UNAVAILABLE", "UNAUTHENTICATED", "PERMISSION_DENIED"];

/** A file that is opened while the user is comparing is the target. */
function show(opened: string): void {
  const { view, model } = here();
  go(view === "compare" && model ? { view, model, target: opened } : { view: "features", model: opened });
}

export function useIntake() {
  const [doing, setDoing] = useState("");
  const [failures, setFailures] = useState<Error[]>([]);

  const send = async (file: File, place: string) => {
    const tell = (share: number) =>
      setDoing(
        joined([share < 1 ? `Sending ${file.name}, ${Math.floor(100 * share)}%` : `Reading ${file.name}`, place], " "),
      );
    tell(0);
    return (await upload(file, tell)).model?.id ?? "";
  };
  const sending = useMutation({
    // One batch at a time, in the order in which they were dropped.
    scope: { id: "intake" },
    mutationFn: async ({ files, keep }: { files: File[] | Promise<File[]>; keep: boolean }) => {
      setFailures([]);
      const all = await files;
      for (const [at, file] of all.entries()) {
        try {
          const modelId = await send(file, all.length > 1 ? `(${at + 1} of ${all.length})` : "");
          if (keep) await call("LibraryService/AddParts", { modelId, name: file.name });
          else show(modelId);
        } catch (error) {
          const code = error instanceof Refusal ? error.code : "UNKNOWN";
          const failure = new Refusal({ code, message: `Could not take “${file.name}”: ${(error as Error).message}` });
          setFailures((earlier) => [...earlier, failure]);
          if (HOPELESS.includes(code)) break;
        }
      }
    },
    onError: (error) => setFailures([error]),
  });

  const add = (files: File[] | Promise<File[]>) => {
    go({});
    sending.mutate({ files, keep: true });
  };
  const fetched = async (path: string) => new File([await (await example(path)).blob()], path);
  return {
    /** Opens one file, or adds several to the library. */
    open: (files: File[]) => (files.length > 1 ? add(files) : sending.mutate({ files, keep: false })),
    add,
    addExamples: (paths: string[]) => add(Promise.all(paths.map(fetched))),
    notices: (
      <div className="toasts">
        {sending.isPending && <Busy>{doing}</Busy>}
        <Rows of={failures}>{(error) => <Failure error={error} />}</Rows>
        {failures.length > 0 && (
          <button type="button" onClick={() => setFailures([])}>
            Dismiss
          </button>
        )}
      </div>
    ),
  };
}

export type Intake = ReturnType<typeof useIntake>;
