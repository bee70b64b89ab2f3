//! Approved plans, and the plans that start from them.

use serde_json::json;

use super::checker::{checked, operations};
use super::{annotated, blind_holes, has_warning, route};
use crate::support::daemon::Daemon;
use crate::support::daemon::proto::DeleteModelRequest;
use crate::support::wire::Protocol;
use crate::support::{Desk, example, fixture};

#[test]
fn a_revision_keeps_what_was_approved_and_plans_the_rest() {
    let (desk, first, second) = (Desk::new(), example("motor-mount"), example("motor-mount-b"));
    assert!(has_warning(&desk.json(&["plan", &second, "--reuse"]), "assumption", "planned anew"));
    let approved = desk.json(&["plan", &first, "--pin", "machine=VMC5", "--approve=proved out"]);
    desk.text(&["plan", &fixture("shaft"), "--approve"]);
    let stored = &desk.json(&["approved", &first])["approved"];
    assert_eq!((&stored["plan"], &stored["note"]), (&approved, &"proved out".into()));

    desk.refuses(&["plan", &first, "--approve", "--if-revision", "0"], "someone else has changed");
    let plan = checked(&desk, &second, &["--reuse"]);
    assert_eq!(plan["reusedFrom"]["modelId"], approved["modelId"]);
    assert_eq!(route(&plan), route(&approved));
    let (reused, new): (Vec<_>, Vec<_>) =
        operations(&plan).into_iter().filter(|step| step["stage"] != 0).partition(|step| step["reused"] == true);
    assert!(!new.is_empty() && reused.len() > new.len(), "{} reused and {} new", reused.len(), new.len());
    let was_approved = |step: &&serde_json::Value| {
        operations(&approved).iter().any(|old| old["step"] == step["step"] && old["tool"] == step["tool"])
    };
    assert!(reused.iter().all(was_approved));

    desk.text(&["approved", &first, "--withdraw"]);
    desk.refuses(&["approved", &first], "no approved plan");
    assert!(desk.json(&["plan", &second, "--reuse"])["reusedFrom"].is_null());
}

#[test]
fn a_revision_that_has_lost_its_thread_gets_a_warning() {
    let (desk, first) = (Desk::new(), example("motor-mount"));
    let features = desk.json(&["features", &first]);
    let hole = blind_holes(&features)[0];
    let approved = annotated(&desk, &first, &[(hole, "thread", "M6")], &["--approve"]);
    assert!(!has_warning(&approved, "assumption", "the approved plan has"));
    assert!(has_warning(&desk.json(&["plan", &first, "--reuse"]), "assumption", "has `thread` with tap M6x1 here"));
}

#[tokio::test]
async fn a_deleted_model_takes_its_plan_with_it() {
    let (desk, file) = (Desk::new(), example("drive-shaft"));
    let daemon = Daemon::start(&desk, &[]);
    desk.text(&["plan", &file, "--approve", "--server", &daemon.url]);
    daemon
        .models()
        .delete_model(DeleteModelRequest { model_id: daemon.upload(&file).await, force: true })
        .await
        .unwrap();
    desk.refuses(&["approved", &file, "--server", &daemon.url], "no approved plan");
}

#[test]
fn an_approved_plan_gives_its_documents_as_they_were() {
    let (desk, file) = (Desk::new(), example("drive-shaft"));
    desk.text(&["plan", &file, "-n", "9", "--time-limit", "0.5", "--approve", "--html", "then.html"]);
    desk.text(&["approved", &file, "--html", "now.html"]);
    desk.text(&["annotate", &file, "material: <b>brass"]);
    desk.text(&["approved", &file, "--stale", "--html", "stale.html", "--csv", "stale.csv"]);
    let [then, now, stale, table] = ["then.html", "now.html", "stale.html", "stale.csv"]
        .map(|name| std::fs::read_to_string(desk.path(name)).unwrap());
    assert!(then == now && now.contains("data:image/png"));
    assert!(stale.contains("STALE, not to be run") && !stale.contains("<b>brass"));
    assert!(table.lines().nth(1).unwrap().starts_with(",,,,,,\"STALE, not to be run"), "{table}");
}

#[tokio::test]
async fn a_fingerprint_holds_a_call_to_the_plan_that_was_seen() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let (wire, model) = (daemon.over(Protocol::Json), daemon.upload(&example("drive-shaft")).await);
    let request = json!({"modelId": model, "timeLimit": 0.2});
    let plan = wire.call("PlanService/Plan", request.clone()).await.reply();
    let again = |quantity: u32| json!({"modelId": model, "timeLimit": 0.2, "quantity": quantity, "fingerprint": plan["fingerprint"]});
    // A second search would tell of its first plan on the way.
    let replies = wire.call("PlanService/PlanProgressively", json!({"request": again(0)})).await.messages;
    assert_eq!(replies, [json!({"plan": plan, "last": true})]);
    assert_eq!(wire.call("PlanService/Plan", again(2)).await.reason, "CONFLICT");

    let brass = json!({"modelId": model, "annotations": [{"material": "brass"}]});
    wire.call("AnnotationService/SetAnnotations", brass).await.reply();
    assert_eq!(
        wire.call("PlanService/ApprovePlan", json!({"plan": plan, "request": request})).await.reason,
        "CONFLICT"
    );

    // Without its request and its basis a plan is taken as it comes, but for the pages in it.
    let mut forged = plan.clone();
    (forged["traveller"], forged["basis"]) = ("<script>".into(), "".into());
    wire.call("PlanService/ApprovePlan", json!({"plan": forged})).await.reply();
    let sheets = wire.call("PlanService/GetApprovedPlan", json!({"modelId": model, "traveller": true})).await;
    assert_eq!(sheets.reason, "NOT_POSSIBLE");
}

#[test]
fn a_part_starts_from_its_own_plan_and_not_from_its_copy_s() {
    let (desk, files) = (Desk::new(), [fixture("jig-a"), fixture("jig-b")]);
    let approved = files.each_ref().map(|file| desk.json(&["plan", file, "--body", "0", "--approve"]));
    for (file, own) in files.iter().zip(approved) {
        assert_eq!(desk.json(&["plan", file, "--body", "0", "--reuse"])["reusedFrom"]["modelId"], own["modelId"]);
    }
}
