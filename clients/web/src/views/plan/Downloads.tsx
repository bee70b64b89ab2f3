import type { ReactNode } from "react";
import { useAction } from "../../api/hooks";
import type { PlanResponse } from "../../api/protocol";
import { type Subject, useTitle } from "../../part";
import { download } from "../../ui/controls";
import { Progress } from "../../ui/Progress";

const DOCUMENTS = [
  { kind: "traveller", label: "Set-up sheets", ending: "setup-sheets.html" },
  { kind: "estimate", label: "Estimate", ending: "estimate.html" },
  { kind: "csv", label: "CSV", ending: "plan.csv" },
] as const;

export type Document = (typeof DOCUMENTS)[number]["kind"];

interface Props {
  part: Subject;
  isReady: boolean;
  /** Gives the plan on the screen with a document, or fails. */
  write: (kind: Document) => Promise<PlanResponse>;
  children?: ReactNode;
}

export function Downloads({ part, isReady, write, children }: Props) {
  const title = useTitle(part);
  const writing = useAction(
    async ({ kind, ending }: (typeof DOCUMENTS)[number]) => download(`${title}-${ending}`, (await write(kind))[kind]),
    { reads: true },
  );
  return (
    <>
      <section className="actions">
        {DOCUMENTS.map((document) => (
          <button
            type="button"
            key={document.kind}
            disabled={!isReady || writing.isPending}
            onClick={() => writing.run(document)}
          >
            {document.label}
          </button>
        ))}
        {children}
      </section>
      <Progress of={writing} doing="Writing it" />
    </>
  );
}
