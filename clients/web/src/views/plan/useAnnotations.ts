// What is asked of a part, and what the faces that the user has picked stand for.
import { useMemo } from "react";
import { useCall } from "../../api/hooks";
import type { Feature } from "../../api/protocol";
import type { Subject } from "../../part";
import { usePlace } from "../../place";
import { useFeatures } from "../features/reading";

const isBlindFloor = ({ hole, through, faces, roles }: Feature, face: string): boolean =>
  hole && !through && roles[faces.indexOf(face)] === "FACE_ROLE_FLOOR";

export function useAnnotations({ model: modelId, body }: Subject, picked: string[]) {
  const { literal } = usePlace();
  const stored = useCall("AnnotationService/GetAnnotations", { modelId });
  const { recognition, byFace } = useFeatures({ modelId, body });
  const asked = stored.data?.set?.requirements.find((each) => each.body === (body ?? 0));
  const annotated = useMemo(() => asked?.faces.flatMap(({ faces }) => faces) ?? [], [asked]);
  const targets = useMemo(() => {
    // From above, the floor is all that there is to click of a blind hole.
    const holeAt = (face: string) => [byFace.get(face) ?? []].flat().filter((feature) => isBlindFloor(feature, face));
    const blindHoles = [...new Set(picked.flatMap(holeAt))];
    const holes = literal ? [] : blindHoles;
    const faces = literal ? picked : picked.filter((face) => holeAt(face).length === 0);
    return {
      hasFloors: blindHoles.length > 0,
      holes,
      faces,
      meant: [...faces, ...holes.flatMap((hole) => hole.faces)],
    };
  }, [picked, byFace, literal]);
  return { stored, recognition, asked, annotated, ...targets };
}

export type Annotations = ReturnType<typeof useAnnotations>;
