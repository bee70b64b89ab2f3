// Every state that the query in the editor has had. Opening another query is one more, so nothing loses an edit.
import type { QueryGraph } from "../../api/protocol";
import { keep, kept, useKept } from "../../kept";

export type Form = { text: string } | { graph: QueryGraph };

/** The saved query that some edits began from. Saving over a later revision is a conflict. */
export interface Origin {
  name: string;
  revision: string;
}

export interface Version {
  form: Form;
  origin?: Origin;
  /** The same for a query that was opened and all edits of it. */
  lineage: number;
}

interface History {
  versions: Version[];
  at: number;
  /** The field that was last typed in, and when. */
  typing?: { field: string; time: number };
}

const MOST_VERSIONS = 100;
/** Milliseconds without a key after which typing is another step to undo. */
const PAUSE = 1500;

export function useHistory(project: string) {
  const key = `query/${project}`;
  const now = (): History => kept<History>(key) ?? { versions: [], at: -1 };
  const { versions, at } = useKept<History>(key) ?? now();
  const push = (version: Version, field?: string) => {
    const { versions, at, typing } = now();
    const goesOn = field && field === typing?.field && Date.now() - typing.time < PAUSE;
    const all = [...versions.slice(0, goesOn ? at : at + 1), version].slice(-MOST_VERSIONS);
    keep<History>(key, { versions: all, at: all.length - 1, typing: field ? { field, time: Date.now() } : undefined });
  };
  const step = (by: number) => (versions[at + by] ? () => keep<History>(key, { versions, at: at + by }) : undefined);
  return {
    version: versions[at],
    push,
    undo: step(-1),
    redo: step(1),
    /** Notes that a query was saved, for all of its versions. */
    rebase: ({ lineage }: Version, origin: Origin) => {
      const { versions, at } = now();
      keep<History>(key, { versions: versions.map((it) => (it.lineage === lineage ? { ...it, origin } : it)), at });
    },
  };
}
