// The stock in its fixture, as each operation leaves it.
import { useMemo } from "react";
import type { PlanResponse, PlanWithStockResponse, StockMesh } from "../../api/protocol";
import { usePlace } from "../../place";
import { Switch } from "../../ui/controls";
import { Legend } from "../../ui/Rows";
import type { Layer } from "../../viewer/figure";
import { type Look, RED, SELECTED, STOCK } from "../../viewer/paint";
import { Shape } from "../../viewer/shape";
import { Viewer } from "../../viewer/Viewer";
import { capital, joined } from "../../words";
import { operationsOf } from "./figures";
import { colourOf, type Selection, select } from "./selection";

const FIXTURE = "#857d70";
const HIDDEN: Look = { colour: STOCK, state: "hidden" };

/** One shape of several meshes, with `faceOf` naming each triangle's face. */
function shapeOf(pieces: StockMesh[], faceOf: (piece: StockMesh, group: number) => number): Shape {
  const meshes = pieces.map((piece) => ({
    ...piece,
    body: piece.setup,
    faces: piece.groups.map((group) => String(faceOf(piece, group))),
  }));
  return new Shape(meshes, [], true);
}

function useModels(messages: PlanWithStockResponse[] | undefined) {
  return useMemo(() => {
    const pieces = messages?.flatMap(({ mesh }) => mesh ?? []) ?? [];
    const stock = pieces.filter(({ isFixture }) => !isFixture);
    if (!stock[0]) return undefined;
    const fixtures = shapeOf(
      pieces.filter(({ isFixture }) => isFixture),
      ({ setup }) => setup,
    );
    return { stock: shapeOf(stock, (_, surface) => surface), surfaces: stock[0].surfaces, fixtures };
  }, [messages]);
}

interface Props {
  plan?: PlanResponse;
  messages?: PlanWithStockResponse[];
  selection: Selection;
}

export function Stock({ plan, messages, selection }: Props) {
  const models = useModels(messages);
  const { bare } = usePlace();
  const operations = useMemo(() => (plan ? operationsOf(plan) : []), [plan]);
  const operation = selection.isBlank
    ? undefined
    : (selection.operation ?? (selection.setup?.operations ?? operations).at(-1));
  const setup = plan?.setups.find((each) => operation && each.operations.includes(operation));
  const { place } = selection;
  const layers = useMemo((): Layer[] => {
    if (!models || !plan) return [];
    const now = operation?.number ?? 0;
    const isDone = models.surfaces.every(({ addedBy }) => addedBy <= now);
    const colours = new Map(
      plan.setups.flatMap((each) => each.operations.map(({ number }) => [number, colourOf(plan, each)] as const)),
    );
    const paint = (face: string): Look => {
      const { addedBy = 0, cutBy = 0, removedBy = 0, leftOver } = models.surfaces[Number(face)] ?? {};
      if (addedBy > now || (removedBy > 0 && removedBy <= now)) return HIDDEN;
      if (leftOver && isDone) return { colour: RED, state: "lit" };
      return { colour: cutBy > 0 && cutBy === selection.operation?.number ? SELECTED : (colours.get(cutBy) ?? STOCK) };
    };
    // A lump may be finer than the mesh, so its place is marked too.
    const lumps = plan.simulation?.leftovers.flatMap((lump) => lump.place ?? []);
    const marks = { points: place ? [place] : isDone ? lumps : [], colour: RED };
    const held = (face: string): Look => (!bare && Number(face) === setup?.number ? { colour: FIXTURE } : HIDDEN);
    return [
      { shape: models.stock, paint, marks },
      { shape: models.fixtures, paint: held, backdrop: true },
    ];
  }, [models, plan, operation, setup, selection.operation, place, bare]);

  return (
    <div className="stack plain">
      <Viewer layers={layers} side={setup?.direction}>
        {messages && !models && (
          <p className="notice">This route has no machining from stock, so there is none to show.</p>
        )}
        {models && <Switch label="Hide the fixture" name="bare" />}
        {models && <Legend of={{ "As bought": STOCK, "This cut": SELECTED, Fixture: FIXTURE, "Left over": RED }} />}
      </Viewer>
      {models && (
        <section className="timeline">
          <input
            type="range"
            aria-label="Operation"
            min={0}
            max={operations.length}
            value={operation ? operations.indexOf(operation) + 1 : 0}
            onChange={({ target }) => select({ operation: String(operations[target.valueAsNumber - 1]?.number ?? 0) })}
          />
          <b>{operation ? `After ${operation.number}: ${capital(operation.description)}` : "The blank"}</b>
          <span className="detail">
            {setup && joined([`Set-up ${setup.number}, ${setup.machine}`, setup.holding], ". ")}
          </span>
        </section>
      )}
    </div>
  );
}
