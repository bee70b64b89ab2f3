// The approved plan as it is stored. The callouts beside it are today's.
import { useMemo } from "react";
import { call, codeOf } from "../../api/gateway";
import { replies, useAction, useStream } from "../../api/hooks";
import type { ApprovedPlan, PlanResponse } from "../../api/protocol";
import type { Subject } from "../../part";
import { amend, amendLater, type Place, usePlace } from "../../place";
import { Progress } from "../../ui/Progress";
import { joined, sentence } from "../../words";
import { dropRevisedAllowances } from "../flat/useAllowances";
import { type Document, Downloads } from "./Downloads";
import { approvedOn } from "./figures";
import { Layout } from "./Layout";
import { Routes } from "./Routes";
import { editsOf, revisionOf } from "./revising";
import { select } from "./selection";

export function Approved({ part, approved, plan }: { part: Subject; approved: ApprovedPlan; plan: PlanResponse }) {
  const place = usePlace();
  const isStale = approved.staleCauses.length > 0;
  // Its causes stand at the head, and need not be said twice more.
  const shown = useMemo(
    () => (isStale ? { ...plan, verdict: "", warnings: plan.warnings.filter(({ kind }) => kind !== "stale") } : plan),
    [plan, isStale],
  );
  const withStock = place.as === "stock";
  const which = { modelId: part.model, body: part.body };
  const request = approved.request && { ...approved.request, fingerprint: plan.fingerprint };
  const cut = useStream("PlanService/PlanWithStock", withStock && request ? { request, byOperation: true } : undefined);
  const isLost = withStock && (!request || codeOf(cut.error) === "ABORTED");

  /** Someone may have replaced or withdrawn it since it was shown, or made it stale. */
  const write = async (kind: Document) => {
    const { approved: present } = await call("PlanService/GetApprovedPlan", {
      ...which,
      [kind]: true,
      acceptStale: isStale,
    }).catch((error) =>
      ["NOT_FOUND", "FAILED_PRECONDITION"].includes(codeOf(error)) ? { approved: undefined } : Promise.reject(error),
    );
    if (present?.plan && present.revision === approved.revision) return present.plan;
    replies.invalidateQueries();
    throw new Error("that plan is no longer the approved one, or is stale, so nothing was downloaded");
  };
  const revision = revisionOf(approved, plan);
  const names = Object.keys(revision).filter((name) => name !== "plan");
  const hasDraft = names.some(
    (name) => (place.revising || place[name]) && (place[name] ?? "") !== (revision[name] ?? ""),
  );
  const withdrawal = useAction(async () => {
    const amendPart = amendLater();
    await call("PlanService/DeleteApprovedPlan", { ...which, revision: approved.revision });
    amendPart(dropRevisedAllowances(place));
    if (!hasDraft) amendPart({ ...revision, revising: undefined, reuse: undefined, edits: editsOf(plan) });
  });
  const start = (settings: Place) => {
    select({});
    amend({ plan: "new", ...settings });
  };
  const restart = (settings: Place) => (!hasDraft || confirm("Drop your draft, and start again?")) && start(settings);
  const bendsLost =
    plan.bends.length > 0 ? " The blank will no longer follow its bend allowances, or its revision's." : "";
  const editsLost =
    hasDraft && plan.edits.length > 0 ? " Your draft will keep only the edits that it lists as its own." : "";
  const afresh = Object.fromEntries(names.map((name) => [name, undefined]));

  return (
    <Layout
      part={part}
      plan={shown}
      title="Approved plan"
      afterAnnotating={() => (hasDraft ? { plan: "new" } : revision)}
      stock={cut.isFetching || cut.error ? undefined : cut.data}
      head={
        <>
          <p className="notice approved">{joined([`Approved on ${approvedOn(approved)}`, approved.note], ": ")}</p>
          {isStale && (
            <p className="notice error">
              {sentence(`it is stale, and must not be run: ${approved.staleCauses.join("; ")}.`)}
            </p>
          )}
          {request ? (
            <Downloads part={part} isReady write={write} />
          ) : (
            <p className="notice">It was approved without its documents. To have them, revise it and approve that.</p>
          )}
          <section className="actions">
            <button type="button" title="A new plan with its choices and edits" onClick={() => restart(revision)}>
              Revise it
            </button>
            <button type="button" onClick={() => restart(afresh)}>
              New plan
            </button>
            <button
              type="button"
              onClick={() =>
                confirm(`Withdraw it, for everyone in this project?${editsLost}${bendsLost}`) && withdrawal.run()
              }
            >
              Withdraw
            </button>
            {hasDraft && (
              <button type="button" onClick={() => start({})}>
                Back to your draft
              </button>
            )}
          </section>
          <Progress of={withdrawal} doing="Withdrawing" />
          {isLost ? (
            <p className="notice warning">Its stock cannot be shown, as it cannot be planned in just this way again.</p>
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
