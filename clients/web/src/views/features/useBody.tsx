import { useCall, useModel } from "../../api/hooks";
import type { BodyReport } from "../../api/protocol";
import { go, numeric, usePlace } from "../../place";
import { Field } from "../../ui/controls";
import { nameOf } from "./reading";

/**
 * For a view that works on one body. Where the model has several, `body` is the one in the URL or else the largest
 * that `suits`, and `chooser` offers the others.
 */
export function useBody(modelId: string, suits: (body: BodyReport) => boolean = () => true) {
  const place = usePlace();
  const several = (useModel(modelId)?.bodyCount ?? 1) > 1;
  const recognition = useCall("FeatureService/Recognise", several ? { modelId } : undefined);
  const bodies = recognition.data?.bodies ?? [];
  const [best] = bodies.toSorted((a, b) => Number(suits(b)) - Number(suits(a)) || b.faceCount - a.faceCount);
  const body = several ? (numeric(place.body) ?? best?.body) : undefined;
  const chooser = several && (
    <section>
      <Field label="Body">
        <select value={body} onChange={({ target }) => go({ view: place.view, model: modelId, body: target.value })}>
          {bodies.map((report) => (
            <option key={report.body} value={report.body}>
              {nameOf(report)}
            </option>
          ))}
        </select>
      </Field>
    </section>
  );
  return { body, known: !several || body !== undefined || recognition.isError, chooser };
}
