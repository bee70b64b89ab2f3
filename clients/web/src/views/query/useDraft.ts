// The query being edited. It is text or a graph, whichever the user touched last, and the daemon gives the other.
import { useEffect, useMemo, useRef, useState } from "react";
import { useExampleQueries } from "../../api/examples";
import { useCall } from "../../api/hooks";
import type { QueryGraph } from "../../api/protocol";
import { amend, usePlace } from "../../place";
import { useSettled } from "../../ui/controls";

export const BLANK = "all = faces\n";

/** What a shared link's `text`, `saved` or `example` opens. */
function useOpened(examples: Map<string, string> | undefined): { text: string } | { saved: string } | undefined {
  const { text, saved, example = "round_holes" } = usePlace();
  const sample = examples && (examples.get(example) ?? BLANK);
  return useMemo(() => {
    if (text) return { text };
    if (saved) return { saved };
    return sample ? { text: sample } : undefined;
  }, [text, saved, sample]);
}

export function useDraft(modelId: string, body?: number) {
  const { node } = usePlace();
  const examples = useExampleQueries().data;
  const opened = useOpened(examples);
  const [edited, edit] = useState<{ text: string } | { graph: QueryGraph }>();
  const settled = useSettled(edited);
  const form = (edited && settled) ?? opened;
  // A saved query comes before an example of its name, as it does when the query is saved.
  const saved = useCall("QueryService/ListQueries", {}).data?.queries;
  const companions = Object.fromEntries(
    [...(examples ?? [])].filter(([name]) => !saved?.some((query) => query.name === name)),
  );
  const query = form && examples && { ...form, companions };

  const check = useCall("QueryService/CheckQuery", query && { query }, { steady: true });
  const checked = check.isPlaceholderData ? undefined : check.data;
  const sound = checked?.problems.length === 0;
  const survivorsOf = checked?.graph?.nodes.filter(({ id }) => id === node).map(({ id }) => id);
  const run = useCall("QueryService/RunQuery", sound ? { modelId, body, query, survivorsOf } : undefined, {
    steady: true,
  });

  // Edits go into the link. A link that says something else was opened by the user, and ends them.
  const link = useRef("");
  const shared = settled && settled === edited && checked?.text;
  useEffect(() => {
    if (!shared) return;
    link.current = shared;
    amend({ text: shared });
  }, [shared]);
  useEffect(() => {
    if (!(opened && "text" in opened && opened.text === link.current)) edit(undefined);
  }, [opened]);

  return {
    check,
    run,
    /** Nothing while the query has a mistake, since the last reply is then another query's. */
    found: check.data?.problems.length === 0 ? run.data : undefined,
    problems: check.data?.problems ?? [],
    graph: edited && "graph" in edited ? edited.graph : check.data?.graph,
    text: edited && "text" in edited ? edited.text : (check.data?.text ?? ""),
    /** Whether both forms show the last edit. */
    current: !!checked && settled === edited,
    setGraph: (graph: QueryGraph) => edit({ graph }),
    setText: (text: string) => edit({ text }),
  };
}

export type Draft = ReturnType<typeof useDraft>;
