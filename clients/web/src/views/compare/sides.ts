import { placeOf, type Subject } from "../../part";
import type { Place } from "../../place";

/** Where two parts are compared or, with no target, where one is chosen. */
export const comparing = (reference: Subject, target?: Subject): Place => ({
  view: "compare",
  ...placeOf(reference),
  target: target?.model,
  targetBody: target?.body?.toString(),
  targetName: target?.name,
});
