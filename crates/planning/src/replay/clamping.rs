//! Finds a visit the grip that none of its tools touches. Where there is none, the visit is changed until there is:
//! a wall is cut half from each side, or some tasks wait for another grip.

use std::collections::VecDeque;

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Point, Span, Vector, aligned};
use sidecad_space::CLEARANCE;

use super::task::{Origin, Stop, Task, Visit};
use super::{Replay, Replayer};
use crate::holding::{Clamping, Grip, Views};
use crate::plan::Holding;
use crate::setups::{Ban, Routing};

/// A visit that is ready to be cut.
pub struct Held<'a> {
    pub visit: Visit<'a>,
    pub grip: Option<Grip<'a>>,
    pub holding: Holding,
    /// Where there is no grip because the best one is in the way: the tasks that it stops, by index, and where.
    pub collisions: Vec<(usize, Point)>,
}

/// A grip, and the tasks that it is in the way of.
struct Trial<'a> {
    grip: Grip<'a>,
    /// Those that can be done half from each side.
    halved: Vec<usize>,
    stopped: Vec<(usize, Point)>,
}

impl Trial<'_> {
    /// Of two grips of one fixture that are in the way alike, the shallower leaves more to the tool.
    fn is_better_than(&self, other: &Self) -> bool {
        let trouble = |trial: &Self| (trial.stopped.len(), trial.halved.len());
        let is_shallower = std::ptr::eq(self.grip.fixture, other.grip.fixture) && self.grip.depth < other.grip.depth;
        trouble(self) < trouble(other) || trouble(self) == trouble(other) && is_shallower
    }
}

