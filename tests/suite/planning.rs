//! Process plans, each checked by a second reading of the part.

mod allowances;
mod checker;
mod documents;
mod edits;
mod materials;
mod shops;
mod stock;
mod variants;

use checker::{checked, operations};
use serde_json::Value;

use crate::support::daemon::Daemon;
use crate::support::daemon::proto::plan_service_client::PlanServiceClient;
use crate::support::daemon::proto::{PlanProgressivelyRequest, PlanRequest};
use crate::support::{Desk, example, feature, fixture, list, number};

/// Each set-up as `work centre side`.
fn route(plan: &Value) -> Vec<String> {
    let name = |setup: &Value| format!("{} {}", setup["workCentre"].as_str().unwrap(), setup["side"].as_str().unwrap());
    list(&plan["setups"]).iter().map(|setup| name(setup).trim().to_owned()).collect()
}

/// The built-in shop with no catalogue, in which a part is machined all over from a block or a bar.
fn shop_without_catalogue(desk: &Desk) -> &'static str {
    let shop = desk.text(&["shops", "show"]);
    desk.write("no-catalogue.toml", format!("catalogue = []\n{}", &shop[..shop.find("[[catalogue]]").unwrap()]))
}

/// The steps done to a feature, each as `step: tool`.
fn steps(plan: &Value, feature: &Value) -> Vec<String> {
    let own = operations(plan).into_iter().filter(|operation| list(&operation["featureIds"]).contains(&feature["id"]));
    own.map(|operation| format!("{}: {}", operation["step"].as_str().unwrap(), operation["tool"].as_str().unwrap()))
        .collect()
}

fn blind_holes(features: &Value) -> Vec<&Value> {
    list(&features["features"]).iter().filter(|feature| feature["kind"] == "blind_hole").collect()
}

fn has_warning(plan: &Value, kind: &str, words: &str) -> bool {
    list(&plan["warnings"])
        .iter()
        .any(|warning| warning["kind"] == kind && warning["message"].as_str().unwrap().contains(words))
}

fn cause<'a>(plan: &'a Value, feature: &Value) -> &'a str {
    let unmade = list(&plan["unmade"]).iter().find(|unmade| unmade["featureId"] == feature["id"]);
    unmade.unwrap_or_else(|| panic!("{} is made", feature["id"]))["cause"].as_str().unwrap()
}

/// A plan with some annotations, each `feature or face, column, value`.
fn annotated(desk: &Desk, file: &str, rows: &[(&Value, &str, &str)], flags: &[&str]) -> Value {
    let item = |(target, column, value): &(&Value, &str, &str)| {
        let mut item = serde_json::json!({ *column: value });
        match target {
            Value::Null => {}
            Value::Object(feature) => item["feature"] = feature["id"].clone(),
            face => item["face"] = (*face).clone(),
        }
        item
    };
    let notes = desk.write("notes.json", Value::from_iter(rows.iter().map(item)).to_string());
    checked(desk, file, &[&["--annotations", notes], flags].concat())
}

#[test]
fn every_fixture_gets_a_plan_that_holds() {
    let desk = Desk::new();
    let machined = [
        "holes",
        "holes-split",
        "pockets",
        "pockets-nurbs",
        "slots",
        "through_steps",
        "blind_steps",
        "crossings",
        "shaft",
    ];
    for name in machined.into_iter().chain(["threaded", "patterns", "bracket", "formed", "hemmed", "thin_plate"]) {
        checked(&desk, &fixture(name), &[]);
    }
}

#[test]
fn a_plain_plate_takes_two_set_ups_on_the_cheapest_mill() {
    let desk = Desk::new();
    let plan = checked(&desk, &fixture("patterns"), &["-n", "20", "--shop", shop_without_catalogue(&desk)]);
    assert_eq!(
        route(&plan).iter().map(|setup| setup.split(' ').next().unwrap()).collect::<Vec<_>>(),
        ["SAW", "VMC3", "VMC3", "BENCH", "QC"]
    );
    assert_eq!((&plan["provenOptimal"], &plan["lowerBound"]), (&true.into(), &plan["cost"]));
    assert!(list(&plan["unmade"]).is_empty());
    assert!(has_warning(&plan, "possible_thread", "Ø5 is the tap drill of M6"));
    let [first, second] = [1, 2].map(|setup| &plan["setups"][setup]);
    assert!(list(&first["operations"]).iter().any(|operation| operation["description"] == "Finish the outline"));
    assert_eq!((list(&second["locatingFaces"]).len(), list(&second["holdingFaces"]).len()), (1, 2));
}

