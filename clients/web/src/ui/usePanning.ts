import { type PointerEvent, useState, type WheelEvent } from "react";

/** Lets an SVG picture be dragged and zoomed. It shows the whole of this box at first, and again after `fit`. */
export function usePanning(left: number, top: number, width: number, height: number) {
  const whole = { x: left, y: top, scale: 1 };
  const [view, setView] = useState(whole);
  const onPointerMove = ({ currentTarget, buttons, movementX, movementY }: PointerEvent<SVGSVGElement>) => {
    const pixels = currentTarget.getScreenCTM()?.a;
    if (buttons && pixels) setView({ ...view, x: view.x - movementX / pixels, y: view.y - movementY / pixels });
  };
  const onWheel = ({ currentTarget, clientX, clientY, deltaY }: WheelEvent<SVGSVGElement>) => {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(currentTarget.getScreenCTM()?.inverse());
    const factor = 1.15 ** Math.sign(deltaY);
    setView({ x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor });
  };
  const viewBox = [view.x, view.y, width * view.scale, height * view.scale].join(" ");
  return { scale: view.scale, fit: () => setView(whole), svg: { viewBox, onPointerMove, onWheel } };
}
