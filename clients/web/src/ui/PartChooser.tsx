// The project's parts as a grid of pictures.
import type { ReactNode } from "react";
import { useCall } from "../api/hooks";
import type { LibraryPart } from "../api/protocol";
import { type Subject, subjectOf } from "../part";
import { amend, Link, type Place, usePlace } from "../place";
import { classOf, counted, joined, stem, useUnits } from "../words";
import { Find, useSettled } from "./controls";
import { Progress } from "./Progress";

const PAGE = 40;

/** Where a click on a part leads. */
export type Destination = (part: Subject) => Place;

export function Thumbnail({ modelId, body }: { modelId: string; body?: number }) {
  const request = { modelId, body, wholeModel: body === undefined, width: 384 };
  const png = useCall("LibraryService/DrawThumbnail", request, { lasting: true }).data?.png;
  return <span className="thumbnail">{png && <img alt="" src={`data:image/png;base64,${png}`} />}</span>;
}

function Tile({ to, title, picture, children }: { to: Place; title: string; picture: ReactNode; children: ReactNode }) {
  return (
    <Link className="tile" to={to}>
      {picture}
      <span className="title">{title}</span>
      {children}
    </Link>
  );
}

export function PartTile({ part, to, note }: { part: LibraryPart; to: Destination; note?: string }) {
  const units = useUnits();
  const { size, designRevision, partClass, featureCount, tags, name } = part;
  const made = classOf(partClass);
  const product = part.bodyCount > 1 && (part.product || `Body ${part.body}`);
  return (
    <Tile to={to(subjectOf(part))} title={product || stem(name)} picture={<Thumbnail {...part} />}>
      {product && <span className="detail">in {stem(name)}</span>}
      <span className="detail">
        {joined([made, counted(featureCount, "feature"), designRevision && `rev. ${designRevision}`])}
      </span>
      <span className="detail">{size && units.size(size.x, size.y, size.z)}</span>
      <span className="detail">{joined([note, ...tags, `added ${part.createTime?.slice(0, 10)}`])}</span>
    </Tile>
  );
}

/** Pages through a list, by the tokens in the URL under `name`. `buttons` takes the shown page's `nextPageToken`. */
export function usePages(name: string) {
  const tokens = usePlace()[name]?.split(" ").map(decodeURIComponent) ?? [];
  const turn = (to: string[]) => amend({ [name]: to.map(encodeURIComponent).join(" ") });
  const buttons = (next: string | undefined) =>
    (next || tokens.length > 0) && (
      <div className="actions repeats">
        <button type="button" disabled={tokens.length === 0} onClick={() => turn(tokens.slice(0, -1))}>
          Previous
        </button>
        <button type="button" disabled={!next} onClick={() => next && turn([...tokens, next])}>
          Next
        </button>
      </div>
    );
  return { page: { pageSize: PAGE, pageToken: tokens.at(-1) }, buttons };
}

interface Props {
  to: Destination;
  /** What stands in the corner of a part's tile. */
  corner?: (part: LibraryPart) => ReactNode;
}

export function PartChooser({ to, corner }: Props) {
  const text = useSettled(usePlace().find?.trim());
  const { page, buttons } = usePages("pages");
  const listing = useCall("LibraryService/ListParts", { ...page, filter: { text } }, { steady: true });
  return (
    <>
      <div className="actions">
        <Find label="Find by name" />
        {listing.data && <span className="detail">{counted(listing.data.totalSize, "part")}</span>}
        <Progress of={listing} doing="Listing parts" />
      </div>
      <ul className="tiles">
        {listing.data?.parts.map((part) => (
          <li key={part.id}>
            <PartTile part={part} to={to} />
            {corner?.(part)}
          </li>
        ))}
      </ul>
      {buttons(listing.isPlaceholderData ? undefined : listing.data?.nextPageToken)}
    </>
  );
}

/** Every uploaded file, whether or not it is in the library. */
export function FileChooser({ to }: Props) {
  const { page, buttons } = usePages("files");
  const listing = useCall("ModelService/ListModels", page);
  return (
    <>
      <Progress of={listing} doing="Listing files" />
      <ul className="tiles">
        {listing.data?.models.map(({ id, name, bodyCount, faceCount, createTime }) => (
          <li key={id}>
            <Tile to={to({ model: id, name })} title={name || "Unnamed"} picture={<Thumbnail modelId={id} />}>
              <span className="detail">
                {joined([bodyCount > 1 && counted(bodyCount, "body", "bodies"), counted(faceCount, "face")])}
              </span>
              <span className="detail">{createTime?.slice(0, 10)}</span>
            </Tile>
          </li>
        ))}
      </ul>
      {buttons(listing.data?.nextPageToken)}
    </>
  );
}
