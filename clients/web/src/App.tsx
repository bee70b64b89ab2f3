import { Component, type DragEvent, type MouseEvent, type ReactNode, useEffect, useState } from "react";
import { useCall } from "./api/hooks";
import { Bar } from "./Bar";
import { Accounts } from "./intake/Accounts";
import { openFiles } from "./intake/batches";
import { numeric, turnTo, usePlace } from "./place";
import { Failure, Progress } from "./ui/Progress";
import { FEATURES, VIEWS, type View } from "./views/all";
import { Library } from "./views/library/Library";
import { joined } from "./words";

let firstClicked: Element | null = null;

/** The second click of a double one would do the thing again, or press whatever has come to stand in its place. */
function ignoreSecondClick(event: MouseEvent): void {
  const control = (event.target as Element).closest("button, a, summary, label");
  if (event.detail === 1) firstClicked = control;
  if (event.detail < 2 || !control || control.closest(".repeats, .react-flow")) return;
  if (control === firstClicked && !control.matches("button")) return;
  event.preventDefault();
  event.stopPropagation();
}

export function App() {
  const place = usePlace();
  const [dragging, setDragging] = useState(false);
  const record = useCall("ModelService/GetModel", place.model ? { modelId: place.model } : undefined, {
    lasting: true,
  });
  const model = record.data?.model;
  const several = !!model && model.bodyCount > 1;
  const part = model && {
    model: model.id,
    body: several ? numeric(place.body) : undefined,
    name: place.name ?? model.name,
  };
  const view = VIEWS.find(({ name }) => name === place.view && (several || name !== "assembly")) ?? FEATURES;
  const needsBody = several && part?.body === undefined && view.suits;

  const drag = (event: DragEvent) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    setDragging(event.type === "dragover");
    if (event.type === "drop") openFiles([...event.dataTransfer.files]);
  };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: “Open…” does the same from the keyboard
    <div
      className={dragging ? "app dragging" : "app"}
      onDragOver={drag}
      onDragLeave={drag}
      onDrop={drag}
      onClickCapture={ignoreSecondClick}
    >
      <Bar part={part} view={view} />
      <main>
        <Guard key={joined([place.project, view.name, place.model, place.body])}>
          {!place.model && <Library />}
          {part && (needsBody ? <LargestBody model={part.model} suits={needsBody} /> : <view.Page {...part} />)}
          {place.model && !part && (
            <div className="page">
              <Progress of={record} doing="Opening the part" />
            </div>
          )}
        </Guard>
      </main>
      <Accounts />
    </div>
  );
}

/** Puts the body with the most faces in the URL, of those that suit if any does. */
function LargestBody({ model, suits }: { model: string; suits: NonNullable<View["suits"]> }) {
  const recognition = useCall("FeatureService/Recognise", { modelId: model });
  const bodies = recognition.data?.bodies ?? [];
  const [best] = bodies.toSorted((a, b) => Number(suits(b)) - Number(suits(a)) || b.faceCount - a.faceCount);
  useEffect(() => {
    if (best) turnTo(String(best.body));
  }, [best]);
  return (
    <div className="page">
      <Progress of={recognition} doing="Choosing a part of the assembly" />
    </div>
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
