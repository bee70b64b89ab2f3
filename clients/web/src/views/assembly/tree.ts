// An assembly's bodies under the sub-assemblies that hold them.
import type { Part } from "../../api/protocol";
import { instanceKey } from "../../viewer/shape";
import { hasWords } from "../../words";

/** A sub-assembly, or all of one body's instances in one. */
export interface Branch {
  id: string;
  name: string;
  /** Only for a body. */
  body?: number;
  number?: string;
  /** Of everything in it. */
  instances: string[];
  children: Map<string, Branch>;
}

/** Many systems name a usage by its number alone. */
const spoken = (usage = ""): string => usage.replace(/^(?:NAUO)?(\d*)$/, "Sub-assembly $1");

export function treeOf(parts: Part[], names: Map<number, string>): Branch {
  const root: Branch = { id: "", name: "", instances: [], children: new Map() };
  for (const part of parts) {
    for (const [body, { path, pathNames }] of part.bodies.flatMap((body) =>
      part.instances.map((it) => [body, it] as const),
    )) {
      // The last step of a path is the part itself.
      const folders = path.slice(0, -1).map((step, at) => ({ step, name: spoken(pathNames[at]) }));
      let branch = root;
      for (const { step, ...own } of [
        ...folders,
        { step: `b${body}`, name: names.get(body) ?? "", body, number: part.number },
      ]) {
        const child: Branch = branch.children.get(step) ?? {
          id: `${branch.id}${step}.`,
          ...own,
          instances: [],
          children: new Map(),
        };
        branch.children.set(step, child);
        child.instances.push(instanceKey({ body, path }));
        branch = child;
      }
    }
  }
  return root;
}

export const below = (branch: Branch): Branch[] =>
  [...branch.children.values()].flatMap((child) => [child, ...below(child)]);

/** Each body that has the words in its name or number, once, with all of its instances. */
export function found(root: Branch, words: string): Branch[] {
  const leaves = below(root).filter(
    ({ body, name, number = "" }) => body !== undefined && hasWords(words, [name, number]),
  );
  return [...Map.groupBy(leaves, ({ body }) => body)].flatMap(([body, [first, ...others]]) =>
    first ? { ...first, id: `all${body}`, instances: [first, ...others].flatMap(({ instances }) => instances) } : [],
  );
}
