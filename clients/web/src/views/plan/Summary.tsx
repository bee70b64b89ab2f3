import { useMutation } from "@tanstack/react-query";
import { call, type Request } from "../../api/gateway";
import { useCall, useModel } from "../../api/hooks";
import type { PlanResponse } from "../../api/protocol";
import { Link } from "../../place";
import { download, Facts, stem } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { counted, figure, joined, percent } from "../../words";

export const duration = (minutes: number): string =>
  minutes < 90 ? `${figure(minutes, minutes < 1 ? 2 : 1)} min` : `${figure(minutes / 60, 1)} h`;

/** How each document's file name ends. */
const DOCUMENTS = { traveller: "setup-sheets.html", estimate: "estimate.html", csv: "plan.csv" };

interface Props {
  plan: PlanResponse;
  request: Request<"PlanService/Plan">;
  /** Whether the search has ended. */
  final: boolean;
}

export function Summary({ plan, request, final }: Props) {
  const name = stem(useModel(plan.modelId)?.name);
  const earlier = useCall("PlanService/GetApprovedPlan", { modelId: plan.modelId, body: plan.body });
  const approved = earlier.data?.approved;
  const approval = useMutation({
    mutationFn: () =>
      call("PlanService/ApprovePlan", {
        plan: { ...plan, csv: "", traveller: "", estimate: "" },
        revision: approved?.revision ?? "0",
      }),
  });
  const writing = useMutation({
    mutationFn: async (kind: keyof typeof DOCUMENTS) => {
      const reply = plan[kind] ? plan : await call("PlanService/Plan", { ...request, [kind]: true });
      download(`${name}-${DOCUMENTS[kind]}`, reply[kind]);
    },
    meta: { reads: true },
  });
  const money = (amount: number) => `${amount.toFixed(2)} ${plan.currency}`;
  const source = plan.reusedFrom;
  return (
    <section>
      {plan.verdict && <p className={plan.verified ? "notice" : "notice warning"}>{plan.verdict}</p>}
      <dl className="figures">
        <div>
          <dt>Cost of {plan.quantity}</dt>
          <dd>{money(plan.cost)}</dd>
        </div>
        <div>
          <dt>Time</dt>
          <dd>{duration(plan.minutes)}</dd>
        </div>
        <div>
          <dt>Operations</dt>
          <dd>{plan.setups.reduce((count, { operations }) => count + operations.length, 0)}</dd>
        </div>
      </dl>
      <Facts
        of={[
          [
            "Order",
            plan.provenOptimal
              ? "No other order of these operations costs less"
              : `Another order of these operations may save up to ${money(plan.cost - plan.lowerBound)}`,
          ],
          ["Material", plan.givenMaterial && `${plan.givenMaterial}, at ${figure(plan.density, 2)} g/cm³`],
          ["Stock", joined([plan.material, plan.stock && `${plan.stock.title} (mm)`], ", ")],
          ["Left as supplied", plan.asSupplied.length > 0 && counted(plan.asSupplied.length, "feature")],
          [
            "Starts from",
            source && (
              <Link to={{ view: "plan", model: source.modelId, body: String(source.body) }}>
                {source.partNumber || "a part"}, {percent(source.similarity)} alike
              </Link>
            ),
          ],
          [
            "Approved",
            approved?.plan && `a plan of ${money(approved.plan.cost)}, on ${approved.approveTime?.slice(0, 10)}`,
          ],
        ]}
      />
      <div className="actions">
        <button type="button" disabled={!final} onClick={() => writing.mutate("traveller")}>
          Set-up sheets
        </button>
        <button type="button" disabled={!final} onClick={() => writing.mutate("estimate")}>
          Estimate
        </button>
        <button type="button" disabled={!final} onClick={() => writing.mutate("csv")}>
          CSV
        </button>
        <button type="button" disabled={!final || earlier.isFetching} onClick={() => approval.mutate()}>
          Approve
        </button>
      </div>
      <Progress of={writing} doing="Writing the plan" />
      <Progress of={approval} doing="Approving" />
    </section>
  );
}
