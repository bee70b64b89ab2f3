// Opening, saving and removing queries.
import { call, codeOf } from "../../api/gateway";
import { useAction, useCall } from "../../api/hooks";
import { amend, type Place } from "../../place";
import { download, Field, Fold, submitted } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { capital, identifier, plain } from "../../words";
import { BLANK, type Draft } from "./useDraft";

export function Opening({ draft }: { draft: Draft }) {
  const examples = [...(draft.listing.data?.keys() ?? [])];
  const kept = useCall("QueryService/ListQueries", {}).data?.queries.map(({ name }) => name) ?? [];
  const open = (choice: string) => {
    const [from = "", name] = choice.split(":");
    amend({ node: undefined, instance: undefined });
    draft.opening.run(name ? { [from]: name } : { text: BLANK });
  };
  const options = (from: string, names: string[]) =>
    names.map((name) => (
      <option key={name} value={`${from}:${name}`}>
        {capital(plain(name))}
      </option>
    ));
  return (
    <select
      aria-label="Open a query"
      value=""
      disabled={draft.opening.isPending}
      onChange={({ target }) => open(target.value)}
    >
      <option value="">Open a query…</option>
      <option value="new">New query</option>
      {kept.length > 0 && <optgroup label="Saved">{options("saved", kept)}</optgroup>}
      <optgroup label="Examples">{options("example", examples)}</optgroup>
    </select>
  );
}

/** A saved query can use only saved ones. Saves the examples that this one needs, and names each before those that it uses. */
async function saveExamples(text: string, examples: Record<string, string>): Promise<string[]> {
  const saved: string[] = [];
  for (const name of (await call("QueryService/CheckQuery", { query: { text, companions: examples } })).uses) {
    const example = examples[name];
    if (example === undefined || saved.includes(name)) continue;
    saved.unshift(name, ...(await saveExamples(example, examples)));
    await call("QueryService/SaveQuery", { name, query: { text: example } });
  }
  return saved;
}

export function Saving({ draft }: { draft: Draft }) {
  const { version, text } = draft;
  const name = version?.origin?.name;
  const listing = useCall("QueryService/ListQueries", {});
  const listed = listing.data?.queries ?? [];
  const reading = useCall("QueryService/GetQuery", listed.some((it) => it.name === name) ? { name } : undefined);
  const stored = reading.error ? undefined : reading.data?.query;
  const base = stored && version?.origin;
  const isOvertaken = !!stored && !!base && BigInt(stored.revision) > BigInt(base.revision);

  const saving = useAction(async ({ name: typed = "", kind, over }: Place) => {
    const name = identifier(typed);
    const namesake = listed.find((it) => it.name === name);
    const loss = namesake?.kind && !kind ? " It will no longer be recognised as a feature." : "";
    const isOwn = name === base?.name;
    if (!version || (namesake && !isOwn && !confirm(`Replace the saved query “${plain(name)}”?${loss}`))) return [];
    const revision = over ?? (isOwn ? base.revision : namesake?.revision);
    const examples = await saveExamples(text, draft.companions);
    const request = { name, query: { text }, revision, kind: kind ? namesake?.kind || name : "" };
    const { query } = await call("QueryService/SaveQuery", request).catch(async (refusal) => {
      for (const name of examples) await call("QueryService/DeleteQuery", { name });
      throw refusal;
    });
    await listing.refetch();
    if (query) draft.rebase(version, { name: query.name, revision: query.revision });
    return examples;
  });
  const removal = useAction(() => call("QueryService/DeleteQuery", { name, revision: stored?.revision }));
  const ready = draft.current && draft.problems.length === 0 && !saving.isPending;
  return (
    <Fold
      summary={stored?.text === text ? `Saved as ${name}` : stored ? `Changed since it was saved as ${name}` : "Save"}
      holds={name}
    >
      <form key={`${name} ${stored?.kind}`} onSubmit={submitted((fields) => ready && saving.run(fields))}>
        <Field label="Name">
          <input name="name" required defaultValue={name} />
        </Field>
        <label className="check">
          <input type="checkbox" name="kind" defaultChecked={!!stored?.kind} />
          Recognise it as a feature in every part
        </label>
        <div className="actions">
          <button type="submit" className="primary" disabled={!ready}>
            Save on the server
          </button>
          <button type="button" disabled={!draft.current} onClick={() => download(`${name ?? "feature"}.query`, text)}>
            Download
          </button>
          {stored && (
            <button
              type="button"
              onClick={() => confirm(`Remove “${plain(stored.name)}” for everyone in this project?`) && removal.run()}
            >
              Remove
            </button>
          )}
        </div>
      </form>
      {isOvertaken && !saving.isPending && (
        <p className="notice warning">
          Someone has saved another version since you opened it, so yours is not saved.
          <button type="button" onClick={() => draft.opening.run({ saved: name })}>
            Open theirs
          </button>
          <button
            type="button"
            disabled={!ready}
            onClick={() => saving.run({ name, kind: stored.kind, over: stored.revision })}
          >
            Replace it with mine
          </button>
        </p>
      )}
      {!(isOvertaken && codeOf(saving.error) === "ABORTED") && <Progress of={saving} doing="Saving" />}
      <Progress of={removal} doing="Removing" />
      {!!saving.data?.length && (
        <p className="notice">It uses the example {saving.data.join(" and ")}, which is now saved too.</p>
      )}
    </Fold>
  );
}
