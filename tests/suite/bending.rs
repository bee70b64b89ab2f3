//! The order of bends as `plan` gives it. The simulation itself is tested in src/planning/bending.

use crate::support::{Desk, fixture, list};

/// The tool of each bending stroke in a fixture's plan, and the whole plan as text.
fn strokes(name: &str) -> (Vec<String>, String) {
    let plan = Desk::new().json(&["plan", &fixture(name)]);
    let operations = list(&plan["setups"]).iter().flat_map(|setup| list(&setup["operations"]));
    let bends = operations.filter(|operation| operation["step"] == "bend");
    (bends.map(|operation| operation["tool"].as_str().unwrap().into()).collect(), plan.to_string())
}

#[test]
fn a_deep_channel_is_bent_with_a_gooseneck() {
    assert_eq!(strokes("channel").0, ["gooseneck punch, V8 die of 85°"; 2]);
}

#[test]
fn a_short_flange_and_a_hole_beside_a_bend_are_reported() {
    let (tools, plan) = strokes("tray");
    assert_eq!(tools.len(), 2, "the two tabs share a stroke");
    assert!(plan.contains("the V8 die needs 5.2 mm") && plan.contains("hole_near_bend"), "{plan}");
}
