import { useMemo } from "react";
import { placeOf, type Subject, useParts } from "../../part";
import { amend, Link, usePlace } from "../../place";
import { Find, Fold } from "../../ui/controls";
import { Progress } from "../../ui/Progress";
import { Row, Rows } from "../../ui/Rows";
import { PartViewer } from "../../viewer/PartViewer";
import { bare, type Paint, SELECTED, STOCK } from "../../viewer/paint";
import { counted } from "../../words";
import { type Branch, below, found, treeOf } from "./tree";

/** "none" keeps the body that the user came from unlit. */
const select = (branch: Branch | undefined) => amend({ branch: branch?.id ?? "none" });

export function Assembly(part: Subject) {
  const { find = "", branch = `all${part.body}` } = usePlace();
  const { listing, names } = useParts(part.model);
  const root = useMemo(() => treeOf(listing.data?.parts ?? [], names), [listing.data, names]);
  const all = useMemo(() => [...below(root), ...found(root, "")], [root]);
  const listed = useMemo(() => (find.trim() ? found(root, find) : [...root.children.values()]), [root, find]);
  const selected = all.find(({ id }) => id === branch);
  const paint = useMemo((): Paint => {
    const lit = new Set(selected?.instances);
    if (!selected) return bare;
    return (_, instance) =>
      lit.has(instance) ? { colour: SELECTED, state: "lit" } : { colour: STOCK, state: "faded" };
  }, [selected]);
  const holder = (instance = "") =>
    all.find(({ body, instances }) => body !== undefined && instances.includes(instance));

  return (
    <>
      <aside className="panel">
        <header>
          <h1>Assembly</h1>
          <Find label="Find a part" />
        </header>
        <Progress of={listing} doing="Reading the assembly" />
        {listing.data && (
          <section className="detail">
            {find.trim() && `${listed.length} of `}
            {counted(names.size, "different body", "different bodies")}
          </section>
        )}
        <Branches of={listed} selected={selected} />
        {selected?.body !== undefined && (
          <section className="foot" aria-label="Selection">
            <h2>{selected.name}</h2>
            <div className="actions">
              {Object.entries({ features: "Open it by itself", plan: "Plan it", similar: "Find similar" }).map(
                ([view, label]) => (
                  <Link key={view} className="button" to={{ view, ...placeOf({ ...part, body: selected.body }) }}>
                    {label}
                  </Link>
                ),
              )}
            </div>
          </section>
        )}
      </aside>
      <PartViewer model={part.model} paint={paint} onPick={(pick) => select(holder(pick?.face.instance))} />
    </>
  );
}

function Branches({ of, selected }: { of: Branch[]; selected?: Branch }) {
  const isSelected = ({ id, body }: Branch) =>
    id === selected?.id ||
    (body !== undefined && body === selected?.body && [id, selected.id].some((it) => it.startsWith("all")));
  const holds = (branch: Branch) => !!selected && below(branch).some(isSelected);
  return (
    <Rows of={of} keep={(branch) => isSelected(branch) || holds(branch)}>
      {(branch) => {
        const row = (
          <Row
            title={branch.name}
            detail={branch.number !== branch.name && branch.number}
            aside={
              branch.body === undefined
                ? counted(branch.instances.length, "body", "bodies")
                : `× ${branch.instances.length}`
            }
            selected={isSelected(branch)}
            onSelect={(on) => select(on ? branch : undefined)}
          />
        );
        if (branch.body !== undefined) return row;
        return (
          <Fold
            key={branch.id}
            className="limb"
            summary={row}
            startsOpen={of.length === 1}
            holds={(isSelected(branch) || holds(branch)) && selected}
          >
            <Branches of={[...branch.children.values()]} selected={selected} />
          </Fold>
        );
      }}
    </Rows>
  );
}
