import { useState } from "react";
import { codeOf } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { Subject } from "../../part";
import { usePlace } from "../../place";
import { Progress } from "../../ui/Progress";
import { Approved } from "./Approved";
import { Draft } from "./Draft";

/** A part opens on its approved plan, if it has one. A new plan is never shown under that one's name. */
export function Plan(part: Subject) {
  const { plan: wanted } = usePlace();
  const stored = useCall("PlanService/GetApprovedPlan", { modelId: part.model, body: part.body });
  const hasNone = codeOf(stored.error) === "NOT_FOUND";
  const approved = hasNone ? undefined : stored.data?.approved;
  // Once a new plan is on the screen, it stays when someone else approves one.
  const [hadNone, setHadNone] = useState(false);
  if (hasNone && !stored.isFetching && !hadNone) setHadNone(true);
  if (wanted === "new" || hadNone) {
    return <Draft part={part} approved={approved} stored={stored} onLeave={() => setHadNone(false)} />;
  }
  if (approved?.plan) return <Approved part={part} approved={approved} plan={approved.plan} />;
  return (
    <div className="page">
      <Progress of={stored} doing="Looking for an approved plan" />
    </div>
  );
}
