// Opening and saving queries.
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useExampleQueries } from "../../api/examples";
import { call } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { SavedQuery } from "../../api/protocol";
import { go, usePlace } from "../../place";
import { download, Field, submitted } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { capital, plain } from "../../words";
import { BLANK, type Draft } from "./useDraft";

export function Opening() {
  const { view, model, body } = usePlace();
  const examples = [...(useExampleQueries().data?.keys() ?? [])];
  const kept = useCall("QueryService/ListQueries", {}).data?.queries.map(({ name }) => name) ?? [];
  const open = (choice: string) => {
    const [from = "", name] = choice.split(":");
    go({ view, model, body, ...(name ? { [from]: name } : { text: BLANK }) });
  };
  const options = (from: string, names: string[]) =>
    names.map((name) => (
      <option key={name} value={`${from}:${name}`}>
        {capital(plain(name))}
      </option>
    ));
  return (
    <select aria-label="Open a query" value="" onChange={({ target }) => open(target.value)}>
      <option value="">Open a query…</option>
      <option value="new">New query</option>
      {kept.length > 0 && <optgroup label="Saved">{options("saved", kept)}</optgroup>}
      <optgroup label="Examples">{options("example", examples)}</optgroup>
    </select>
  );
}

export function Saving({ draft }: { draft: Draft }) {
  const { view, model, body, saved } = usePlace();
  const stored = useCall("QueryService/GetQuery", saved ? { name: saved } : undefined).data?.query;
  // The version that the edits began from. Saving over a later one is a conflict.
  const [base, setBase] = useState<SavedQuery>();
  if (stored && !base) setBase(stored);
  const saving = useMutation({
    mutationFn: async ({ name = "", kind }: { name?: string; kind?: string }) => {
      const revision = name === base?.name ? base.revision : undefined;
      let { query } = await call("QueryService/SaveQuery", { name, query: { text: draft.text }, revision });
      setBase(query);
      if (query && !!kind !== !!query.kind) {
        const registration = { name: query.name, kind: kind && query.name, revision: query.revision };
        ({ query } = await call("QueryService/RegisterQuery", registration));
        setBase(query);
      }
      go({ view, model, body, saved: query?.name });
    },
  });
  const ready = draft.current && draft.problems.length === 0;
  return (
    <details className="fold" open={!!saved}>
      <summary>{stored?.text === draft.text ? `Saved as ${saved}` : "Save"}</summary>
      <form key={base?.revision} onSubmit={submitted(saving.mutate)}>
        <Field label="Name">
          <input name="name" required defaultValue={saved} />
        </Field>
        <label className="check">
          <input type="checkbox" name="kind" defaultChecked={!!base?.kind} />
          Recognise it as a feature in every part
        </label>
        <div className="actions">
          <button type="submit" className="primary" disabled={!ready}>
            Save on the server
          </button>
          <button
            type="button"
            disabled={!draft.current}
            onClick={() => download(`${saved ?? "feature"}.query`, draft.text)}
          >
            Download
          </button>
        </div>
        <Progress of={saving} doing="Saving" />
      </form>
    </details>
  );
}
