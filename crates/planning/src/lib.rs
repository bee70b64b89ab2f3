//! From a toleranced part to a process plan, after Ding 2022.
//!
//! [`plan()`] goes through these stages:
//!
//! 1. A `job` gathers the `part`, the [`shop`] and the caller's `choices`.
//! 2. Each of the `processes` offers a `start`: some `stock`, or a cut and bent `sheet`. That leaves some faces for
//!    `machining`. The `routes` that follow from them are set side by side.
//! 3. Each feature is divided into `cuts`, by what `access` says a tool can reach.
//! 4. Each cut gets one of the shop's `schemes`, and each step of that its `candidates`: machines, tools and sides.
//! 5. The steps form a `precedence` graph, which is posed to [`sidecad_route`] as `setups`.
//! 6. In the `search`, each order has a `replay`: it is cut out of the stock, with the `holding` that it needs.
//! 7. The `assembly` adds the `work_centres` that take the whole part, and the `charges` of each set-up.
//! 8. A planner's `edits` are made to that plan, which is replayed once more.

mod access;
mod assembly;
mod blank;
mod candidates;
pub mod change;
mod charges;
mod choices;
mod coating;
mod cuts;
pub mod documents;
mod edits;
mod edm;
mod failure;
mod holding;
mod input;
mod job;
mod machining;
mod part;
pub mod plan;
mod precedence;
mod processes;
mod replay;
mod routes;
mod schemes;
mod search;
mod setups;
mod sheet;
pub mod shop;
mod simulation;
mod start;
mod stock;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod wording;
mod work_centres;

use std::rc::Rc;
use std::time::Instant;

pub use choices::{Choice, Choices, InvalidChoice, Precedent, Precedents};
pub use edits::{Addition, Edit, EditKind, Mention, UnfitEdit};
pub use failure::{Failure, NoRoute, Refusal};
pub use input::{Models, PlanInput};
use job::Job;
pub use plan::Plan;
use processes::Readings;
pub use processes::{SuppliedStock, UnfitStock};
use routes::{Chosen, Route};
pub use search::USUAL_SEARCH;
use sidecad_base::cancel::Cancel;
use sidecad_space::Workpiece;

/// The best plan that is found within the limits. `on_better` sees the plans on the way.
pub fn plan(input: &PlanInput, cancel: &Cancel, on_better: Option<&mut dyn FnMut(Plan)>) -> Result<Plan, Failure> {
    let started = Instant::now();
    let work = Rc::new(Workpiece::new(input.body.1, cancel));
    let found = Vec::from_iter([input.found].into_iter().chain(input.as_solid));
    let patched = Vec::from_iter(found.iter().map(|found| part::unexplained::as_features(&work, found)));
    let jobs =
        found.iter().zip(&patched).map(|(found, patched)| Job::new(input, &work, patched.as_ref().unwrap_or(found)));
    let jobs = jobs.collect::<Result<Vec<_>, _>>()?;
    let features = Vec::from_iter(jobs.iter().flat_map(|job| job.public_ids.iter().cloned()));
    input.choices.check(input.shop, &features).map_err(Refusal::from)?;

    let Chosen { route: Route { process, start, features, .. }, mut assembled, priced } =
        routes::choose(input, &Readings::new(jobs))?;
    let edits = Vec::from_iter(input.choices.precedents.edits.iter().chain(&input.choices.edits).cloned());
    let mut report =
        on_better.filter(|_| edits.is_empty()).map(|report| |plan: &Plan| report(plan.clone().among(process, &priced)));
    if let Some(report) = &mut report {
        report(&assembled.plan);
    }
    if input.limits.work.is_none() {
        let time = input.limits.time.saturating_sub(started.elapsed());
        let report = report.as_mut().map(|report| report as &mut dyn FnMut(&Plan));
        assembled = search::improve(&start, &features, assembled, time, report)?;
    }
    if !edits.is_empty() {
        assembled = edits::apply(&start, &features, &assembled, &edits)?;
    }
    let (mut plan, part) = (assembled.plan.among(process, &priced), &start.job.part);
    if let Some((record, stock)) = assembled.record.zip(start.stock()).filter(|_| input.models > Models::None) {
        record.add_models(&mut plan, part, &stock.facets(part), input.models)?;
    }
    Ok(plan)
}
