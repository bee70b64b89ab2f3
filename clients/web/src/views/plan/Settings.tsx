import type { ReactNode } from "react";
import { useCall } from "../../api/hooks";
import type { PlanResponse } from "../../api/protocol";
import { usePlace } from "../../place";
import { ShopChooser } from "../../ui/batch";
import { Fold, Setting, Switch } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { joined } from "../../words";
import { useMachinesDown } from "./request";

/** A setting that is refused leaves no plan, and must still be within reach. Each fold says what is set in it. */
export function Settings({
  plan,
  allowances,
}: {
  plan?: PlanResponse;
  allowances: { controls: ReactNode; summary: string };
}) {
  const listing = useCall("ShopService/ListShops", {});
  const shops = listing.data?.shops ?? [];
  const { shop = "default", reuse, sharp, seconds } = usePlace();
  const [down, setDown] = useMachinesDown();
  const machines = new Set([...(shops.find(({ name }) => name === shop)?.machines ?? []), ...down]);
  const set = joined(
    [shop !== "default" && shop, seconds && `${seconds} s`, reuse && "reuse", sharp && "sharp corners"],
    ", ",
  );
  return (
    <>
      <Fold summary={joined(["Batch, shop and search", set], ": ")}>
        <div className="fields">
          <Setting label="Quantity" name="quantity" placeholder="1" />
          <ShopChooser />
          <Setting label="Search, seconds" name="seconds" placeholder="brief" />
        </div>
        <Progress of={listing} doing="Listing the shops" />
        <Switch label="Start from the approved plan of the most similar part" name="reuse" />
        <Switch label="Keep sharp inside corners, by EDM if need be" name="sharp" />
      </Fold>
      <Fold summary={joined(["Machines", down.length > 0 && `without ${down.join(", ")}`], ": ")}>
        <div className="machines">
          {[...machines].map((code) => (
            <label className="check" key={code}>
              <input
                type="checkbox"
                checked={!down.includes(code)}
                onChange={({ target }) =>
                  setDown(target.checked ? down.filter((other) => other !== code) : [...down, code])
                }
              />
              {plan?.setups.some(({ workCentre }) => workCentre === code) ? <b>{code}</b> : code}
            </label>
          ))}
        </div>
        <p className="detail">Untick a machine to plan without it. This plan uses the bold ones.</p>
      </Fold>
      {(!!plan?.bends.length || allowances.summary) && (
        <Fold summary={joined(["Bend allowances", allowances.summary], ": ")}>{allowances.controls}</Fold>
      )}
    </>
  );
}
