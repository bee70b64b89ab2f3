//! Part numbers and revisions, the tolerances that follow them, and approvals that go stale.

use serde_json::{Value, json};

use crate::drawings::{notes, open_callout, texts, warnings_of};
use crate::support::daemon::Daemon;
use crate::support::rewrite::{Step, random_motion};
use crate::support::wire::Protocol;
use crate::support::{Desk, drilled_block, example, example_drawing, list};

fn fates(set: &Value) -> Vec<String> {
    let one =
        |it: &Value| format!("{} {}", it["text"].as_str().unwrap(), it["fate"].as_str().unwrap()[5..].to_lowercase());
    list(&set["following"]["callouts"]).iter().map(one).collect()
}

/// The block with these holes as a revision of P-1.
fn add_block(desk: &Desk, revision: &str, holes: &[[f64; 4]]) -> Value {
    let file = desk.write("block.step", drilled_block(holes).step());
    desk.json(&["add", file, "--number", "P-1", "--revision", revision])["records"][0].take()
}

#[tokio::test]
async fn a_drawing_becomes_an_approved_plan_and_its_next_revision_reaches_the_mes() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let ask = |words: &[&str]| desk.json(&[words, &["--server", &daemon.url]].concat());
    let mes = daemon.over(Protocol::Grpc);

    let first = ask(&["add", &example("motor-mount"), "--drawing", &example_drawing()])["records"][0].take();
    ask(&["annotate", "MM-140@A", "--accept", &format!("{}:1", open_callout(&first["set"])["id"].as_str().unwrap())]);
    let plan = ask(&["plan", "MM-140@A", "--approve"]);
    assert_eq!([&plan["partNumber"], &plan["revision"], &plan["material"]], ["MM-140", "A", "aluminium"]);
    let approved = ask(&["approved", "MM-140@A"]);
    let cursor =
        mes.call("EventService/WatchEvents", json!({"fromNow": true, "noWait": true})).await.reply()["cursor"].take();

    let second = ask(&["add", &example("motor-mount-b"), "--number", "mm-140", "--revision", "B"])["records"][0].take();
    let fates = fates(&second["set"]);
    assert_eq!(fates[..2], ["Ø38.1 H7 needs_review", "M6x1 depth 10 lost"]);
    assert!(fates[2..].iter().all(|fate| fate.ends_with("carried")) && fates.contains(&"M5x0.8 carried".into()));
    assert!(warnings_of(&ask(&["plan", "MM-140@B"]), "open_callout")[0].contains("Ø38.1 became Ø40"));
    let reviewed = ask(&[
        "annotate",
        "MM-140@latest",
        "--accept",
        second["set"]["following"]["callouts"][0]["id"].as_str().unwrap(),
    ]);
    assert!(texts(&reviewed["set"]).contains(&"Ø40 H7"));
    ask(&["plan", "MM-140@B", "--reuse", "--approve"]);
    assert_eq!(ask(&["approved", "MM-140@A"]), approved);

    let heard =
        mes.call("EventService/WatchEvents", json!({"cursor": cursor, "noWait": true})).await.reply()["events"].take();
    let kinds = Vec::from_iter(list(&heard).iter().map(|event| [&event["kind"], &event["number"], &event["revision"]]));
    assert_eq!(
        kinds,
        ["REVISION_ADDED", "PART_ADDED", "PLAN_APPROVED"]
            .map(|kind| [format!("EVENT_KIND_{kind}"), "MM-140".into(), "B".into()])
            .iter()
            .map(|it| it.each_ref().map(String::as_str))
            .collect::<Vec<_>>()
    );
    let request = json!({"modelId": heard[2]["modelId"], "csv": true, "acceptStale": false});
    let routing = mes.call("PlanService/GetApprovedPlan", request).await.reply()["approved"]["plan"].take();
    assert!(warnings_of(&routing, "open_callout").is_empty());
    let csv = routing["csv"].as_str().unwrap();
    assert!(csv.contains("MM-140,B") && csv.contains("tap M6") && csv.contains("tap M5"), "{csv}");
}

