// The approved plan as it is stored. Nothing that has changed since shows in it.
import { call, codeOf } from "../../api/gateway";
import { replies, useAction, useStream } from "../../api/hooks";
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, usePlace } from "../../place";
import { Progress } from "../../ui/Progress";
import { joined } from "../../words";
import { type Document, Downloads } from "./Downloads";
import { approvedOn } from "./figures";
import { Layout } from "./Layout";
import { Routes } from "./Routes";
import { select } from "./selection";

export function Approved({ part, approved, plan }: { part: Subject; approved: ApprovedPlan; plan: PlanResponse }) {
  const withStock = usePlace().as === "stock";
  const which = { modelId: part.model, body: part.body };
  const request = approved.request && { ...approved.request, fingerprint: plan.fingerprint };
  const cut = useStream("PlanService/PlanWithStock", withStock && request ? { request, byOperation: true } : undefined);
  const isLost = withStock && (!request || codeOf(cut.error) === "ABORTED");

  /** Someone may have approved another plan since this one was shown. */
  const again = async (kind?: Document) => {
    const { approved: present } = await call("PlanService/GetApprovedPlan", {
      ...which,
      ...(kind && { [kind]: true }),
    });
    if (present?.plan && present.revision === approved.revision) return present.plan;
    replies.invalidateQueries();
    throw new Error("another plan has been approved meanwhile, and is shown now");
  };
  const withdrawal = useAction(async () => {
    await again();
    await call("PlanService/DeleteApprovedPlan", which);
  });
  const start = (settings: Record<string, string | undefined>) => {
    select({});
    amend({ plan: "new", ...settings });
  };
  const asApproved = {
    reuse: "1",
    quantity: String(plan.quantity),
    shop: approved.request?.shopFile ? undefined : approved.request?.shop,
    down: JSON.stringify(approved.request?.machinesDown ?? []),
    route: undefined,
    edits: undefined,
  };

  return (
    <Layout
      part={part}
      plan={plan}
      title="Approved plan"
      stock={cut.isFetching || cut.error ? undefined : cut.data}
      head={
        <>
          <p className="notice approved">{joined([`Approved on ${approvedOn(approved)}`, approved.note], ": ")}</p>
          {request ? (
            <Downloads part={part} isReady write={again} />
          ) : (
            <p className="notice">It was approved without its documents. To have them, revise it and approve that.</p>
          )}
          <section className="actions">
            <button type="button" title="A new plan with its choices and edits" onClick={() => start(asApproved)}>
              Revise it
            </button>
            <button type="button" onClick={() => start({})}>
              New plan
            </button>
            <button
              type="button"
              onClick={() => confirm("Withdraw it, for everyone in this project?") && withdrawal.run()}
            >
              Withdraw
            </button>
          </section>
          <Progress of={withdrawal} doing="Withdrawing" />
          {isLost ? (
            <p className="notice warning">Its stock cannot be shown, as planning it today gives another plan.</p>
          ) : (
            <Progress of={cut} doing="Cutting the stock" />
          )}
        </>
      }
    >
      <Routes plan={plan} />
    </Layout>
  );
}
