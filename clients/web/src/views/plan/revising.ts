// The settings under which an approved plan is planned again, to be changed from there.
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Place } from "../../place";
import type { Edit } from "./request";

export function revisionOf({ request }: ApprovedPlan, plan: PlanResponse): Place {
  // Without a request that still gives it, the plan itself is what is reused, and carries its edits.
  const source = plan.reusedFrom;
  const isRepeatable = request && !(source?.modelId === plan.modelId && source.body === plan.body);
  const own = plan.edits.filter(({ carried }) => isRepeatable && !carried);
  const edits = own.map((edit): Edit => ({ ...edit, followsWork: true }));
  const listed = (items: unknown[] = []) => (items.length > 0 ? JSON.stringify(items) : undefined);
  return {
    plan: "new",
    revising: "1",
    quantity: String(plan.quantity),
    shop: request?.shop,
    seconds: undefined,
    reuse: !isRepeatable || request.reuse ? "1" : undefined,
    route: request?.route,
    sharp: plan.sharpCorners ? "1" : undefined,
    down: listed(request?.machinesDown),
    edits: listed(edits),
  };
}
