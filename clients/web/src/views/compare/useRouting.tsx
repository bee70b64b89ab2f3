// The change in routing and cost. It is asked for apart from the lines, which need not wait for two plans.
import type { Request } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import { usePlace } from "../../place";
import { ShopChooser, useQuantity } from "../../ui/batch";
import { Setting, Switch } from "../../ui/controls";
import { Failure, Progress } from "../../ui/Progress";
import { Rows } from "../../ui/Rows";

export function useRouting(request: Request<"CompareService/Compare"> | undefined) {
  const { routing: isWanted, shop } = usePlace();
  const { quantity, mistake } = useQuantity();
  const options = isWanted ? { shop, quantity } : undefined;
  const planning = useCall(
    "CompareService/Compare",
    options && request && !mistake ? { ...request, routing: options } : undefined,
  );
  const change = planning.error ? undefined : planning.data?.routing;
  const section = (
    <section>
      <Switch label="Show the change in routing and cost" name="routing" />
      {isWanted && (
        <>
          <div className="fields">
            <Setting label="Quantity" name="quantity" placeholder="1" />
            <ShopChooser />
          </div>
          {mistake && <Failure error={mistake} />}
          <Progress of={planning} doing="Planning both parts" />
          {change && (
            <Rows of={change.summary} className="routing-change">
              {(sentence) => sentence}
            </Rows>
          )}
        </>
      )}
    </section>
  );
  return { options, change, section, mistake: options && mistake, refetch: planning.refetch };
}
