import type { PlanResponse, PlanRoute } from "../../api/protocol";
import { amend, usePlace } from "../../place";
import { Fold } from "../../ui/controls";
import { Rows } from "../../ui/Rows";
import { capital, counted, joined, sentence } from "../../words";
import { money } from "./figures";
import { select } from "./selection";

/** A route that was not replayed has only a rough price. */
function priceOf({ cost, replayed }: PlanRoute, plan: PlanResponse): string | undefined {
  if (cost === undefined) return undefined;
  return replayed ? money(cost, plan) : `about ${cost.toFixed(0)} ${plan.currency}`;
}

function choose(route?: string): void {
  select({});
  amend({ route });
}

/** The routes that were weighed and not taken. */
export function Routes({ plan, canChoose = false }: { plan?: PlanResponse; canChoose?: boolean }) {
  const { route: named } = usePlace();
  const chosen = plan?.routes.find((route) => route.chosen);
  const others = plan?.routes.filter((route) => route !== chosen) ?? [];
  const open = others.filter(({ cost, process }) => canChoose && cost !== undefined && process !== chosen?.process);
  const processes = new Set(open.map(({ process }) => process));
  return (
    <>
      {canChoose && named && (
        <p className="notice">
          Only {named} is planned.
          <button type="button" onClick={() => choose()}>
            Weigh all routes
          </button>
        </p>
      )}
      {plan && others.length > 0 && (
        <Fold summary={counted(others.length, "other route")}>
          <Rows of={others}>
            {(route) => (
              <div className="row route">
                <span className="words">
                  <span className="title">{joined([capital(route.process), route.stock], " from ")}</span>
                  <span className="detail">{sentence(joined([priceOf(route, plan), route.objection], ", but "))}</span>
                </span>
              </div>
            )}
          </Rows>
          <div className="actions">
            {[...processes].map((process) => (
              <button
                type="button"
                key={process}
                title="From whichever of its stocks does best"
                onClick={() => choose(process)}
              >
                Plan {process}
              </button>
            ))}
          </div>
        </Fold>
      )}
    </>
  );
}
