// A plan that is not approved yet, with all that decides it.
import type { UseQueryResult } from "@tanstack/react-query";
import { call } from "../../api/gateway";
import { useAction, useStream } from "../../api/hooks";
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, amendLater, here, usePlace } from "../../place";
import { Failure, Progress } from "../../ui/Progress";
import { joined, sentence } from "../../words";
import { dropRevisedAllowances } from "../flat/useAllowances";
import { Downloads } from "./Downloads";
import { Edits } from "./Edits";
import { approvedOn, money } from "./figures";
import { Layout } from "./Layout";
import { Routes } from "./Routes";
import { usePlanRequest } from "./request";
import { inheritedFrom } from "./revising";
import { Settings } from "./Settings";
import { select } from "./selection";

interface Props {
  part: Subject;
  approved?: ApprovedPlan;
  /** The call that gave `approved`. */
  stored: UseQueryResult;
  /** Called as the approved plan takes its place. */
  onLeave: () => void;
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

export function Draft({ part, approved, stored, onLeave }: Props) {
  const { as, revising } = usePlace();
  const withStock = as === "stock";
  const { request, mistake, allowances, isRevision } = usePlanRequest(part, approved);
  // A revision takes some of its request from the approved plan.
  const isReady = !mistake && !(revising && stored.isPending);
  // One call gives all that is on the screen, so the stock cannot be another plan's.
  const plain = useStream("PlanService/PlanProgressively", !isReady || withStock ? undefined : { request }, {
    steady: true,
  });
  const cut = useStream(
    "PlanService/PlanWithStock",
    !isReady || !withStock ? undefined : { request, byOperation: true },
    { steady: true },
  );
  const planning: UseQueryResult<{ plan?: PlanResponse }[]> = withStock ? cut : plain;
  const latest = (messages?: { plan?: PlanResponse }[]) => messages?.findLast(({ plan }) => plan)?.plan;
  // An earlier plan must not stand for one that failed.
  const plan = mistake || planning.error ? undefined : latest(planning.data);
  const isFinal = !!plan && !planning.isFetching;

  const approval = useAction(async (plan: PlanResponse) => {
    const [amendPart, place] = [amendLater(), here()];
    await call("PlanService/ApprovePlan", { plan, request, revision: approved?.revision ?? "0" });
    await stored.refetch();
    amendPart({
      plan: undefined,
      revising: undefined,
      reuse: undefined,
      route: undefined,
      edits: undefined,
      ...dropRevisedAllowances(place),
    });
    onLeave();
  });
  const approve = () => {
    const doubts = plan && doubtsAbout(plan, approved);
    if (plan && (!doubts || confirm(`${doubts}\n\nApprove it all the same?`))) approval.run(plan);
  };
  const inherited = isRevision && approved && inheritedFrom(approved);
  const open = () => {
    select({});
    amend({ plan: undefined });
    onLeave();
  };

  return (
    <Layout
      part={part}
      plan={plan}
      title={isRevision ? "Revised plan" : "New plan"}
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
            isReady={isFinal || (!!plan && !planning.isPlaceholderData && !request.timeLimit)}
            write={(kind) => call("PlanService/Plan", { ...request, fingerprint: plan?.fingerprint, [kind]: true })}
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
      {inherited && (
        <p className="notice warning">
          As approved, it has {inherited}
          {plan?.bends.length && !allowances.summary ? "; its bend allowances" : ""}.
          <button type="button" onClick={() => amend({ revising: undefined })}>
            Plan without
          </button>
        </p>
      )}
      {revising && !approved && !stored.isPending && (
        <p className="notice warning">
          The plan that you were revising has been withdrawn. This one has only what is set here, and lacks any edits,
          choices or bend allowances that it took from that one.
        </p>
      )}
      <Edits plan={plan} />
      <Routes plan={plan} canChoose />
      <Settings plan={plan} allowances={allowances} />
    </Layout>
  );
}
