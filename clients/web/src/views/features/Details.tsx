import type { Feature, RecogniseResponse } from "../../api/protocol";
import { placeOf, type Subject } from "../../part";
import { Link } from "../../place";
import { Facts } from "../../ui/controls";
import { capital, direction, joined, plain, useUnits } from "../../words";
import { isGuess, layoutOf, otherSizes } from "./reading";
import { select } from "./Tree";

interface Props {
  part: Subject;
  reply: RecogniseResponse;
  byId: Map<string, Feature>;
  feature?: Feature;
  /** The one that was clicked. */
  face?: string;
}

export function Details({ part, reply, byId, feature, face }: Props) {
  const units = useUnits();
  if (!feature) {
    return (
      <section className="foot" aria-label="Selection">
        <h2>Face #{face}</h2>
        <p className="detail">No rule explains it.</p>
        <Link to={{ view: "regions", ...placeOf(part), faces: face }}>Teach a feature from here</Link>
      </section>
    );
  }
  const parent = byId.get(feature.parent);
  const pattern = reply.patterns.find(({ features }) => features.includes(feature.id));
  const readings = reply.alternatives.flatMap(({ featureId, reading }) =>
    featureId === feature.id && reading ? joined([capital(reading.title), otherSizes(reading)], ", ") : [],
  );
  const role = face && feature.roles[feature.faces.indexOf(face)];
  const sizes = feature.sizes.map(({ name, text }) => <div key={name}>{text}</div>);
  return (
    <section className="foot" aria-label="Selection">
      <h2>{capital(feature.title)}</h2>
      {isGuess(feature) && (
        <p className="notice warning">No test of its shape confirms this. Check it before you rely on it.</p>
      )}
      <Facts
        of={[
          [`Sizes, ${units.name}`, sizes.length > 0 && sizes],
          ["Traits", feature.traits.join(", ")],
          ["Position", feature.frame?.origin && units.point(feature.frame.origin)],
          ["Tool comes from", feature.approachDirections.map(direction).join(" or ")],
          ["Removes", !!feature.removal?.volume && units.named(feature.removal.volume, 3)],
          ["Pattern", pattern && layoutOf(pattern, units)],
          [
            "Starts on",
            parent && (
              <button type="button" className="link" onClick={() => select({ feature: parent.id })}>
                {capital(parent.title)}
              </button>
            ),
          ],
          ["Also reads as", readings.join("; ")],
          ["Clicked face", role && `#${face}, ${plain(role, "FACE_ROLE_")}`],
        ]}
      />
      <Link to={{ view: "regions", ...placeOf(part), faces: feature.faces.join(".") }}>Find this shape elsewhere</Link>
    </section>
  );
}
