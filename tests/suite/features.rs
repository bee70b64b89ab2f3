//! Machined features, against the sizes in tests/fixtures/machined.py.

use std::f64::consts::PI;

use serde_json::Value;

use crate::support::{Desk, assert_at, assert_near, check, example, feature, fixture, list, number, xyz};

fn features(name: &str) -> Value {
    Desk::new().json(&["features", &fixture(name)])
}

fn approaches(feature: &Value) -> Vec<[i64; 3]> {
    let mut ways: Vec<_> =
        list(&feature["approachDirections"]).iter().map(|way| xyz(way).map(|part| part.round() as i64)).collect();
    ways.sort_unstable();
    ways
}

#[test]
fn holes() {
    let reply = features("holes");
    check(
        &reply,
        &[
            "through_hole diameter=8 depth=30",
            "through_hole diameter=7",
            "through_hole diameter=12 depth=30",
            "through_hole/tapered diameter=12 small_diameter=6 taper_angle=11.42",
            "blind_hole diameter=10 depth=12",
            "blind_hole diameter=6 depth=15 point_angle=118",
            "counterbore_hole diameter=6.6 counterbore_diameter=11 counterbore_depth=6.5",
            "counterbore_hole/spot_face diameter=9 counterbore_diameter=18 counterbore_depth=1",
            "counterbore_hole/stepped diameter=4 stage_1_diameter=16 stage_2_diameter=12 stage_2_depth=10 stage_3_diameter=8",
            "countersink_hole diameter=5.5 countersink_diameter=11 countersink_angle=90",
            "groove/internal diameter=15 width=3",
            "face_groove outer_diameter=18 inner_diameter=12 depth=4",
        ],
    );
    let (plain, seated) =
        (feature(&reply, "through_hole", "diameter", 8.0), feature(&reply, "counterbore_hole", "diameter", 6.6));
    assert_eq!((approaches(plain), approaches(seated)), (vec![[0, 0, -1], [0, 0, 1]], vec![[0, 0, 1]]));
    assert_at(&seated["frame"]["origin"], [-53.0, 0.0, 0.0]);
    assert_near(number(&seated["removal"]["volume"]), PI * (3.3 * 3.3 * 23.5 + 5.5 * 5.5 * 6.5), 1e-9);
    assert_eq!(
        (&seated["through"], &feature(&reply, "blind_hole", "diameter", 6.0)["through"]),
        (&true.into(), &false.into())
    );
}

#[test]
fn pockets() {
    let reply = features("pockets");
    check(
        &reply,
        &[
            "pocket/rectangular length=24 width=16 depth=5",
            "pocket/rectangular length=30 width=20 depth=8 corner_radius=4 floor_radius=1.5",
            "pocket/rectangular depth=9 draft_angle=3",
            "pocket/triangular depth=6",
            "pocket/hexagonal width=17.32 depth=7",
            "pocket/obround length=28 width=8 depth=4",
            "pocket/free length=28 width=16 depth=3",
            "through_pocket/rectangular length=22 width=12 depth=20",
            "through_pocket/triangular",
            "through_pocket/hexagonal",
            "through_pocket/obround length=24 width=6",
            "through_pocket/free length=24 width=18",
        ],
    );
    let roles = list(&feature(&reply, "pocket", "depth", 8.0)["roles"]);
    assert_eq!(
        ["FLOOR", "WALL", "BLEND"]
            .map(|role| roles.iter().filter(|found| **found == format!("FACE_ROLE_{role}")).count()),
        [1, 8, 8]
    );
    assert_near(number(&feature(&reply, "pocket", "depth", 5.0)["removal"]["volume"]), 24.0 * 16.0 * 5.0, 1e-9);
}

#[test]
fn slots() {
    let reply = features("slots");
    check(
        &reply,
        &[
            "through_slot/rectangular width=10 depth=6 length=60",
            "through_slot/triangular width=12 depth=9",
            "through_slot/circular width=10 depth=5",
            "through_slot/t width=8 depth=11 undercut_width=16 undercut_height=5",
            "through_slot/dovetail width=10 depth=7 undercut_width=18",
            "blind_slot/rectangular width=12 depth=5 length=15",
            "blind_slot/round_end width=8 depth=4 length=20",
            "blind_slot/round_floor width=16 depth=4 radius=4",
        ],
    );
    assert_eq!(approaches(feature(&reply, "through_slot", "depth", 6.0)), [[0, -1, 0], [0, 0, 1], [0, 1, 0]]);
    assert_eq!(approaches(feature(&reply, "through_slot", "depth", 7.0)), [[0, -1, 0], [0, 1, 0]]);
}

