// How faces look. The colours are from Okabe and Ito's and Paul Tol's sets for colour-blind readers.

export interface Look {
  /** As "#rrggbb". */
  colour: string;
  /** A lit face shows through whatever hides it; a faded one stands back. */
  state?: "hidden" | "faded" | "lit";
}

/** Gives the look of a face by its id, and by the instance of its body that it is on. */
export type Paint = (face: string, instance: string) => Look;

export const STOCK = "#d5d9de";
export const SELECTED = "#f08a00";
export const BLUE = "#0077bb";
export const SKY = "#77aadd";
export const TEAL = "#009988";
export const RED = "#cc3311";
export const PURPLE = "#aa3377";

export const bare: Paint = () => ({ colour: STOCK });

/** Paints groups of faces over `under`. Of two groups that have a face, the later wins. */
export function coat(under: Paint, groups: Iterable<readonly [faces: readonly string[], look: Look]>): Paint {
  const looks = new Map<string, Look>();
  for (const [faces, look] of groups) for (const face of faces) looks.set(face, look);
  return (face, instance) => looks.get(face) ?? under(face, instance);
}

/** Lights some faces and fades the rest, so that a selection does not depend on hue alone. */
export function spotlight(under: Paint, faces: readonly string[]): Paint {
  if (faces.length === 0) return under;
  return coat((...at) => ({ ...under(...at), state: "faded" }), [[faces, { colour: SELECTED, state: "lit" }]]);
}

/** The faces with one more, or with one less if they had it. */
export function toggled(faces: readonly string[], face: string | undefined): readonly string[] {
  if (!face) return faces;
  return faces.includes(face) ? faces.filter((other) => other !== face) : [...faces, face];
}
