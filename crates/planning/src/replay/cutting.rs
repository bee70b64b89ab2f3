//! Takes each task of a visit out of the stock, and sees that its holder clears what is still there.

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::Point;
use sidecad_space::{Chips, Mount, Stock, Sweep};

use super::clamping::Held;
use super::task::{HeldTool, Origin, Task, Visit};
use super::{Done, DoneVisit, Outcome, Replay, Replayer, Round};
use crate::candidates::{Feeds, Removal};
use crate::holding::Grip;
use crate::plan::{Obstacle, Operation};
use crate::setups::Ban;
use crate::shop::{Holder, Shape, ToolKind};

/// Millimetres. A task that takes less than a layer this thick off its faces may be cutting air.
const AIR_LAYER: f64 = 0.004;
/// In squares of the stock's resolution. Its lines cannot miss a face that is this large.
const SEEN_AREA: f64 = 30.0;
/// Millimetres by which a holder may seem to be short of clearing, where a tool is just long enough.
const JUST_CLEAR: f64 = 0.1;
/// Millimetres that a tool may stand out farther than an operation needs.
const MOST_SPARE: f64 = 30.0;

/// A task that has been cut, and can still be undone.
pub struct Attempt {
    pub outcome: Outcome,
    pub chips: Chips,
}

impl<'a> Replayer<'a> {
    pub(super) fn cut_visit<'r>(&self, held: Held<'r>, replay: &mut Replay<'r>) -> Result<(), Cancelled> {
        let Held { visit: Visit { machine, up, tasks }, grip, holding, collisions } = held;
        let mut done =
            DoneVisit { visit: Visit { machine, up, tasks: Vec::new() }, grip, holding, results: Vec::new() };
        let mut has_lost_roughing = false;
        for (index, task) in tasks.into_iter().enumerate() {
            let mut attempt = self.attempt(&task, &done, &mut replay.stock)?;
            let is_mended = replay.round != Round::Edited;
            if is_mended && (replay.round == Round::First || has_lost_roughing) && self.is_buried(&task, &attempt) {
                let volume = attempt.chips.volume;
                replay.stock.put_back(attempt.chips);
                if let Some((roughing, outcome)) = self.uncover(&task, volume, &done, &mut replay.stock)? {
                    done.visit.tasks.push(roughing);
                    done.results.push(outcome);
                }
                attempt = self.attempt(&task, &done, &mut replay.stock)?;
            }
            let Attempt { mut outcome, chips } = attempt;
            let is_spare = task.origin == Origin::Clearing && outcome.collision.is_some();
            has_lost_roughing = task.origin == Origin::Clearing && (is_spare || chips.volume < task.expected / 2.0);
            replay.made.extend(task.nodes.iter().filter(|_| task.origin != Origin::Clearing));
            if is_mended && (is_spare || self.cuts_air(&task, &outcome, &mut done, &mut replay.stops)) {
                replay.stock.put_back(chips);
                continue;
            }
            if outcome.collision.is_some() || outcome.gouges_part() && !task.may_enter_floor() {
                replay.bans.extend(task.assignments.iter().map(|&assignment| Ban::tool(assignment)));
            }
            if let Some(&(_, place)) = collisions.iter().find(|(stopped, _)| *stopped == index) {
                outcome.collision = Some((Obstacle::Fixture, place));
            }
            if task.origin == Origin::PartingOff {
                outcome.sweeps.push(self.drop_bar(&mut replay.stock)?);
            }
            done.visit.tasks.push(task);
            done.results.push(outcome);
        }
        set_each_tool_once(&mut done.results);
        match replay.stops.last_mut() {
            _ if done.results.is_empty() => {}
            // One special fixture is made for all that is done from one side.
            Some(Done::Machining(last))
                if last.grip.is_none()
                    && done.grip.is_none()
                    && (last.visit.machine, last.visit.up) == (machine, up) =>
            {
                last.visit.tasks.extend(done.visit.tasks);
                last.results.extend(done.results);
                set_each_tool_once(&mut last.results);
            }
            _ => replay.stops.push(Done::Machining(Box::new(done))),
        }
        Ok(())
    }

    /// Cuts a task in the first holder that clears, or else in the last.
    pub(super) fn attempt(&self, task: &Task, done: &DoneVisit, stock: &mut Stock) -> Result<Attempt, Cancelled> {
        let grip = done.grip.as_ref();
        let mut mounts = task.tool.into_iter().flat_map(|tool| tool.mounts(self.job)).peekable();
        let has_choice = task.tool.is_some_and(|tool| tool.mounts(self.job).count() > 1);
        let mut attempt = loop {
            let mounted = mounts.next();
            let mount = mounted.map(|(_, mount)| mount);
            let is_last = mounts.peek().is_none();
            // The grip was chosen so that some holder clears it.
            let is_in_doubt = task.origin == Origin::Routed && has_choice;
            let blocked = grip.filter(|_| is_in_doubt).and_then(|grip| task.blocked_by(grip, mount));
            if !is_last && (blocked.is_some() || mount.is_some_and(|mount| self.is_too_deep(task, mount))) {
                continue;
            }
            let mut attempt = self.cut_with(task, grip, mount, stock)?;
            if let Some((tool, mounted)) = task.tool.zip(mounted) {
                self.check_holder(tool, mounted, grip, stock, &mut attempt.outcome);
            }
            if let Some(place) = blocked {
                attempt.outcome.collision = Some((Obstacle::Fixture, place));
            }
            if is_last || attempt.outcome.collision.is_none() {
                break attempt;
            }
            stock.put_back(attempt.chips);
        };
        let operation = &mut attempt.outcome.operation;
        // A formed sheet has no model of its waste.
        operation.removed_volume = if self.start.stock().is_some() { attempt.chips.volume } else { task.expected };
        if let Some((tool, size)) = task.cutter {
            let feeds = Feeds::new(self.job, done.visit.machine, tool, size);
            let levels = self.start.stock().map(|_| stock.levels(&attempt.chips, &task.direction(), feeds.step_down()));
            let share = if matches!(task.origin, Origin::FirstHalf | Origin::SecondHalf) {
                task.work.halved()
            } else {
                task.work
            };
            let path = feeds.path(&share, Removal { volume: operation.removed_volume, levels });
            operation.follow(path, self.job.shop.machines[done.visit.machine].run_factor);
        }
        Ok(attempt)
    }

    pub(super) fn is_too_deep(&self, task: &Task, mount: Mount) -> bool {
        let mount = Mount { stick_out: mount.stick_out + JUST_CLEAR, ..mount };
        task.sweeps.iter().any(|sweep| sweep.is_too_deep(self.job.part.work.facets(), mount))
    }

    fn cut_with(
        &self,
        task: &Task,
        grip: Option<&Grip>,
        mount: Option<Mount>,
        stock: &mut Stock,
    ) -> Result<Attempt, Cancelled> {
        let work = &self.job.part.work;
        let (mut outcome, mut chips) =
            (Outcome { operation: task.operation.clone(), ..Outcome::default() }, Chips::default());
        for sweep in &task.sweeps {
            let mut sweep = grip.map_or_else(|| Sweep::clone(sweep), |grip| grip.allows(sweep, work.facets(), mount));
            // What is left over may be what the jaws hold the part by.
            if let Some(grip) = grip.filter(|_| task.origin == Origin::Clearing) {
                sweep.keep_above(&grip.axis, grip.holds_waste_to.unwrap_or(f64::NEG_INFINITY));
            }
            stock.cut(&sweep, &mut chips, work.cancel)?;
            outcome.gouges.extend(stock.gouge(&sweep, work.facets().tolerance, work.cancel)?);
            outcome.sweeps.push(sweep);
        }
        Ok(Attempt { outcome, chips })
    }

    /// Gives the operation its holder and the reach that it needs, and finds what a tool that is too short would hit.
    fn check_holder(
        &self,
        tool: HeldTool,
        (holder, mount): (&Holder, Mount),
        grip: Option<&Grip>,
        stock: &Stock,
        outcome: &mut Outcome,
    ) {
        let radius = mount.holder_radius;
        let mut needed = tool.depth + holder.shank;
        let mut worst = None;
        let mut note = |obstacle, (stick_out, place): (f64, Option<Point>), needed: &mut f64| {
            *needed = stick_out;
            worst = place.map(|place| (obstacle, place)).or(worst);
        };
        for sweep in &outcome.sweeps {
            let map = self.job.part.work.height_map(sweep.direction());
            note(Obstacle::Part, map.stick_out(&sweep.tips(), radius, needed), &mut needed);
        }
        note(Obstacle::Stock, stock.stick_out(&outcome.sweeps, radius, needed), &mut needed);
        outcome.collision = worst.filter(|_| needed > mount.stick_out + JUST_CLEAR);
        for (sweep, grip) in outcome.sweeps.iter().flat_map(|sweep| Some(sweep).zip(grip)) {
            needed = grip.stick_out(sweep, radius, needed);
        }
        let tooling = &mut outcome.operation.tool;
        tooling.reach_needed =
            if outcome.collision.is_some() { needed } else { needed.min(mount.stick_out) } - holder.shank;
        tooling.stick_out = (tooling.reach_needed + holder.shank).ceil().min(needed.max(mount.stick_out));
        tooling.holder = Some(holder.clone());
    }

    pub(super) fn area_of(&self, task: &Task) -> f64 {
        task.nodes.iter().map(|&node| self.job.part.work.area(node)).sum()
    }

    /// Whether a task can go, since others have taken all that it is there for. Its faces then go to the task that
    /// brought them to size. The stock's lines may miss a small cut, so its own points are tested too.
    fn cuts_air<'r>(&self, task: &Task, outcome: &Outcome, done: &mut DoneVisit<'r>, earlier: &mut [Done<'r>]) -> bool {
        let is_needed_anyway = task.assignments.iter().any(|it| {
            let is_asked = it.element.is_last() && it.element.method().requirement.is_stated;
            is_asked
                || it.element.cut().shape == Shape::Thread
                || self.job.shop.tools[it.candidate.tool].kind == ToolKind::SpotDrill
        });
        if task.origin == Origin::Clearing {
            return outcome.operation.removed_volume == 0.0;
        }
        let takes_some = outcome.operation.removed_volume > AIR_LAYER * self.area_of(task);
        if takes_some || is_needed_anyway || self.start.stock().is_none() {
            return false;
        }
        let mut probes: Vec<_> = task.sweeps.iter().flat_map(|sweep| sweep.probes()).collect();
        if probes.is_empty() {
            return !task.is_final();
        }
        probes.retain(|probe| self.sweeps.sweeper.blank.contains(probe));
        // Where no line has anything to take, a few of its points may be in the waste by the error of the triangles.
        let is_bare =
            outcome.operation.removed_volume == 0.0 && self.area_of(task) > SEEN_AREA * self.blank.resolution().powi(2);
        let spare = if is_bare { probes.len() / 2 } else { 0 };
        let earlier =
            earlier.iter_mut().filter_map(|it| if let Done::Machining(it) = it { Some(&mut **it) } else { None });
        let others = earlier.chain([done]).flat_map(|it| it.visit.tasks.iter_mut().zip(&mut it.results));
        for (other, result) in others.filter(|(other, _)| other.is_final() || !task.is_final()) {
            result.sweeps.iter().for_each(|sweep| sweep.take_from(&mut probes));
            if probes.len() <= spare {
                if task.is_final() {
                    other.take_over(task);
                    result.operation.features.clone_from(&other.operation.features);
                    result.operation.faces.clone_from(&other.operation.faces);
                }
                return true;
            }
        }
        probes.is_empty() && !task.is_final()
    }
}

