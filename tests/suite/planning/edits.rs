//! A planner's own choice of process, and edits that outlast a revision.

use serde_json::Value;

use super::checker::operations;
use super::{has_warning, route};
use crate::support::{Desk, example, number};

fn plan(desk: &Desk, name: &str, flags: &[&str]) -> Value {
    desk.json(&[&["plan", &example(name), "-n", "20"], flags].concat())
}

fn named<'a>(plan: &'a Value, start: &str) -> &'a Value {
    let is_meant = |operation: &&Value| operation["description"].as_str().unwrap().starts_with(start);
    operations(plan).into_iter().find(is_meant).unwrap_or_else(|| panic!("no {start}"))
}

#[test]
fn a_named_process_is_planned_or_refused() {
    let (desk, file) = (Desk::new(), example("sensor-bracket"));
    assert_eq!(route(&plan(&desk, "sensor-bracket", &[]))[0], "LASER");
    assert_eq!(route(&plan(&desk, "sensor-bracket", &["--route", "waterjet"]))[0], "JET");
    desk.refuses(&["plan", &file, "--route", "turning"], "this route cannot make the part");
    desk.refuses(&["plan", &file, "--route", "forging"], "there is no route `forging`");
}

#[test]
fn edits_are_kept_with_an_approved_plan_and_carried_to_a_revision() {
    let desk = Desk::new();
    let first = plan(&desk, "motor-mount", &["--material", "6061"]);
    let retime = |start| format!("op={},minutes=3", named(&first, start)["number"]);
    let wash = format!("after={},add=Wash,machine=BENCH,minutes=1", named(&first, "Drill 2 × blind hole")["number"]);
    let [kept, changed] = ["Finish the outline", "Finish pocket"].map(retime);
    let flags = ["--material", "6061", "--edit", &kept, "--edit", &changed, "--edit", &wash, "--approve"];
    assert!(number(&plan(&desk, "motor-mount", &flags)["cost"]) > number(&first["cost"]));

    // The revision has a deeper pocket, and one of the two holes.
    let next = plan(&desk, "motor-mount-b", &["--material", "6061", "--reuse"]);
    assert_eq!(["Finish the outline", "Wash"].map(|start| number(&named(&next, start)["minutes"])), [3.0, 1.0]);
    assert!(number(&named(&next, "Finish pocket")["minutes"]) < 2.0);
    assert!(has_warning(&next, "assumption", "is not carried over: this plan has no operation like `Finish pocket"));

    let in_steel = plan(&desk, "motor-mount-b", &["--material", "steel", "--reuse"]);
    assert!(has_warning(&in_steel, "assumption", "its minutes were for another material"));
    desk.refuses(&["plan", &example("motor-mount"), "--edit", "op=15,remove"], "edit 1: the plan has no operation 15");
}
