// Replies as React state. A call that no view waits for any longer is aborted, which stops the daemon's work.
import { keepPreviousData, MutationCache, QueryClient, skipToken, useQuery } from "@tanstack/react-query";
import { usePlace } from "../place";
import { call, Refusal, type Reply, type Request, stream } from "./gateway";
import type { Calls, Streams } from "./protocol";

export const replies: QueryClient = new QueryClient({
  defaultOptions: {
    queries: {
      // The daemon is often on this machine, where being offline is no matter.
      networkMode: "always",
      retry: (count, error) => count < 3 && error instanceof Refusal && error.code === "RESOURCE_EXHAUSTED",
      refetchOnWindowFocus: false,
      staleTime: 10_000,
      structuralSharing: false,
    },
    mutations: { networkMode: "always" },
  },
  // Any write may change any answer: a taught kind changes features, and an annotation a plan.
  mutationCache: new MutationCache({
    onSettled: (_reply, _error, _request, _result, { meta }) => void (meta?.reads || replies.invalidateQueries()),
  }),
});

interface Options {
  /** Shows the last reply while the next is on its way. */
  steady?: boolean;
  /** For a reply that never changes. */
  lasting?: boolean;
}

/** Calls as soon as there is a request. */
export function useCall<M extends keyof Calls>(
  method: M,
  request: Request<M> | undefined,
  { steady, lasting }: Options = {},
) {
  return useQuery<Reply<M>>({
    queryKey: [usePlace().project, method, request],
    queryFn: request ? ({ signal }) => call(method, request, signal) : skipToken,
    placeholderData: steady ? keepPreviousData : undefined,
    ...(lasting && { staleTime: "static" }),
  });
}

/** The messages of a stream so far. `isFetching` is true until it ends. */
export function useStream<M extends keyof Streams>(method: M, request: Request<M> | undefined) {
  return useQuery<Reply<M>[]>({
    queryKey: [usePlace().project, method, request],
    queryFn: request
      ? async ({ client, queryKey, signal }) => {
          const messages: Reply<M>[] = [];
          for await (const message of stream(method, request, signal)) {
            messages.push(message);
            // Marked as stale, so that a stream that was cut short is not taken for a whole one later.
            client.setQueryData(queryKey, [...messages], { updatedAt: 0 });
          }
          return messages;
        }
      : skipToken,
  });
}

export const useModel = (modelId: string | undefined) =>
  useCall("ModelService/GetModel", modelId ? { modelId } : undefined, { lasting: true }).data?.model;
