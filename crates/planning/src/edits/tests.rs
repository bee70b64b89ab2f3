use super::{Addition, Edit, EditKind, Mention};
use crate::Plan;
use crate::testing::{Case, pocketed};

/// Saw, rough and finish a pocket and the two ends, deburr and inspect.
fn case() -> Case {
    Case { quantity: 10, ..Case::as_found(&pocketed(6.0)) }
}

fn named(plan: &Plan, start: &str) -> Mention {
    let operation = plan.operations().find(|operation| operation.description.starts_with(start)).unwrap();
    Mention { number: operation.number, ..Mention::default() }
}

fn edited(change: impl Fn(&Plan) -> Vec<EditKind>) -> (Plan, Result<Plan, String>) {
    let mut case = case();
    let plan = case.plan().unwrap();
    case.choices.edits = change(&plan).into_iter().map(|change| Edit { change, is_carried: false }).collect();
    (plan, case.plan().map_err(|cause| cause.to_string()))
}

fn causes(plan: &Plan) -> String {
    Vec::from_iter(plan.notes.unmade.iter().map(|unmade| unmade.cause.as_str())).join("; ")
}

#[test]
fn new_minutes_are_priced_for_the_batch_and_its_first_off() {
    let (before, after) =
        edited(|plan| vec![EditKind::Retime { operation: named(plan, "Finish pocket"), minutes: 6.0 }]);
    let (after, number) = (after.unwrap(), named(&before, "Finish pocket").number);
    let minutes = |plan: &Plan| plan.operations().find(|operation| operation.number == number).unwrap().minutes;
    let more = minutes(&after) - minutes(&before);
    assert_eq!((minutes(&after), after.is_verified()), (6.0, true));
    // The mill costs 70 an hour, and a setter 60.
    assert!((after.cost() - before.cost() - more * (10.0 * 70.0 + 60.0) / 60.0).abs() < 1e-6);
}

#[test]
fn the_replay_finds_what_a_removed_operation_leaves() {
    let (_, after) = edited(|plan| vec![EditKind::Remove { operation: named(plan, "Finish pocket") }]);
    let after = after.unwrap();
    // A skin of 0.3 on the floor and the walls.
    let skin = 0.3 * (40.0 * 20.0 + 8.0 * 110.0);
    assert!((after.simulation.leftover_volume / skin - 1.0).abs() < 0.15, "{}", after.simulation.leftover_volume);
    assert!(causes(&after).contains("is removed, and no other does its work"));

    let (before, after) = edited(|plan| vec![EditKind::Remove { operation: named(plan, "Inspect") }]);
    let after = after.unwrap();
    assert!(after.is_verified() && after.setups.len() == before.setups.len() - 1 && after.cost() < before.cost());
}

#[test]
fn another_tool_is_replayed_and_timed() {
    let with = |tool: &'static str| {
        edited(move |plan| vec![EditKind::ChangeTool { operation: named(plan, "Finish pocket"), tool: tool.into() }])
    };
    let (before, smaller) = with("end mill 4");
    let smaller = smaller.unwrap();
    assert!(smaller.is_verified() && smaller.cost() > before.cost());
    assert!(smaller.operations().any(|operation| operation.edited && operation.tool.name == "end mill Ø4"));
    assert!(causes(&with("end mill Ø16").1.unwrap()).contains("mm³ is left at"));
    assert!(with("end mill Ø2").1.unwrap_err().ends_with("it cuts 7 deep, and 8 is needed"));
    assert!(with("drill Ø8").1.unwrap_err().ends_with("it is of the wrong kind or size"));
    assert!(with("end mill Ø7").1.unwrap_err().starts_with("edit 1: the shop has no tool `end mill Ø7`"));
}

#[test]
fn an_order_that_cannot_be_run_is_reported() {
    let (_, after) = edited(|plan| {
        vec![EditKind::Move { operation: named(plan, "Rough pocket"), after: named(plan, "Finish pocket") }]
    });
    let after = after.unwrap();
    assert!(causes(&after).contains("against `rough before finish`"));
    assert!(after.operations().map(|operation| operation.number).is_sorted_by(|a, b| a < b));
}

#[test]
fn an_operation_at_another_work_centre_waits_for_the_set_up_to_end() {
    let addition = |work_centre: &str| Addition {
        description: "Tumble".into(),
        work_centre: work_centre.into(),
        minutes: 3.0,
        cost: 0.5,
    };
    let (before, after) =
        edited(|plan| vec![EditKind::Add { after: named(plan, "Rough pocket"), addition: addition("bench") }]);
    let after = after.unwrap();
    let centres = Vec::from_iter(after.setups.iter().map(|setup| setup.work_centre.as_str()));
    assert_eq!((centres, after.is_verified()), (vec!["SAW", "VMC3", "BENCH", "BENCH", "QC"], true));
    // The move, half an hour at 40, and what is bought in.
    assert!((after.cost() - before.cost() - (15.0 + 20.0 + 5.0)).abs() < 1e-6);

    let many = |plan: &Plan| vec![EditKind::Add { after: named(plan, "Rough pocket"), addition: addition("") }; 12];
    let (before, after) = edited(many);
    let numbers = Vec::from_iter(after.unwrap().operations().map(|operation| operation.number));
    assert!(numbers.is_sorted_by(|a, b| a < b) && numbers.len() == before.operations().count() + 12);
}

#[test]
fn a_finishing_cut_that_is_left_with_the_bulk_is_warned_of() {
    let (before, after) = edited(|plan| vec![EditKind::Remove { operation: named(plan, "Rough pocket") }]);
    let is_warned = |plan: &Plan| plan.notes.warnings.iter().any(|it| it.message.contains("now takes"));
    assert_eq!([is_warned(&before), is_warned(&after.unwrap())], [false, true]);
}

#[test]
fn a_mention_finds_its_work_or_none() {
    let mention = |number, step: &str, work_centre: &str, description: &str| Mention {
        number,
        step: step.into(),
        faces: Vec::new(),
        work_centre: work_centre.into(),
        description: description.into(),
    };
    let all = [
        mention(10, "drill", "VMC3", "Drill"),
        mention(20, "added", "BENCH", "Wash"),
        mention(30, "coat", "COAT", "Anodise"),
        mention(40, "coat", "COAT", "Paint; mask the bore"),
        mention(50, "added", "BENCH", "Wash"),
    ];
    let found = |sought: Mention, may_move| sought.find_among(&all, may_move).ok();
    assert_eq!(found(mention(30, "coat", "COAT", "Paint"), true), Some(3));
    assert_eq!(found(mention(30, "coat", "COAT", "Phosphate"), true), None);
    assert_eq!([true, false].map(|may_move| found(mention(70, "drill", "VMC5", "Drill"), may_move)), [Some(0), None]);
    assert_eq!([50, 60].map(|number| found(mention(number, "added", "BENCH", "Wash"), true)), [Some(4), None]);
}

#[test]
fn minutes_do_not_follow_their_work_to_another_machine() {
    let (_, after) = edited(|plan| {
        let operation = plan.operations().find(|it| it.description.starts_with("Finish pocket")).unwrap();
        vec![EditKind::Retime { operation: Mention::of(operation, "ELSEWHERE"), minutes: 1.0 }]
    });
    assert!(after.unwrap_err().contains("its minutes were for ELSEWHERE"));
}