#[test]
fn no_tilt_reaches_the_side_that_is_held() {
    let desk = Desk::new();
    let flags = ["--pin", "machine=VMC5", "--shop", shop_without_catalogue(&desk)];
    let plan = checked(&desk, &example("motor-mount"), &flags);
    assert_eq!(route(&plan), ["SAW", "VMC5 -Z", "VMC5 +Z", "BENCH", "QC"]);
}

#[test]
fn a_lying_cylinder_is_cut_from_two_sides() {
    let plan = checked(&Desk::new(), &fixture("dumbbell"), &["--down", "LATHE,TURNMILL"]);
    assert_eq!(list(&plan["unmade"]), [Value::Null; 0]);
}

#[test]
fn a_shaft_is_turned_from_bar() {
    let (desk, file) = (Desk::new(), fixture("shaft"));
    let shop = shop_without_catalogue(&desk);
    let (plan, features) = (checked(&desk, &file, &["--shop", shop]), desk.json(&["features", &file]));
    assert_eq!((&plan["stock"]["form"], number(&plan["stock"]["size"]["x"])), (&"bar".into(), 40.0));
    assert_eq!(
        steps(&plan, feature(&features, "outer_diameter", "diameter", 30.0)),
        ["rough: turning tool", "finish: turning tool"]
    );
    assert_eq!(steps(&plan, feature(&features, "groove", "width", 3.0)), ["groove: grooving tool 3mm"]);
    let without_driven_tools = checked(&desk, &file, &["--shop", shop, "--down", "TURNMILL,VMC5"]);
    assert!(
        ["LATHE", "VMC3"].iter().all(|code| route(&without_driven_tools).iter().any(|setup| setup.starts_with(code)))
    );
    assert!(number(&without_driven_tools["cost"]) > number(&plan["cost"]));
}

#[test]
fn the_examples_are_made_whole() {
    let desk = Desk::new();
    for name in ["bearing-flange", "drive-shaft", "motor-mount"] {
        assert_eq!(list(&checked(&desk, &example(name), &[])["unmade"]), [Value::Null; 0], "{name}");
    }
}

#[test]
fn what_is_asked_of_a_hole_chooses_its_scheme() {
    let (desk, file) = (Desk::new(), fixture("holes"));
    let features = desk.json(&["features", &file]);
    let (through, blind) =
        (feature(&features, "through_hole", "diameter", 8.0), feature(&features, "blind_hole", "diameter", 6.0));
    let plain = checked(&desk, &file, &[]);
    assert_eq!(steps(&plain, blind), ["drill: drill Ø6"]);
    let plan =
        annotated(&desk, &file, &[(through, "fit", "H7"), (through, "roughness", "1.6"), (blind, "thread", "M6")], &[]);
    assert_eq!(steps(&plan, through).last().unwrap(), "ream: reamer Ø8");
    assert_eq!(steps(&plan, blind), ["drill: drill Ø5", "thread: tap M6x1"]);
    let plan = annotated(&desk, &file, &[(through, "grade", "IT14")], &[]);
    assert_eq!(steps(&plan, through), steps(&plain, through), "a looser hole needs no more work");
    let plan = annotated(&desk, &file, &[(through, "grade", "IT3")], &[]);
    assert!(cause(&plan, through).starts_with("no scheme holds IT3"));
}

