//! The estimator's sheet: where the price of a batch comes from, line by line.

use foldhash::HashSet;
use serde::Serialize;

use super::heading::Heading;
use super::ledger::{Each, Ledger};
use super::page;
use crate::plan::{Plan, Warning};

#[derive(Serialize)]
struct Estimate<'a> {
    verdict: String,
    ledger: Ledger,
    each: Each,
    minutes: f64,
    /// Each cause once.
    unmade: Vec<&'a str>,
    warnings: Vec<&'a Warning>,
}

pub fn estimate(heading: &Heading, plan: &Plan) -> String {
    let ledger = Ledger::of(plan);
    let mut seen = HashSet::default();
    let causes = plan.notes.unmade.iter().map(|unmade| unmade.cause.as_str());
    let content = Estimate {
        verdict: plan.verdict(),
        each: ledger.each(plan.quantity),
        ledger,
        minutes: plan.minutes(),
        unmade: causes.filter(|&cause| seen.insert(cause)).collect(),
        warnings: page::warnings(plan).collect(),
    };
    page::render("Estimate", include_str!("estimate.html"), heading, plan, &content)
}
