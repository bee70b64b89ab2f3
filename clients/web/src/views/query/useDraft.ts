// The query being edited. It is text or a graph, whichever the user touched last, and the daemon gives the other.
import { useEffect } from "react";
import { useExampleQueries } from "../../api/examples";
import { call } from "../../api/gateway";
import { useAction, useCall } from "../../api/hooks";
import type { QueryGraph } from "../../api/protocol";
import { keep, kept } from "../../kept";
import { amend, type Place, usePlace, useProject } from "../../place";
import { useSettled } from "../../ui/controls";
import { type Origin, useHistory } from "./history";

export const BLANK = "all = faces\n";

/** The fields of a URL that say which query it is. */
const linkOf = ({ text, saved, revision, example }: Place): Place => ({ text, saved, revision, example });

export function useDraft(modelId: string, body?: number) {
  const [place, project] = [usePlace(), useProject()];
  const listing = useExampleQueries();
  const examples = listing.data;
  const { version, push, undo, redo, rebase } = useHistory(project);
  const opening = useAction(
    async ({ text, saved, revision, example = "round_holes" }: Place) => {
      const open = (text: string, origin?: Origin) => push({ form: { text }, origin, lineage: Date.now() });
      if (text) return open(text, saved && revision ? { name: saved, revision } : undefined);
      const stored = saved && (await call("QueryService/GetQuery", { name: saved })).query;
      if (stored) return open(stored.text, { name: stored.name, revision: stored.revision });
      open(examples?.get(example) ?? BLANK);
    },
    { reads: true },
  );

  // A saved query comes before an example of its name, as it does when the query is saved.
  const saved = useCall("QueryService/ListQueries", {}).data?.queries;
  const companions = Object.fromEntries(
    [...(examples ?? [])].filter(([name]) => !saved?.some((query) => query.name === name)),
  );
  const form = version?.form;
  const settled = useSettled(form);
  const query = settled && examples && { ...settled, companions };
  const check = useCall("QueryService/CheckQuery", query && { query }, { steady: true });
  const checked = check.isPlaceholderData ? undefined : check.data;
  const sound = checked?.problems.length === 0;
  const current = !!checked && settled === form;
  const survivorsOf = checked?.graph?.nodes.filter(({ id }) => id === place.node).map(({ id }) => id);
  const run = useCall("QueryService/RunQuery", sound ? { modelId, body, query, survivorsOf } : undefined, {
    steady: true,
  });

  // The URL follows the editor, so that it can be shared. One that says something else was opened by the user.
  const [link, written] = [JSON.stringify(linkOf(place)), `query link/${project}`];
  const own =
    current &&
    !opening.isPending &&
    JSON.stringify(linkOf({ text: checked.text, saved: version?.origin?.name, revision: version?.origin?.revision }));
  useEffect(() => {
    if (!examples) return;
    const isNew = link === "{}" ? !version && opening.isIdle : link !== kept(written);
    if (isNew) {
      keep(written, link);
      opening.run(JSON.parse(link));
    } else if (own && own !== link) {
      keep(written, own);
      amend(linkOf(JSON.parse(own)));
    }
  });

  const problems = check.data?.problems ?? [];
  const isText = !form || "text" in form;
  return {
    version,
    listing,
    opening,
    check,
    run,
    companions,
    undo,
    redo,
    rebase,
    /** Nothing while the query has a mistake, since the last reply is then another query's. */
    found: check.data?.problems.length === 0 && !run.error ? run.data : undefined,
    problems,
    graph: form && "graph" in form ? form.graph : check.data?.graph,
    text: form && "text" in form ? form.text : (check.data?.text ?? ""),
    /** Whether both forms show the last edit. */
    current,
    /** A form that was made from the other lacks what has a mistake there, so an edit of it would drop that. */
    locked: current && sound ? undefined : isText ? ("graph" as const) : ("text" as const),
    /** Changes to one `field` in quick succession are undone together. */
    setGraph: (graph: QueryGraph, field?: string) => version && push({ ...version, form: { graph } }, field),
    setText: (text: string) => version && push({ ...version, form: { text } }, "text"),
  };
}

export type Draft = ReturnType<typeof useDraft>;
