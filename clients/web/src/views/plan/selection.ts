// What is selected in a plan, and how the part looks for it.
import type { PlanOperation, PlanResponse, PlanSetup, Vector3 } from "../../api/protocol";
import { amend, numeric, type Place } from "../../place";
import { BLUE, bare, coat, type Paint, RED, spotlight, TEAL } from "../../viewer/paint";
import { operationsOf } from "./figures";

export interface Selection {
  /** The selected one, or that of the selected operation. */
  setup?: PlanSetup;
  operation?: PlanOperation;
  /** Whether the stock is wanted as it is before the first operation. */
  isBlank: boolean;
  /** Of a selected warning, a lump, or something that is not made. */
  concerned?: string[];
  /** Of a selected lump. */
  place?: Vector3;
}

/** Pale, so that the faces that hold the part show through it. */
export const CUT = "#fbdfae";

const SETUP_COLOURS = ["#77aadd", "#eedd88", "#44bb99", "#aa88cc", "#ee8866", "#99ddff", "#bbcc33", "#ffaabb"];

/** Nothing for a visit to a work centre that takes the whole part. */
export function colourOf(plan: PlanResponse, setup: PlanSetup): string | undefined {
  const cutting = plan.setups.filter(({ operations }) => operations.some(({ faces }) => faces.length > 0));
  return SETUP_COLOURS[cutting.indexOf(setup) % SETUP_COLOURS.length];
}

export const select = ({ setup, operation, warning, unmade, lump, picked, literal }: Place): void =>
  amend({ setup, operation, warning, unmade, lump, picked, literal });

export function selectionOf(plan: PlanResponse | undefined, place: Place): Selection {
  const operation = plan && operationsOf(plan).find(({ number }) => number === numeric(place.operation));
  const setup = plan?.setups.find(({ number, operations }) =>
    operation ? operations.includes(operation) : number === numeric(place.setup),
  );
  const lump = plan?.simulation?.leftovers[numeric(place.lump) ?? -1];
  const concern = plan?.warnings[numeric(place.warning) ?? -1] ?? plan?.unmade[numeric(place.unmade) ?? -1] ?? lump;
  return { setup, operation, isBlank: place.operation === "0", concerned: concern?.faces, place: lump?.place };
}

const facesOf = ({ operations }: PlanSetup) => operations.flatMap(({ faces }) => faces);

/** With nothing selected, a face has the colour of the set-up that finishes it. */
export function paintOf(
  plan: PlanResponse | undefined,
  { setup, operation, concerned }: Selection,
  picked: string[],
): Paint {
  const faces = operation?.faces ?? concerned;
  if (faces) return spotlight(bare, faces);
  if (setup) {
    return coat(bare, [
      [setup.holdingFaces, { colour: TEAL, state: "lit" }],
      [setup.locatingFaces, { colour: BLUE, state: "lit" }],
      [facesOf(setup), { colour: CUT }],
    ]);
  }
  const made = plan?.setups.map((each) => [facesOf(each), { colour: colourOf(plan, each) ?? CUT }] as const) ?? [];
  const unmade = plan?.unmade.map(({ faces }) => [faces, { colour: RED }] as const) ?? [];
  return spotlight(coat(bare, [...made, ...unmade]), picked);
}
