// The example parts and queries that the daemon carries.
import { useQuery } from "@tanstack/react-query";
import { ask } from "./gateway";

interface Examples {
  /** Paths under `examples/`. */
  parts: string[];
  queries: string[];
}

export const example = (path: string): Promise<Response> => ask(`examples/${path}`);

const list = async (): Promise<Examples> => (await ask("examples")).json();

export const useExampleParts = () =>
  useQuery({ queryKey: ["example parts"], queryFn: async () => (await list()).parts, staleTime: "static" });

/** Their texts by the names under which other queries use them. */
export function useExampleQueries() {
  const read = async (path: string) => {
    const name = path.replace(/^.*\/|\.query$/g, "").replaceAll("-", "_");
    return [name, await (await example(path)).text()] as const;
  };
  const queryFn = async () => new Map(await Promise.all((await list()).queries.map(read)));
  return useQuery({ queryKey: ["example queries"], queryFn, staleTime: "static" });
}
