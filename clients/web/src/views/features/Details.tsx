import type { Feature, RecogniseResponse } from "../../api/protocol";
import { Link } from "../../place";
import { Facts } from "../../ui/controls";
import { capital, direction, joined, plain, useUnits } from "../../words";
import { layoutOf, parametersOf, sizes, title } from "./reading";
import { select } from "./Tree";

interface Props {
  reply: RecogniseResponse;
  byId: Map<string, Feature>;
  feature?: Feature;
  /** The one that was clicked. */
  face?: string;
}

export function Details({ reply, byId, feature, face }: Props) {
  const units = useUnits();
  if (!feature) {
    return (
      <section className="foot" aria-label="Selection">
        <h2>Face #{face}</h2>
        <p className="detail">No rule explains it.</p>
        <Link to={{ view: "regions", model: reply.modelId, faces: face }}>Teach a feature from here</Link>
      </section>
    );
  }
  const parent = byId.get(feature.parent);
  const pattern = reply.patterns.find(({ features }) => features.includes(feature.id));
  const readings = reply.alternatives.flatMap(({ featureId, reading }) =>
    featureId === feature.id && reading ? joined([title(reading, units), sizes(reading, units)], ", ") : [],
  );
  const role = face && feature.roles[feature.faces.indexOf(face)];
  const value = (name: string, size: number) =>
    name === "hand" || name.includes("angle") ? units.parameter(name, size) : units.named(size);
  return (
    <section className="foot" aria-label="Selection">
      <h2>{title(feature, units)}</h2>
      <Facts
        of={[
          ...parametersOf(feature).map(([name, size]) => [capital(plain(name)), value(name, size)] as const),
          ["Traits", feature.traits.join(", ")],
          ["Position", feature.frame?.origin && units.point(feature.frame.origin)],
          ["Tool comes from", feature.approachDirections.map(direction).join(" or ")],
          ["Removes", !!feature.removal?.volume && units.named(feature.removal.volume, 3)],
          ["Pattern", pattern && layoutOf(pattern, units)],
          [
            "Starts on",
            parent && (
              <button type="button" className="link" onClick={() => select({ feature: parent.id })}>
                {title(parent, units)}
              </button>
            ),
          ],
          ["Also reads as", readings.join("; ")],
          ["Clicked face", role && `#${face}, ${plain(role, "FACE_ROLE_")}`],
        ]}
      />
      <Link to={{ view: "regions", model: reply.modelId, faces: feature.faces.join(".") }}>
        Find this shape elsewhere
      </Link>
    </section>
  );
}
