import { base64, type Request } from "../../api/gateway";
import type { ApprovedPlan } from "../../api/protocol";
import { keep, useKept } from "../../kept";
import { amend, numeric, type Place, projectOf, usePlace } from "../../place";
import { Field, FileButton, Setting } from "../../ui/controls";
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

interface ConventionProps {
  label: string;
  name: string;
  of: Choices;
  place: Place;
  change: (changes: Place) => void;
}

function Convention({ label, name, of, place, change }: ConventionProps) {
  return (
    <Field label={label}>
      <select value={place[name] ?? ""} onChange={({ target }) => change({ [name]: target.value || undefined })}>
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

const UNSET: Place = { k: undefined, convention: undefined, angles: undefined, deductions: undefined };

/**
 * A request's K-factor and bend table, and the controls that set them. `usual` says what holds without them. Where
 * `approved` `leads`, they count only if they were set for this body since it was approved.
 */
export function useAllowances(usual: string, approved: ApprovedPlan | undefined, leads: boolean) {
  const url = usePlace();
  const key = `bend table/${projectOf(url)}/${url.model}`;
  const stamp = `${url.body ?? 0}/${approved?.revision ?? 0}`;
  const isApproved = leads && !!approved?.plan?.bends.length;
  const isOverruled = isApproved && (url.kFor ?? stamp) !== stamp;
  const keptTable = useKept<Table>(key);
  const [place, table] = isOverruled ? [UNSET] : [url, keptTable];
  const change = (changes: Place) => {
    keep(key, table);
    amend({ ...(isOverruled && UNSET), ...changes, kFor: stamp });
  };
  const setTable = (next?: Table) => {
    change({});
    keep(key, next);
  };
  const bound = { place, change };
  const allowances: Allowances = {
    kFactor: numeric(place.k),
    bendTableFile: table?.content,
    bendConventions: {
      kFactor: said(K_FACTORS, place.convention),
      angles: said(ANGLES, place.angles),
      deductions: said(DEDUCTIONS, place.deductions),
    },
  };
  const controls = (
    <>
      <div className="fields">
        <Setting label="K-factor" name="k" placeholder={isApproved ? "as approved" : usual} {...bound} />
        <Convention label="K convention" name="convention" of={K_FACTORS} {...bound} />
      </div>
      {table && (
        <div className="fields">
          <Convention label="Bend angles" name="angles" of={ANGLES} {...bound} />
          <Convention label="Deductions" name="deductions" of={DEDUCTIONS} {...bound} />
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
  const summary = joined([table?.name, place.k && (table ? `else K ${place.k}` : `K ${place.k}`)], ", ");
  return { allowances, controls, summary };
}
