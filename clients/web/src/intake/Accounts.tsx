// What became of each batch of files, and of work that outlasted its view. An account stays until it is dismissed.
import { LATE_FAILURES } from "../api/hooks";
import { keep, useKept } from "../kept";
import { placeOf } from "../part";
import { Link, type Place, restore, SET_ASIDE, useProject } from "../place";
import { Busy } from "../ui/Progress";
import { Rows } from "../ui/Rows";
import { counted, joined, sentence, stem } from "../words";
import { type Batch, canRetry, dismiss, type Entry, isWaiting, retry, stop, useBatches, useSending } from "./batches";

export function Accounts() {
  const aside = useKept<Place[]>(SET_ASIDE) ?? [];
  const failures = useKept<string[]>(LATE_FAILURES);
  return (
    <div className="accounts">
      {aside.map((work, at) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a row has no state
        <SetAside key={at} work={work} onDone={() => keep(SET_ASIDE, aside.toSpliced(at, 1))} />
      ))}
      {failures && (
        <p className="notice error" role="alert">
          What you began in another view has failed: {failures.map(sentence).join(" ")}
          <button type="button" onClick={() => keep(LATE_FAILURES, undefined)}>
            Dismiss
          </button>
        </p>
      )}
      {useBatches()
        .toReversed()
        .map((batch) => (
          <Account key={batch.id} {...batch} />
        ))}
    </div>
  );
}

function SetAside({ work, onDone }: { work: Place; onDone: () => void }) {
  const bringBack = () => {
    restore(work);
    onDone();
  };
  const summary = joined(
    [stem(work.name), work.quantity && `a batch of ${work.quantity}`, work.edits && "edits", work.k && `K ${work.k}`],
    ", ",
  );
  return (
    <p className="notice warning">
      A link's settings have taken the place of yours{summary && ` (${summary})`}.
      <button type="button" onClick={bringBack}>
        Bring mine back
      </button>
      <button type="button" onClick={onDone}>
        Drop mine
      </button>
    </p>
  );
}

function Account({ id, project, entries }: Batch) {
  const isElsewhere = useProject() !== project;
  const having = (state: Entry["state"]) => entries.filter((entry) => entry.state === state);
  const [added, known, failed, [stored]] = [having("added"), having("known"), having("failed"), having("stored")];
  const isRunning = entries.some(isWaiting);
  const tally = joined(
    [
      `${added.length} added`,
      known.length > 0 && `${known.length} there already`,
      failed.length > 0 && `${failed.length} not taken`,
    ],
    ", ",
  );
  return (
    <section aria-label="Files">
      {(entries.length > 1 || isElsewhere || added.length + known.length > 0) && (
        <p>
          <b>
            {counted(entries.length, "file")} for project {project}
          </b>
          {!stored && `: ${tally}`}
        </p>
      )}
      {isRunning && <Doing id={id} entries={entries} />}
      {stored?.model && (
        <p>
          “{stored.name}” is ready.{" "}
          <Link to={{ project, ...placeOf({ model: stored.model, name: stored.name }) }}>Open it</Link>
        </p>
      )}
      <Rows of={failed} first={5}>
        {({ name, cause = "" }) => (
          <p className="notice error" role="alert">
            Could not take “{name}”: {sentence(cause)}
          </p>
        )}
      </Rows>
      <Rows of={entries.filter(({ notes }) => notes?.length)} first={5}>
        {({ name, model = "", notes = [] }) => (
          <p className="notice warning">
            <Link to={{ project, view: "drawing", ...placeOf({ model, name }) }}>{name}</Link>:{" "}
            {notes.map(sentence).join(" ")}
          </p>
        )}
      </Rows>
      <div className="actions">
        {isRunning && entries.length > 1 && (
          <button type="button" onClick={() => stop(id, "not sent, as you stopped the batch")}>
            Stop
          </button>
        )}
        {!isRunning && failed.length > 0 && canRetry(id) && (
          <button type="button" onClick={() => retry(id)}>
            Send again
          </button>
        )}
        {!isRunning && (
          <button type="button" onClick={() => dismiss(id)}>
            Dismiss
          </button>
        )}
      </div>
    </section>
  );
}

function Doing({ id, entries }: Pick<Batch, "id" | "entries">) {
  const sending = useSending();
  if (sending?.batch !== id) return <Busy>Waiting for the files before it</Busy>;
  const name = entries[sending.at]?.name;
  return <Busy>{sending.share < 1 ? `Sending ${name}, ${Math.floor(100 * sending.share)}%` : `Reading ${name}`}</Busy>;
}
