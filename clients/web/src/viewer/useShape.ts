import { skipToken, useQuery } from "@tanstack/react-query";
import { call, stream } from "../api/gateway";
import type { MeshResponse } from "../api/protocol";
import { useProject } from "../place";
import { Shape } from "./shape";

/** Few faces can afford rounder curves than the daemon's default. */
const fineness = (faces: number) => (faces < 300 ? { angle: 6 } : faces < 1500 ? { angle: 12 } : {});

async function load(modelId: string, body: number | undefined, signal: AbortSignal): Promise<Shape> {
  const meshed = async () => {
    const { model } = await call("ModelService/GetModel", { modelId }, signal);
    const request = { modelId, body, ...fineness(model?.faceCount ?? 0) };
    const pieces: MeshResponse[] = [];
    for await (const piece of stream("ModelService/Mesh", request, signal)) pieces.push(piece);
    return pieces;
  };
  const placed = async () =>
    body === undefined ? (await call("ModelService/Inspect", { modelId, partsOnly: true }, signal)).parts : [];
  return new Shape(...(await Promise.all([meshed(), placed()])));
}

/** A whole model with each instance in its place, or one body alone. */
export function useShape(modelId: string | undefined, body?: number) {
  return useQuery({
    queryKey: [useProject(), "shape", modelId, body],
    queryFn: modelId ? ({ signal }) => load(modelId, body, signal) : skipToken,
    // A model never changes.
    staleTime: "static",
    gcTime: 60_000,
  });
}
