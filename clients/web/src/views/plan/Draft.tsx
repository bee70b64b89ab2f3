// A plan that is not approved yet, with all that decides it.
import type { UseQueryResult } from "@tanstack/react-query";
import { call } from "../../api/gateway";
import { shown, useAction, useStream } from "../../api/hooks";
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, usePlace } from "../../place";
import { Failure, Progress } from "../../ui/Progress";
import { joined, sentence } from "../../words";
import { Downloads } from "./Downloads";
import { Edits } from "./Edits";
import { approvedOn, money } from "./figures";
import { Layout } from "./Layout";
import { Routes } from "./Routes";
import { usePlanRequest } from "./request";
import { Settings } from "./Settings";
import { select } from "./selection";

interface Props {
  part: Subject;
  approved?: ApprovedPlan;
  /** The call that gave `approved`. */
  stored: UseQueryResult;
}

/** What the planner must agree to before a plan is approved. Empty if there is nothing. */
function doubtsAbout({ unmade, verified, verdict, materialNotice }: PlanResponse, replaced?: ApprovedPlan): string {
  const causes = unmade.slice(0, 5).map(({ cause }) => `\n• ${sentence(cause)}`);
  const doubts = [
    !verified && verdict + causes.join(""),
    materialNotice && `Check the material: ${materialNotice}.`,
    replaced && `It takes the place of the plan that was approved on ${approvedOn(replaced)}.`,
  ];
  return joined(doubts, "\n\n");
}

export function Draft({ part, approved, stored }: Props) {
  const withStock = usePlace().as === "stock";
  const { request, mistake, allowances } = usePlanRequest(part);
  // One call gives all that is on the screen, so the stock cannot be another plan's.
  const plain = useStream("PlanService/PlanProgressively", mistake || withStock ? undefined : { request }, {
    steady: true,
  });
  const cut = useStream(
    "PlanService/PlanWithStock",
    mistake || !withStock ? undefined : { request, byOperation: true },
    { steady: true },
  );
  const planning: UseQueryResult<{ plan?: PlanResponse }[]> = withStock ? cut : plain;
  const latest = (messages?: { plan?: PlanResponse }[]) => messages?.findLast(({ plan }) => plan)?.plan;
  // An earlier plan must not stand for one that failed.
  const plan = mistake || planning.error ? undefined : latest(planning.data);
  const isFinal = !!plan && !planning.isFetching;

  const approval = useAction(async (plan: PlanResponse) => {
    await call("PlanService/ApprovePlan", { plan, request, revision: approved?.revision ?? "0" });
    await stored.refetch();
    amend({ plan: undefined });
  });
  const approve = () => {
    const doubts = plan && doubtsAbout(plan, approved);
    if (plan && (!doubts || confirm(`${doubts}\n\nApprove it all the same?`))) approval.run(plan);
  };
  const open = () => {
    select({});
    amend({ plan: undefined });
  };

  return (
    <Layout
      part={part}
      plan={plan}
      title="New plan"
      isBusy={planning.isFetching}
      isEditable={isFinal && !request.timeLimit}
      stock={isFinal && withStock ? cut.data : undefined}
      head={
        <>
          {approved?.plan && (
            <p className="notice">
              Another plan is the approved one: {approved.plan.quantity} for {money(approved.plan.cost, approved.plan)}.
              <button type="button" onClick={open}>
                Open it
              </button>
            </p>
          )}
          <Downloads
            part={part}
            isReady={!!plan}
            write={async (kind) => {
              const fingerprint = latest(await shown(planning))?.fingerprint;
              return call("PlanService/Plan", { ...request, fingerprint, [kind]: true });
            }}
          >
            <button type="button" className="primary" disabled={!isFinal || approval.isPending} onClick={approve}>
              Approve
            </button>
          </Downloads>
          <Progress of={approval} doing="Approving" />
          {mistake && <Failure error={mistake} />}
          <Progress of={planning} doing={plan && request.timeLimit ? "Looking for a cheaper order" : "Planning"} />
        </>
      }
    >
      <Edits plan={plan} />
      <Routes plan={plan} canChoose />
      <Settings plan={plan} allowances={allowances} />
    </Layout>
  );
}
