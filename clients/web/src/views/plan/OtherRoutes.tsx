import type { PlanResponse, PlanRoute } from "../../api/protocol";
import { capital, counted, joined } from "../../words";

/** A route that was not replayed has only a rough price. */
function priceOf({ cost, replayed }: PlanRoute, currency: string): string | undefined {
  if (cost === undefined) return undefined;
  return replayed ? `${cost.toFixed(2)} ${currency}` : `about ${cost.toFixed(0)} ${currency}`;
}

/** The routes that were weighed and not taken. */
export function OtherRoutes({ plan }: { plan: PlanResponse }) {
  const others = plan.routes.filter((route) => !route.chosen);
  if (others.length === 0) return null;
  return (
    <details className="fold">
      <summary>{counted(others.length, "other route")}</summary>
      {others.map((route) => (
        <p key={`${route.process} ${route.stock}`}>
          <b>{joined([capital(route.process), route.stock], " from ")}:</b>{" "}
          {joined([priceOf(route, plan.currency), route.objection], ", but ")}
        </p>
      ))}
    </details>
  );
}
