// What changed, in words: the whole first, and then the numbered lines.
import type { ChangeLine, CompareResponse, Registration } from "../../api/protocol";
import { Row, Rows } from "../../ui/Rows";
import { counted, percent, plain } from "../../words";

export function Verdict({ reply: { registration, identical, overall, cautions, lines } }: { reply: CompareResponse }) {
  return (
    <section>
      {identical && <h2>No changes</h2>}
      {lines.length > 0 && <h2>{counted(lines.length, "change")}</h2>}
      {overall && <p>{overall.text}</p>}
      {cautions.map((caution) => (
        <p key={caution} className={`notice ${registration?.doubtful ? "error" : "warning"}`}>
          {caution}
        </p>
      ))}
      {registration?.comparable && <Pose of={registration} />}
    </section>
  );
}

function Pose({ of: { method, commonality, symmetric } }: { of: Registration }) {
  // A caution says how a redesign was lined up.
  if (method === "REGISTRATION_METHOD_OVERLAP") return null;
  return (
    <p className="detail">
      {percent(commonality)} of the faces in common. Lined up by{" "}
      {plain(method, "REGISTRATION_METHOD_").replace("semantic", "web, flanges and holes")}.
      {symmetric && " Other poses fit as well."}
    </p>
  );
}

interface LinesProps {
  of: ChangeLine[];
  selected?: ChangeLine;
  onSelect: (line: ChangeLine | undefined) => void;
}

export function Lines({ of, selected, onSelect }: LinesProps) {
  return (
    <Rows of={of} keep={(line) => line === selected}>
      {(line, index) => (
        <>
          <Row
            mark={<span className="balloon">{index + 1}</span>}
            title={line.text}
            detail={line.place}
            aside={line.details.length > 0 ? counted(line.details.length, "detail") : undefined}
            selected={line === selected}
            onSelect={(on) => onSelect(on ? line : undefined)}
          />
          {line === selected && line.details.length > 0 && (
            <Rows of={line.details} className="particulars">
              {(detail) => detail}
            </Rows>
          )}
        </>
      )}
    </Rows>
  );
}
