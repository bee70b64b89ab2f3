// The project's parts as a grid of pictures.
import { type ReactNode, useState } from "react";
import { useCall } from "../api/hooks";
import type { LibraryPart } from "../api/protocol";
import { Link, type Place } from "../place";
import { capital, counted, joined, plain, useUnits } from "../words";
import { stem, useSettled } from "./controls";
import { Progress } from "./Progress";

const PAGE = 40;

/** Where a click on a part leads. `body` is given for a part of an assembly. */
export type Destination = (model: string, body?: string) => Place;

export const bodyOf = ({ body, bodyCount }: LibraryPart): string | undefined =>
  bodyCount > 1 ? String(body) : undefined;

export const labelOf = ({ name, product, bodyCount }: LibraryPart): string =>
  joined([stem(name), bodyCount > 1 && product], " / ");

export function Thumbnail({ modelId, body = 0 }: { modelId: string; body?: number }) {
  const png = useCall("LibraryService/DrawThumbnail", { modelId, body, width: 384 }, { lasting: true }).data?.png;
  return <span className="thumbnail">{png && <img alt="" src={`data:image/png;base64,${png}`} />}</span>;
}

export function Tile({
  to,
  title,
  picture,
  children,
}: {
  to: Place;
  title: string;
  picture: ReactNode;
  children: ReactNode;
}) {
  return (
    <Link className="tile" to={to}>
      {picture}
      <span className="title" title={title}>
        {title}
      </span>
      {children}
    </Link>
  );
}

export function PartTile({ part, to, note }: { part: LibraryPart; to: Destination; note?: string }) {
  const units = useUnits();
  const { size, designRevision, partClass, featureCount, tags } = part;
  const made = capital(plain(partClass, "PART_CLASS_").replace(" ", "-"));
  return (
    <Tile to={to(part.modelId, bodyOf(part))} title={labelOf(part)} picture={<Thumbnail {...part} />}>
      <span className="detail">
        {joined([made, counted(featureCount, "feature"), designRevision && `rev. ${designRevision}`])}
      </span>
      <span className="detail">{size && units.size(size.x, size.y, size.z)}</span>
      <span className="detail">{joined([note, ...tags])}</span>
    </Tile>
  );
}

/** Pages through a list. `buttons` takes the shown page's `nextPageToken`. */
function usePages() {
  const [tokens, setTokens] = useState<string[]>([]);
  const buttons = (next: string | undefined) =>
    (next || tokens.length > 0) && (
      <div className="actions">
        <button type="button" disabled={tokens.length === 0} onClick={() => setTokens(tokens.slice(0, -1))}>
          Previous
        </button>
        <button type="button" disabled={!next} onClick={() => next && setTokens([...tokens, next])}>
          Next
        </button>
      </div>
    );
  return { page: { pageSize: PAGE, pageToken: tokens.at(-1) }, buttons, rewind: () => setTokens([]) };
}

export function PartChooser({ to, except }: { to: Destination; except?: string }) {
  const [typed, setTyped] = useState("");
  const { page, buttons, rewind } = usePages();
  const listing = useCall(
    "LibraryService/ListParts",
    { ...page, filter: { text: useSettled(typed.trim()) } },
    { steady: true },
  );
  const type = (text: string) => {
    setTyped(text);
    rewind();
  };
  return (
    <>
      <div className="actions">
        <input
          type="search"
          aria-label="Find by name"
          placeholder="Find by name"
          value={typed}
          onChange={({ target }) => type(target.value)}
        />
        {listing.data && <span className="detail">{counted(listing.data.totalSize, "part")}</span>}
        <Progress of={listing} doing="Listing parts" />
      </div>
      <div className="tiles">
        {listing.data?.parts
          .filter(({ modelId }) => modelId !== except)
          .map((part) => (
            <PartTile key={part.id} part={part} to={to} />
          ))}
      </div>
      {buttons(listing.data?.nextPageToken)}
    </>
  );
}

/** Every uploaded file, whether or not it is in the library. */
export function FileChooser({ to }: { to: Destination }) {
  const { page, buttons } = usePages();
  const listing = useCall("ModelService/ListModels", page);
  return (
    <>
      <Progress of={listing} doing="Listing files" />
      <div className="tiles">
        {listing.data?.models.map(({ id, name, bodyCount, faceCount, createTime }) => (
          <Tile key={id} to={to(id)} title={name || "Unnamed"} picture={<Thumbnail modelId={id} />}>
            <span className="detail">
              {joined([bodyCount > 1 && counted(bodyCount, "body", "bodies"), counted(faceCount, "face")])}
            </span>
            <span className="detail">{createTime?.slice(0, 10)}</span>
          </Tile>
        ))}
      </div>
      {buttons(listing.data?.nextPageToken)}
    </>
  );
}
