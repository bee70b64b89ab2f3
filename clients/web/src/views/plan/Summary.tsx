import type { PlanResponse } from "../../api/protocol";
import { Link } from "../../place";
import { Facts } from "../../ui/controls";
import { capital, counted, figure, joined, percent, type Units, useUnits } from "../../words";
import { chargesOf, costOf, duration, materialCost, money, operationsOf, sum } from "./figures";

export function stockOf({ material, stock }: PlanResponse, units: Units): string {
  const title = units.inches ? stock?.titleInInches : stock?.title;
  // A plan that was approved before stock had titles has only its box.
  const box = stock?.size && `${stock.form} ${units.size(stock.size.x, stock.size.y, stock.size.z)}`;
  return joined([material, title ? `${title} (${units.name})` : box], ", ");
}

export function Summary({ plan }: { plan: PlanResponse }) {
  const units = useUnits();
  const [charges, operations] = [plan.setups.flatMap(chargesOf), operationsOf(plan)];
  const minutes = (all: { minutes: number }[]) => duration(sum(all.map((each) => each.minutes)));
  const source = plan.reusedFrom;
  const isOwn = source?.modelId === plan.modelId && source.body === plan.body;
  return (
    <section className="answer">
      {plan.verdict && <p className={plan.verified ? "notice" : "notice warning"}>{plan.verdict}</p>}
      <dl className="figures">
        <div>
          <dt>Cost of {plan.quantity}</dt>
          <dd>{money(plan.cost, plan)}</dd>
        </div>
        {plan.quantity > 1 && (
          <div>
            <dt>Each</dt>
            <dd>{(plan.cost / plan.quantity).toFixed(2)}</dd>
          </div>
        )}
        <div>
          <dt>Time</dt>
          <dd>{duration(plan.minutes)}</dd>
        </div>
      </dl>
      <Facts
        of={[
          [`Setting and loading, ${minutes(charges)} a batch`, money(sum(charges.map(costOf)), plan)],
          [`Running, ${minutes(operations)} a part`, money(sum(operations.map(costOf)), plan)],
          [`Stock, ${figure(plan.stock?.mass ?? 0, 3)} kg a part`, money(materialCost(plan), plan)],
          [
            "Route",
            joined([capital(plan.routes.find(({ chosen }) => chosen)?.process ?? ""), `shop ${plan.shop}`], ", "),
          ],
          ["Material", plan.givenMaterial && `${plan.givenMaterial}, at ${figure(plan.density, 2)} g/cm³`],
          ["Bends", [...new Set(plan.bends.map(({ kFactor = 0 }) => `K ${figure(kFactor, 3)}`))].join(", ")],
          ["Stock", stockOf(plan, units)],
          ["Left as supplied", plan.asSupplied.length > 0 && counted(plan.asSupplied.length, "feature")],
          [
            "Order",
            plan.edits.length === 0 &&
              (plan.provenOptimal
                ? "No other order costs less"
                : `Another may save up to ${money(plan.cost - plan.lowerBound, plan)}`),
          ],
          [
            "Starts from",
            isOwn
              ? "this part's approved plan"
              : source && (
                  <Link to={{ view: "plan", model: source.modelId, body: String(source.body), plan: undefined }}>
                    {source.partNumber || "a part"}, {percent(source.similarity)} alike
                  </Link>
                ),
          ],
        ]}
      />
    </section>
  );
}
