use sidecad_builder::Outline;
use sidecad_features::Kind;

use crate::Plan;
use crate::testing::{Case, block, bored, drilled};

/// Each row is how the descriptions of an earlier and of a later operation begin, and the reason for their order.
#[track_caller]
fn check(case: &Case, expected: &[[&str; 3]]) -> Plan {
    let plan = case.plan().unwrap();
    let described = |number| plan.operations().find(|it| it.number == number).unwrap().description.as_str();
    let edges: Vec<_> =
        plan.precedences.iter().map(|it| [described(it.before), described(it.after), &it.reason]).collect();
    for row in expected {
        let is_there = edges.iter().any(|edge| edge.iter().zip(row).all(|(text, start)| text.starts_with(start)));
        assert!(is_there, "{row:?} is not among {edges:#?}");
    }
    assert!(plan.precedences.iter().all(|edge| edge.before < edge.after), "the route breaks one of {edges:#?}");
    plan
}

#[test]
fn a_counterbored_block_is_made_from_the_outside_in() {
    let case = Case::new(&bored(&[[5.5, 0.0], [5.5, 6.0], [3.3, 6.0], [3.3, 20.0]]));
    check(
        &case,
        &[
            ["Saw", "Rough", "the blank comes first"],
            ["Rough face +Z", "Finish face +Z", "rough before finish"],
            ["Rough face +Z", "Drill", "face before hole"],
            ["Drill", "Cut counterbore", "one cut of a feature opens the next"],
            ["Finish the outline", "Rough face", "the outside is cut while the grip is still on"],
            ["Deburr", "Inspect", "the order of work on the whole part"],
        ],
    );
}

#[test]
fn a_pocket_comes_before_the_pocket_in_its_floor() {
    let mut part = block();
    let floor = part.sink(part.top(), &Outline::rectangle([50.0, 30.0], [60.0, 40.0], 5.0), 5.0);
    part.sink(floor, &Outline::rectangle([50.0, 30.0], [30.0, 20.0], 5.0), 5.0);
    check(&Case::new(&part), &[["Rough pocket 60", "Rough pocket 30", "parent before child"]]);
}

#[test]
fn a_datum_comes_before_what_is_located_from_it() {
    let mut case = Case::new(&drilled(8.0));
    case.locate(case.face_of(&Kind::ThroughHole), "A", case.side("+X"));
    check(&case, &[["Rough face +X", "Drill", "datum A first"]]);
}

#[test]
fn a_face_that_is_located_from_a_hole_in_it_is_finished_after_the_hole() {
    let mut case = Case::new(&drilled(8.0));
    case.locate(case.side("+Z"), "A", case.face_of(&Kind::ThroughHole));
    let rows = [["Rough face +Z", "Drill", "face before hole"], ["Drill", "Finish face +Z", "datum A first"]];
    assert!(check(&case, &rows).cycles.is_empty());
}

#[test]
fn faces_that_are_located_from_each_other_are_reported_as_a_cycle() {
    let mut case = Case::new(&block());
    case.locate(case.side("+X"), "A", case.side("+Y"));
    case.locate(case.side("+Y"), "B", case.side("+X"));
    let plan = check(&case, &[["Finish face +Y", "Finish face +X", "datum A first"]]);
    assert_eq!(Vec::from_iter(plan.cycles.iter().map(|cycle| &cycle.broken_rule)), ["datum B first"]);
}

#[test]
fn stress_is_relieved_between_roughing_and_finishing() {
    let mut case = Case::new(&block());
    case.requirements.heat_treatment = Some("stress relieve".into());
    check(
        &case,
        &[["Rough", "Stress", "the heat treatment's place"], ["Stress", "Finish", "the heat treatment's place"]],
    );
}