impl<'a> Replayer<'a> {
    /// What is put off goes to the front of the `queue`.
    pub(super) fn clamp<'r>(
        &self,
        routing: &Routing,
        mut visit: Visit<'r>,
        queue: &mut VecDeque<Stop<'r>>,
        replay: &mut Replay<'r>,
    ) -> Result<Held<'r>, Cancelled>
    where
        'a: 'r,
    {
        loop {
            let Some((Trial { grip, halved, stopped }, holding)) = self.best_trial(&visit, queue, replay)? else {
                replay.bans.extend(visit.tasks.iter().flat_map(bans_of));
                return Ok(Held { visit, grip: None, holding: Holding::special(), collisions: Vec::new() });
            };
            let troubled = halved.iter().chain(stopped.iter().map(|(index, _)| index));
            replay.bans.extend(troubled.flat_map(|&index| bans_of(&visit.tasks[index])));
            if stopped.is_empty() {
                self.halve(&mut visit, &halved, queue)?;
                return Ok(Held { visit, grip: Some(grip), holding, collisions: Vec::new() });
            }
            if stopped.len() == visit.tasks.len() {
                return Ok(Held { visit, grip: None, holding: Holding::special(), collisions: stopped });
            }
            let later = put_off(routing, &mut visit.tasks, stopped.iter().map(|&(index, _)| index).collect());
            queue.push_front(Stop::Machining(Visit { tasks: later, ..visit }));
        }
    }

    fn best_trial(
        &self,
        visit: &Visit,
        queue: &VecDeque<Stop>,
        replay: &Replay,
    ) -> Result<Option<(Trial<'a>, Holding)>, Cancelled> {
        let job = self.job;
        let cut: HashSet<_> = visit.tasks.iter().flat_map(|task| &task.nodes).collect();
        let kept = replay.made.iter().copied().filter(|node| !cut.contains(node)).collect();
        let lowest = |wanted: &dyn Fn(&Task) -> bool, direction: &Vector| {
            let sweeps = visit.tasks.iter().filter(|task| wanted(task)).flat_map(|task| &task.sweeps);
            Span::of(sweeps.map(|sweep| sweep.lowest_along(direction))).low
        };
        let parts_off = |visit: &Visit| visit.tasks.iter().any(|task| task.origin == Origin::PartingOff);
        let clamping = Clamping {
            job,
            stock: &replay.stock,
            machine: &job.shop.machines[visit.machine],
            up: visit.up,
            kept: &kept,
            lowest_cut: &|direction| lowest(&|task| task.is_outside(), direction),
            is_on_bar: parts_off(visit)
                || queue.iter().any(|stop| matches!(stop, Stop::Machining(it) if parts_off(it))),
            views: Views::default(),
        };
        let outline_foot = lowest(&|task| task.cuts_outline(job), &visit.up);
        let frees_part = outline_foot < self.sweeps.sweeper.blank.extent(&visit.up).low + CLEARANCE;
        // Jaws that hold only waste lose the part if its outline is cut right through, or its face below them.
        let loses_part = |grip: &Grip| {
            let face = lowest(&|task| task.faces(job, &grip.axis), &grip.axis);
            grip.holds_waste_to.is_some_and(|top| frees_part || face < top)
        };
        let mut best = None::<Trial>;
        // The waste that a first half has left is what the second is there to take.
        let has_second_half = visit.tasks.iter().any(|task| task.is_second_half());
        for grip in clamping.grips().filter(|grip| !has_second_half || grip.holds_waste_to.is_none()) {
            job.part.work.cancel.check()?;
            let most_stopped = best.as_ref().map_or(usize::MAX, |best| best.stopped.len());
            let Some(trial) = self.trial(visit, grip, most_stopped) else { continue };
            if trial.halved.is_empty() && trial.stopped.is_empty() {
                if !loses_part(&trial.grip) {
                    best = Some(trial);
                    break;
                }
            } else if best.as_ref().is_none_or(|best| trial.is_better_than(best)) {
                best = Some(trial);
            }
        }
        Ok(best.map(|trial| (clamping.describe(&trial.grip), trial)).map(|(holding, trial)| (trial, holding)))
    }

    /// None if it stops more tasks than so many.
    fn trial(&self, visit: &Visit, grip: Grip<'a>, most_stopped: usize) -> Option<Trial<'a>> {
        let (mut halved, mut stopped) = (Vec::new(), Vec::new());
        for (index, task) in visit.tasks.iter().enumerate().filter(|(_, task)| task.origin != Origin::Clearing) {
            let blocked = |mount| task.blocked_by(&grip, mount);
            let place = match task.tool {
                None => blocked(None),
                Some(tool) => {
                    tool.mounts(self.job).try_fold(None, |_, (_, mount)| blocked(Some(mount)).map(Some)).flatten()
                }
            };
            match place.or(grip.centre.filter(|_| task.needs_free_end(self.job, &grip))) {
                Some(_) if task.can_be_halved(self.job, visit) => halved.push(index),
                Some(_) if stopped.len() == most_stopped => return None,
                Some(place) => stopped.push((index, place)),
                None => {}
            }
        }
        Some(Trial { grip, halved, stopped })
    }

    /// Gives the second halves of some tasks to the next visit that has the part the other way up, or to a new one.
    fn halve<'r>(
        &self,
        visit: &mut Visit<'r>,
        halved: &[usize],
        queue: &mut VecDeque<Stop<'r>>,
    ) -> Result<(), Cancelled> {
        let mut halves = Vec::new();
        for &index in halved {
            let task = &mut visit.tasks[index];
            if task.origin == Origin::Routed {
                let mut operation = task.operation.clone();
                operation.approach = Some(-visit.up);
                operation.description += ", from the other side";
                operation.reason =
                    "The jaws were in the way of this much, so it is cut with the part turned over.".into();
                halves.push(Task { origin: Origin::SecondHalf, ..self.task(operation, task.assignments.clone())? });
                task.origin = Origin::FirstHalf;
                task.operation.description += ", as far as the jaws";
            }
        }
        let kind = |machine: usize| self.job.shop.machines[machine].kind;
        let later = queue.iter_mut().map_while(|stop| if let Stop::Machining(it) = stop { Some(it) } else { None });
        let can_take = |other: &&mut Visit| {
            kind(other.machine) == kind(visit.machine)
                && aligned(&other.up, &-visit.up)
                && halves.iter().all(|half| half.is_allowed(self.job, other.machine, other.up))
        };
        match later.into_iter().find(can_take) {
            Some(other) => {
                let place = other.tasks.iter().take_while(|task| task.is_second_half()).count();
                other.tasks.splice(place..place, halves);
            }
            None if halves.is_empty() => {}
            None => queue.push_front(Stop::Machining(Visit { machine: visit.machine, up: -visit.up, tasks: halves })),
        }
        Ok(())
    }
}

fn bans_of<'t>(task: &'t Task) -> impl Iterator<Item = Ban> + 't {
    task.assignments.iter().filter(|_| task.origin == Origin::Routed).map(|&assignment| Ban::side(assignment))
}

/// Takes some tasks out, with all that wait for them. If that would leave none, it takes all but the first instead.
fn put_off<'a>(routing: &Routing, tasks: &mut Vec<Task<'a>>, stopped: HashSet<usize>) -> Vec<Task<'a>> {
    let mut steps = HashSet::default();
    let mut goes = Vec::new();
    for (index, task) in tasks.iter().enumerate() {
        let mut awaited = task.steps().flat_map(|step| &routing.problem.operations[step].after);
        let waits = awaited.any(|step| steps.contains(step)) || task.origin == Origin::PartingOff;
        goes.push(waits || stopped.contains(&index));
        if goes[index] {
            steps.extend(task.steps());
        }
    }
    goes[0] &= goes.contains(&false);
    let mut goes = goes.into_iter();
    tasks.extract_if(.., |_| goes.next().unwrap_or(true)).collect()
}