/// A tool is not reset within a set-up, so it gets the slimmest holder and the longest stick-out that it needs there.
/// Where that is far too long for its work from some side, a second one is loaded for that.
fn set_each_tool_once(results: &mut [Outcome]) {
    let mut held = Vec::from_iter(results.iter_mut().map(|it| &mut it.operation).filter(|it| it.tool.holder.is_some()));
    held.sort_by(|a, b| a.tool.name.cmp(&b.tool.name));
    for uses in held.chunk_by_mut(|a, b| a.tool.name == b.tool.name) {
        let holders = Vec::from_iter(uses.iter().filter_map(|it| it.tool.holder.clone()));
        for own in uses.iter_mut().filter_map(|it| it.tool.holder.as_mut()) {
            let as_long = holders.iter().filter(|holder| holder.shank >= own.shank);
            let best = as_long.min_by(|a, b| a.diameter.total_cmp(&b.diameter).then(b.shank.total_cmp(&a.shank)));
            *own = best.unwrap_or(own).clone();
        }
        lengthen(uses, |own, other| own.approach == other.approach);
        lengthen(uses, |own, other| other.tool.stick_out - own.tool.stick_out <= MOST_SPARE);
    }
}

/// Gives each use of a tool the longest stick-out of those in its holder that it may share one with.
fn lengthen(uses: &mut [&mut Operation], may_share: impl Fn(&Operation, &Operation) -> bool) {
    uses.sort_by(|a, b| b.tool.stick_out.total_cmp(&a.tool.stick_out));
    let holder = |operation: &Operation| operation.tool.holder.as_ref().map(|holder| holder.name.clone());
    for index in 1..uses.len() {
        let own = &uses[index];
        if let Some(longer) = uses[..index].iter().find(|other| holder(other) == holder(own) && may_share(own, other)) {
            uses[index].tool.stick_out = longer.tool.stick_out;
        }
    }
}
