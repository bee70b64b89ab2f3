//! A plan as a table for a spreadsheet.

use sidecad_base::typed::escape_cell;
use sidecad_base::units::number;

use super::heading::Heading;
use super::ledger::{Ledger, Money, SetupAccount};
use crate::plan::{Plan, Setup, WarningKind};

/// After the part's number and revision. Programs read these by their places, so a new one goes at the end.
const COLUMNS: [&str; 16] = [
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
    "run_factor",
    "setup_factor",
    "setup_cost",
    "run_cost",
    "material_cost",
];

type Row = [String; COLUMNS.len()];

/// One row an operation and one for the stock, whose costs add up to the plan's. A set-up's charges are on its first
/// row. Then comes one for each thing that is not made, or else one if the plan is not verified, and one for each
/// open callout. A doubt about a material that was named comes before them all.
pub fn csv(heading: &Heading, plan: &Plan) -> String {
    let notice = plan.material.notice.as_ref().filter(|_| plan.material.given.is_some());
    let mut rows = Vec::from_iter(notice.map(|notice| remark_row("MATERIAL", notice, "")));
    let ledger = Ledger::of(plan);
    for ((count, setup), account) in (1..).zip(&plan.setups).zip(&ledger.setups) {
        rows.extend((0..setup.operations.len()).map(|place| operation_row(plan, count, setup, account, place)));
    }
    rows.push(stock_row(plan, ledger.material));
    rows.extend(plan.notes.unmade.iter().map(|unmade| remark_row("NOT MADE", &unmade.cause, &unmade.feature)));
    if !plan.is_verified() && plan.notes.unmade.is_empty() {
        rows.push(remark_row("CHECK", &plan.verdict(), ""));
    }
    let open = plan.notes.warnings.iter().filter(|warning| warning.kind == WarningKind::OpenCallout);
    rows.extend(open.map(|warning| remark_row("CHECK", &warning.message, "")));
    let part = [escape_cell(&heading.part_number), escape_cell(&heading.revision)];
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(["part_number", "revision"].iter().chain(&COLUMNS))
        .and_then(|()| rows.iter().try_for_each(|row| writer.write_record(part.iter().chain(row))))
        .expect("rows of one length go into memory");
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

/// With one more row, straight after the header. No text stays none.
pub fn csv_with_notice(table: &str, notice: &str) -> String {
    let Some((header, rows)) = table.split_once('\n') else { return table.into() };
    // A table that was stored long ago may have fewer columns.
    let cells =
        header.split(',').map(|column| if column == "description" { escape_cell(notice) } else { String::new() });
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(cells).expect("a row goes into memory");
    format!("{header}\n{}{rows}", String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()))
}

fn operation_row(plan: &Plan, setup_number: u32, setup: &Setup, account: &SetupAccount, place: usize) -> Row {
    let (operation, run_cost) = (&setup.operations[place], account.operations[place]);
    let (change_minutes, setup_cost) =
        if place == 0 { (setup.change_minutes, account.setting) } else { (0.0, Money::ZERO) };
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
        (setup_cost + run_cost).to_string(),
        escape_cell(&operation.features.join(" ")),
        setup.run_factor.to_string(),
        setup.setup_factor.to_string(),
        setup_cost.to_string(),
        run_cost.to_string(),
        Money::ZERO.to_string(),
    ]
}

fn stock_row(plan: &Plan, cost: Money) -> Row {
    COLUMNS.map(|column| match column {
        "description" => {
            format!("STOCK: {}", escape_cell(&format!("{} {}", plan.material.alloy(), plan.stock.title())))
        }
        "quantity" => plan.quantity.to_string(),
        "cost" | "material_cost" => cost.to_string(),
        "setup_cost" | "run_cost" => Money::ZERO.to_string(),
        _ => String::new(),
    })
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