#[test]
fn a_hardened_journal_is_ground_after_the_furnace() {
    let (desk, file) = (Desk::new(), fixture("shaft"));
    let features = desk.json(&["features", &file]);
    let journal = feature(&features, "outer_diameter", "diameter", 30.0);
    let notes = [(&Value::Null, "heat_treatment", "harden to 58 HRC"), (journal, "grade", "IT7")];
    let route = route(&annotated(&desk, &file, &notes, &[]));
    assert!(route[route.len() - 4] == "FURNACE" && route[route.len() - 3].starts_with("CGRIND"), "{route:?}");
    assert!(cause(&annotated(&desk, &file, &notes, &["--down", "CGRIND"]), journal).contains("can grind"));
    let soft = annotated(&desk, &file, &notes, &["--material", "brass"]);
    assert!(
        list(&soft["unmade"]).iter().any(|unmade| unmade["cause"].as_str().unwrap().contains("no treatment of brass"))
    );
}

#[test]
fn datums_come_first_and_a_cycle_is_named() {
    let (desk, file) = (Desk::new(), fixture("patterns"));
    let features = desk.json(&["features", &file]);
    let side = |z: f64| {
        list(&features["features"])
            .iter()
            .find(|face| face["kind"] == "face" && number(&face["frame"]["z"]["z"]) == z)
            .unwrap()
    };
    let mut notes = vec![(side(1.0), "datum", "A"), (side(-1.0), "tolerance", "parallelism 0.05 A")];
    let plan = annotated(&desk, &file, &notes, &[]);
    assert_eq!(route(&plan)[1..3], ["VMC3 +Z", "VMC3 -Z"]);
    assert!(plan["setups"][2]["holding"].as_str().unwrap().contains("against datum A"));
    assert!(list(&plan["precedences"]).iter().any(|edge| edge["reason"] == "datum A first"));
    notes.extend([(side(-1.0), "datum", "B"), (side(1.0), "tolerance", "parallelism 0.05 B")]);
    let plan = annotated(&desk, &file, &notes, &[]);
    assert_eq!(list(&plan["cycles"][0]["operations"]).len(), 2);
    assert!(has_warning(&plan, "cycle", "datum B first"));
}

#[test]
fn a_face_that_is_located_from_a_hole_in_it_is_roughed_drilled_and_finished() {
    let (desk, file) = (Desk::new(), example("motor-mount"));
    let features = desk.json(&["features", &file]);
    let hole = feature(&features, "counterbore_hole", "diameter", 24.0);
    let face = list(&features["features"]).iter().find(|face| face["id"] == hole["parent"]).unwrap();
    let notes = [(hole, "datum", "A"), (face, "tolerance", "perpendicularity 0.05 A")];
    let plan = annotated(&desk, &file, &notes, &[]);
    assert_eq!(list(&plan["cycles"]), [Value::Null; 0]);
    let of_the_two =
        |operation: &&Value| [hole, face].iter().any(|it| list(&operation["featureIds"]).contains(&it["id"]));
    let order: Vec<_> =
        operations(&plan).into_iter().filter(of_the_two).map(|it| it["step"].as_str().unwrap()).collect();
    assert_eq!([order[0], order[order.len() - 1]], ["rough", "finish"], "{order:?}");
}

#[test]
fn faces_that_no_feature_explains_are_milled_by_their_shape() {
    let (desk, file) = (Desk::new(), fixture("curved"));
    let unexplained = &desk.json(&["features", &file, "--body", "5"])["unexplainedFaces"][0];
    let plan = checked(&desk, &file, &["--body", "5"]);
    let last = operations(&plan).into_iter().rfind(|operation| list(&operation["faces"]).contains(unexplained));
    assert_eq!(
        last.map(|it| (&it["toolKind"], list(&it["featureIds"]).len())),
        Some((&"ball_mill".into(), 0)),
        "{plan}"
    );
    assert!(has_warning(&plan, "assumption", "planned by their shape alone"));
}

