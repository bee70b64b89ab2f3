//! Users' queries.

mod checking;
mod examples;
mod filters;
mod kinds;

use serde_json::Value;

use crate::support::{Desk, fixture, list, number};

fn example_query(name: &str) -> String {
    format!("{}/examples/queries/{name}.query", env!("CARGO_MANIFEST_DIR"))
}

/// The reply for a query with this text.
fn run(text: &str, part: &str) -> Value {
    let desk = Desk::new();
    desk.json(&["query", desk.write("it.query", text), &fixture(part)])
}

/// Each instance's measures in the query's order, to a hundredth, sorted.
fn measures(reply: &Value) -> Vec<String> {
    let line = |instance: &Value| {
        let values = list(&reply["measureNames"]).iter().map(|name| &instance["measures"][name.as_str().unwrap()]);
        values.map(|value| ((number(value) * 100.0).round() / 100.0).to_string()).collect::<Vec<_>>().join(" ")
    };
    let mut lines: Vec<_> = list(&reply["instances"]).iter().map(line).collect();
    lines.sort();
    lines
}

fn kept(reply: &Value, id: &str) -> u64 {
    list(&reply["nodes"]).iter().find(|node| node["id"] == id).unwrap()["kept"].as_u64().unwrap()
}

/// A query with a node for each case.
fn numbered(cases: &[(&str, u64)]) -> String {
    cases.iter().enumerate().map(|(index, (steps, _))| format!("n{index} = {steps}\n")).collect()
}

#[track_caller]
fn assert_counts(reply: &Value, cases: &[(&str, u64)], part: &str) {
    let found: Vec<_> =
        cases.iter().enumerate().map(|(index, case)| (case.0, kept(reply, &format!("n{index}")))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, wanted)| found != wanted).collect();
    assert!(wrong.is_empty(), "in {part}, found and wanted: {wrong:#?}");
}
