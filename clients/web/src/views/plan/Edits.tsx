// A planner's changes to a plan. Each follows its operation's work, however the plan is numbered later.
import { useState } from "react";
import { useCall } from "../../api/hooks";
import type { PlanOperation, PlanResponse } from "../../api/protocol";
import { numeric } from "../../place";
import { Field, submitted } from "../../ui/controls";
import { Failure } from "../../ui/Progress";
import { Rows } from "../../ui/Rows";
import { capital, counted, figure } from "../../words";
import { operationsOf } from "./figures";
import { type Edit, useEdits } from "./request";
import { select } from "./selection";

/** An edit in words. It must have its mentions. */
function wordsOf({ mentions = [], add, remove, minutes, tool, after }: Edit): string {
  if (add) return `Added: ${add.description}`;
  const [own = "", other] = mentions.map(({ description }) => description);
  const place = after ? `after “${other}”` : "first";
  return `${capital(own)}: ${remove ? "removed" : tool ? `with ${tool}` : minutes === undefined ? place : `${figure(minutes, 3)} min`}`;
}

/** It is there without a plan too, since one edit that is refused leaves none. */
export function Edits({ plan }: { plan?: PlanResponse }) {
  const [edits, setEdits] = useEdits();
  const carried = plan?.edits.filter((edit) => edit.carried) ?? [];
  if (edits.length + carried.length === 0) return null;
  return (
    <section className="edits" aria-label="Edits">
      <h2>{counted(edits.length + carried.length, "edit")}</h2>
      <Rows of={carried}>
        {(edit) => <p className="detail">{wordsOf(edit)}, as in the plan that it starts from</p>}
      </Rows>
      <Rows of={edits}>
        {(edit, at) => (
          <div className="row">
            <span className="number">{at + 1}</span>
            <span className="words">{wordsOf(edit)}</span>
            <button type="button" onClick={() => setEdits(edits.toSpliced(at, 1))}>
              Take back
            </button>
          </div>
        )}
      </Rows>
    </section>
  );
}

function amount(text = "", what: string): number {
  const value = numeric(text || "0");
  if (value === undefined) throw new Error(`“${text}” is no number of ${what}.`);
  return value;
}

export function Editor({ plan, operation }: { plan: PlanResponse; operation: PlanOperation }) {
  const [edits, setEdits] = useEdits();
  const [mistake, setMistake] = useState<Error>();
  const machines =
    useCall("ShopService/ListShops", {}).data?.shops.find(({ name }) => name === plan.shop)?.machines ?? [];
  const operations = operationsOf(plan);
  const { number } = operation;
  const mention = (own: PlanOperation | undefined) => {
    const workCentre = plan.setups.find((setup) => own && setup.operations.includes(own))?.workCentre;
    return { step: own?.step, faces: own?.faces, description: own?.description, workCentre };
  };
  const make = (change: Edit, ...others: (PlanOperation | undefined)[]) => {
    const mentions = [operation, ...others].map(mention);
    // After these, its number is another operation's or none's.
    if (change.remove || change.after !== undefined || change.add) select({});
    setEdits([...edits, { operation: number, ...change, mentions, followsWork: true }]);
  };
  const form = (act: (fields: Record<string, string | undefined>) => void) =>
    submitted((fields) => {
      try {
        act(fields);
        setMistake(undefined);
      } catch (error) {
        setMistake(error as Error);
      }
    });
  const move = (after: number) => {
    const other = operations.find((each) => each.number === after);
    make({ after }, other);
  };
  const tools = new Set(operations.filter(({ toolKind }) => toolKind === operation.toolKind).map(({ tool }) => tool));
  return (
    <div className="editor">
      <form className="fields" onSubmit={form(({ minutes }) => make({ minutes: amount(minutes, "minutes") }))}>
        <Field label="Minutes for each part">
          <input name="minutes" inputMode="decimal" required placeholder={figure(operation.minutes)} />
        </Field>
        <button type="submit">Retime</button>
      </form>
      {operation.toolKind && (
        <form className="fields" onSubmit={form(({ tool }) => make({ tool }))}>
          <Field label="Tool">
            <input name="tool" list="tools" required placeholder={operation.tool} />
          </Field>
          <datalist id="tools">
            {[...tools].map((tool) => (
              <option key={tool} value={tool} />
            ))}
          </datalist>
          <button type="submit">Change</button>
        </form>
      )}
      <form className="fields" onSubmit={form(({ after }) => move(Number(after)))}>
        <Field label="Move it after">
          <select name="after" required defaultValue="">
            <option value="">Choose…</option>
            <option value="0">Nothing: do it first</option>
            {operations
              .filter((each) => each !== operation)
              .map((each) => (
                <option key={each.number} value={each.number}>
                  {each.number} {capital(each.description)}
                </option>
              ))}
          </select>
        </Field>
        <button type="submit">Move</button>
      </form>
      <details>
        <summary>Add an operation after it</summary>
        <form
          onSubmit={form(({ work, workCentre, minutes, cost }) => {
            const figures = { minutes: amount(minutes, "minutes"), cost: amount(cost, plan.currency) };
            make({ add: { after: number, description: work, workCentre, ...figures } });
          })}
        >
          <Field label="What to do">
            <input name="work" required placeholder="Wash and mark" />
          </Field>
          <div className="fields">
            <Field label="Where">
              <select name="workCentre">
                <option value="">Here</option>
                {machines.map((code) => (
                  <option key={code}>{code}</option>
                ))}
              </select>
            </Field>
            <Field label="Min each">
              <input name="minutes" inputMode="decimal" placeholder="0" />
            </Field>
            <Field label={`${plan.currency} each`}>
              <input name="cost" inputMode="decimal" placeholder="0" title="What is paid to another firm" />
            </Field>
            <button type="submit">Add</button>
          </div>
        </form>
      </details>
      <button type="button" onClick={() => make({ remove: true })}>
        Remove the operation
      </button>
      {mistake && <Failure error={mistake} />}
    </div>
  );
}