#[test]
fn jaws_keep_clear_of_a_flat_on_a_flange() {
    let (desk, file) = (Desk::new(), example("bearing-flange"));
    let plan = checked(&desk, &file, &["-n", "20", "--down", "TURNMILL"]);
    let mill = list(&plan["setups"]).iter().find(|setup| setup["workCentre"] == "VMC3").unwrap();
    assert_eq!(mill["side"], "+Z", "the hub is up");
    assert_eq!(mill["fixture"], "soft jaws", "a chuck's jaws would cover the flat on the rim");
    assert_eq!((list(&mill["holdingFaces"]).len(), &plan["setups"][1]["workCentre"]), (1, &"LATHE".into()));
    assert_eq!(mill["holdingFaces"], plan["setups"][1]["holdingFaces"], "they grip the rim, as the lathe's do");
    let features = desk.json(&["features", &file]);
    let flat = &list(&features["features"]).iter().find(|it| it["kind"] == "flat").unwrap()["faces"];
    assert!(list(&mill["operations"]).iter().any(|it| it["faces"] == *flat), "the flat is cut between them");
}

#[test]
fn one_cutter_roughs_before_it_finishes_and_like_steps_share_a_line() {
    let desk = Desk::new();
    let plan = checked(&desk, &fixture("shaft"), &["--shop", shop_without_catalogue(&desk)]);
    let turning = list(&plan["setups"][0]["operations"]).iter().filter(|it| it["toolKind"] == "turning_tool");
    let stages: Vec<_> = turning.map(|it| number(&it["stage"])).collect();
    assert!(stages.is_sorted() && stages.len() > 4, "{stages:?}");

    // The callouts that tell the two holes apart show only on their last step.
    let file = example("motor-mount");
    let features = desk.json(&["features", &file]);
    let holes = blind_holes(&features);
    let plan =
        annotated(&desk, &file, &[(holes[0], "fit", "H7"), (holes[1], "fit", "H7"), (holes[0], "datum", "A")], &[]);
    let is_first = |operation: &&Value| list(&operation["featureIds"]).contains(&holes[0]["id"]);
    let first = operations(&plan).into_iter().find(is_first).unwrap();
    assert!(first["description"].as_str().unwrap().contains("2 × blind hole") && list(&first["featureIds"]).len() == 2);
}

#[test]
fn corners_that_must_be_sharp_are_eroded_or_reported() {
    let (desk, file) = (Desk::new(), fixture("pockets"));
    let features = desk.json(&["features", &file]);
    let (blind, through) =
        (feature(&features, "pocket", "depth", 5.0), feature(&features, "through_pocket", "length", 22.0));
    let plan = checked(&desk, &file, &["--sharp-corners"]);
    assert_eq!(steps(&plan, blind).last().unwrap(), "spark-erode: electrode");
    assert!(
        matches!(&steps(&plan, through)[..], [rough, .., wire] if rough.starts_with("rough") && wire == "wire-cut: wire")
    );
    let triangle = feature(&features, "pocket", "depth", 6.0);
    let roughing = operations(&plan)
        .into_iter()
        .find(|operation| list(&operation["featureIds"]).contains(&triangle["id"]))
        .unwrap();
    assert!(number(&roughing["toolDiameter"]) < 10.0, "its inscribed circle is Ø10: {roughing}");
    assert!(has_warning(&plan, "edm", "what no cutter of the shop does"));
    assert!(
        cause(&checked(&desk, &file, &["--sharp-corners", "--material", "POM"]), blind)
            .contains("corners must be sharp")
    );
}

#[test]
fn an_acute_valley_is_wire_cut_or_left_with_a_small_radius() {
    let (desk, file) = (Desk::new(), fixture("slots"));
    let features = desk.json(&["features", &file]);
    let valley = feature(&features, "through_slot", "depth", 9.0);
    assert_eq!(steps(&checked(&desk, &file, &["--sharp-corners"]), valley).last().unwrap(), "wire-cut: wire");
    let plan = checked(&desk, &file, &[]);
    assert!(
        steps(&plan, valley).contains(&"finish: ball mill Ø3".into()) && has_warning(&plan, "sharp_corner", "R1.5")
    );
}

