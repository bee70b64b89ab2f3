import { call } from "../../api/gateway";
import { useAction } from "../../api/hooks";
import type { Annotation } from "../../api/protocol";
import { keep, kept, useKept } from "../../kept";
import type { Subject } from "../../part";
import { amendLater, type Place, useProject } from "../../place";
import { Switch, submitted } from "../../ui/controls";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import { counted, joined } from "../../words";
import { select } from "./selection";
import type { Annotations } from "./useAnnotations";

interface Props {
  part: Subject;
  annotations: Annotations;
  /** The settings of the plan that is to follow a change. */
  next?: () => Place;
}

function headingOf({ holes: [hole, ...holes], faces }: Annotations): string {
  const ofHoles = hole && (holes.length > 0 ? counted(holes.length + 1, "hole") : `the ${hole.title}`);
  const ofFaces = faces.length > 0 && (faces.length === 1 ? `face #${faces[0]}` : `${faces.length} faces`);
  return `Annotate ${joined([ofHoles, ofFaces], " and ") || "the whole part"}`;
}

/** What is asked of the picked faces or, with none, of the whole part. Any change has the part planned again. */
export function Annotate({ part: { model: modelId, body }, annotations, next }: Props) {
  const { stored, recognition, asked, holes, faces, meant, hasFloors } = annotations;
  const set = stored.data?.set;
  const whole = meant.length === 0;
  // What is typed waits while the user picks more faces, or looks at another view.
  const key = joined(["callouts", useProject(), modelId, body?.toString()], "/");
  const typed = useKept<string>(key) ?? "";
  const refs = (ids: string[]) => ids.map((id) => ({ id, body }));
  const change = useAction(async (write: (revision?: string) => Promise<unknown>) => {
    const amendPart = amendLater();
    await write(set?.revision);
    await stored.refetch();
    if (next) amendPart(next());
  });
  const add = async (revision?: string) => {
    const on = whole ? { body } : { faces: refs(faces), featureIds: holes.map(({ id }) => id) };
    const callouts = typed.split(";").filter((text) => text.trim());
    await call("AnnotationService/SetAnnotations", { modelId, revision, annotations: [{ ...on, callouts }] });
    keep(
      key,
      kept<string>(key)
        ?.replace(typed, "")
        .replace(/^[;\s]+/, ""),
    );
  };

  const isHere = (each: Annotation) =>
    whole
      ? each.faces.length === 0 && (each.body ?? body ?? 0) === (body ?? 0)
      : each.faces.some(({ id }) => id && meant.includes(id));
  const own = new Map(
    set?.annotations.filter(isHere).flatMap((each) => each.texts.map((text) => [text, each] as const)),
  );
  const inForce = whole
    ? asked?.texts
    : asked?.faces.filter((each) => each.faces.some((id) => meant.includes(id))).flatMap(({ texts }) => texts);
  const clear = (text: string, from: Annotation) => (revision?: string) => {
    const on = whole ? { wholePart: true, body: from.body } : { faces: refs(meant) };
    return call("AnnotationService/ClearAnnotations", { modelId, revision, texts: [text], ...on });
  };
  const isShared = (from: Annotation) => whole && body !== undefined && from.body === undefined;
  const isReady = !!set && !change.isPending && (whole || !recognition.isPending);

  return (
    <form className="card" aria-label="Annotations" onSubmit={submitted(() => isReady && change.run(add))}>
      <h2>{headingOf(annotations)}</h2>
      {hasFloors && <Switch label="Only the floor" name="literal" />}
      <ul className="chips">
        {[...new Set([...own.keys(), ...(inForce ?? [])])].map((text) => {
          const from = own.get(text);
          return (
            <li key={text} title={from ? undefined : "From the file"}>
              {text}
              {from && isShared(from) && " (every body)"}
              {from && (
                <button
                  type="button"
                  aria-label={`Clear ${text}`}
                  disabled={!isReady}
                  onClick={() => change.run(clear(text, from))}
                >
                  ×
                </button>
              )}
            </li>
          );
        })}
      </ul>
      <input
        aria-label="Callouts"
        required
        value={typed}
        placeholder={whole ? "material: C45; ISO 2768-m" : "H7; Ra 0.8; M6 depth 12; datum A"}
        onChange={({ target }) => keep(key, target.value)}
      />
      {whole && !typed ? (
        <p className="detail">Or click a face to give it a fit, a finish or a thread.</p>
      ) : (
        <button type="submit" className="primary" disabled={!isReady}>
          Plan again
        </button>
      )}
      {stored.error && <Failure error={stored.error} retry={stored.refetch} />}
      <Progress of={change} doing="Storing" />
      <Diagnostics of={set?.diagnostics} />
      {whole && (
        <Rows of={[...Map.groupBy(asked?.faces ?? [], ({ texts }) => texts.join("; "))]}>
          {([texts, alike]) => (
            <Row
              title={texts}
              aside={counted(alike.length, "face")}
              onSelect={() => select({ picked: alike.flatMap(({ faces }) => faces).join("."), literal: "1" })}
            />
          )}
        </Rows>
      )}
    </form>
  );
}
