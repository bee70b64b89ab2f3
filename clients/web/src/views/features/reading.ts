// A model's features as the views show them.
import { useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { BodyReport, Feature, Pattern, Process, RecogniseResponse, Vector3 } from "../../api/protocol";
import { bare, coat, STOCK } from "../../viewer/paint";
import { capital, figure, joined, plain, type Units } from "../../words";

export const UNEXPLAINED = "unexplained";

export const colourOf = (reply: RecogniseResponse | undefined, kind: string): string =>
  reply?.legend.find(({ label }) => label === kind)?.colour ?? STOCK;

export function useFeatures(modelId: string, body?: number, process?: Process) {
  const recognition = useCall("FeatureService/Recognise", { modelId, body, process });
  const reply = recognition.data;
  const derived = useMemo(() => {
    const features = reply?.features ?? [];
    const groups = [...features, { kind: UNEXPLAINED, faces: reply?.unexplainedFaces ?? [] }];
    return {
      paint: coat(
        bare,
        groups.map(({ kind, faces }) => [faces, { colour: colourOf(reply, kind) }]),
      ),
      byId: new Map(features.map((feature) => [feature.id, feature])),
      byFace: new Map(features.flatMap((feature) => feature.faces.map((face) => [face, feature]))),
    };
  }, [reply]);
  return { recognition, ...derived };
}

export function title({ kind, profile, parameters: { diameter } }: Feature, units: Units): string {
  return capital(joined([plain(profile), plain(kind), diameter && `Ø${units.length(diameter)}`], " "));
}

/** The parameters with the main sizes first. */
export function parametersOf({ parameters }: Feature): [string, number][] {
  const rank = (name: string) => ["height", "depth", "width", "length", "diameter"].indexOf(name);
  return Object.entries(parameters).sort(([a], [b]) => rank(b) - rank(a) || (a < b ? -1 : 1));
}

export function sizes(feature: Feature, units: Units): string {
  const others = parametersOf(feature).filter(([name]) => name !== "diameter");
  return others
    .map(([name, value]) => `${plain(name)} ${units.parameter(name, value)}`.replace("diameter ", "Ø"))
    .join(", ");
}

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

export interface Group {
  /** Its first member's id. */
  id: string;
  title: string;
  sizes: string;
  kind: string;
  body: number;
  members: Feature[];
}

/** Features that read the same, with the stock's faces last. */
export function grouped(features: Feature[], units: Units): Group[] {
  const groups = new Map<string, Group>();
  for (const feature of features) {
    const { id, kind, body } = feature;
    const words = { title: title(feature, units), sizes: sizes(feature, units) };
    const key = `${body} ${words.title} ${words.sizes}`;
    if (!groups.has(key)) groups.set(key, { id, kind, body, ...words, members: [] });
    groups.get(key)?.members.push(feature);
  }
  return [...groups.values()].sort((a, b) => Number(a.kind === "face") - Number(b.kind === "face"));
}