#[test]
fn a_hole_at_the_minor_diameter_is_drilled_for_the_thread_on_its_point() {
    let mut part = sidecad_builder::Part::block(60.0, 40.0, 30.0);
    part.revolve(part.top(), [30.0, 20.0], &[[3.3235, 0.0, 0.0], [3.3235, -17.0, 0.0], [0.0, -19.0, 0.0]], None);
    let desk = Desk::new();
    let file = desk.write("tapped.step", part.step());
    assert!(has_warning(&checked(&desk, file, &[]), "possible_thread", "Ø6.647 is the minor diameter of M8"));
    let (faces, features) = (desk.json(&["inspect", file]), desk.json(&["features", file]));
    let point = &list(&faces["faces"]).last().unwrap()["id"];
    let plan = annotated(&desk, file, &[(point, "thread", "M8-6H x 12 deep")], &[]);
    assert_eq!(steps(&plan, blind_holes(&features)[0]), ["drill: drill Ø6.8", "thread: tap M8x1.25-6H"]);
    assert!(operations(&plan).iter().any(|operation| operation["description"] == "Thread M8x1.25-6H × 12 deep"));
}

#[test]
fn a_drill_lies_within_the_limits_and_suits_the_thread() {
    let (desk, file) = (Desk::new(), example("motor-mount"));
    let features = desk.json(&["features", &file]);
    let holes = blind_holes(&features);
    let plan = annotated(&desk, &file, &[(holes[0], "fit", "C11"), (holes[1], "thread", "M6x0.75")], &[]);
    assert_eq!(steps(&plan, holes[0]), ["drill: drill Ø5.1"]);
    assert_eq!(steps(&plan, holes[1]), ["drill: drill Ø5.3", "thread: tap M6x0.75"]);
    let plan = annotated(&desk, &file, &[(holes[0], "fit", "N12")], &[]);
    assert_eq!(steps(&plan, holes[0]), ["drill: drill Ø4.9"], "a Ø5 drill would cut over the upper limit");
    let pinned =
        checked(&desk, &file, &["--pin", &format!("feature={},tool=reamer", holes[0]["id"].as_str().unwrap())]);
    assert!(cause(&pinned, holes[0]).contains("what is pinned has no place in `drill`"));
}

#[test]
fn nothing_that_is_asked_of_the_whole_part_is_lost() {
    let (desk, smooth) = (Desk::new(), [(&Value::Null, "roughness", "0.8")]);
    let says = |plan: &Value, words: &str| {
        list(&plan["unmade"]).iter().any(|unmade| unmade["cause"].as_str().unwrap().contains(words))
    };
    assert!(says(&annotated(&desk, &example("sensor-bracket"), &smooth, &[]), "finer than cutting and bending"));
    assert!(says(
        &annotated(&desk, &fixture("patterns"), &smooth, &["--stock", "200x120x10"]),
        "leaves nothing to cut"
    ));
    let gripless = checked(&desk, &fixture("holes"), &["--stock", "282x62x31"]);
    assert!(has_warning(&gripless, "holding", "half from each side"));
    let no_cutter = ["--forbid", "machine=LASER", "--down", "JET"];
    assert!(says(&checked(&desk, &example("sensor-bracket"), &no_cutter), "no laser"));
}

#[test]
fn hard_shapes_get_warnings() {
    let (desk, file) = (Desk::new(), fixture("awkward"));
    let plan = checked(&desk, &file, &[]);
    assert!(has_warning(&plan, "deep_hole", "Ø3 is 13.3 diameters deep"));
    assert!(has_warning(&plan, "thin_wall", "as thin as 0.5"));
    assert!(has_warning(&plan, "unreachable_face", "hidden"));
}

#[test]
fn the_planner_may_pin_and_forbid() {
    let (desk, file) = (Desk::new(), example("motor-mount"));
    let shop = shop_without_catalogue(&desk);
    let pinned = checked(&desk, &file, &["--shop", shop, "--pin", "machine=VMC5", "--forbid", "tool=face mill"]);
    assert!(route(&pinned)[1..3].iter().all(|setup| setup.starts_with("VMC5")));
    assert!(operations(&pinned).iter().all(|operation| operation["toolKind"] != "face_mill"));
    let stuck = checked(&desk, &file, &["--shop", shop, "--down", "VMC3,VMC5"]);
    assert!(
        list(&stuck["unmade"]).iter().any(|unmade| unmade["cause"].as_str().unwrap().contains("no machine that is up"))
    );
    desk.refuses(&["plan", &file, "--down", "VMC4"], "there is no machine `VMC4`; the nearest is `VMC3`");
    desk.refuses(&["plan", &file, "--pin", "feature=hole,side=+Z"], "there is no feature `hole`");
    desk.refuses(&["plan", &file, "--material", "unobtainium"], "the shop has no material `unobtainium`");
}

