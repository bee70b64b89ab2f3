// Replies as React state. A call that no view waits for any longer is aborted, which stops the daemon's work.
import { keepPreviousData, MutationCache, QueryClient, skipToken, useMutation, useQuery } from "@tanstack/react-query";
import { useEffect, useRef } from "react";
import { keep, kept } from "../kept";
import { useProject } from "../place";
import { call, codeOf, type Reply, type Request, stream } from "./gateway";
import type { Calls, Streams } from "./protocol";

export const replies: QueryClient = new QueryClient({
  defaultOptions: {
    queries: {
      // The daemon is often on this machine, where being offline is no matter.
      networkMode: "always",
      retry: (count, error) => count < 3 && codeOf(error) === "RESOURCE_EXHAUSTED",
      refetchOnWindowFocus: false,
      staleTime: 10_000,
      structuralSharing: false,
    },
    mutations: { networkMode: "always" },
  },
  // Any write may change any answer: a taught kind changes features, and an annotation a plan. So has someone else's,
  // where a call is ABORTED.
  mutationCache: new MutationCache({
    onSettled: (_reply, error, _request, _result, { meta }) => {
      if (!meta?.reads || codeOf(error) === "ABORTED") replies.invalidateQueries();
    },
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
    queryKey: [useProject(), method, request],
    queryFn: request ? ({ signal }) => call(method, request, signal) : skipToken,
    placeholderData: steady ? keepPreviousData : undefined,
    ...(lasting && { staleTime: "static" }),
  });
}

/** The messages of a stream so far. `isFetching` is true until it ends. */
export function useStream<M extends keyof Streams>(
  method: M,
  request: Request<M> | undefined,
  { steady }: Options = {},
) {
  return useQuery<Reply<M>[]>({
    placeholderData: steady ? keepPreviousData : undefined,
    queryKey: [useProject(), method, request],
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

/** Where the messages are kept of actions that failed after the user had left their view. */
export const LATE_FAILURES = "late failures";

/** What a button does. It is not begun again while it is under way. `reads` says that it changes nothing. */
export function useAction<Given = void, Result = unknown>(
  act: (given: Given) => Promise<Result>,
  { reads = false } = {},
) {
  const busy = useRef(false);
  const done = () => {
    busy.current = false;
  };
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => {
      isShown.current = false;
    };
  }, []);
  const onError = ({ message }: Error) =>
    isShown.current || keep(LATE_FAILURES, [...(kept<string[]>(LATE_FAILURES) ?? []), message]);
  const action = useMutation({ mutationFn: act, meta: { reads }, onError, onSettled: done });
  const run = (given: Given) => {
    if (!busy.current) action.mutate(given);
    busy.current = true;
  };
  return { ...action, run };
}

export const useModel = (modelId: string | undefined) =>
  useCall("ModelService/GetModel", modelId ? { modelId } : undefined, { lasting: true }).data?.model;

/** Unlike the model, this may change, so it is kept apart from that. */
export const useRevision = (modelId: string) =>
  useQuery({
    queryKey: [useProject(), "RecordService", modelId],
    queryFn: ({ signal }) => call("ModelService/GetModel", { modelId }, signal),
  }).data?.revision;