#[test]
fn a_re_export_keeps_all_that_its_revision_has() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["add", &mount, "--drawing", &example_drawing()]);
    desk.text(&["plan", "MM-140@A", "--approve"]);
    let (text, approved) = (std::fs::read_to_string(&mount).unwrap(), desk.json(&["approved", "MM-140@A"]));

    // Before it is added, a plan that reuses the approved one takes its annotations too.
    let later = desk.write("later.step", text.replacen("FILE_NAME('", "FILE_NAME('later ", 1));
    let reused = desk.json(&["plan", later, "--reuse"]);
    assert!(reused["material"] == "aluminium" && reused["setups"].to_string().contains("tap M6"));
    assert_eq!(desk.json(&["add", later, "--number", "MM-140"])["records"][0]["added"], false);
    assert_eq!(desk.json(&["approved", later]), approved);

    // With other face numbers, the file cannot stand for the revision, and a plan of it says so.
    let mut chance = fastrand::Rng::with_seed(22);
    let moved =
        desk.write("moved.step", Step::parse(&text).moved(&random_motion(&mut chance)).renumbered(&mut chance).text());
    let added = desk.json(&["add", moved, "--drawing", &example_drawing()]);
    assert_eq!((&added["records"][0]["added"], list(&added["diagnostics"]).len()), (&json!(false), 1));
    assert_eq!(desk.json(&["approved", "MM-140@A"]), approved);
    assert!(warnings_of(&desk.json(&["plan", moved]), "assumption").iter().any(|it| it.contains("also MM-140@A")));
}

#[test]
fn two_numbers_of_one_shape_have_two_routings() {
    let (desk, shaft) = (Desk::new(), example("drive-shaft"));
    for (number, material) in [("S-1", "material: C45"), ("S-2", "material: brass")] {
        desk.text(&["add", &shaft, "--number", number, "--revision", "ANY"]);
        desk.text(&["annotate", &format!("{number}@-"), material]);
        desk.text(&["plan", &format!("{number}@latest"), "--approve"]);
    }
    let routing = |name| {
        let plan = desk.json(&["approved", name])["approved"]["plan"].take();
        ["partNumber", "revision", "material"].map(|field| plan[field].as_str().unwrap().to_owned())
    };
    assert_eq!([routing("S-1@-"), routing("S-2@-")], [["S-1", "", "steel"], ["S-2", "", "brass"]]);
    assert_eq!(desk.json(&["features", "S-2@-"])["features"], desk.json(&["features", &shaft])["features"]);

    desk.refuses(&["parts", "remove", "S-1@-"], "approved plan");
    desk.text(&["parts", "remove", "S-1@-", "--force"]);
    desk.refuses(&["approved", "S-1@-"], "no part `S-1`");
    assert_eq!(routing("S-2@-")[2], "brass");
    assert_eq!(desk.json(&["verify"])["faults"], json!([]));
}

#[test]
fn revisions_keep_their_order_and_their_shapes() {
    let desk = Desk::new();
    for (revision, x) in [("1.10", 20.0), ("1.9", 30.0), ("A", 40.0)] {
        add_block(&desk, revision, &[[x, 20.0, 3.0, 10.0]]);
    }
    assert!(desk.text(&["parts", "list", "p-"]).contains("1.9, 1.10, A"));
    desk.refuses(&["add", "block.step", "--number", "P-1", "--revision", "1.9"], "P-1@1.9 has another shape");
    desk.refuses(&["add", &example("drive-shaft"), "--number", "P-1"], "new revision");
    desk.refuses(&["features", "P-1@B"], "only P-1@1.9, P-1@1.10, P-1@A");
    desk.refuses(&["add", "block.step", "--number", "P-2", "--revision", "latest"], "is not `latest`");
    desk.refuses(&["add", "block.step", "--number", "P-2", "--tag", &"x".repeat(2000)], "1024");
    desk.refuses(&["parts", "show", "P-2"], "no part");
}

#[test]
fn a_tolerance_needs_review_where_what_it_measures_has_changed() {
    let desk = Desk::new();
    add_block(&desk, "A", &[[20.0, 20.0, 2.5, 9.0], [70.0, 25.0, 2.5, 9.0], [40.0, 45.0, 8.0, 4.0]]);
    let rows = "x,y,z,callouts\n22.5,20,8,M6 depth 8\n72.5,25,8,M6 depth 8\n40,45,6,4 ±0.05\n5,5,0,10 ±0.1\n48,45,8,H7;Ra 0.8\n";
    desk.text(&["annotate", "P-1@A", "--from", desk.write("a.csv", rows)]);
    let holes = [[20.0, 20.0, 2.5, 9.0], [70.0, 25.0, 2.5, 5.0], [40.0, 45.0, 8.0, 3.0], [85.0, 50.0, 2.5, 9.0]];
    let set = add_block(&desk, "B", &holes)["set"].take();
    let causes = Vec::from_iter(
        list(&set["following"]["callouts"]).iter().filter(|it| it["open"] == true).map(|it| &it["cause"]),
    );
    assert_eq!(causes, ["4 became 3", "a new hole has the size of those that have it", "its wall is now 5 long"]);
    assert_eq!(texts(&set).len(), 4, "{set}");

    // What nobody has reviewed is still to be reviewed in the revision after.
    let next = add_block(&desk, "C", &[&holes[..], &[[10.0, 50.0, 1.0, 10.0]]].concat())["set"].take();
    assert_eq!(fates(&next)[..2], ["4 ±0.05 needs_review", "M6x1 depth 8 needs_review"]);
}

