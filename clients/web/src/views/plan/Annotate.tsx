import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { call } from "../../api/gateway";
import { useCall } from "../../api/hooks";
import type { RequirementKind } from "../../api/protocol";
import { submitted } from "../../ui/controls";
import { Diagnostics, Failure, Progress } from "../../ui/Progress";

interface Props {
  model: string;
  body?: number;
  /** None for the whole part. */
  faces: string[];
}

const OF_THE_PART: RequirementKind[] = [
  "REQUIREMENT_KIND_MATERIAL",
  "REQUIREMENT_KIND_HEAT_TREATMENT",
  "REQUIREMENT_KIND_COATING",
  "REQUIREMENT_KIND_GENERAL_TOLERANCE",
];

/** What is asked of the picked faces. Storing more makes the plan stale, so it is made again. */
export function Annotate({ model: modelId, body, faces }: Props) {
  const stored = useCall("AnnotationService/GetAnnotations", { modelId });
  const set = stored.data?.set;
  const [typed, setTyped] = useState("");
  const whole = faces.length === 0;
  const named = faces.map((id) => ({ id, body }));
  const change = useMutation({
    mutationFn: async (callouts: string[] | "clear") => {
      const record = { modelId, revision: set?.revision };
      if (callouts !== "clear") {
        await call("AnnotationService/SetAnnotations", {
          ...record,
          annotations: [{ faces: named, callouts, ...(whole && { body }) }],
        });
      } else {
        await call("AnnotationService/ClearAnnotations", { ...record, faces: named, kinds: whole ? OF_THE_PART : [] });
      }
      setTyped("");
    },
  });
  const asked = set?.requirements.find((each) => each.body === (body ?? 0));
  const onPicked = asked?.faces.filter((each) => each.faces.some((face) => faces.includes(face)));
  const texts = [...new Set(whole ? asked?.texts : onPicked?.flatMap(({ texts }) => texts))];
  const clearable = set?.annotations.some((each) =>
    whole
      ? body === undefined && (each.material || each.heatTreatment || each.coating || each.generalTolerance)
      : each.faces.some(({ id }) => id && faces.includes(id)),
  );
  return (
    <form
      className="card"
      aria-label="Annotations"
      onSubmit={submitted(() => change.mutate(typed.split(";").filter((text) => text.trim())))}
    >
      <h2>
        {whole
          ? "Annotate the whole part"
          : faces.length === 1
            ? `Annotate face #${faces[0]}`
            : `Annotate ${faces.length} faces`}
      </h2>
      {texts.length > 0 && (
        <ul className="chips">
          {texts.map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      )}
      <input
        aria-label="Callouts"
        required
        value={typed}
        placeholder={whole ? "material: C45; ISO 2768-m" : "H7; Ra 0.8; M6 depth 12; datum A"}
        onChange={({ target }) => setTyped(target.value)}
      />
      {whole && !typed && !clearable ? (
        <p className="detail">Or click a face to give it a fit, a finish or a thread.</p>
      ) : (
        <div className="actions">
          <button type="submit" className="primary">
            Plan again
          </button>
          {clearable && (
            <button type="button" onClick={() => change.mutate("clear")}>
              Clear
            </button>
          )}
        </div>
      )}
      {stored.error && <Failure error={stored.error} />}
      <Progress of={change} doing="Storing" />
      <Diagnostics of={set?.diagnostics} />
    </form>
  );
}
