//! A plan as a table for a spreadsheet.

use sidecad_base::typed::escape_cell;
use sidecad_base::units::number;

use super::heading::Heading;
use crate::plan::{Operation, Plan, Setup};

/// After the part's number and revision.
const COLUMNS: [&str; 11] = [
    "setup",
    "work_centre",
    "side",
    "operation",
    "description",
    "tool",
    "setup_minutes",
    "minutes_each",
    "quantity",
    "cost",
    "features",
];

type Row = [String; COLUMNS.len()];

/// One row an operation, and then one for each thing that is not made, or else one if the plan is not verified. A
/// set-up's changes are on its first row. A doubt about a material that was named comes before them all.
pub fn csv(heading: &Heading, plan: &Plan) -> String {
    let notice = plan.material.notice.as_ref().filter(|_| plan.material.given.is_some());
    let mut rows = Vec::from_iter(notice.map(|notice| remark_row("MATERIAL", notice, "")));
    for (count, setup) in (1..).zip(&plan.setups) {
        for (place, operation) in setup.operations.iter().enumerate() {
            rows.push(operation_row(plan, count, setup, place == 0, operation));
        }
    }
    rows.extend(plan.notes.unmade.iter().map(|unmade| remark_row("NOT MADE", &unmade.cause, &unmade.feature)));
    if !plan.is_verified() && plan.notes.unmade.is_empty() {
        rows.push(remark_row("CHECK", &plan.verdict(), ""));
    }
    let part = [escape_cell(&heading.part_number), escape_cell(&heading.revision)];
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(["part_number", "revision"].iter().chain(&COLUMNS))
        .and_then(|()| rows.iter().try_for_each(|row| writer.write_record(part.iter().chain(row))))
        .expect("rows of one length go into memory");
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn operation_row(plan: &Plan, setup_number: u32, setup: &Setup, is_first: bool, operation: &Operation) -> Row {
    let (change_minutes, change_cost) = if is_first { (setup.change_minutes, setup.change_cost) } else { (0.0, 0.0) };
    [
        setup_number.to_string(),
        escape_cell(&setup.work_centre),
        sign_last(&setup.side),
        operation.number.to_string(),
        escape_cell(&operation.description),
        escape_cell(&operation.tool.name),
        number(change_minutes, 2),
        number(operation.minutes, 3),
        plan.quantity.to_string(),
        number(operation.cost + change_cost, 2),
        escape_cell(&operation.features.join(" ")),
    ]
}

fn remark_row(label: &str, remark: &str, feature: &str) -> Row {
    COLUMNS.map(|column| match column {
        "description" => format!("{label}: {}", escape_cell(remark)),
        "features" => escape_cell(feature),
        _ => String::new(),
    })
}

/// `Z+` for `+Z`, which a spreadsheet would take for a formula.
fn sign_last(side: &str) -> String {
    match side.split_at_checked(1) {
        Some((sign @ ("+" | "-"), axis)) => format!("{axis}{sign}"),
        _ => side.into(),
    }
}
