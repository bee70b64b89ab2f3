// Figures and names as people read them.
import type { PartClass, Unit, Vector3 } from "./api/protocol";
import { usePlace } from "./place";

/** A number with at most this many decimals. */
export const figure = (value: number, decimals = 2): string => String(Number(value.toFixed(decimals)) + 0);

/** Rounded down, so that 100% means all. */
export const percent = (share: number): string => `${Math.floor(share * 1000 + 1e-6) / 10}%`;

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

/** An identifier or an enum's value as words: "PART_CLASS_MILL_TURN" less its prefix is "mill turn". */
export const plain = (name: string, prefix = ""): string =>
  name.slice(prefix.length).toLowerCase().replaceAll("_", " ");

export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** A message of the daemon's, which is written for a terminal. */
export const sentence = (text: string): string => capital(text).replace(/`([^`]*)`/g, "“$1”");

export const joined = (parts: unknown[], between = " · "): string => parts.filter(Boolean).join(between);

/** "+Z" for a direction along an axis, and its components otherwise. */
export function direction({ x, y, z }: Vector3): string {
  const components = [x, y, z];
  const axis = components.findIndex((component) => Math.abs(component) > 0.9999);
  if (axis < 0) return `(${components.map((component) => figure(component)).join(", ")})`;
  return `${x + y + z > 0 ? "+" : "−"}${"XYZ"[axis]}`;
}

export class Units {
  constructor(
    readonly name: string,
    readonly millimetres: number,
    private readonly decimals: number,
  ) {}

  /** For a request whose reply has words. */
  get inches(): boolean {
    return this === INCHES;
  }

  /** An area for a dimension of 2, and a volume for 3. */
  length(value: number, dimension = 1): string {
    return figure(value / this.millimetres ** dimension, dimension === 1 ? this.decimals : this.decimals - 2);
  }

  named(value: number, dimension = 1): string {
    return `${this.length(value, dimension)} ${this.name}${["", "²", "³"][dimension - 1]}`;
  }

  size(...lengths: number[]): string {
    return `${lengths.map((value) => this.length(value)).join(" × ")} ${this.name}`;
  }

  point({ x, y, z }: Vector3): string {
    return [x, y, z].map((value) => this.length(value)).join(", ");
  }

  /** A figure that came with its unit, such as a query's measure. */
  quantity(value: number, unit: Unit): string {
    switch (unit) {
      case "UNIT_MILLIMETRE":
        return this.named(value);
      case "UNIT_SQUARE_MILLIMETRE":
        return this.named(value, 2);
      case "UNIT_CUBIC_MILLIMETRE":
        return this.named(value, 3);
      case "UNIT_DEGREE":
        return `${figure(value)}°`;
      case "UNIT_MICROMETRE":
        return `${figure(value, 3)} µm`;
      case "UNIT_NUMBER":
      case "UNIT_UNSPECIFIED":
        return figure(value, 3);
    }
  }
}

const MILLIMETRES = new Units("mm", 1, 3);
const INCHES = new Units("in", 25.4, 4);

export const useUnits = (): Units => (usePlace().units === "in" ? INCHES : MILLIMETRES);

/** A file's name without its folder and its extension. */
export const stem = (name = ""): string => name.replace(/^.*[/\\]/, "").replace(/\.(ste?p|stpz|p21|zip)(\.gz)?$/i, "");

/** Whether each word that was typed is in one of the texts. */
export function hasWords(typed: string, texts: string[]): boolean {
  const all = texts.join("\n").toLowerCase();
  return typed
    .toLowerCase()
    .split(/\s+/)
    .every((word) => all.includes(word));
}

export const classOf = (partClass: PartClass): string => capital(plain(partClass, "PART_CLASS_").replace(" ", "-"));

/** The name that the daemon makes of one that was typed. */
export const identifier = (typed: string): string => typed.toLowerCase().replace(/[\s-]+/g, "_");