#[test]
fn steps() {
    let through = [
        "through_step/rectangular width=15 depth=8",
        "through_step/slanted length=60 width=20 depth=6",
        "through_step/two_sided width=22 depth=7",
        "chamfer size=4",
    ];
    check(&features("through_steps"), &through);
    let blind = [
        "blind_step/rectangular length=20 width=15 depth=8",
        "blind_step/triangular length=25 width=15",
        "blind_step/circular radius=15",
        "fillet/convex radius=5",
    ];
    check(&features("blind_steps"), &blind);
}

#[test]
fn features_that_cross() {
    let reply = features("crossings");
    check(
        &reply,
        &[
            "through_slot/rectangular width=12 depth=6 length=80",
            "pocket/rectangular length=70 width=40 depth=12",
            "pocket/rectangular length=16 width=10 depth=5",
            "boss/circular diameter=10 height=9",
            "through_slot/rectangular width=20 depth=20",
            "through_hole diameter=8 depth=20",
            "blind_hole diameter=8 depth=15",
            "rib/rectangular length=50 width=4 height=10",
            "boss/hexagonal height=5",
            "flat length=160 width=80",
        ],
    );
    let (pocket, slot) = (feature(&reply, "pocket", "depth", 12.0), feature(&reply, "through_slot", "width", 12.0));
    assert_eq!(list(&slot["faces"]).len(), 6);
    assert!(list(&slot["meets"]).contains(&pocket["id"]));
    assert_eq!(
        [&feature(&reply, "pocket", "depth", 5.0)["parent"], &feature(&reply, "boss", "height", 9.0)["parent"]],
        [&pocket["id"]; 2]
    );
}

#[test]
fn notches_in_faces_that_are_not_the_stock_s() {
    let reply = features("notches");
    check(
        &reply,
        &[
            "through_slot/rectangular width=10 depth=6 length=30 covered_length=18",
            "blind_slot/round_end width=8 depth=20 length=12 covered_length=8",
            "through_slot/triangular width=12 depth=7",
            "through_slot/circular width=8 depth=4",
            "through_pocket/rectangular length=50 width=30",
            "through_step/rectangular width=20 depth=12",
        ],
    );
    // The roof keeps a tool from coming in sideways, and makes the slot a passage too.
    let covered = feature(&reply, "through_slot", "covered_length", 18.0);
    assert_eq!(approaches(covered), [[0, 0, -1], [0, 0, 1]]);
    let others = list(&reply["alternatives"]).iter().filter(|other| other["featureId"] == covered["id"]);
    assert_eq!(others.map(|other| &other["reading"]["kind"]).collect::<Vec<_>>(), ["through_pocket"]);
}

#[test]
fn features_askew_to_the_stock() {
    check(
        &features("slanted"),
        &[
            "blind_slot/rectangular width=10 depth=4 length=15",
            "pocket/rectangular length=24 width=16 depth=6",
            "chamfer/concave size=5",
            "chamfer size=2 length=16",
            "chamfer second_size=30",
        ],
    );
}

#[test]
fn two_open_walls_are_not_what_is_left_of_a_pocket() {
    let reply = features("clamp");
    check(&reply, &["through_hole diameter=20", "through_slot/rectangular width=2 length=30", "contour length=60"]);
    assert_at(&feature(&reply, "through_slot", "width", 2.0)["frame"]["origin"], [-35.0, -20.0, -15.0]);
}

#[test]
fn scraps_of_faces_go_to_their_features() {
    check(
        &features("scraps"),
        &[
            "pocket/rectangular length=20 width=20 depth=8",
            "pocket/rectangular length=15.56 depth=22",
            "through_pocket/rectangular length=10 width=6 depth=40",
            "through_pocket/rectangular length=10 width=8 depth=30",
        ],
    );
}

#[test]
fn relieved_corners_belong_to_their_cavity_and_change_no_size() {
    let cavities = [
        "pocket/rectangular length=30 width=20 depth=6 relief_radius=2",
        "through_pocket/rectangular length=24 width=16 relief_radius=2",
        "blind_slot/rectangular length=20 width=18 depth=5 relief_radius=2",
    ];
    check(&features("dog_bones"), &cavities);
}

#[test]
fn a_turned_part() {
    let reply = features("shaft");
    check(
        &reply,
        &[
            "outer_diameter diameter=20",
            "outer_diameter diameter=30 length=50",
            "taper/straight small_diameter=22 length=30",
            "groove/rectangular diameter=26 width=3",
            "chamfer size=1.5",
            "pocket/obround length=22 width=8",
            "flat length=18 depth=2",
            "through_hole diameter=4",
        ],
    );
    let body = &reply["bodies"][0];
    assert_eq!(
        (&body["partClass"], number(&body["bar"]["diameter"]), number(&body["bar"]["length"])),
        (&"PART_CLASS_MILL_TURN".into(), 30.0, 110.0)
    );
}

