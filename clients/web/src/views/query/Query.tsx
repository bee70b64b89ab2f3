import { useEffect, useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { QueryInstance, QueryOperation, RunQueryResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, numeric, usePlace } from "../../place";
import { Segments } from "../../ui/controls";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import type { Marks } from "../../viewer/marks";
import { PartViewer } from "../../viewer/PartViewer";
import { bare, spotlight } from "../../viewer/paint";
import { capital, counted, joined, plain, sentence, useUnits } from "../../words";
import { added, freshId, resultOf } from "./edits";
import { NodeSettings, QuerySettings } from "./Inspector";
import { Opening, Saving } from "./Keeping";
import { type Draft, useDraft } from "./useDraft";
import { survivors, Wiring } from "./Wiring";

/** An instance of edges or vertices also lists the faces that they bound. */
const ownFaces = ({ faces, edges, vertices }: QueryInstance) => (edges.length + vertices.length > 0 ? [] : faces);

function extent({ faces, edges, vertices }: QueryInstance): string {
  if (vertices.length > 0) return survivors(vertices.length, "QUERY_ENTITY_VERTEX");
  return edges.length > 0 ? counted(edges.length, "edge") : counted(faces.length, "face");
}

export function Query({ model, body }: Subject) {
  const place = usePlace();
  const draft = useDraft(model, body);
  const { graph, found } = draft;
  const describing = useCall("QueryService/DescribeQueryLanguage", {}, { lasting: true });
  const language = describing.data;
  const form = place.as === "text" ? "text" : "graph";
  const editing = graph && language && { graph, language, locked: draft.locked === "graph", onChange: draft.setGraph };
  useUndoKeys(draft);
  const node = graph?.nodes.find(({ id }) => id === place.node);
  const report = found?.nodes.find(({ id }) => id === node?.id);
  const instance = found?.instances[numeric(place.instance) ?? -1];
  const shown = useMemo(
    () => report?.survivors ?? (instance ? [instance] : (found?.instances ?? [])),
    [report, instance, found],
  );
  const paint = useMemo(() => spotlight(bare, shown.flatMap(ownFaces)), [shown]);
  const marks = useMarks(model, shown);
  const select = (index: number) => amend({ node: undefined, instance: index < 0 ? undefined : String(index) });

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Query</h1>
          <Opening draft={draft} />
        </header>
        {graph?.description && <section className="detail">{graph.description}</section>}
        <Saving draft={draft} />
        <Progress of={draft.listing} doing="Fetching the examples" />
        <Progress of={draft.opening} doing="Opening the query" />
        {describing.error && <Failure error={describing.error} retry={describing.refetch} />}
        {draft.check.error && <Failure error={draft.check.error} retry={draft.check.refetch} />}
        <Rows of={draft.problems}>
          {({ message, line, node }) => (
            <p className="notice error" role="alert">
              {joined([line ? `Line ${line}` : node, sentence(message)], ": ")}
            </p>
          )}
        </Rows>
        <Diagnostics of={found?.diagnostics} />
        {found && <Instances found={found} selected={instance} onSelect={select} />}
      </aside>
      <div className="stack">
        <PartViewer
          model={model}
          body={body}
          paint={paint}
          marks={marks}
          onPick={(pick) =>
            select(found?.instances.findIndex(({ faces }) => pick && faces.includes(pick.face.id)) ?? -1)
          }
        >
          {report && (
            <h2 className="caption">{`${capital(plain(report.operation))} keeps ${survivors(report.kept, report.entity)}`}</h2>
          )}
          <Progress of={draft.run} doing="Running the query" />
          {editing && (node ? <NodeSettings {...editing} node={node} /> : <QuerySettings {...editing} />)}
        </PartViewer>
        <section className="graph" aria-label="Editor">
          <header>
            <Segments name="as" of={{ graph: "Graph", text: "Text" }} />
            {place.as !== "text" && language && <Adding draft={draft} operations={language.operations} />}
            <div className="actions repeats">
              <button type="button" disabled={!draft.undo} onClick={draft.undo}>
                Undo
              </button>
              <button type="button" disabled={!draft.redo} onClick={draft.redo}>
                Redo
              </button>
            </div>
          </header>
          {draft.locked === form && draft.problems.length > 0 && (
            <p className="notice warning">
              The {form === "text" ? "graph" : "text"} has a mistake, so this may lack some of it. Mend it there, or
              undo it.
            </p>
          )}
          {place.as === "text" ? (
            <textarea
              aria-label="Query text"
              spellCheck={false}
              readOnly={!draft.version || draft.locked === "text"}
              value={draft.text}
              onChange={({ target }) => draft.setText(target.value)}
            />
          ) : (
            graph && language && <Wiring draft={draft} graph={graph} operations={language.operations} />
          )}
        </section>
      </div>
    </>
  );
}

