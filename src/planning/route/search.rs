//! Runs the exact search and the annealers side by side, in rounds. They share routes only between rounds, and a round
//! is a count of steps, so nothing but the clock can make two runs differ.

use std::num::NonZero;
use std::time::{Duration, Instant};

use super::Route;
use super::anneal::Annealer;
use super::draft::Draft;
use super::exact::Exact;
use super::instance::{Cost, Instance, Way};
use crate::cancel::{Cancel, Cancelled};

/// The steps of each lane in a round. Rounds start short, so that an easy problem returns at once.
const FIRST_ROUND: u64 = 50_000;
const LONGEST_ROUND: u64 = 10_000_000;
/// Under a limit on work, there is a lane for each this many steps, however many cores there are.
const WORK_OF_A_LANE: u64 = 1_000_000_000;
const MOST_LANES: usize = 64;

pub struct Clock<'a> {
    started: Instant,
    limit: Duration,
    cancel: &'a Cancel,
}

impl<'a> Clock<'a> {
    pub fn start(limit: Duration, cancel: &'a Cancel) -> Self {
        Self { started: Instant::now(), limit, cancel }
    }

    pub fn is_up(&self) -> bool {
        self.cancel.check().is_err() || self.started.elapsed() >= self.limit
    }
}

#[derive(Clone)]
pub struct Best {
    pub cost: Cost,
    pub route: Vec<Way>,
}

impl Best {
    pub fn offer(&mut self, cost: Cost, route: &[Way]) {
        if cost < self.cost {
            *self = Self { cost, route: route.to_vec() };
        }
    }
}

pub fn run(
    instance: &Instance,
    work: Option<u64>,
    clock: &Clock,
    on_better: &mut dyn FnMut(&Route),
) -> Result<Route, Cancelled> {
    let work = work.map(|millions| millions.saturating_mul(1_000_000));
    let lanes = match work {
        Some(work) => (work / WORK_OF_A_LANE) as usize,
        None => std::thread::available_parallelism().map_or(1, NonZero::get),
    };
    let lanes = lanes.clamp(2, MOST_LANES);
    let (mut best, mut exact) = (first_route(instance), Exact::new(instance));
    let mut annealers: Vec<_> = (0..lanes)
        .map(|lane| {
            Annealer::new(instance, lane as u64 + 100 * std::env::var("SEED").map_or(0, |s| s.parse().unwrap()))
        })
        .collect();
    on_better(&instance.route(&best.route, exact.bound));

    let (mut spent, mut round) = (exact.steps, FIRST_ROUND);
    while exact.bound < best.cost && !clock.is_up() && work.is_none_or(|work| spent < work) {
        let steps = work.map_or(round, |work| round.min((work - spent).div_ceil(lanes as u64)));
        let mut found = vec![best.clone(); lanes];
        let exact_has_turn = !exact.is_spent() && std::env::var("NOEXACT").is_err();
        std::thread::scope(|scope| {
            let mut lanes = annealers.iter_mut().zip(&mut found);
            let own = lanes.next();
            for (annealer, found) in lanes {
                scope.spawn(move || annealer.advance(steps, found, clock));
            }
            match own {
                Some((_, found)) if exact_has_turn => exact.advance(steps, found, clock),
                Some((annealer, found)) => annealer.advance(steps, found, clock),
                None => {}
            }
        });
        if let Some(better) = found.into_iter().min_by_key(|found| found.cost).filter(|it| it.cost < best.cost) {
            best = better;
            on_better(&instance.route(&best.route, exact.bound));
        }
        spent += steps * lanes as u64;
        round = LONGEST_ROUND.min(round + round / 2);
    }
    clock.cancel.check()?;
    Ok(instance.route(&best.route, exact.bound))
}

/// Puts the jobs in one by one, each where it costs least.
fn first_route(instance: &Instance) -> Best {
    let (mut draft, mut random) = (Draft::new(instance), fastrand::Rng::with_seed(0));
    draft.route.clear();
    if !(0..instance.jobs.len()).all(|job| draft.insert(job, None, &mut random)) {
        draft.route.clone_from(&instance.start);
    }
    let cost = draft.least_cost();
    draft.take_least();
    Best { cost, route: draft.route }
}
