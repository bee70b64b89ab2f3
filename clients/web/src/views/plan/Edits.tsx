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

/** It is there without a plan too, since one edit that is refused leaves none. */
export function Edits({ plan }: { plan?: PlanResponse }) {
  const [edits, setEdits] = useEdits();
  const carried = plan?.edits.filter((edit) => edit.carried).length ?? 0;
  if (edits.length + carried === 0) return null;
  return (
    <section className="edits" aria-label="Edits">
      <h2>{counted(edits.length + carried, "edit")}</h2>
      {carried > 0 && <p className="detail">{carried} carried over from the approved plan</p>}
      <Rows of={edits}>
        {({ words }, at) => (
          <div className="row">
            <span className="number">{at + 1}</span>
            <span className="words">{words}</span>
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
  const { number, description } = operation;
  const mention = (own: PlanOperation | undefined) => {
    const workCentre = plan.setups.find((setup) => own && setup.operations.includes(own))?.workCentre;
    return { step: own?.step, faces: own?.faces, workCentre };
  };
  const make = (change: Omit<Edit, "words">, words: string, ...others: (PlanOperation | undefined)[]) => {
    const mentions = [operation, ...others].map(mention);
    // After these, its number is another operation's or none's.
    if (change.remove || change.after !== undefined || change.add) select({});
    setEdits([...edits, { operation: number, ...change, mentions, followsWork: true, words }]);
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
    make({ after }, `${capital(description)}: ${other ? `after “${other.description}”` : "first"}`, other);
  };
  const tools = new Set(operations.filter(({ toolKind }) => toolKind === operation.toolKind).map(({ tool }) => tool));
  return (
    <div className="editor">
      <form
        className="fields"
        onSubmit={form(({ minutes }) =>
          make({ minutes: amount(minutes, "minutes") }, `${capital(description)}: ${minutes} min`),
        )}
      >
        <Field label="Minutes for each part">
          <input name="minutes" inputMode="decimal" required placeholder={figure(operation.minutes)} />
        </Field>
        <button type="submit">Retime</button>
      </form>
      {operation.toolKind && (
        <form className="fields" onSubmit={form(({ tool }) => make({ tool }, `${capital(description)}: with ${tool}`))}>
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
            make({ add: { after: number, description: work, workCentre, ...figures } }, `Added: ${work}`);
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
      <button type="button" onClick={() => make({ remove: true }, `${capital(description)}: removed`)}>
        Remove the operation
      </button>
      {mistake && <Failure error={mistake} />}
    </div>
  );
}
