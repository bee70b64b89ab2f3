//! The shipped queries find what the fixtures were built with, and none of the shapes that are nearly the same.

use std::collections::BTreeSet;

use serde_json::Value;

use super::{example_query, measures};
use crate::support::rewrite::{Step, random_motion};
use crate::support::{Desk, assert_at, feature, fixture, fixture_text, list};

/// Checks the instances in the part as it was built, as NURBS, with split faces, and moved and in inches.
#[track_caller]
fn finds(query: &str, part: &str, expected: &[&str]) {
    let (desk, mut chance) = (Desk::new(), fastrand::Rng::with_seed(8));
    let moved = Step::parse(&fixture_text(part)).moved(&random_motion(&mut chance)).in_inches().renumbered(&mut chance);
    let spellings = ["", "-nurbs", "-split"].map(|spelling| fixture(&format!("{part}{spelling}")));
    for file in spellings.iter().map(String::as_str).chain([desk.write("moved.step", moved.text())]) {
        assert_eq!(measures(&desk.json(&["query", &example_query(query), file])), expected, "{query} in {file}");
    }
}

fn faces(of: &Value) -> BTreeSet<&str> {
    list(&of["faces"]).iter().map(|face| face.as_str().unwrap()).collect()
}

#[test]
fn round_holes() {
    let bores = ["11 5", "28 1", "28 1.6", "4.2 13", "5.5 17.25", "6 10", "6 10", "6.8 12", "7 20", "9 18.27"];
    finds("round-holes", "manifold", &bores);
    finds("round-holes", "pockets", &[]);
}

#[test]
fn a_hole_through_both_sides_of_a_slot_is_two() {
    finds("round-holes", "crossings", &["8 15", "8 20"]);
}

#[test]
fn square_holes() {
    finds("square-holes", "manifold", &["10 10 20", "18 9 20"]);
    finds("square-holes", "pockets", &["22 12 20"]);
    finds("square-holes", "slots", &[]);
}

#[test]
fn countersinks() {
    finds("countersinks", "manifold", &["5.5 11 90", "9 15 120"]);
    finds("countersinks", "holes", &["5.5 11 90"]);
}

#[test]
fn o_ring_grooves() {
    finds("o-ring-grooves", "manifold", &["24 20 3 2", "28 22 3 2"]);
    finds("o-ring-grooves", "holes", &["15 12 3 1.5", "18 12 3 4"]);
}

#[test]
fn dowel_pairs() {
    finds("dowel-pairs", "manifold", &["6 10 100"]);
}

#[test]
fn the_paper_s_known_sizes_are_parameters() {
    let with = |query, setting| {
        measures(&Desk::new().json(&["query", &example_query(query), &fixture("manifold-nurbs"), "--set", setting]))
    };
    assert_eq!(with("round-holes", "thickness=20"), ["7 20"]);
    assert_eq!(with("round-holes", "Thickness = 0.3937 in"), ["6 10", "6 10"]);
    assert_eq!(with("round-holes", "least_sweep=180°").iter().filter(|hole| *hole == "7 20").count(), 3);
    assert_eq!(with("square-holes", "thickness=8"), [""; 0]);
    assert_eq!(with("square-holes", "aspect=1"), ["10 10 20"]);
    assert_eq!(with("countersinks", "bore=9"), ["9 15 120"]);
}

#[test]
fn an_instance_has_the_faces_and_the_mouth_of_the_recognised_feature() {
    let (desk, part) = (Desk::new(), fixture("manifold-split"));
    let features = desk.json(&["features", &part]);
    for (query, kind, size, value) in
        [("round-holes", "through_hole", "diameter", 7.0), ("square-holes", "through_pocket", "length", 18.0)]
    {
        let (found, known) =
            (desk.json(&["query", &example_query(query), &part]), feature(&features, kind, size, value));
        assert!(list(&found["instances"]).iter().any(|instance| faces(instance) == faces(known)), "{query}");
    }
    let blind = desk.json(&["query", &example_query("round-holes"), &part, "--set", "thickness=12"]);
    assert_at(&blind["instances"][0]["frame"]["origin"], [-20.0, 30.0, 0.0]);
    assert_at(&blind["instances"][0]["frame"]["z"], [0.0, 0.0, 1.0]);
}

#[test]
fn the_table_says_where_the_survivors_went() {
    let table = Desk::new().text(&["query", &example_query("o-ring-grooves"), &fixture("manifold"), "--show", "round"]);
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("9 cylindrical round 2 faces #"), "{table}");
    assert!(words.contains("Instances: 2, and 2 turned down by `require`"), "{table}");
    assert!(words.contains("outer diameter 28, inner diameter 22, width 3, depth 2 -45, -32, 0"), "{table}");
}
