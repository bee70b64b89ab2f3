//! The search for a plan that can be cut. The solver knows no geometry, so each of its routes is replayed, and what
//! could not be held or reached is banned from the next.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use sidecad_route::{Limits, Route};

use crate::assembly::{Assembled, Assembly, Rehearsal};
use crate::failure::Failure;
use crate::job::Job;
use crate::machining::FeaturePlan;
use crate::plan::{Plan, Remarks};
use crate::replay::Replayer;
use crate::setups::Routing;
use crate::start::Start;
use crate::{precedence, work_centres};

/// The most routes that are replayed for one first side.
const MOST_ROUNDS: usize = 4;
/// No more of them are begun once they have had this many operations between them; half as many, if they lack features.
const MOST_OPERATIONS: usize = 100;
/// The most operations of a plan that lacks features, and is still begun from its other side too.
const MOST_WHEN_LACKING: usize = 25;
/// Millions of steps for each of those routes, where the caller gives a time instead.
const WORK_OF_ROUND: u64 = 60;
/// A long search shows a better route at most this often, since each is replayed first.
const REPORT_EVERY: Duration = Duration::from_secs(2);

pub struct Search<'a, 'b> {
    pub limits: Limits,
    pub started: Instant,
    pub on_better: Option<&'b mut (dyn FnMut(Plan) + 'a)>,
    pub best: Option<Assembled>,
}

impl Search<'_, '_> {
    /// With the job's first side. Unless this `is_last` try, a plan that cannot be held is not searched further. Gives
    /// whether a better plan was found.
    pub fn run(
        &mut self,
        job: &Job,
        start: &Start,
        features: &[FeaturePlan],
        mut remarks: Remarks,
        is_last: bool,
    ) -> Result<bool, Failure> {
        let treatment = work_centres::heat_treatment(job, &mut remarks);
        let graph = precedence::graph(job, start.stock(), features, treatment.as_ref().map(|it| it.after_stage))?;
        let (routing, routings) = (Routing::new(job, graph, treatment), <[_; MOST_ROUNDS]>::default());
        let blank = start.stock().map(|stock| stock.facets(&job.part));
        // A sheet with nothing to machine needs no triangles.
        let blank = blank.as_ref().or_else(|| (!features.is_empty()).then(|| job.part.work.facets()));
        let replayer = blank.map(|blank| Replayer::new(job, start, blank));
        let assembly = Assembly { start, remarks, replayer };

        let mut rehearsals = self.rehearsals(&assembly, routing, &routings)?;
        rehearsals.sort_by(|a, b| a.outlook.rank(&b.outlook));
        // What a route leaves shows only once it is completed, so another that looked sound may then be better.
        let mut winner = None;
        for (place, rehearsal) in rehearsals.into_iter().enumerate() {
            let is_settled = self.best.as_ref().is_some_and(|best| best.plan.is_verified());
            if place > 0 && (is_settled || !rehearsal.outlook.plan.is_verified()) {
                break;
            }
            let routing = rehearsal.routing;
            if self.offer(assembly.complete(rehearsal)?) {
                winner = Some(routing);
            }
        }
        let Some(routing) = winner else { return Ok(false) };
        self.report();
        if (is_last || !self.has_trouble()) && self.may_go_on() {
            self.search_on(&assembly, routing)?;
        }
        Ok(true)
    }

    /// Solves a problem again and again, each time without what gave trouble. `routings` keeps the problems.
    fn rehearsals<'r>(
        &self,
        assembly: &Assembly<'r>,
        first: Routing<'r>,
        routings: &'r [OnceCell<Routing<'r>>],
    ) -> Result<Vec<Rehearsal<'r>>, Failure> {
        let (mut all, mut next, mut operations) = (Vec::new(), Some(first), 0);
        for place in routings {
            let Some(routing) = next.map(|fresh| place.get_or_init(|| fresh)) else { break };
            let limits = Limits { time: self.time_left(), work: self.limits.work.or(Some(WORK_OF_ROUND)) };
            let route = sidecad_route::solve(&routing.problem, limits, routing.job.part.work.cancel, |_| {})?;
            let rehearsal = assembly.rehearse(routing, route)?;
            operations += rehearsal.outlook.plan.operations().count();
            let most = if rehearsal.outlook.lacks_features { MOST_OPERATIONS / 2 } else { MOST_OPERATIONS };
            next = routing.without(rehearsal.bans()).filter(|_| operations < most);
            all.push(rehearsal);
        }
        Ok(all)
    }

    /// Whether the best plan has a set-up that is not held or that collides, which the other first side may cure.
    /// A long route that lacks some features anyway is not worth that time.
    pub fn has_trouble(&self) -> bool {
        let is_hopeless = |best: &Assembled| best.lacks_features && best.plan.operations().count() > MOST_WHEN_LACKING;
        self.best.as_ref().is_none_or(|best| best.trouble > 0 && !is_hopeless(best))
    }

    /// Whether the caller has given time of which some is left, and a longer search might find a better order.
    pub fn may_go_on(&self) -> bool {
        self.limits.work.is_none()
            && !self.time_left().is_zero()
            && self.best.as_ref().is_some_and(|best| !best.is_exhausted)
    }

    /// Spends the rest of the caller's time on the order.
    fn search_on(&mut self, assembly: &Assembly, routing: &Routing) -> Result<(), Failure> {
        let limits = Limits { time: self.time_left(), work: None };
        let along = |route| assembly.complete(assembly.rehearse(routing, route)?);
        let mut last_report = Instant::now();
        let show = |route: &Route| {
            if self.on_better.is_some() && last_report.elapsed() > REPORT_EVERY {
                // If the work is cancelled, the solver stops by itself.
                if along(route.clone()).is_ok_and(|assembled| self.offer(assembled)) {
                    self.report();
                }
                last_report = Instant::now();
            }
        };
        let route = sidecad_route::solve(&routing.problem, limits, routing.job.part.work.cancel, show)?;
        self.offer(along(route)?);
        Ok(())
    }

    fn time_left(&self) -> Duration {
        match self.limits.work {
            Some(_) => self.limits.time,
            None => self.limits.time.saturating_sub(self.started.elapsed()),
        }
    }

    fn offer(&mut self, assembled: Assembled) -> bool {
        let is_better = self.best.as_ref().is_none_or(|best| assembled.rank(best).is_le());
        if is_better {
            self.best = Some(assembled);
        }
        is_better
    }

    fn report(&mut self) {
        if let Some((on_better, best)) = self.on_better.as_mut().zip(self.best.as_ref()) {
            on_better(best.plan.clone());
        }
    }
}
