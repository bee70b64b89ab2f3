// The top of the page: where the user is, and the views of the part.
import { useEffect } from "react";
import { Access } from "./Access";
import { call } from "./api/gateway";
import { useAction, useCall, useModel, useRevision } from "./api/hooks";
import { openFiles } from "./intake/batches";
import { numberOf, placeOf, type Subject, useParts, useTitle } from "./part";
import { go, here, Link } from "./place";
import mark from "./style/mark.svg";
import { BodyChooser } from "./ui/BodyChooser";
import { FileButton, Segments } from "./ui/controls";
import { Diagnostics, Progress } from "./ui/Progress";
import { VIEWS, type View } from "./views/all";
import { joined, stem } from "./words";

export function Bar({ part, view }: { part?: Subject; view: View }) {
  useEffect(() => {
    if (!part) document.title = "Library · sidecad";
  }, [part]);
  return (
    <header className="bar">
      <div className="actions">
        <Link to={{}} className="brand">
          <img src={mark} alt="" />
          sidecad
        </Link>
        <nav aria-label="Part" className="crumbs">
          <Link to={{}} aria-current={!part}>
            Library
          </Link>
          {part && <Crumbs part={part} view={view} />}
        </nav>
        <FileButton multiple onFiles={openFiles}>
          Open…
        </FileButton>
        <Segments name="units" of={{ mm: "mm", in: "in" }} />
        <Access />
      </div>
      {part && (
        <div className="actions">
          <Tabs part={part} view={view} />
          <Shelving key={part.model + part.name} {...part} />
        </div>
      )}
    </header>
  );
}

function Crumbs({ part, view }: { part: Subject; view: View }) {
  const { several } = useParts(part.model);
  const title = useTitle(part);
  useEffect(() => {
    document.title = joined([title, view.label, "sidecad"]);
  }, [title, view]);
  const own = useRevision(part.model);
  const file = (
    <>
      <strong>{stem(part.name) || "Unnamed"}</strong>
      {own && <span className="detail">{numberOf(own)}</span>}
    </>
  );
  if (!several) return file;
  const choose = (body: string) => go({ ...placeOf(part), body, view: body || !view.suits ? view.name : "assembly" });
  return (
    <>
      <Link to={{ ...placeOf(part), body: undefined, view: "assembly" }}>{file}</Link>
      <BodyChooser of={part} label="Body" onChoose={choose} />
    </>
  );
}

function Tabs({ part, view }: { part: Subject; view: View }) {
  const { several } = useParts(part.model);
  return (
    <nav aria-label="Views" className="tabs">
      {VIEWS.filter(({ name }) => several || name !== "assembly").map(({ name, label }) => (
        <Link key={name} to={{ view: name, ...placeOf(part) }} aria-current={name === view.name}>
          {label}
        </Link>
      ))}
    </nav>
  );
}

/** Opening a file does not put it in the library, where others would find it. */
function Shelving({ model: modelId, body, name }: Subject) {
  const bodyCount = useModel(modelId)?.bodyCount ?? 1;
  const listed = useCall("LibraryService/ListParts", { filter: { modelId, text: name }, pageSize: 1000 }).data;
  const adding = useAction(async () => {
    const { records, diagnostics } = await call("LibraryService/AddParts", { modelId, name, record: true });
    // A re-export is stored as its revision.
    const model = records[0]?.revision?.modelId;
    if (model && model !== modelId && here().model === modelId) go({ model, name });
    return diagnostics;
  });
  const own = listed?.parts.filter((part) => part.name === name && part.body === (body ?? part.body));
  if (!own || listed?.nextPageToken || own.length >= (body === undefined ? bodyCount : 1))
    return <Diagnostics of={adding.data} />;
  return (
    <>
      <Progress of={adding} doing="Adding it" />
      <button type="button" disabled={adding.isPending} onClick={() => adding.run()}>
        {bodyCount > 1 ? `Add all ${bodyCount} bodies to the library` : "Add to library"}
      </button>
    </>
  );
}
