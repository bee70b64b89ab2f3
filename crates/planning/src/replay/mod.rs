//! Proves a route by cutting it out of the stock, and mends what that shows.
//!
//! Each visit to a machine is given a grip on the stock as it then is (`clamping`), and each of its tasks takes its
//! sweep out of that stock (`cutting`). Work that is buried is roughed out first, and work that meets only air goes.
//! What is left at the end gets tasks of its own (`clearing`), and then all is replayed once more. What is still
//! wrong is reported (`findings`).

mod bar_work;
mod clamping;
mod clearing;
mod cutting;
mod findings;
mod history;
mod models;
mod retooling;
mod sweeps;
mod task;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Add;
use std::rc::Rc;

use foldhash::HashSet;
pub use models::Record;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::Point;
use sidecad_brep::model::NodeId;
use sidecad_space::{Gouge, Layout, Lump, Stock, Sweep, Sweeper};
use sweeps::Sweeps;
use task::{HeldTool, Origin};
pub use task::{Stop, Task, Visit};

use crate::holding::Grip;
use crate::job::Job;
use crate::plan::{Holding, Obstacle, Operation};
use crate::setups::{self, Assignment, Ban, Line, Routing};
use crate::start::Start;

/// About how many lines the stock has. Volumes of a few cubic millimetres then have an error of a few per cent.
const LINES: usize = 90_000;

/// What all the replays of one part in one blank share.
pub struct Replayer<'a> {
    job: &'a Job<'a>,
    start: &'a Start<'a>,
    /// The faces of the edges that are broken at the bench.
    by_hand: &'a [NodeId],
    sweeps: Sweeps<'a>,
    blank: Stock,
    /// What a casting lacks of the part.
    shortfall: Option<Gouge>,
}

/// A route as it was cut.
pub struct Replay<'a> {
    pub stops: Vec<Done<'a>>,
    pub stock: Stock,
    /// Empty after a rehearsal.
    pub lumps: Vec<Lump>,
    /// The choices that gave trouble, and that the next route should do without.
    pub bans: Vec<Ban>,
    /// The faces that are there so far, at least roughly.
    pub made: HashSet<NodeId>,
    round: Round,
}

#[derive(Clone, Copy, PartialEq)]
enum Round {
    First,
    /// Its tasks have been cut before, and so have the roughing that they need.
    Second,
    /// A planner has had the last word, so no task is added or dropped.
    Edited,
}

pub enum Done<'a> {
    Machining(Box<DoneVisit<'a>>),
    /// The heat treatment, with the solver's index for it, or any work on the whole part in a plan that is edited.
    Elsewhere(usize),
}

pub struct DoneVisit<'a> {
    /// With the tasks that were done, in their order.
    pub visit: Visit<'a>,
    /// None where no fixture of the shop will do.
    pub grip: Option<Grip<'a>>,
    pub holding: Holding,
    /// One for each task.
    pub results: Vec<Outcome>,
}

/// What came of a task.
#[derive(Default)]
pub struct Outcome {
    /// With its volume, minutes and reach.
    pub operation: Operation,
    /// As far as the fixture let them go.
    pub sweeps: Vec<Sweep>,
    pub gouges: Vec<Gouge>,
    pub collision: Option<(Obstacle, Point)>,
}

impl<'a> Replayer<'a> {
    pub fn new(start: &'a Start<'a>, by_hand: &'a [NodeId], blank: &'a sidecad_space::Facets) -> Self {
        let job = &start.job;
        let (work, axes) = (&job.part.work, job.part.frame);
        let stock = Stock::new(blank, work.facets(), &axes, LINES, Layout::Scattered);
        let shortfall = start.is_cast().then(|| stock.shortfall(blank, work.facets())).flatten();
        Self { job, start, by_hand, shortfall, sweeps: Sweeps::new(Sweeper { work, blank, axes }), blank: stock }
    }

    /// Enough to see whether a route can be held and cut. It does not look for what is left over.
    pub fn rehearse<'r>(&self, routing: &'r Routing<'r>, lines: &[Line]) -> Result<Replay<'r>, Cancelled>
    where
        'a: 'r,
    {
        let mut stops = self.stops(routing, lines)?;
        self.add_facing(&mut stops);
        self.add_parting(&mut stops);
        self.run(routing, stops, Round::First)
    }

