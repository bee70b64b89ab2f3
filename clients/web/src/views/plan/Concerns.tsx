import type { PlanResponse } from "../../api/protocol";
import { numeric, usePlace } from "../../place";
import { Fold } from "../../ui/controls";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { RED } from "../../viewer/paint";
import { counted, sentence, useUnits } from "../../words";
import { select } from "./selection";

/** What is not made comes first and unfolded, since the route is then not the whole part's. */
export function Concerns({ plan: { unmade, warnings, simulation } }: { plan: PlanResponse }) {
  const place = usePlace();
  const units = useUnits();
  const lumps = (simulation?.leftovers ?? []).map(
    ({ volume, place }) => `${units.named(volume, 3)}${place ? ` at ${units.point(place)}` : ""}`,
  );
  const lists = [
    {
      name: "unmade",
      tone: "error",
      summary: "This route does not make the whole part",
      texts: unmade.map(({ cause }) => cause),
    },
    {
      name: "warning",
      tone: "warning",
      summary: counted(warnings.length, "warning"),
      texts: warnings.map(({ message }) => message),
    },
    { name: "lump", tone: "", summary: `Stock is left over in ${counted(lumps.length, "place")}`, texts: lumps },
  ];
  return lists
    .filter(({ texts }) => texts.length > 0)
    .map(({ name, tone, summary, texts }) => (
      <Fold
        key={name}
        className={`notice ${tone}`}
        summary={summary}
        startsOpen={name === "unmade" || (name === "warning" && warnings.some(({ kind }) => kind === "open_callout"))}
        holds={place[name]}
      >
        <Rows of={[...texts.entries()]} keep={([index]) => index === numeric(place[name])}>
          {([index, text]) => (
            <Row
              mark={name !== "warning" && <Swatch colour={RED} />}
              title={sentence(text)}
              selected={index === numeric(place[name])}
              onSelect={(on) => select(on ? { [name]: String(index) } : {})}
            />
          )}
        </Rows>
      </Fold>
    ));
}
