import { type Subject, useParts } from "../part";

/** `onChoose` gets a body as the URL has it: empty for the whole assembly. */
export function BodyChooser({ of, label, onChoose }: { of: Subject; label: string; onChoose: (body: string) => void }) {
  const { names } = useParts(of.model);
  return (
    <select aria-label={label} value={of.body ?? ""} onChange={({ target }) => onChoose(target.value)}>
      <option value="">The whole assembly</option>
      {[...names].map(([body, name]) => (
        <option key={body} value={body}>
          {name}
        </option>
      ))}
    </select>
  );
}
