// The settings of one node, and those of the query as a whole.
import type { DescribeQueryLanguageResponse, QueryGraph, QueryNode, QuerySetting } from "../../api/protocol";
import { amend, numeric } from "../../place";
import { Field } from "../../ui/controls";
import { capital, plain, sentence } from "../../words";
import { removed, resultOf, withNode } from "./edits";

interface Props {
  graph: QueryGraph;
  language: DescribeQueryLanguageResponse;
  locked: boolean;
  /** `field` is the one that is being typed in. */
  onChange: (graph: QueryGraph, field?: string) => void;
}

export function NodeSettings({ graph, node, language, locked, onChange }: Props & { node: QueryNode }) {
  const operation = language.operations.find(({ name }) => name === node.operation);
  const known = operation?.settings ?? [];
  const names = new Set([...known.map(({ name }) => name), ...Object.keys(node.settings)]);
  const remove = () => {
    onChange(removed(graph, node.id));
    amend({ node: undefined });
  };
  return (
    <fieldset className="card" aria-label="Node" disabled={locked}>
      <h2>{capital(plain(node.operation))}</h2>
      <p className="detail">{sentence(operation?.help ?? "")}</p>
      {[...names].map((name) => (
        <Field key={name} label={capital(plain(name))}>
          <Control
            setting={known.find((setting) => setting.name === name)}
            value={node.settings[name] ?? ""}
            onChange={(value) =>
              onChange(
                withNode(graph, node.id, { settings: { ...node.settings, [name]: value } }),
                `${node.id} ${name}`,
              )
            }
          />
        </Field>
      ))}
      {known.some(({ type }) => type === "QUERY_SETTING_TYPE_CONDITION") && (
        <details>
          <summary>What it can read</summary>
          <ul className="chips">
            {[...language.attributes, ...language.functions].map(({ name, help }) => (
              <li key={name + help} title={help}>
                {name}
              </li>
            ))}
          </ul>
        </details>
      )}
      <div className="actions">
        <button
          type="button"
          disabled={node.id === resultOf(graph)}
          onClick={() => onChange({ ...graph, result: node.id })}
        >
          Make it the result
        </button>
        <button type="button" onClick={remove}>
          Remove
        </button>
      </div>
    </fieldset>
  );
}

function Control({
  setting,
  value,
  onChange,
}: {
  setting?: QuerySetting;
  value: string;
  onChange: (value: string) => void;
}) {
  if (!setting?.choices.length) {
    const help = setting && sentence(setting.help);
    return <input value={value} placeholder={help} title={help} onChange={({ target }) => onChange(target.value)} />;
  }
  return (
    <select
      value={value || (setting.required ? "" : setting.choices[0])}
      onChange={({ target }) => onChange(target.value)}
    >
      {setting.required && <option value="">Choose…</option>}
      {setting.choices.map((choice) => (
        <option key={choice}>{choice}</option>
      ))}
    </select>
  );
}

export function QuerySettings({ graph, language, locked, onChange }: Props) {
  const { parameters, measures, conditions } = graph;
  return (
    <fieldset className="card" aria-label="Whole query" disabled={locked}>
      <h2>Whole query</h2>
      <Field label="Survivors are grouped by">
        <select
          value={graph.grouping || "touching"}
          onChange={({ target }) => onChange({ ...graph, grouping: target.value })}
        >
          {language.groupings.map(({ name, help }) => (
            <option key={name} value={name} title={help}>
              {name}
            </option>
          ))}
        </select>
      </Field>
      {[...parameters.entries()].map(([at, parameter]) => (
        <Field key={parameter.name} label={capital(plain(parameter.name))}>
          <input
            type="number"
            step="any"
            placeholder={parameter.comment || "any"}
            value={parameter.defaultValue ?? ""}
            onChange={({ target }) =>
              onChange(
                {
                  ...graph,
                  parameters: parameters.with(at, { ...parameter, defaultValue: numeric(target.value) }),
                },
                parameter.name,
              )
            }
          />
        </Field>
      ))}
      <ul className="code">
        {[...measures.map(({ name, expression }) => `${name} = ${expression}`), ...new Set(conditions)].map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
      <p className="detail">Parameters, measures and conditions are added in the text.</p>
    </fieldset>
  );
}