    /// Finds what a rehearsal has left over, and clears what it can of that.
    pub fn complete<'r>(&self, routing: &'r Routing<'r>, mut replay: Replay<'r>) -> Result<Replay<'r>, Cancelled>
    where
        'a: 'r,
    {
        let work = &self.job.part.work;
        replay.lumps = replay.stock.lumps(work.facets(), work.cancel)?;
        if let Some(stops) = self.with_rest_cleared(&replay)? {
            replay = Replay { made: replay.made, ..self.run(routing, stops, Round::Second)? };
            replay.lumps = replay.stock.lumps(work.facets(), work.cancel)?;
        }
        Ok(replay)
    }

    /// Cuts some stops just as they are.
    pub fn as_edited<'r>(&self, routing: &Routing, stops: Vec<Stop<'r>>) -> Result<Replay<'r>, Cancelled>
    where
        'a: 'r,
    {
        let (work, mut replay) = (&self.job.part.work, self.run(routing, stops, Round::Edited)?);
        replay.lumps = replay.stock.lumps(work.facets(), work.cancel)?;
        Ok(replay)
    }

    fn stops<'r>(&self, routing: &'r Routing<'r>, lines: &[Line]) -> Result<Vec<Stop<'r>>, Cancelled> {
        let placement = |line: &Line| {
            let choice = routing.problem.choice(line[0]);
            (choice.machine, choice.direction)
        };
        let mut stops = Vec::new();
        for lines in lines.chunk_by(|a, b| placement(a) == placement(b)) {
            let Some(first) = routing.assignment(&lines[0][0]) else {
                stops.push(Stop::Elsewhere(lines[0][0].operation));
                continue;
            };
            let task = |line: &Line| {
                let assignments = Vec::from_iter(line.iter().filter_map(|step| routing.assignment(step)));
                self.task(setups::operation(self.job, &assignments), assignments)
            };
            let tasks = lines.iter().map(task).collect::<Result<_, _>>()?;
            stops.push(Stop::Machining(Visit { machine: first.candidate.machine, up: first.candidate.side_up, tasks }));
        }
        Ok(stops)
    }

    /// The task of some steps that share a line, from the direction that its operation has.
    fn task<'r>(&self, operation: Operation, assignments: Vec<Assignment<'r>>) -> Result<Task<'r>, Cancelled> {
        let mut sweeps = Vec::<Rc<Sweep>>::new();
        for &assignment in &assignments {
            sweeps.extend(self.sweeps.of(self.job, assignment, operation.approach.unwrap_or_default())?);
        }
        let candidates = || assignments.iter().map(|assignment| assignment.candidate);
        let first = assignments[0].candidate;
        let expected = candidates().map(|candidate| candidate.volume).sum();
        let is_in_turret = first.approach.is_turned && sweeps.iter().all(|sweep| sweep.tips().is_empty());
        let has_holder = !is_in_turret && self.job.shop.tools[first.tool].kind.has_holder();
        let tool = first.size.filter(|_| has_holder);
        let depth = candidates().map(|candidate| candidate.depth).fold(0.0, f64::max);
        Ok(Task {
            tool: tool.map(|diameter| HeldTool { index: first.tool, diameter, length: operation.tool.reach, depth }),
            operation,
            origin: Origin::Routed,
            nodes: assignments.iter().flat_map(|assignment| assignment.element.nodes()).collect(),
            sweeps,
            cutter: Some((first.tool, first.size)),
            work: candidates().map(|candidate| candidate.work).reduce(Add::add).unwrap_or_default(),
            leave: 0.0,
            expected,
            assignments,
        })
    }

    fn run<'r>(&self, routing: &Routing, stops: Vec<Stop<'r>>, round: Round) -> Result<Replay<'r>, Cancelled>
    where
        'a: 'r,
    {
        let mut replay = Replay {
            stops: Vec::new(),
            stock: self.blank.clone(),
            lumps: Vec::new(),
            bans: Vec::new(),
            made: self.start.existing_faces.clone(),
            round,
        };
        let mut queue = VecDeque::from(stops);
        while let Some(stop) = queue.pop_front() {
            match stop {
                Stop::Elsewhere(index) => replay.stops.push(Done::Elsewhere(index)),
                Stop::Machining(visit) => {
                    let held = self.clamp(routing, visit, &mut queue, &mut replay)?;
                    self.cut_visit(held, &mut replay)?;
                }
            }
        }
        Ok(replay)
    }
}

impl<'a> Replay<'a> {
    pub fn parts_off(&self) -> bool {
        self.visits().flat_map(|done| &done.visit.tasks).any(|task| task.origin == Origin::PartingOff)
    }

    /// How many walls it cuts half from each side, and how many of its grips are shallow.
    pub fn compromises(&self) -> usize {
        let halved = self.visits().flat_map(|done| &done.visit.tasks).filter(|task| task.is_second_half());
        halved.count() + self.visits().filter(|done| done.grip.as_ref().is_some_and(Grip::is_shallow)).count()
    }

    pub fn visits(&self) -> impl Iterator<Item = &DoneVisit<'a>> {
        self.stops.iter().filter_map(|stop| match stop {
            Done::Machining(done) => Some(&**done),
            Done::Elsewhere(_) => None,
        })
    }
}
