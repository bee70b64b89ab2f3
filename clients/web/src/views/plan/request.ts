// The request for a new plan, from the URL.
import type { Request, Sparse } from "../../api/gateway";
import type { ApprovedPlan, PlanEdit } from "../../api/protocol";
import type { Subject } from "../../part";
import { numeric, useJsonList, usePlace } from "../../place";
import { useQuantity } from "../../ui/batch";
import { useMistake } from "../../ui/controls";
import { useAllowances } from "../flat/useAllowances";

export type Edit = Sparse<PlanEdit>;

export const useEdits = () => useJsonList<Edit>("edits");
export const useMachinesDown = () => useJsonList<string>("down");

export function usePlanRequest({ model, body }: Subject, approved?: ApprovedPlan) {
  const place = usePlace();
  const revised = place.revising ? approved : undefined;
  const {
    allowances,
    controls,
    summary,
    mistake: inAllowances,
  } = useAllowances(!!revised?.plan?.bends.length, approved);
  const [[edits], [machinesDown]] = [useEdits(), useMachinesDown()];
  const { quantity, mistake: inQuantity } = useQuantity();
  const request: Request<"PlanService/Plan"> = {
    // What the page has no control for, such as pins and given stock, stays as it was approved.
    ...revised?.request,
    ...(summary && { bendTable: [], ...allowances }),
    modelId: model,
    body,
    shop: place.shop,
    shopFile: (place.shop ?? "") === revised?.request?.shop ? revised.request.shopFile : undefined,
    quantity,
    timeLimit: numeric(place.seconds),
    reuse: !!place.reuse,
    reuseFrom: undefined,
    route: place.route,
    sharpCorners: !!place.sharp,
    machinesDown,
    edits,
  };
  const inSeconds = useMistake({ seconds: "time of the search" });
  const mistake = inQuantity ?? inSeconds ?? inAllowances;
  return { request, mistake, allowances: { controls, summary }, isRevision: !!revised };
}
