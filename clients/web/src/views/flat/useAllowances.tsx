import { base64, type Request } from "../../api/gateway";
import type { ApprovedPlan } from "../../api/protocol";
import { keep, useKept } from "../../kept";
import { amend, numeric, type Place, projectOf, usePlace } from "../../place";
import { Field, FileButton, Setting, useMistake } from "../../ui/controls";
import { joined } from "../../words";

type Allowances = Pick<Request<"SheetService/Unfold">, "kFactor" | "bendTableFile" | "bendConventions">;
type Table = { name: string; content: string };
/** For each value in the URL, its label and what a request calls it. */
type Choices = Record<string, readonly [label: string, name: string]>;

const K_FACTORS = {
  ansi: ["ANSI", "K_FACTOR_CONVENTION_ANSI"],
  din: ["DIN, twice ANSI", "K_FACTOR_CONVENTION_DIN"],
} as const;
const ANGLES = {
  turned: ["Turned through", "ANGLE_CONVENTION_TURNED"],
  opening: ["Opening", "ANGLE_CONVENTION_OPENING"],
} as const;
const DEDUCTIONS = {
  tangent: ["To the tangent", "DEDUCTION_CONVENTION_TANGENT"],
  sharp: ["To the virtual sharp", "DEDUCTION_CONVENTION_SHARP"],
} as const;

const said = <Of extends Choices>(of: Of, value = ""): Of[keyof Of][1] | undefined => of[value]?.[1];

function Convention({ label, name, of }: { label: string; name: string; of: Choices }) {
  return (
    <Field label={label}>
      <select value={usePlace()[name] ?? ""} onChange={({ target }) => amend({ [name]: target.value || undefined })}>
        <option value="">Not said</option>
        {Object.entries(of).map(([value, [words]]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** A revision's are kept apart, so that what was set before an approval, or for another body, cannot change its blank. */
const prefixOf = (isRevision: boolean): string => (isRevision ? "new" : "");

const tableKey = (place: Place, isRevision: boolean): string =>
  joined(["bend table", projectOf(place), place.model, isRevision && (place.body ?? "0")], "/");

/** Drops the table of a part's revision, and gives the changes of the URL that drop the rest of its allowances. */
export function dropRevisedAllowances(place: Place): Place {
  keep(tableKey(place, true), undefined);
  return { newk: undefined, newconvention: undefined, newangles: undefined, newdeductions: undefined };
}

/** A request's K-factor and bend table, and the controls that set them. They are a revision's where it `revises`. */
export function useAllowances(revises: boolean, approved: ApprovedPlan | undefined) {
  const place = usePlace();
  // What was set for a revision stays in force when someone withdraws the plan under it.
  const revisedTable = useKept<Table>(tableKey(place, true));
  const isRevision = revises || (!approved && !!(place.newk || revisedTable));
  const prefix = prefixOf(isRevision);
  const [k, key] = [place[`${prefix}k`], tableKey(place, isRevision)];
  const table = useKept<Table>(key);
  const setTable = (next?: Table) => keep(key, next);
  const mistake = useMistake({ [`${prefix}k`]: "K-factor" });
  const allowances: Allowances = {
    kFactor: numeric(k),
    bendTableFile: table?.content,
    bendConventions: {
      kFactor: said(K_FACTORS, place[`${prefix}convention`]),
      angles: said(ANGLES, place[`${prefix}angles`]),
      deductions: said(DEDUCTIONS, place[`${prefix}deductions`]),
    },
  };
  const controls = (
    <>
      <div className="fields">
        <Setting label="K-factor" name={`${prefix}k`} placeholder={isRevision ? "the plan's" : "the shop's"} />
        <Convention label="K convention" name={`${prefix}convention`} of={K_FACTORS} />
      </div>
      {table && (
        <div className="fields">
          <Convention label="Bend angles" name={`${prefix}angles`} of={ANGLES} />
          <Convention label="Deductions" name={`${prefix}deductions`} of={DEDUCTIONS} />
        </div>
      )}
      <div className="actions">
        {table ? (
          <button type="button" onClick={() => setTable(undefined)}>
            Remove {table.name}
          </button>
        ) : (
          <FileButton onFiles={async ([file]) => file && setTable({ name: file.name, content: await base64(file) })}>
            Use a bend table…
          </FileButton>
        )}
      </div>
    </>
  );
  /** What the user has set, in words; empty for nothing. */
  const summary = joined([table?.name, k && (table ? `else K ${k}` : `K ${k}`)], ", ");
  return { allowances, controls, summary, mistake };
}
