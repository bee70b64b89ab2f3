use sidecad_features::Kind;

use crate::testing::{Case, drilled, pocketed};
use crate::{Choice, Plan, cuts};

/// `expected` is the scheme for the main cut of the first feature of a kind, or how the report of none begins.
#[track_caller]
fn check(case: &Case, kind: Kind, expected: Result<&str, &str>) {
    let chosen = case.with_job(|job| {
        let (id, feature) = job.part.recognition.features.entries().find(|(_, it)| it.kind == kind).unwrap();
        let cuts = cuts::of(job.access(), &job.shop.tap_drills, feature, feature.nodes().collect()).unwrap();
        super::choose(job, id, &cuts[0], true).map(|method| method.scheme.name.clone()).map_err(|it| it.to_string())
    });
    match (&chosen, expected) {
        (Ok(scheme), Ok(expected)) => assert_eq!(scheme, expected),
        (Err(cause), Err(expected)) => assert!(cause.starts_with(expected), "{cause}"),
        _ => panic!("{chosen:?} is not {expected:?}"),
    }
}

#[test]
fn a_finer_hole_takes_more_steps() {
    let mut case = Case::new(&drilled(12.0));
    let table = [
        (12, 6.3, Ok("drill")),
        (7, 1.6, Ok("drill and ream")),
        (6, 0.8, Ok("drill and ream twice")),
        (5, 0.2, Ok("drill, bore and hone")),
        (4, 0.2, Err("no scheme holds IT4, Ra 0.2; the finest is `drill, bore and hone`: it holds IT5 at best")),
    ];
    for (grade, roughness, expected) in table {
        let wall = case.asked_of(case.face_of(&Kind::ThroughHole));
        wall.grade = Some(grade);
        wall.roughness = Some(roughness);
        check(&case, Kind::ThroughHole, expected);
    }
}

#[test]
fn sharp_corners_are_eroded_where_the_material_conducts() {
    check(&Case::new(&pocketed(3.0)), Kind::Pocket, Ok("rough and finish"));
    let mut sharp = Case::new(&pocketed(0.0));
    sharp.choices.keeps_sharp_corners = true;
    let is_eroded = |plan: &Plan| plan.operations().any(|operation| operation.step == "spark-erode");
    let plan = sharp.plan().unwrap();
    assert!(is_eroded(&plan) && plan.is_verified(), "{:?}", plan.notes);
    sharp.material = "plastic";
    let plan = sharp.plan().unwrap();
    let is_reported = plan.notes.unmade.iter().any(|it| it.cause.starts_with("its inside corners must be sharp"));
    assert!(!is_eroded(&plan) && is_reported, "{:?}", plan.notes);
}

#[test]
fn a_pin_or_a_ban_overrules_the_score() {
    let scheme = |name: &str| vec![Choice { scheme: name.into(), ..Choice::default() }];
    let mut case = Case::new(&drilled(12.0));
    case.choices.pins = scheme("drill and ream");
    check(&case, Kind::ThroughHole, Ok("drill and ream"));
    case.choices.forbidden = scheme("drill and ream");
    check(&case, Kind::ThroughHole, Err("no scheme can be carried out; `drill`: the pinned and forbidden choices"));
}
