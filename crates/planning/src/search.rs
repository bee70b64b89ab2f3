//! The search for a plan that can be cut. The solver knows no geometry, so each of its orders is replayed, and what
//! could not be held or reached is banned from the next.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use sidecad_route::{Limits, Route as Order};

use crate::assembly::{Assembled, Assembly, Rehearsal};
use crate::failure::Failure;
use crate::machining::{self, Features};
use crate::plan::Plan;
use crate::replay::Replayer;
use crate::setups::Routing;
use crate::start::Start;
use crate::{precedence, work_centres};

/// The search of a caller who names no time: a few tenths of a second's work, and so the same on every machine.
pub const USUAL_SEARCH: Limits = Limits { time: Duration::from_secs(60), work: Some(60) };
/// The most orders that are replayed for one first side.
const MOST_ROUNDS: usize = 4;
/// No more of them are begun once they have had this many operations between them; half as many, if they lack features.
const MOST_OPERATIONS: usize = 100;
/// The most operations of a plan that lacks features, and is still begun from its other side too.
const MOST_WHEN_LACKING: usize = 25;
/// A long search shows a better order at most this often, since each is replayed first.
const REPORT_EVERY: Duration = Duration::from_secs(2);

/// The best plan from a start. That and its `features` are left as the plan has them, begun from one side or the other.
pub fn best<'a>(start: &mut Start<'a>, features: &mut Features<'a>, limits: Limits) -> Result<Assembled, Failure> {
    let first = from_first_side(start, features, limits)?;
    // A long plan that lacks some features anyway is not worth the time of a second try.
    let is_hopeless = first.lacks_features && first.plan.operations().count() > MOST_WHEN_LACKING;
    if first.trouble == 0 && first.handicap == 0.0 || is_hopeless || start.stock.is_none() {
        return Ok(first);
    }
    start.job.part.turn_over();
    let turned_over = machining::plan_features(start)?;
    let second = from_first_side(start, &turned_over, limits)?;
    if second.rank(&first).is_le() {
        *features = turned_over;
        return Ok(second);
    }
    start.job.part.turn_over();
    Ok(first)
}

/// Does some work with the problem of ordering a start's steps, and with what makes a plan of each order.
pub fn with_problem<T>(
    start: &Start,
    features: &Features,
    work: impl for<'r> FnOnce(&'r Assembly<'r>, Routing<'r>) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let job = &start.job;
    let mut remarks = job.remarks.clone();
    remarks.extend(start.remarks.clone());
    remarks.extend(features.remarks.clone());
    let treatment = work_centres::heat_treatment(job, &mut remarks);
    let graph = precedence::graph(job, start.stock(), &features.plans, treatment.as_ref().map(|it| it.after_stage))?;
    let blank = start.stock().map(|stock| stock.facets(&job.part));
    // A sheet with nothing to machine needs no triangles.
    let blank = blank.as_ref().or_else(|| (!features.plans.is_empty()).then(|| job.part.work.facets()));
    let by_hand = &features.by_hand;
    let assembly =
        Assembly { start, by_hand, remarks, replayer: blank.map(|blank| Replayer::new(start, by_hand, blank)) };
    work(&assembly, Routing::new(job, graph, treatment))
}

fn from_first_side(start: &Start, features: &Features, limits: Limits) -> Result<Assembled, Failure> {
    with_problem(start, features, |assembly, routing| {
        let routings = <[_; MOST_ROUNDS]>::default();
        let mut rehearsals = rehearsals(assembly, routing, &routings, limits)?;
        rehearsals.sort_by(|a, b| a.outlook.rank(&b.outlook));
        // What an order leaves shows only once it is completed, so another that looked sound may then be better.
        let mut best = None::<Assembled>;
        for rehearsal in rehearsals {
            if best.as_ref().is_some_and(|best| best.plan.is_verified() || !rehearsal.outlook.plan.is_verified()) {
                break;
            }
            let assembled = assembly.complete(rehearsal)?;
            if best.as_ref().is_none_or(|best| assembled.rank(best).is_le()) {
                best = Some(assembled);
            }
        }
        best.ok_or(Failure::Cancelled)
    })
}

/// Solves a problem again and again, each time without what gave trouble. `routings` keeps the problems.
fn rehearsals<'r>(
    assembly: &Assembly<'r>,
    first: Routing<'r>,
    routings: &'r [OnceCell<Routing<'r>>],
    limits: Limits,
) -> Result<Vec<Rehearsal<'r>>, Failure> {
    let (mut all, mut next, mut operations) = (Vec::new(), Some(first), 0);
    for place in routings {
        let Some(routing) = next.map(|fresh| place.get_or_init(|| fresh)) else { break };
        let order = sidecad_route::solve(&routing.problem, limits, routing.job.part.work.cancel, |_| {})?;
        let rehearsal = assembly.rehearse(routing, order)?;
        operations += rehearsal.outlook.plan.operations().count();
        let most = if rehearsal.outlook.lacks_features { MOST_OPERATIONS / 2 } else { MOST_OPERATIONS };
        next = routing.without(rehearsal.bans()).filter(|_| operations < most);
        all.push(rehearsal);
    }
    Ok(all)
}

/// Spends some time on a better order of a plan's operations. `on_better` sees the plans on the way.
pub fn improve(
    start: &Start,
    features: &Features,
    mut best: Assembled,
    time: Duration,
    mut on_better: Option<&mut dyn FnMut(&Plan)>,
) -> Result<Assembled, Failure> {
    if best.order.proven || time.is_zero() {
        return Ok(best);
    }
    with_problem(start, features, |assembly, routing| {
        let routing = &routing.under(&best.bans);
        let along = |order| assembly.complete(assembly.rehearse(routing, order)?);
        let mut last_report = Instant::now();
        let show = |order: &Order| {
            let Some(report) = on_better.as_mut().filter(|_| last_report.elapsed() > REPORT_EVERY) else { return };
            // If the work is cancelled, the solver stops by itself.
            if let Some(better) = along(order.clone()).ok().filter(|it| it.rank(&best).is_le()) {
                report(&better.plan);
                best = better;
            }
            last_report = Instant::now();
        };
        let order =
            sidecad_route::solve(&routing.problem, Limits { time, work: None }, start.job.part.work.cancel, show)?;
        let last = along(order)?;
        Ok(if last.rank(&best).is_le() { last } else { best })
    })
}
