// The project's approved plans, and which of them are stale.
import { useCall } from "../../api/hooks";
import { go, usePlace } from "../../place";
import { Switch } from "../../ui/controls";
import { usePages } from "../../ui/PartChooser";
import { Progress } from "../../ui/Progress";
import { Row, Rows, Swatch } from "../../ui/Rows";
import { RED, TEAL } from "../../viewer/paint";
import { joined, sentence } from "../../words";

export function Approvals() {
  const onlyStale = !!usePlace().stale;
  const { page, buttons } = usePages(onlyStale ? "stalePlans" : "plans");
  const listing = useCall("PlanService/ListApprovedPlans", { ...page, onlyStale });
  return (
    <>
      <Switch label="Only those that are stale" name="stale" />
      <Progress of={listing} doing="Listing approved plans" />
      {listing.data?.approvals.length === 0 && <p className="detail">There are none.</p>}
      <Rows of={listing.data?.approvals ?? []}>
        {({ modelId, body, number, revision, approveTime, staleCauses }) => (
          <Row
            mark={<Swatch colour={staleCauses.length > 0 ? RED : TEAL} />}
            title={joined([number || "Unnumbered", revision && `rev. ${revision}`, body > 0 && `body ${body}`])}
            detail={staleCauses.length > 0 && sentence(`stale: ${staleCauses.join("; ")}`)}
            aside={approveTime?.slice(0, 10)}
            onSelect={() => go({ view: "plan", model: modelId, body: String(body), plan: undefined })}
          />
        )}
      </Rows>
      {buttons(listing.data?.nextPageToken)}
    </>
  );
}
