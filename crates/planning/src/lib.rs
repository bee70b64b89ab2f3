//! From a toleranced part to a process plan, after Ding 2022.
//!
//! [`plan()`] goes through these stages:
//!
//! 1. A `job` gathers the `part`, the [`shop`] and the caller's `choices`.
//! 2. The part starts from `stock`, or is cut and bent from `sheet`. That leaves some faces for `machining`.
//! 3. Each feature is divided into `cuts`, by what `access` says a tool can reach.
//! 4. Each cut gets one of the shop's `schemes`, and each step of that its `candidates`: machines, tools and sides.
//! 5. The steps form a `precedence` graph, which is posed to [`sidecad_route`] as `setups`.
//! 6. In the `search`, each route has a `replay`: it is cut out of the stock, with the `holding` that it needs.
//! 7. The `assembly` adds the `work_centres` that take the whole part, before and after the route.

mod access;
mod assembly;
mod candidates;
mod choices;
mod cuts;
pub mod documents;
mod failure;
mod holding;
mod input;
mod job;
mod machining;
mod part;
pub mod plan;
mod precedence;
mod replay;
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
mod wording;
mod work_centres;

use std::time::Instant;

pub use choices::{Choice, Choices, InvalidChoice, Precedent, Precedents};
pub use failure::{Failure, NoRoute, Refusal};
pub use input::PlanInput;
use job::Job;
pub use plan::Plan;
use plan::Remarks;
use search::Search;
use sidecad_base::cancel::Cancel;
pub use stock::{SuppliedStock, UnfitStock};

/// The best plan that is found within the limits. `on_better` sees the plans on the way.
pub fn plan(input: &PlanInput, cancel: &Cancel, on_better: Option<&mut dyn FnMut(Plan)>) -> Result<Plan, Failure> {
    let mut search = Search { limits: input.limits, started: Instant::now(), on_better, best: None };
    let with_patches = part::unexplained::as_features(input.body.1, input.found, cancel);
    let input = &PlanInput { found: with_patches.as_ref().unwrap_or(input.found), ..*input };
    let mut remarks = Remarks::default();
    let mut job = Job::new(input, cancel, &mut remarks)?;
    let (start, to_cut) = start::prepare(&mut job, input.stock, &mut remarks)?;
    let from_first_side = |job: &Job, search: &mut Search, is_last: bool| {
        let mut remarks = remarks.clone();
        let features = machining::plan_features(job, to_cut.clone(), start.stock(), &mut remarks)?;
        search.run(job, &start, &features, remarks, is_last)
    };
    from_first_side(&job, &mut search, start.stock().is_none())?;
    // A part that cannot be held when it is begun from one side is begun from the other.
    if search.has_trouble() && start.stock().is_some() {
        job.part.turn_over();
        if !from_first_side(&job, &mut search, true)? {
            job.part.turn_over();
            if search.may_go_on() {
                from_first_side(&job, &mut search, true)?;
            }
        }
    }
    let Some(mut best) = search.best else { return Err(Failure::Cancelled) };
    if let Some((record, stock)) = best.record.zip(start.stock()).filter(|_| input.wants_models) {
        record.add_models(&mut best.plan, &job.part, &stock.facets(&job.part))?;
    }
    Ok(best.plan)
}
