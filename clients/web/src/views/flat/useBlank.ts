// The blank of the plan that the Plan view shows: the approved one, its revision, or a new one.
import { call, codeOf, Refusal } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { BendLine, BendRule, UnfoldResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { usePlace } from "../../place";
import { usePlanRequest } from "../plan/request";
import { useAllowances } from "./useAllowances";

const isBentBy = (rules: BendRule[]) => (bend: BendLine) =>
  rules.some((rule) =>
    (["kFactor", "radius", "angle"] as const).every((it) => Math.abs((rule[it] ?? bend[it]) - bend[it]) < 2e-3),
  );

/** As the daemon refuses an outdated plan, so that every view is read again. */
const outdated = (cause: string) =>
  new Refusal({ code: "ABORTED", message: `${cause}; look at the blank again, and then download it` });

export function useBlank(part: Subject) {
  const place = usePlace();
  const which = { modelId: part.model, body: part.body };
  const stored = useCall("PlanService/GetApprovedPlan", which);
  const approvedIn = ({ error, data }: typeof stored) => (codeOf(error) === "NOT_FOUND" ? undefined : data?.approved);
  const approved = approvedIn(stored);
  const approvedBends = approved?.plan?.bends ?? [];
  const isKnown =
    !!stored.data || (stored.errorUpdateCount > 0 && (!stored.error || codeOf(stored.error) === "NOT_FOUND"));
  const followsApproved = approvedBends.length > 0 && (place.plan !== "new" || !!place.revising);
  const { allowances, controls, summary, mistake } = useAllowances(followsApproved, approved);

  // Only planning tells what a revision or a reused plan takes from where.
  const isDraft = place.plan === "new" || !approved;
  const isPlanned = isKnown && isDraft && !summary && !!(place.revising || place.reuse);
  const planRequest = { ...usePlanRequest(part, approved).request, edits: [], timeLimit: undefined };
  const planning = useCall("PlanService/Plan", isPlanned ? planRequest : undefined);
  const bendTable = isPlanned ? planning.data?.bends : followsApproved && !summary ? approvedBends : undefined;
  const shop = (followsApproved && !isDraft ? approved?.request?.shop : place.shop) ?? "";
  const request = {
    ...which,
    dxfVersion: place.r2000 ? ("DXF_VERSION_R2000" as const) : undefined,
    ...(bendTable
      ? { bendTable, bendConventions: { kFactor: "K_FACTOR_CONVENTION_ANSI" as const } }
      : { ...allowances, shop }),
  };
  const waitsFor = isKnown ? isPlanned && (planning.error || !planning.data) && planning : stored;
  const isReady = !mistake && !waitsFor;
  const unfolding = useCall("SheetService/Unfold", isReady ? request : undefined, { steady: true });
  const flat = isReady && !unfolding.error ? unfolding.data : undefined;

  /** By the settings of this moment, whose answer may not be on the screen yet. It fails if others have changed it. */
  const confirmed = async (): Promise<UnfoldResponse> => {
    const [blank, present, plan] = await Promise.all([
      call("SheetService/Unfold", request),
      stored.refetch(),
      isPlanned ? planning.refetch({ throwOnError: true }) : undefined,
    ]);
    if (present.error && codeOf(present.error) !== "NOT_FOUND") throw present.error;
    if (approvedIn(present)?.revision !== approved?.revision) {
      throw outdated("the approved plan has changed");
    }
    const isReplanned = plan && JSON.stringify(plan.data?.bends) !== JSON.stringify(bendTable);
    if (isReplanned || (flat && !unfolding.isPlaceholderData && flat.dxf !== blank.dxf)) {
      throw outdated(isReplanned ? "the plan has changed" : "the shop or the annotations have changed");
    }
    return blank;
  };
  const isAsApproved = approvedBends.length > 0 ? flat?.bends.every(isBentBy(approvedBends)) : undefined;
  return { flat, unfolding, waitsFor, mistake, controls, summary, isAsApproved, confirmed };
}
