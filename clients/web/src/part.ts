// The part that a view is about: a model and, where that has several bodies, perhaps one of them.
import { useMemo } from "react";
import { useCall, useModel } from "./api/hooks";
import type { LibraryPart, Part, PartRevision } from "./api/protocol";
import type { Place } from "./place";
import { joined, stem } from "./words";

export interface Subject {
  model: string;
  /** None for the whole model. */
  body?: number;
  /** That of its file, as the user came by it. One model may be in the library under several. */
  name: string;
}

export const placeOf = ({ model, body, name }: Subject): Place => ({ model, body: body?.toString(), name });

export function subjectOf({ modelId, body, bodyCount, name }: LibraryPart): Subject {
  return { model: modelId, body: bodyCount > 1 ? body : undefined, name };
}

/** The product comes first, since an assembly's parts all have one file. */
export const labelOf = ({ name, product, bodyCount }: LibraryPart): string =>
  joined([bodyCount > 1 && product, stem(name)], ", in ");

export const numberOf = ({ number, revision }: PartRevision): string =>
  joined([number, revision && `rev. ${revision}`]);

const bodyName = ({ name, bodies }: Part, body: number): string =>
  name && bodies.length === 1 ? name : joined([name, `body ${body}`], ", ");

/** The parts of a model that has several bodies, and the name of each body. */
export function useParts(model: string) {
  const several = (useModel(model)?.bodyCount ?? 1) > 1;
  const listing = useCall("ModelService/Inspect", several ? { modelId: model, partsOnly: true } : undefined, {
    lasting: true,
  });
  const parts = listing.data?.parts;
  const names = useMemo(() => {
    const all = parts?.flatMap((part) => part.bodies.map((body) => ({ body, name: bodyName(part, body) }))) ?? [];
    const namesakes = Map.groupBy(all, ({ name }) => name);
    return new Map(
      all.map(({ body, name }) => [body, namesakes.get(name)?.length === 1 ? name : `${name}, body ${body}`]),
    );
  }, [parts]);
  return { several, listing, names };
}

/** For a heading, and as the start of a downloaded file's name. */
export function useTitle({ model, body, name }: Subject): string {
  const { several, names } = useParts(model);
  return joined([stem(name) || "Unnamed", several && body !== undefined && (names.get(body) ?? `body ${body}`)], " - ");
}
