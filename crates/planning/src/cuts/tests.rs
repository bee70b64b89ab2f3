use sidecad_base::units::number;
use sidecad_builder::{Outline, Part};
use sidecad_features::{Feature, Kind, SizeName};

use super::{Cut, Obstacle};
use crate::testing::{Case, bored, drilled, pocketed, shaft};
use crate::wording::side_name;

fn cuts_of(case: &Case, feature: &Feature) -> Result<Vec<Cut>, Obstacle> {
    case.with_job(|job| super::of(job.access(), &job.shop.tap_drills, feature, feature.nodes().collect()))
}

/// Such as `bore Ø11 × 6 from +Z after 0`.
fn summary(cut: &Cut) -> String {
    let mut sides: Vec<_> = cut.approaches.iter().map(|approach| side_name(&approach.direction)).collect();
    sides.sort();
    sides.dedup();
    let mut words = vec![cut.shape.name().to_owned()];
    words.extend(cut.diameter.map(|diameter| format!("Ø{}", number(diameter, 2))));
    words.extend(cut.depth.map(|depth| format!("× {}", number(depth, 2))));
    words.push(format!("from {}", sides.join(" ")));
    words.extend(cut.after.iter().map(|earlier| format!("after {earlier}")));
    words.join(" ")
}

#[track_caller]
fn check(case: &Case, kind: Kind, expected: &[&str]) {
    match cuts_of(case, case.feature(&kind)) {
        Ok(cuts) => assert_eq!(Vec::from_iter(cuts.iter().map(summary)), expected),
        Err(obstacle) => assert_eq!([obstacle.to_string()], expected),
    }
}

#[test]
fn a_hole_has_a_cut_for_each_stage_and_is_drilled_from_the_end_that_has_more_work() {
    check(&Case::new(&drilled(8.0)), Kind::ThroughHole, &["hole Ø8 × 20 from +Z -Z"]);
    check(&Case::new(&bored(&[[4.0, 0.0], [4.0, 12.0], [0.0, 12.0]])), Kind::BlindHole, &["hole Ø8 × 12 from +Z"]);
    check(
        &Case::new(&bored(&[[5.5, 0.0], [5.5, 6.0], [3.3, 6.0], [3.3, 20.0]])),
        Kind::CounterboreHole,
        &["hole Ø6.6 × 20 from +Z", "bore Ø11 × 6 from +Z after 0"],
    );
    check(
        &Case::new(&bored(&[[6.3, 0.0], [3.3, 3.0], [3.3, 20.0]])),
        Kind::CountersinkHole,
        &["hole Ø6.6 × 20 from +Z", "chamfer from +Z after 0"],
    );
}

/// With a thread on the wall of its hole.
fn tapped(part: &Part, kind: &Kind, thread: &str) -> Case {
    let mut case = Case::new(part);
    let is_wall = |&node: &_| case.with_job(|job| job.part.work.cylinder(node).is_some());
    let wall = case.feature(kind).nodes().find(is_wall).unwrap();
    case.asked_of(wall).thread = Some(thread.parse().unwrap());
    case
}

/// The warnings of a plan that speak of threads.
#[track_caller]
fn check_warnings(case: &Case, expected: &[&str]) {
    let warnings = case.plan().unwrap().notes.warnings;
    let of_threads = warnings.iter().map(|warning| warning.message.as_str()).filter(|text| text.contains('M'));
    assert_eq!(Vec::from_iter(of_threads.map(|text| text.split(';').next().unwrap())), expected);
}

#[test]
fn a_threaded_hole_is_drilled_at_the_tap_drills_size() {
    let cases = [
        ("M6", &[4.773, 4.917, 5.0, 5.2, 6.0][..], "5", "6"),
        ("M6", &[5.1], "5.1", "6"),
        ("M8-6H", &[6.647, 6.8, 7.0, 8.0], "6.8", "8"),
        ("M12", &[10.106, 10.2], "10.2", "12"),
        ("M10x1", &[8.917], "9", "10"),
        ("1/4-28 UNJF", &[5.443, 5.466], "5.56", "6.35"),
    ];
    for (thread, sizes, drill, major) in cases {
        let expected = [format!("hole Ø{drill} × 20 from +Z -Z"), format!("thread Ø{major} × 20 from +Z -Z after 0")];
        for &drawn in sizes {
            check(
                &tapped(&drilled(drawn), &Kind::ThroughHole, thread),
                Kind::ThroughHole,
                &[&expected[0], &expected[1]],
            );
        }
    }
    check(
        &tapped(&drilled(10.0), &Kind::ThroughHole, "M6"),
        Kind::ThroughHole,
        &["a thread M6x1 cannot be cut on Ø10"],
    );
}

#[test]
fn a_thread_is_cut_to_its_own_depth() {
    let blind = bored(&[[2.5, 0.0], [2.5, 12.0], [0.0, 13.5]]);
    let cases: [(&str, &[&str]); 3] = [
        ("M6 depth 8", &["hole Ø5 × 12 from +Z", "thread Ø6 × 8 from +Z after 0"]),
        ("M6 depth 12", &["hole Ø5 × 12 from +Z", "thread Ø6 × 12 from +Z after 0"]),
        ("M6 depth 13", &["a thread 13 deep cannot be cut in a hole that is 12 deep"]),
    ];
    for (thread, expected) in cases {
        check(&tapped(&blind, &Kind::BlindHole, thread), Kind::BlindHole, expected);
    }
    check_warnings(&tapped(&blind, &Kind::BlindHole, "M6 depth 8"), &[]);
}

