import { useMutation } from "@tanstack/react-query";
import { Component, type DragEvent, type ReactNode, useEffect, useState } from "react";
import { Access } from "./Access";
import { call } from "./api/gateway";
import { useCall } from "./api/hooks";
import { useIntake } from "./intake";
import { Link, numeric, usePlace } from "./place";
import mark from "./style/mark.svg";
import { FileButton, Segments, stem } from "./ui/controls";
import { Failure, Progress } from "./ui/Progress";
import { Compare } from "./views/compare/Compare";
import { Features } from "./views/features/Features";
import { Flat } from "./views/flat/Flat";
import { Library } from "./views/library/Library";
import { Regions } from "./views/library/Regions";
import { Similar } from "./views/library/Similar";
import { Plan } from "./views/plan/Plan";
import { Query } from "./views/query/Query";
import { joined } from "./words";

/** The views of a part, by their names in the URL. */
const VIEWS = [
  { name: "features", label: "Features", View: Features },
  { name: "compare", label: "Compare", View: Compare },
  { name: "plan", label: "Plan", View: Plan },
  { name: "flat", label: "Flat pattern", View: Flat },
  { name: "similar", label: "Similar", View: Similar },
  { name: "regions", label: "Regions", View: Regions },
  { name: "query", label: "Query", View: Query },
] as const;

export function App() {
  const { project, view, model, body } = usePlace();
  const intake = useIntake();
  const [dragging, setDragging] = useState(false);
  const record = useCall("ModelService/GetModel", model ? { modelId: model } : undefined, { lasting: true });
  const part = record.data?.model;
  const shown = VIEWS.find(({ name }) => name === view) ?? VIEWS[0];
  useEffect(() => {
    document.title = joined([part && stem(part.name), part ? shown.label : "Library", "sidecad"]);
  }, [part, shown]);

  const drag = (event: DragEvent) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    setDragging(event.type === "dragover");
    if (event.type === "drop") intake.open([...event.dataTransfer.files]);
  };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: “Open…” does the same from the keyboard
    <div className={dragging ? "app dragging" : "app"} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
      <header className="bar">
        <Link to={{}} className="brand">
          <img src={mark} alt="" />
          sidecad
        </Link>
        <nav aria-label="Views">
          <Link to={{}} aria-current={!model}>
            Library
          </Link>
          {part && <strong title={part.name}>{stem(part.name) || "Unnamed"}</strong>}
          {part &&
            VIEWS.map(({ name, label }) => (
              <Link key={name} to={{ view: name, model, body }} aria-current={name === shown.name}>
                {label}
              </Link>
            ))}
        </nav>
        {part && <Shelving key={part.id} modelId={part.id} />}
        <FileButton multiple onFiles={intake.open}>
          Open…
        </FileButton>
        <Segments name="units" of={{ mm: "mm", in: "in" }} />
        <Access />
      </header>
      <main>
        <Guard key={joined([project, view, model, body])}>
          {!model && <Library intake={intake} />}
          {part && <shown.View model={part.id} body={numeric(body)} />}
          {model && !part && (
            <div className="page">
              <Progress of={record} doing="Opening the part" />
            </div>
          )}
        </Guard>
      </main>
      {intake.notices}
    </div>
  );
}

/** Opening a file does not put it in the library, where others would find it. */
function Shelving({ modelId }: { modelId: string }) {
  const listed = useCall("LibraryService/ListParts", { filter: { modelId }, pageSize: 1 }).data;
  const adding = useMutation({ mutationFn: () => call("LibraryService/AddParts", { modelId }) });
  if (listed?.totalSize !== 0) return null;
  return (
    <>
      <button type="button" disabled={adding.isPending} onClick={() => adding.mutate()}>
        Add to library
      </button>
      <div className="toasts">
        <Progress of={adding} doing="Adding it to the library" />
      </div>
    </>
  );
}

/** A defect in one view leaves the others in reach. */
class Guard extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error) {
    return { error: new Error(`The workbench could not show this view: ${error.message}`) };
  }

  override render() {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <div className="page">
        <Failure error={error} />
      </div>
    );
  }
}