/** Ctrl+Z and its kin. The form for saving keeps the browser's own. */
function useUndoKeys({ undo, redo }: Draft): void {
  useEffect(() => {
    const press = (event: KeyboardEvent) => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key) || (event.target as Element).closest("form"))
        return;
      event.preventDefault();
      (key === "y" || event.shiftKey ? redo : undo)?.();
    };
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, [undo, redo]);
}

/** Surviving edges and vertices. The mesh knows an edge by its faces, which `Inspect` gives. */
function useMarks(modelId: string, shown: QueryInstance[]): Marks {
  const wanted = shown.some(({ edges }) => edges.length > 0);
  const edges = useCall("ModelService/Inspect", wanted ? { modelId } : undefined).data?.edges;
  return useMemo(() => {
    const ids = new Set(shown.flatMap((instance) => instance.edges));
    const between = edges?.filter(({ id }) => ids.has(id)).map(({ faces }) => faces) ?? [];
    return { between, points: shown.flatMap(({ vertices }) => vertices) };
  }, [shown, edges]);
}

function Adding({ draft: { graph, setGraph, locked }, operations }: { draft: Draft; operations: QueryOperation[] }) {
  const { node } = usePlace();
  const add = (chosen: string) => {
    const operation = operations.find(({ name }) => name === chosen);
    if (!graph || !operation) return;
    const id = freshId(graph, operation);
    setGraph(added(graph, id, operation, graph.nodes.some(({ id }) => id === node) ? node : resultOf(graph)));
    amend({ node: id, instance: undefined });
  };
  return (
    <select aria-label="Add a node" value="" disabled={locked === "graph"} onChange={({ target }) => add(target.value)}>
      <option value="">Add a node…</option>
      {[...Map.groupBy(operations, ({ category }) => category)].map(([category, members]) => (
        <optgroup key={category} label={capital(category)}>
          {members.map(({ name, help }) => (
            <option key={name} value={name} title={help}>
              {plain(name)}
            </option>
          ))}
        </optgroup>
      ))}
    </select>
  );
}

interface InstancesProps {
  found: RunQueryResponse;
  selected?: QueryInstance;
  onSelect: (index: number) => void;
}

function Instances({ found, selected, onSelect }: InstancesProps) {
  const units = useUnits();
  const measured = ({ measures }: QueryInstance) =>
    found.measureNames.map((name, index) => {
      const value = measures[name];
      const unit = found.measureUnits[index] ?? "UNIT_UNSPECIFIED";
      return value !== undefined && `${plain(name)} ${units.quantity(value, unit)}`;
    });
  return (
    <>
      <section>
        <h2>{counted(found.instances.length, "instance")}</h2>
        {found.rejectedCount > 0 && <p className="detail">{found.rejectedCount} more failed a condition.</p>}
      </section>
      <Rows of={found.instances} keep={(instance) => instance === selected}>
        {(instance, index) => (
          <Row
            mark={<span className="number">{index + 1}</span>}
            title={capital(joined(measured(instance), ", ") || "instance")}
            aside={extent(instance)}
            selected={instance === selected}
            onSelect={(on) => onSelect(on ? index : -1)}
          />
        )}
      </Rows>
    </>
  );
}
