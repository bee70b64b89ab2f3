import type { ReactNode } from "react";
import { useExampleParts } from "../../api/examples";
import { useCall } from "../../api/hooks";
import type { Intake } from "../../intake";
import { usePlace } from "../../place";
import { FileButton, Segments, stem } from "../../ui/controls";
import { type Destination, FileChooser, labelOf, PartChooser, PartTile } from "../../ui/PartChooser";
import { Progress } from "../../ui/Progress";
import { counted, percent } from "../../words";

const open: Destination = (model, body) => ({ view: "features", model, body });

/** Each group shows a picture of every member, so few are shown. */
const [MOST_GROUPS, MOST_MEMBERS] = [20, 10];

export function Library({ intake }: { intake: Intake }) {
  const { as } = usePlace();
  const counting = useCall("LibraryService/ListParts", { pageSize: 1 });
  const empty = counting.data?.totalSize === 0;
  const lists: Record<string, ReactNode> = {
    families: <Families />,
    duplicates: <Duplicates />,
    files: <FileChooser to={open} />,
  };
  return (
    <div className="page">
      <header>
        <h1>Library</h1>
        <Segments
          name="as"
          of={{ parts: "Parts", families: "Families", duplicates: "Duplicates", files: "All files" }}
        />
        <FileButton multiple onFiles={intake.add}>
          Add parts…
        </FileButton>
      </header>
      {lists[as ?? ""] ?? (empty ? <Welcome intake={intake} /> : <PartChooser to={open} />)}
    </div>
  );
}

function Welcome({ intake }: { intake: Intake }) {
  const examples = useExampleParts().data ?? [];
  return (
    <div className="welcome">
      <h2>Drop a STEP file here</h2>
      <p className="detail">
        See its features, what changed since another revision, how to make it and what it resembles. Drop several to
        start a library.
      </p>
      <div className="actions">
        <FileButton onFiles={intake.open}>Choose a file…</FileButton>
        <button
          type="button"
          className="primary"
          onClick={() => intake.addExamples(examples)}
          disabled={examples.length === 0}
        >
          Load the example parts
        </button>
      </div>
      <p className="detail">{examples.map(stem).join(" · ")}</p>
    </div>
  );
}

function Families() {
  const listing = useCall("LibraryService/ListFamilies", { limit: MOST_GROUPS });
  const reply = listing.data;
  return (
    <>
      <Progress of={listing} doing="Grouping parts" />
      {reply && (
        <p className="detail">
          {counted(reply.totalSize, "family", "families")}, and {counted(reply.loneParts, "part")} in none.
          {reply.totalSize > MOST_GROUPS && ` These are the ${MOST_GROUPS} largest.`}
        </p>
      )}
      {reply?.families.map(({ members }) => (
        <section key={members[0]?.part?.id}>
          <h2>
            {counted(members.length, "part")} like {members[0]?.part && labelOf(members[0].part)}
          </h2>
          <div className="tiles">
            {members
              .slice(0, MOST_MEMBERS)
              .map(
                ({ part, similarity }) =>
                  part && <PartTile key={part.id} part={part} to={open} note={`${percent(similarity)} alike`} />,
              )}
          </div>
        </section>
      ))}
    </>
  );
}

function Duplicates() {
  const listing = useCall("LibraryService/ListDuplicates", { limit: MOST_GROUPS, includeMirrorImages: true });
  const reply = listing.data;
  return (
    <>
      <Progress of={listing} doing="Looking for duplicates" />
      {reply && (
        <p className="detail">
          {counted(reply.totalSize, "shape")} under more than one name.
          {reply.totalSize > MOST_GROUPS && ` These are the ${MOST_GROUPS} most copied.`}
        </p>
      )}
      {reply?.groups.map(({ parts, mirrorImages }) => (
        <section key={parts[0]?.id}>
          <h2>{counted(parts.length + mirrorImages.length, "part")} of one shape</h2>
          <div className="tiles">
            {[...parts, ...mirrorImages].slice(0, MOST_MEMBERS).map((part) => (
              <PartTile
                key={part.id}
                part={part}
                to={open}
                note={mirrorImages.includes(part) ? "mirror image" : undefined}
              />
            ))}
          </div>
        </section>
      ))}
    </>
  );
}