#[test]
fn a_revision_s_own_drawing_holds_over_what_the_last_one_asked() {
    let desk = Desk::new();
    desk.text(&["add", &example("motor-mount"), "--drawing", &example_drawing()]);
    desk.text(&["annotate", "MM-140@A", "--face", "415", "datum A"]);
    let drawing = desk.write("b.pdf", notes(&["Part no.: MM-140", "Rev: B", "Material: 7075"]));
    let set = desk.json(&["add", &example("motor-mount-b"), "--drawing", drawing])["records"][0]["set"].take();
    assert_eq!(texts(&set), ["material: 7075", "datum A"]);
    assert!(fates(&set).iter().all(|fate| fate == "datum A carried" || fate.ends_with("lost")), "{:?}", fates(&set));
    let without = desk.json(&["annotate", "MM-140@B", "--remove-drawing"])["set"].take();
    assert!(
        texts(&without).contains(&"material: EN AW-6082") && fates(&without).contains(&"M6x1 depth 10 carried".into())
    );
}

#[test]
fn what_a_new_drawing_displaces_is_said() {
    let desk = Desk::new();
    desk.text(&["add", &example("motor-mount"), "--number", "MM-140", "--revision", "A"]);
    desk.text(&["annotate", "MM-140@A", "material: brass"]);
    let drawing = desk.write("b.pdf", notes(&["Part no.: MM-140", "Rev: B", "Material: 7075"]));
    desk.refuses(&["annotate", "MM-140@A", "--drawing", drawing], "of MM-140 revision B, and this is MM-140@A");
    let set = desk.json(&["add", &example("motor-mount"), "--drawing", drawing])["records"][0]["set"].take();
    assert_eq!((texts(&set), fates(&set)), (vec!["material: 7075"], vec!["material: brass needs_review".into()]));
    desk.text(&["annotate", "MM-140@B", "--accept", set["following"]["callouts"][0]["id"].as_str().unwrap()]);
    assert_eq!(texts(&desk.json(&["annotate", "MM-140@B", "--drawing", drawing])["set"]), ["material: brass"]);
}

#[test]
fn an_old_thread_does_not_stay_beside_a_new_drawing_s() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["add", &mount, "--drawing", &example_drawing()]);
    desk.text(&["plan", "MM-140@A", "--approve"]);
    desk.refuses(
        &["annotate", &mount, "--drawing", desk.write("other.pdf", notes(&["Part no.: MM-9"]))],
        "of MM-9, and",
    );
    let drawing = desk.write("b.pdf", notes(&["Part no.: MM-140", "Rev: B", "Tap one hole M6"]));
    let set = desk.json(&["add", &mount, "--drawing", drawing])["records"][0]["set"].take();
    assert!(!texts(&set).iter().any(|text| text.starts_with("M6")), "{:?}", texts(&set));
    assert!(!desk.json(&["plan", "MM-140@B", "--reuse"])["setups"].to_string().contains("tap M6"));
}

#[test]
fn what_was_asked_of_one_face_makes_a_plan_stale_when_it_is_asked_of_all() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["annotate", &mount, "--face", "891", "Ra 1.6"]);
    desk.text(&["plan", &mount, "--approve"]);
    desk.text(&["annotate", &mount, "Ra 1.6"]);
    assert!(desk.text(&["approved", "--stale"]).contains("`Ra 1.6` is on other faces"));
}

#[test]
fn a_drawing_that_only_opens_a_callout_makes_a_plan_stale_and_dismissing_one_does_not() {
    let (desk, mount) = (Desk::new(), example("motor-mount"));
    desk.text(&["plan", &mount, "--approve"]);
    let set = desk.json(&["annotate", &mount, "--drawing", desk.write("a.pdf", notes(&["G1/4"]))])["set"].take();
    assert!(desk.text(&["approved", "--stale"]).contains("the drawing's `G1/4` is open"));
    desk.text(&["plan", &mount, "--approve", "--csv", "routing.csv"]);
    assert!(std::fs::read_to_string(desk.path("routing.csv")).unwrap().contains("CHECK: the drawing's `G1/4`"));
    let later = desk.write("later.step", std::fs::read_to_string(&mount).unwrap() + "\n");
    assert!(warnings_of(&desk.json(&["plan", later, "--reuse"]), "open_callout")[0].contains("G1/4"));
    desk.text(&["annotate", &mount, "--dismiss", open_callout(&set)["id"].as_str().unwrap()]);
    desk.text(&["shops", "save", "default", desk.write("shop.toml", desk.text(&["shops", "show"]))]);
    assert_eq!(desk.json(&["approved", "--stale"])["approvals"], json!([]));
}

