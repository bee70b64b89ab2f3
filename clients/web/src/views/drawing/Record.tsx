// The part's number and its revisions, or a form that gives it one.
import { call } from "../../api/gateway";
import { useAction, useCall, useRevision } from "../../api/hooks";
import type { Drawing } from "../../api/protocol";
import type { Subject } from "../../part";
import { go, here, Link } from "../../place";
import { Field, Fold, submitted } from "../../ui/controls";
import { Diagnostics, Progress } from "../../ui/Progress";

export function PartRecord({ part, drawing }: { part: Subject; drawing?: Drawing }) {
  const own = useRevision(part.model);
  const record = useCall("RecordService/GetRecord", own && { number: own.number }).data?.record;
  const adding = useAction(async ({ number, revision }: Record<string, string | undefined>) => {
    const request = { modelId: part.model, name: part.name, number, designRevision: revision };
    const { records, diagnostics } = await call("LibraryService/AddParts", request);
    const model = records[0]?.revision?.modelId;
    if (model && model !== part.model && here().model === part.model) go({ view: "drawing", model, name: part.name });
    return diagnostics;
  });
  const removal = useAction(async () => {
    await call("RecordService/DeleteRevision", { modelId: own?.modelId });
    if (here().model === part.model) go({});
  });
  const remove = () =>
    confirm(`Remove ${own?.name} with its drawing and annotations, for everyone in this project?`) && removal.run();
  const form = (
    <form key={drawing?.id} aria-label="Part number" onSubmit={submitted(adding.run)}>
      <Field label="Number">
        <input name="number" required defaultValue={own ? "" : drawing?.number} />
      </Field>
      <Field label="Revision">
        <input name="revision" defaultValue={own ? "" : drawing?.revision} />
      </Field>
      <button type="submit" disabled={adding.isPending}>
        Record it
      </button>
    </form>
  );
  return (
    <>
      {own && (
        <section className="actions">
          <b>{own.number}</b>
          <nav aria-label="Revisions" className="tabs">
            {record?.revisions.map(({ modelId, revision, name }) => (
              <Link
                key={modelId}
                to={{ view: "drawing", model: modelId }}
                aria-current={modelId === own.modelId}
                title={name}
              >
                {revision || "No revision"}
              </Link>
            ))}
          </nav>
          <button type="button" onClick={remove}>
            Remove
          </button>
        </section>
      )}
      <Fold summary={own ? "Give this shape another number" : "Give it a number and a revision"}>{form}</Fold>
      <Progress of={adding} doing="Recording it" />
      <Progress of={removal} doing="Removing it" />
      <Diagnostics of={adding.data} open />
    </>
  );
}
