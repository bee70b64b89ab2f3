// The request for a new plan, from the URL.
import type { Request, Sparse } from "../../api/gateway";
import type { PlanEdit } from "../../api/protocol";
import type { Subject } from "../../part";
import { numeric, useJsonList, usePlace } from "../../place";
import { useMistake } from "../../ui/controls";
import { useAllowances } from "../flat/useAllowances";

/** With the words that it was made under, since operations' numbers change. */
export type Edit = Sparse<PlanEdit> & { words: string };

export const useEdits = () => useJsonList<Edit>("edits");
export const useMachinesDown = () => useJsonList<string>("down");

export function usePlanRequest({ model, body }: Subject) {
  const place = usePlace();
  const { allowances, controls } = useAllowances("the shop's");
  const [[edits], [machinesDown]] = [useEdits(), useMachinesDown()];
  const quantity = numeric(place.quantity);
  const request: Request<"PlanService/Plan"> = {
    modelId: model,
    body,
    shop: place.shop,
    quantity,
    timeLimit: numeric(place.seconds),
    reuse: !!place.reuse,
    route: place.route,
    sharpCorners: !!place.sharp,
    machinesDown,
    edits: edits.map(({ words: _, ...edit }) => edit),
    ...allowances,
  };
  const isCount = quantity === undefined || (Number.isInteger(quantity) && quantity > 0 && quantity < 2 ** 32);
  const mistake =
    useMistake({ quantity: "quantity", seconds: "time of the search", k: "K-factor" }) ??
    (isCount ? undefined : new Error(`“${place.quantity}” is no count of parts.`));
  const isSet = !!(allowances.bendTableFile || place.k || place.convention);
  return { request, mistake, allowances: { controls, isSet } };
}