#[test]
fn a_revision_that_came_before_its_tolerances_gets_them_when_it_is_added_again() {
    let desk = Desk::new();
    let holes = [[20.0, 20.0, 2.5, 9.0], [70.0, 25.0, 4.0, 9.0]];
    add_block(&desk, "A", &holes[..1]);
    add_block(&desk, "B", &holes);
    desk.text(&["annotate", "P-1@A", "--from", desk.write("a.csv", "x,y,z,thread\n22.5,20,8,M6\n")]);
    assert_eq!(fates(&add_block(&desk, "B", &holes)["set"]), ["M6x1 carried"]);
}

#[test]
fn a_file_stands_for_a_revision_only_while_it_says_the_same() {
    let desk = Desk::new();
    add_block(&desk, "A", &[[20.0, 20.0, 5.0, 9.0]]);
    let diameter = |file| desk.json(&["features", file])["features"][0]["parameters"]["diameter"].take();
    let wider = desk.write("wider.step", drilled_block(&[[20.0, 20.0, 5.004, 9.0]]).step());
    let before = diameter(wider);
    assert_eq!(desk.json(&["add", wider, "--number", "P-1", "--revision", "A"])["records"][0]["added"], false);
    assert!(diameter(wider) == before && before != diameter("P-1@A"));

    let text = std::fs::read_to_string(desk.path("block.step")).unwrap();
    let later = desk.write("later.step", text + "\n");
    for revision in ["A", "B"] {
        desk.text(&["add", later, "--number", "P-1", "--revision", revision]);
        assert_eq!(desk.json(&["plan", later])["revision"], revision);
    }
}

#[tokio::test]
async fn a_stale_plan_is_listed_and_is_not_taken_for_good() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let (wire, run) =
        (daemon.over(Protocol::Json), |words: &[&str]| desk.text(&[words, &["--server", &daemon.url]].concat()));
    run(&["add", &example("drive-shaft"), "--number", "S-1", "--revision", "A"]);
    let shop = run(&["shops", "show"]);
    run(&["shops", "save", "north", desk.write("north.toml", &shop)]);
    let plan = wire.call("PlanService/Plan", json!({"modelId": "S-1@A", "shop": "north"})).await.reply();
    let approve = || wire.call("PlanService/ApprovePlan", json!({"plan": plan}));
    approve().await.reply();
    let stale = async || {
        wire.call("PlanService/ListApprovedPlans", json!({"onlyStale": true})).await.reply()["approvals"].take()
    };

    run(&["shops", "save", "north", desk.write("north.toml", format!("# Checked.\n{shop}"))]);
    run(&["shops", "save", "south", "north.toml"]);
    assert_eq!(stale().await, json!([]));
    run(&["shops", "save", "north", desk.write("north.toml", shop.replacen("EUR", "CHF", 1))]);
    assert_eq!(stale().await[0]["staleCauses"], json!(["the shop `north` has changed"]));
    assert_eq!(approve().await.reason, "CONFLICT");

    let (id, get) = (&plan["modelId"], |request| wire.call("PlanService/GetApprovedPlan", request));
    for request in
        [json!({"modelId": "S-1@A"}), json!({"modelId": id, "csv": true}), json!({"modelId": id, "acceptStale": false})]
    {
        assert_eq!(get(request).await.reason, "STALE_PLAN");
    }
    for request in [json!({"modelId": id}), json!({"modelId": "S-1@A", "acceptStale": true})] {
        let marked = get(request).await.reply()["approved"]["plan"].take();
        assert_eq!(
            (&marked["verified"], &marked["warnings"][0]["kind"], &marked["setups"]),
            (&json!(false), &json!("stale"), &plan["setups"])
        );
    }

    run(&["shops", "save", "north", desk.write("north.toml", &shop)]);
    assert_eq!(wire.call("ModelService/DeleteModel", json!({"modelId": id})).await.reason, "NOT_POSSIBLE");
    wire.call("ModelService/DeleteModel", json!({"modelId": id, "force": true})).await.reply();
    let events = run(&["events"]);
    let kinds = Vec::from_iter(events.lines().map(|line| line.split("  ").nth(2).unwrap().split(':').next().unwrap()));
    assert_eq!(kinds[2..], ["plan approved", "plan stale", "plan restored", "plan withdrawn", "revision deleted"]);
}
