// A model's features as the views show them.
import { useMemo } from "react";
import type { Request } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { BodyReport, Feature, Pattern, RecogniseResponse, Vector3 } from "../../api/protocol";
import { bare, coat, STOCK } from "../../viewer/paint";
import { capital, figure, type Units } from "../../words";

export const UNEXPLAINED = "unexplained";

/** A user's own kind may have the name of a built-in one, so the name alone does not tell a kind. */
type Kind = Pick<Feature, "kind" | "custom"> & Partial<Pick<Feature, "evidence">>;

export const UNEXPLAINED_KIND: Kind = { kind: UNEXPLAINED, custom: false };

const GUESSED_KIND: Kind = { kind: "guessed", custom: false };

export const isGuess = ({ evidence }: Pick<Kind, "evidence">): boolean => evidence === "EVIDENCE_GUESSED";

/** All guesses have one colour. */
export function colourOf(reply: RecogniseResponse | undefined, feature: Kind): string {
  const { kind, custom } = isGuess(feature) ? GUESSED_KIND : feature;
  return reply?.legend.find((entry) => entry.label === kind && entry.custom === custom)?.colour ?? STOCK;
}

export function useFeatures(request: Request<"FeatureService/Recognise">) {
  const recognition = useCall("FeatureService/Recognise", request);
  const reply = recognition.data;
  const derived = useMemo(() => {
    const features = reply?.features ?? [];
    const groups = [...features, { ...UNEXPLAINED_KIND, faces: reply?.unexplainedFaces ?? [] }];
    return {
      paint: coat(
        bare,
        groups.map((group) => [group.faces, { colour: colourOf(reply, group) }]),
      ),
      byId: new Map(features.map((feature) => [feature.id, feature])),
      byFace: new Map(features.flatMap((feature) => feature.faces.map((face) => [face, feature]))),
    };
  }, [reply]);
  return { recognition, ...derived };
}

/** The sizes that its title does not give. */
export const otherSizes = ({ sizes }: Pick<Feature, "sizes">): string =>
  sizes.flatMap(({ inTitle, text }) => (inTitle ? [] : text)).join(", ");

export function layoutOf({ features, linear, grid, circular }: Pattern, units: Units): string {
  const pitch = (step?: Vector3) => units.length(step ? Math.hypot(step.x, step.y, step.z) : 0);
  if (grid) return `${grid.columns} × ${grid.rows} grid at ${pitch(grid.columnStep)} × ${pitch(grid.rowStep)}`;
  if (circular) return `${features.length} on Ø${units.length(circular.diameter)} at ${figure(circular.pitch)}°`;
  return `row of ${features.length} at ${pitch(linear?.step)}`;
}

export function stockOf({ block, bar }: BodyReport, units: Units): string | undefined {
  if (bar) return `bar Ø${units.size(bar.diameter, bar.length)}`;
  return block?.size && `block ${units.size(block.size.x, block.size.y, block.size.z)}`;
}

export const nameOf = ({ part, body }: BodyReport): string => part || `Body ${body}`;

export interface Group extends Kind {
  /** Its first member's id. */
  id: string;
  title: string;
  sizes: string;
  body: number;
  members: Feature[];
}

const isStockFace = ({ kind, custom }: Kind): boolean => kind === "face" && !custom;

/** Features that read the same, with the stock's faces last. */
export function grouped(features: Feature[]): Group[] {
  const groups = new Map<string, Group>();
  for (const feature of features) {
    const { id, kind, custom, evidence, body } = feature;
    const words = { title: capital(feature.title), sizes: otherSizes(feature) };
    const key = `${body} ${custom} ${isGuess(feature)} ${words.title} ${words.sizes}`;
    if (!groups.has(key)) groups.set(key, { id, kind, custom, evidence, body, ...words, members: [] });
    groups.get(key)?.members.push(feature);
  }
  return [...groups.values()].sort((a, b) => Number(isStockFace(a)) - Number(isStockFace(b)));
}
