import type { ReactNode } from "react";
import { example, useExampleParts } from "../../api/examples";
import { call } from "../../api/gateway";
import { useAction, useCall } from "../../api/hooks";
import type { LibraryPart } from "../../api/protocol";
import { addFiles, openFiles } from "../../intake/batches";
import { labelOf, placeOf } from "../../part";
import { usePlace } from "../../place";
import { FileButton, Segments, useLimit } from "../../ui/controls";
import { type Destination, FileChooser, PartChooser, PartTile } from "../../ui/PartChooser";
import { Progress } from "../../ui/Progress";
import { Rows } from "../../ui/Rows";
import { counted, percent, stem } from "../../words";
import { Approvals } from "./Approvals";

const open: Destination = (part) => ({ view: "features", ...placeOf(part) });

/** Each member has a picture, so few are shown at first. */
const [FIRST_GROUPS, MOST_GROUPS, FIRST_MEMBERS] = [20, 100_000, 10];

export function Library() {
  const { as } = usePlace();
  const counting = useCall("LibraryService/ListParts", { pageSize: 1 });
  const empty = counting.data?.totalSize === 0;
  const lists: Record<string, ReactNode> = {
    families: <Families />,
    duplicates: <Duplicates />,
    approved: <Approvals />,
    files: <FileChooser to={open} />,
  };
  return (
    <div className="page">
      <header>
        <h1>Library</h1>
        <Segments
          name="as"
          of={{
            parts: "Parts",
            families: "Families",
            duplicates: "Duplicates",
            approved: "Approved plans",
            files: "All files",
          }}
        />
        <FileButton multiple onFiles={addFiles}>
          Add parts…
        </FileButton>
      </header>
      {lists[as ?? ""] ?? (empty ? <Welcome /> : <Parts />)}
    </div>
  );
}

function Parts() {
  const removal = useAction(({ id, revision }: LibraryPart) =>
    call("LibraryService/RemovePart", { partId: id, revision }),
  );
  const remove = (part: LibraryPart) =>
    confirm(`Take “${labelOf(part)}” out of the library, for everyone in this project? Its file stays.`) &&
    removal.run(part);
  const corner = (part: LibraryPart) => (
    <button type="button" aria-label={`Remove ${labelOf(part)}`} onClick={() => remove(part)}>
      Remove
    </button>
  );
  return (
    <>
      <Progress of={removal} doing="Removing" />
      <PartChooser to={open} corner={corner} />
    </>
  );
}

function Welcome() {
  const examples = useExampleParts().data ?? [];
  const fetched = async (path: string) => new File([await (await example(path)).blob()], path);
  const loading = useAction(async () => addFiles(await Promise.all(examples.map(fetched))), { reads: true });
  return (
    <div className="welcome">
      <h2>Drop a STEP file here</h2>
      <p className="detail">
        See its features, what changed since another revision, how to make it and what it resembles. Drop several to
        start a library, each with the PDF drawing of its name.
      </p>
      <div className="actions">
        <FileButton onFiles={openFiles}>Choose a file…</FileButton>
        <button type="button" className="primary" onClick={() => loading.run()} disabled={examples.length === 0}>
          Load the example parts
        </button>
      </div>
      <Progress of={loading} doing="Fetching the examples" />
      <p className="detail">{examples.map(stem).join(" · ")}</p>
    </div>
  );
}

function Families() {
  const { limit, more } = useLimit(FIRST_GROUPS, MOST_GROUPS);
  const listing = useCall("LibraryService/ListFamilies", { limit }, { steady: true });
  const reply = listing.data;
  return (
    <>
      <Progress of={listing} doing="Grouping parts" />
      {reply && (
        <p className="detail">
          {counted(reply.totalSize, "family", "families")}, and {counted(reply.loneParts, "part")} in none.
        </p>
      )}
      {reply?.families.map(({ members }) => (
        <section key={members[0]?.part?.id}>
          <h2>
            {counted(members.length, "part")} like {members[0]?.part && labelOf(members[0].part)}
          </h2>
          <Rows of={members} first={FIRST_MEMBERS} className="tiles">
            {({ part, similarity }) => part && <PartTile part={part} to={open} note={`${percent(similarity)} alike`} />}
          </Rows>
        </section>
      ))}
      {more(reply && reply.totalSize > reply.families.length)}
    </>
  );
}

function Duplicates() {
  const { limit, more } = useLimit(FIRST_GROUPS, MOST_GROUPS);
  const listing = useCall("LibraryService/ListDuplicates", { limit, includeMirrorImages: true }, { steady: true });
  const reply = listing.data;
  return (
    <>
      <Progress of={listing} doing="Looking for duplicates" />
      {reply && <p className="detail">{counted(reply.totalSize, "shape")} under more than one name.</p>}
      {reply?.groups.map(({ parts, mirrorImages }) => (
        <section key={parts[0]?.id}>
          <h2>{counted(parts.length + mirrorImages.length, "part")} of one shape</h2>
          <Rows of={[...parts, ...mirrorImages]} first={FIRST_MEMBERS} className="tiles">
            {(part) => (
              <PartTile part={part} to={open} note={mirrorImages.includes(part) ? "mirror image" : undefined} />
            )}
          </Rows>
        </section>
      ))}
      {more(reply && reply.totalSize > reply.groups.length)}
    </>
  );
}
