// What can be done with an open callout.
import { call } from "../../api/gateway";
import { useAction } from "../../api/hooks";
import { amend } from "../../place";
import { Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import { counted } from "../../words";
import type { Callout } from "./callouts";

export function Settle({ model, callout, candidate }: { model: string; callout: Callout; candidate?: number }) {
  const { id, proposal, candidates } = callout;
  const settling = useAction((how: { candidates?: number[]; dismiss?: boolean }) =>
    call("AnnotationService/SettleCallout", { modelId: model, calloutId: id, ...how }),
  );
  const hasChoice = !!proposal && candidates.length > 1;
  const chosen = hasChoice ? candidate : 0;
  return (
    <section className="settle">
      {hasChoice && (
        <Rows of={candidates} first={12}>
          {({ faces, stored }, place) => (
            <Row
              title={`Candidate ${place + 1}`}
              aside={stored ? "stored" : counted(faces.length, "face")}
              selected={place === candidate}
              onSelect={(on) => amend({ candidate: on ? String(place) : undefined })}
            />
          )}
        </Rows>
      )}
      {hasChoice && chosen === undefined && <p className="detail">Choose a candidate here, or click its face.</p>}
      {!proposal && <p className="detail">If it is to be made, give it to its faces in the Plan view.</p>}
      <div className="actions">
        {proposal && (
          <button
            type="button"
            className="primary"
            disabled={chosen === undefined || settling.isPending}
            onClick={() => chosen !== undefined && settling.run({ candidates: [chosen] })}
          >
            Accept {proposal}
          </button>
        )}
        <button type="button" disabled={settling.isPending} onClick={() => settling.run({ dismiss: true })}>
          Dismiss
        </button>
      </div>
      <Progress of={settling} doing="Storing" />
    </section>
  );
}
