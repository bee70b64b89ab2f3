import { type ComponentProps, useMemo } from "react";
import { Progress } from "../ui/Progress";
import type { Layer } from "./figure";
import { useShape } from "./useShape";
import { Viewer } from "./Viewer";

interface Props extends Omit<ComponentProps<typeof Viewer>, "layers">, Omit<Layer, "shape"> {
  model: string;
  body?: number;
}

/** A viewer of one model, which it loads. */
export function PartViewer({ model, body, paint, marks, transform, children, ...rest }: Props) {
  const loading = useShape(model, body);
  const shape = loading.data;
  const layers = useMemo(() => (shape ? [{ shape, paint, marks, transform }] : []), [shape, paint, marks, transform]);
  return (
    <Viewer layers={layers} {...rest}>
      {children}
      <Progress of={loading} doing="Loading the shape" />
    </Viewer>
  );
}