#[test]
fn a_tap_need_reach_only_as_deep_as_its_thread() {
    let unmade = |thread| tapped(&drilled(2.5), &Kind::ThroughHole, thread).plan().unwrap().notes.unmade.len();
    assert_eq!([unmade("M3"), unmade("M3 depth 8")], [1, 0]);
}

#[test]
fn a_flat_floor_that_no_tool_reaches_gets_a_point_if_there_is_material_for_one() {
    for (depth, is_pointed, unmade) in [(10.0, false, 0), (17.0, true, 0), (19.0, false, 1)] {
        let part = bored(&[[1.25, 0.0], [1.25, depth], [0.0, depth]]);
        let plan = tapped(&part, &Kind::BlindHole, "M3 depth 8").plan().unwrap();
        let says_so = plan.notes.warnings.iter().any(|warning| warning.message.ends_with("with a drill's point"));
        assert_eq!((says_so, plan.notes.unmade.len()), (is_pointed, unmade), "{depth}");
    }
}

#[test]
fn a_thread_that_is_in_doubt_or_is_not_cut_gets_a_warning() {
    let either_end = "M6x1 × 8 deep could start at either end";
    check_warnings(&tapped(&drilled(5.0), &Kind::ThroughHole, "M6 depth 8"), &[either_end]);
    let mut case = Case::new(&pocketed(3.0));
    let is_flat = |&node: &_| case.with_job(|job| job.part.work.plane(node).is_some());
    let wall = case.feature(&Kind::Pocket).nodes().find(is_flat).unwrap();
    case.asked_of(wall).thread = Some("M6".parse().unwrap());
    check_warnings(&case, &["M6x1 is not cut: it is on no cylinder that is drilled, bored or turned"]);
}

#[test]
fn a_hole_of_a_threads_size_may_be_meant_as_one_unless_it_is_a_tubes_bore() {
    let sleeve = |bore: f64, outside: f64, length: f64| {
        let (inner, outer) = (bore / 2.0, outside / 2.0);
        Part::turned(&Outline::polygon(&[[inner, 0.0], [outer, 0.0], [outer, length], [inner, length]]))
    };
    let countersunk = bored(&[[5.0, 0.0], [3.3235, 1.7], [3.3235, 20.0]]);
    let cases: [(Part, &[&str]); 12] = [
        (sleeve(2.0, 7.866, 10.0), &["Ø7.866 is the size that a bolt of M8 is turned to"]),
        (sleeve(2.0, 8.0, 10.0), &[]),
        (drilled(4.917), &["Ø4.917 is the minor diameter of M6"]),
        (drilled(2.46), &["Ø2.46 is the minor diameter of M3"]),
        (drilled(2.529), &["Ø2.529 is the minor diameter of M3"]),
        (drilled(3.332), &["Ø3.332 is the minor diameter of M4"]),
        (countersunk, &["Ø6.647 is the minor diameter of M8"]),
        (drilled(2.0), &[]),
        (drilled(14.0), &["Ø14 is the tap drill of M16"]),
        (sleeve(5.0, 10.0, 20.0), &["Ø5 is the tap drill of M6"]),
        (sleeve(14.0, 18.0, 30.0), &[]),
        (sleeve(5.0, 10.0, 100.0), &[]),
    ];
    for (part, expected) in cases {
        check_warnings(&Case::new(&part), expected);
    }
}

#[test]
fn a_pockets_cutter_is_limited_by_its_width_and_its_corners() {
    // A corner that is drawn sharp gets the smallest cutter that is stiff enough for its depth.
    for (radius, largest_cutter) in [(0.0, 3.2), (3.0, 6.0), (8.0, 16.0)] {
        let case = Case::new(&pocketed(radius));
        check(&case, Kind::Pocket, &["profile from +Z"]);
        let approach = cuts_of(&case, case.feature(&Kind::Pocket)).unwrap()[0].approaches[0];
        let figures = [approach.room, approach.largest_cutter(), approach.reach.least()];
        assert_eq!(
            figures.map(|figure| number(figure, 2)),
            [20.0, largest_cutter, 8.0].map(|figure| number(figure, 2))
        );
    }
}

#[test]
fn the_diameters_of_a_shaft_can_be_turned() {
    let case = Case::new(&shaft(60.0));
    let cuts = cuts_of(&case, case.feature(&Kind::OuterDiameter)).unwrap();
    assert!(cuts.len() == 1 && cuts[0].approaches[0].is_turned, "{cuts:?}");
}

#[test]
fn a_missing_size_is_reported_and_not_taken_for_zero() {
    let case = Case::new(&shaft(60.0));
    let diameter = case.feature(&Kind::OuterDiameter);
    let unmeasured = Feature { faces: diameter.faces.clone(), ..Feature::new(Kind::Groove, diameter.frame) };
    assert_eq!(cuts_of(&case, &unmeasured).unwrap_err(), Obstacle::Unmeasured(SizeName::Diameter));
}
