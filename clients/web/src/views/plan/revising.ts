// The settings under which an approved plan is planned again, to be changed from there.
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Place } from "../../place";
import { counted, joined, plain } from "../../words";
import type { Edit } from "./request";

const listed = (items: unknown[] = []) => (items.length > 0 ? JSON.stringify(items) : undefined);

/** A plan's edits as the user's own, for the URL. */
export const editsOf = ({ edits }: PlanResponse) =>
  listed(edits.map((edit): Edit => ({ ...edit, carried: false, followsWork: true })));

export function revisionOf({ request }: ApprovedPlan, plan: PlanResponse): Place {
  // Unless its request alone gives it again, the plan itself is reused, and carries its edits.
  const isRepeatable = request && !plan.reusedFrom;
  return {
    plan: "new",
    revising: "1",
    quantity: String(plan.quantity),
    shop: request?.shop,
    seconds: undefined,
    reuse: isRepeatable ? undefined : "1",
    route: request?.route,
    sharp: plan.sharpCorners ? "1" : undefined,
    down: listed(request?.machinesDown),
    edits: isRepeatable ? editsOf(plan) : undefined,
  };
}

/** What a revision has from the approved request that the page has no control for, in words. */
export function inheritedFrom({ request }: ApprovedPlan): string {
  const choices = (request?.pins.length ?? 0) + (request?.forbidden.length ?? 0);
  return joined(
    [
      request?.material && `the material ${request.material}, whatever is annotated`,
      choices > 0 && counted(choices, "pinned or forbidden choice"),
      request?.stock && "a given stock",
      request?.shopFile && "a shop file of its own",
      (request?.annotationFile || request?.annotations.length) && "annotations of its own",
      request && request.process !== "PROCESS_UNSPECIFIED" && `a reading as ${plain(request.process, "PROCESS_")}`,
    ],
    "; ",
  );
}