#[test]
fn a_modelled_thread() {
    let reply = features("threaded");
    check(&reply, &["thread/external diameter=12 minor_diameter=10 lead=2 hand=1"]);
    assert_eq!(reply["bodies"][0]["partClass"], "PART_CLASS_TURNED");
}

#[test]
fn a_sculpted_face_stays_unexplained() {
    let reply = Desk::new().json(&["features", &fixture("curved"), "--body", "5"]);
    assert_eq!(reply["bodies"][0]["partClass"], "PART_CLASS_FREE_FORM");
    assert!(!list(&reply["unexplainedFaces"]).is_empty());
}

#[test]
fn patterns() {
    let reply = features("patterns");
    let of = |layout: &str| list(&reply["patterns"]).iter().find(|pattern| pattern[layout].is_object()).unwrap();
    assert_eq!(list(&reply["patterns"]).len(), 3);
    assert_eq!(["linear", "grid", "circular"].map(|layout| list(&of(layout)["features"]).len()), [4, 12, 5]);
    assert_at(&of("circular")["circular"]["centre"], [50.0, 15.0, 0.0]);
    assert_near(number(&of("circular")["circular"]["diameter"]), 60.0, 1e-6);
}

#[test]
fn an_assembly_s_part_is_recognised_once() {
    let reply = features("assembly");
    check(&reply, &["through_hole diameter=5 depth=4"]);
    assert_eq!(reply["bodies"][0]["instanceCount"], 4);
}

#[test]
fn another_reading_is_offered() {
    let reply = Desk::new().json(&["features", &fixture("slots")]);
    let keyway = &feature(&reply, "blind_slot", "width", 8.0)["id"];
    assert!(list(&reply["alternatives"]).iter().all(|other| other["featureId"] != *keyway));
    let reply = features("through_steps");
    let other = &list(&reply["alternatives"])
        .iter()
        .find(|other| other["featureId"] == feature(&reply, "through_step", "depth", 6.0)["id"])
        .unwrap()["reading"];
    assert_eq!((&other["kind"], &other["profile"]), (&"through_step".into(), &"rectangular".into()));
}

/// A feature's title, then each size as `name value unit: text`, with a star if the title gives it.
fn wording(feature: &Value) -> Vec<String> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let size = |size: &Value| {
        let star = if size["inTitle"] == true { " *" } else { "" };
        let value = (number(&size["value"]) * 1e3).round() / 1e3;
        format!("{} {value} {}: {}{star}", text(&size["name"]), text(&size["unit"]), text(&size["text"]))
    };
    std::iter::once(text(&feature["title"])).chain(list(&feature["sizes"]).iter().map(size)).collect()
}

#[test]
fn titles_and_sizes_are_worded_in_either_unit_and_values_stay_millimetres() {
    let ask = |flags: &[&str]| Desk::new().json(&[&["features", &fixture("holes")], flags].concat());
    let metric = ask(&[]);
    let imperial = ask(&["--inches"]);
    assert_eq!(
        wording(feature(&metric, "countersink_hole", "diameter", 5.5)),
        [
            "countersink Ø5.5",
            "diameter 5.5 UNIT_MILLIMETRE: Ø5.5 *",
            "depth 30 UNIT_MILLIMETRE: depth 30",
            "countersink_angle 90 UNIT_DEGREE: countersink angle 90°",
            "countersink_diameter 11 UNIT_MILLIMETRE: countersink Ø11",
        ]
    );
    assert_eq!(
        wording(feature(&imperial, "countersink_hole", "diameter", 5.5)),
        [
            "countersink Ø0.2165",
            "diameter 5.5 UNIT_MILLIMETRE: Ø0.2165 *",
            "depth 30 UNIT_MILLIMETRE: depth 1.1811",
            "countersink_angle 90 UNIT_DEGREE: countersink angle 90°",
            "countersink_diameter 11 UNIT_MILLIMETRE: countersink Ø0.4331",
        ]
    );
    let legend = list(&metric["legend"]).iter().find(|entry| entry["label"] == "countersink_hole").unwrap();
    assert_eq!((&legend["title"], &legend["custom"]), (&"countersink".into(), &false.into()));
}

#[test]
fn a_thread_s_hand_is_no_length() {
    let reply = Desk::new().json(&["features", &fixture("threaded"), "--inches"]);
    let words = wording(feature(&reply, "thread", "diameter", 12.0));
    assert!(words.contains(&"hand 1 UNIT_NUMBER: right-hand".into()), "{words:?}");
}

#[test]
fn the_examples_are_explained_in_full() {
    for name in ["motor-mount", "drive-shaft", "bearing-flange"] {
        assert!(Desk::new().text(&["features", &example(name)]).contains("faces (100%)"), "{name}");
    }
}
