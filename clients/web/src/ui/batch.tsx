// How many parts are made, and in which shop. Both are in the URL.
import { useCall } from "../api/hooks";
import { amend, numeric, usePlace } from "../place";
import { Field, useMistake } from "./controls";

export function useQuantity(): { quantity?: number; mistake?: Error } {
  const typed = usePlace().quantity;
  const quantity = numeric(typed);
  const isCount = quantity === undefined || (Number.isInteger(quantity) && quantity > 0 && quantity < 2 ** 32);
  const mistake =
    useMistake({ quantity: "quantity" }) ?? (isCount ? undefined : new Error(`“${typed}” is no count of parts.`));
  return { quantity, mistake };
}

export function ShopChooser() {
  const shops = useCall("ShopService/ListShops", {}).data?.shops ?? [];
  const { shop = "default" } = usePlace();
  return (
    <Field label="Shop">
      <select value={shop} onChange={({ target }) => amend({ shop: target.value })}>
        {[...new Set(["default", shop, ...shops.map(({ name }) => name)])].map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
    </Field>
  );
}
