// Which PDF is the drawing of which STEP file.
import { base64 } from "../api/gateway";

export const isDrawing = ({ name }: File): boolean => /\.pdf$/i.test(name);

const baseOf = ({ name }: File): string => name.replace(/\.[^.]+(\.gz)?$/i, "").toLowerCase();

/** Each file with the drawing of its name. A PDF that is no file's stays, and is then refused by itself. */
export function paired(files: File[]): { file: File; drawing?: File }[] {
  const drawings = new Map(files.filter(isDrawing).map((drawing) => [baseOf(drawing), drawing]));
  const parts = new Set(files.filter((file) => !isDrawing(file)).map(baseOf));
  return files
    .filter((file) => !isDrawing(file) || !parts.has(baseOf(file)))
    .map((file) => ({ file, drawing: isDrawing(file) ? undefined : drawings.get(baseOf(file)) }));
}

/** As requests have it. */
export async function drawingFields(file: File) {
  if (file.size === 0) throw new Error("the drawing is empty");
  return { drawing: await base64(file), drawingName: file.name };
}
