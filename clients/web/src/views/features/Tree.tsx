import type { BodyReport, Feature, RecogniseResponse } from "../../api/protocol";
import { placeOf, type Subject } from "../../part";
import { amend, Link, usePlace } from "../../place";
import { Fold } from "../../ui/controls";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { classOf, counted, joined, percent, useUnits } from "../../words";
import { colourOf, type Group, isGuess, nameOf, otherSizes, stockOf } from "./reading";

export const select = ({ feature, group }: { feature?: string; group?: string }): void =>
  amend({ feature, group, face: undefined });

interface Props {
  reply: RecogniseResponse;
  /** The selected one. */
  feature?: Feature;
}

export function BodyTree({
  part,
  reply,
  body,
  groups,
  feature,
}: Props & { part: Subject; body: BodyReport; groups: Group[] }) {
  const units = useUnits();
  const place = usePlace();
  const isSelected = ({ id, members }: Group) => id === place.group || (!!feature && members.includes(feature));
  const partClass = classOf(body.partClass);
  const explained = body.explainedFaceCount - body.guessedFaceCount;
  const summary = (
    <>
      <strong>{joined([nameOf(body), body.instanceCount > 1 && `× ${body.instanceCount}`], " ")}</strong>
      <span className="detail">{joined([partClass, stockOf(body, units)], ", ")}</span>
      <span className="detail">
        {joined(
          [
            `${percent(explained / Math.max(body.faceCount, 1))} of ${counted(body.faceCount, "face")} explained`,
            body.guessedFaceCount > 0 && `${body.guessedFaceCount.toLocaleString("en")} guessed at`,
          ],
          ", ",
        )}
      </span>
      {body.madeFrom.map((stock, index) => (
        <span className="detail" key={stock.form}>
          {joined(
            [
              `${index ? "or" : "Made from"} ${isGuess(stock) ? "perhaps " : ""}${stock.title}`,
              otherSizes(stock),
              stock.facesToMachine.length > 0 && `${counted(stock.facesToMachine.length, "face")} to machine`,
            ],
            ", ",
          )}
        </span>
      ))}
    </>
  );
  const holds = groups.some(isSelected) && joined([place.feature, place.group, place.face]);
  return (
    <Fold className="body" summary={summary} startsOpen={reply.bodies.length <= 3} holds={holds}>
      {reply.bodies.length > 1 && (
        <Link className="more" to={{ view: "features", ...placeOf({ ...part, body: body.body }) }}>
          Open it by itself
        </Link>
      )}
      <Rows of={groups} keep={isSelected}>
        {(group) => <Branch reply={reply} group={group} feature={feature} />}
      </Rows>
    </Fold>
  );
}

/** Like features. They unfold while the group or one of them is selected. */
function Branch({ reply, group, feature }: Props & { group: Group }) {
  const units = useUnits();
  const whole = usePlace().group === group.id;
  const holds = !!feature && group.members.includes(feature);
  const several = group.members.length > 1;
  return (
    <>
      <Row
        mark={<Swatch colour={colourOf(reply, group)} />}
        title={isGuess(group) ? <i className="guess">{group.title}</i> : group.title}
        detail={group.sizes}
        aside={several ? `× ${group.members.length.toLocaleString("en")}` : undefined}
        selected={several ? whole : holds}
        onSelect={(on) => select(on ? { [several ? "group" : "feature"]: group.id } : {})}
      />
      {several && (whole || holds) && (
        <div className="branch">
          <Rows of={group.members} keep={(member) => member === feature}>
            {(member, index) => (
              <Row
                title={`No. ${index + 1}`}
                aside={member.frame?.origin && units.point(member.frame.origin)}
                selected={member === feature}
                onSelect={(on) => select(on ? { feature: member.id } : { group: group.id })}
              />
            )}
          </Rows>
        </div>
      )}
    </>
  );
}