#[test]
fn given_stock_is_cut_only_where_it_has_to_be() {
    let (desk, file) = (Desk::new(), fixture("patterns"));
    let plate = checked(&desk, &file, &["--stock", "200x10x120"]);
    assert_eq!(list(&plate["asSupplied"]).len(), 6);
    assert_eq!(route(&plate).iter().filter(|setup| setup.starts_with("VMC")).count(), 1);
    desk.refuses(&["plan", &file, "--stock", "200x120x9"], "too small for a part of 200 × 120 × 10 mm");

    let cast = checked(&desk, &fixture("housing"), &["--stock", &fixture("housing-casting")]);
    let mut work: Vec<_> = operations(&cast)
        .iter()
        .filter(|operation| operation["stage"] != 0)
        .map(|operation| operation["description"].as_str().unwrap())
        .collect();
    work.sort();
    assert_eq!(work, ["Drill through hole Ø8 × 8", "Finish face +Z", "Rough face +Z, leaving 0.3"]);
    assert_eq!((route(&cast)[0].as_str(), &cast["stock"]["form"]), ("VMC3 +Z", &"casting".into()));
    desk.refuses(&["plan", &file, "--stock", &fixture("housing-casting")], "outside the casting");
}

#[test]
fn sheet_metal_is_cut_formed_bent_and_deburred() {
    let desk = Desk::new();
    assert_eq!(route(&checked(&desk, &fixture("formed"), &[]))[..2], ["LASER", "PRESS"]);
    let file = example("sensor-bracket");
    let (plan, features) = (checked(&desk, &file, &[]), desk.json(&["features", &file]));
    assert_eq!(route(&plan), ["LASER", "BRAKE", "BENCH", "QC"]);
    let bends = list(&features["features"]).iter().filter(|feature| feature["kind"] == "bend");
    bends.for_each(|bend| assert_eq!(steps(&plan, bend).len(), 1, "{bend}"));
    let without = checked(&desk, &file, &["--down", "BRAKE"]);
    assert!(list(&without["unmade"]).iter().any(|unmade| unmade["cause"].as_str().unwrap().contains("press brake")));
}

#[test]
fn a_batch_shares_its_set_ups() {
    let (desk, file) = (Desk::new(), example("bearing-flange"));
    let [one, hundred] = ["1", "100"].map(|quantity| number(&checked(&desk, &file, &["-n", quantity])["cost"]));
    assert!(one < hundred && hundred < 30.0 * one, "{one} and {hundred}");
}

#[tokio::test]
async fn a_stream_of_plans_ends_with_the_cheapest() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let request = PlanRequest {
        model_id: daemon.upload(&fixture("patterns")).await,
        time_limit: 600.0,
        csv: true,
        ..Default::default()
    };
    let mut client = PlanServiceClient::new(daemon.channel.clone());
    let mut stream =
        client.plan_progressively(PlanProgressivelyRequest { request: Some(request) }).await.unwrap().into_inner();
    let mut replies = Vec::new();
    while let Some(reply) = stream.message().await.unwrap() {
        replies.push((reply.last, reply.plan.unwrap()));
    }
    let ((last, best), earlier) = replies.split_last().unwrap();
    assert!(*last && best.proven_optimal && !best.csv.is_empty() && !earlier.is_empty());
    assert!(earlier.iter().all(|(last, plan)| !last && plan.cost >= best.cost - 1e-6));
}

/// `SIDECAD_PLAN_FILES` names a file that lists STEP files, one path a line.
#[test]
#[ignore = "needs parts from outside the checkout"]
fn outside_parts_get_plans_that_hold() {
    let desk = Desk::new();
    for file in std::fs::read_to_string(std::env::var("SIDECAD_PLAN_FILES").unwrap()).unwrap().lines() {
        println!("{file}");
        checked(&desk, file, &[]);
    }
}
