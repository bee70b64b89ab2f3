import { type ReactNode, useEffect, useRef } from "react";
import { codeOf } from "../api/gateway";
import type { Diagnostic } from "../api/protocol";
import { counted, sentence } from "../words";
import { Rows } from "./Rows";

/** A query's or a mutation's state. */
interface Work {
  error: Error | null;
  isPending: boolean;
  isFetching?: boolean;
  refetch?: () => unknown;
}

/** Says in words what is going on, or why it failed. */
export function Progress({ of, doing }: { of: Work; doing: string }) {
  if (of.isFetching ?? of.isPending) return <Busy>{doing}</Busy>;
  return of.error && <Failure error={of.error} retry={of.refetch} />;
}

export function Busy({ children }: { children: ReactNode }) {
  return (
    <p className="notice busy" role="status">
      {children}…
    </p>
  );
}

export function Failure({ error, retry }: { error: Error; retry?: () => unknown }) {
  const code = codeOf(error);
  // It may stand far from the control that led to it.
  const notice = useRef<HTMLParagraphElement>(null);
  const { message } = error;
  useEffect(() => {
    if (message) notice.current?.scrollIntoView({ block: "nearest" });
  }, [message]);
  return (
    <p ref={notice} className="notice error" role="alert">
      {sentence(error.message)}
      {["UNAUTHENTICATED", "PERMISSION_DENIED"].includes(code) && (
        <button type="button" popoverTarget="access">
          Sign in
        </button>
      )}
      {retry && ["UNAVAILABLE", "RESOURCE_EXHAUSTED", "UNKNOWN"].includes(code) && (
        <button type="button" onClick={() => retry()}>
          Try again
        </button>
      )}
    </p>
  );
}

export function Diagnostics({ of, open }: { of: Diagnostic[] | undefined; open?: boolean }) {
  if (!of?.length) return null;
  return (
    <details className="notice warning" open={open}>
      <summary>{counted(of.length, "warning")}</summary>
      <Rows of={of}>{({ message, line }) => <p>{sentence(message) + (line ? ` (line ${line})` : "")}</p>}</Rows>
    </details>
  );
}
