//! Milling that no feature asks for: roughing over faces that are still buried, and clearing what is left over.

use std::rc::Rc;

use foldhash::HashSet;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Point, Span, Vector, aligned};
use sidecad_brep::model::NodeId;
use sidecad_space::{Cutter, Lump, Milling, Stock, Sweep, Tip};

use super::cutting::Attempt;
use super::findings::Leftover;
use super::sweeps::tip_of;
use super::task::{HeldTool, Origin, Stop, Task};
use super::{Done, DoneVisit, Outcome, Replay, Replayer};
use crate::candidates::Work;
use crate::choices::Added;
use crate::plan::{Operation, Tooling};
use crate::shop::{MachineKind, Step, Tool, ToolKind};
use crate::wording::side_name;

/// The most millimetres that roughing leaves.
const ROUGHING_LEAVES: f64 = 0.3;
/// A finishing tool is buried under a layer thicker than this share of its diameter, or than these millimetres.
const BURIED_SHARE: f64 = 0.25;
const BURIED_LAYER: f64 = 1.0;
/// A roughing cutter is too small if taking the bulk lasts as long as this many changes of tool.
const SLOW_IN_TOOL_CHANGES: f64 = 3.0;
/// Roughing is worth its tool if it takes this share of what buries the finishing tool.
const WORTH_ROUGHING: f64 = 0.4;
/// The share of some lump that a cutter must clear, and that a smaller one must clear more to be better.
const CLEARS_SOME: f64 = 0.25;
/// A smaller cutter that clears all of a lump within these minutes is better than a second change of tool.
const QUICK: f64 = 3.0;
/// Each cutter that is tried is at most this share of the one before, and none is under these millimetres.
const SIZE_STEP: f64 = 0.7;
const SMALLEST_CUTTER: f64 = 1.0;
const WIDEST_CUTTER: f64 = 50.0;
/// Bounds on the search: the tasks that are added from one direction, the sweeps that are tried in all, the lumps that
/// are looked at, and the points of each.
const MOST_TASKS: usize = 3;
const MOST_TRIED: usize = 80;
const MOST_LUMPS: usize = 24;
const MOST_POINTS: usize = 40;
/// A sweep counts as one more for each this much of its effort.
const EFFORT_OF_TRY: usize = 5000;
/// For each part. What takes a small cutter longer than this is better reported.
const MOST_MINUTES: f64 = 90.0;

/// A kind of cutter in one size. The tools are those that come in it, the quickest first.
struct CutterSize<'a> {
    cutter: Cutter,
    tools: Vec<(usize, &'a Tool)>,
}

/// The leftovers that can be seen from one direction.
struct Target {
    nodes: Vec<NodeId>,
    points: Vec<Point>,
    /// A few of the points of each.
    samples: Vec<Vec<Point>>,
}

impl<'a> Replayer<'a> {
    /// Whether a finishing tool meets stock that should have been roughed, or a small cutter meets a great deal.
    pub(super) fn is_buried(&self, task: &Task, attempt: &Attempt) -> bool {
        let Some(first) = task.assignments.first().filter(|first| !first.candidate.approach.is_turned) else {
            return false;
        };
        let layer = BURIED_LAYER.max(BURIED_SHARE * task.operation.tool.diameter.min(12.0)) * self.area_of(task);
        let (volume, quantity) = (attempt.chips.volume, self.job.quantity);
        match self.job.shop.tools[first.candidate.tool].kind {
            ToolKind::BallMill | ToolKind::ChamferMill => volume > layer,
            ToolKind::EndMill | ToolKind::FaceMill if !first.candidate.takes_bulk => {
                volume > 2.0 * task.expected + layer
            }
            ToolKind::EndMill => {
                let minutes = attempt.outcome.operation.minutes * f64::from(quantity);
                volume > layer && minutes > SLOW_IN_TOOL_CHANGES * self.job.shop.changes.tool.minutes(quantity)
            }
            _ => false,
        }
    }

    /// Roughs over a task's faces, which lie under `volume`, with the largest end mill that takes much of that.
    pub(super) fn uncover<'r>(
        &self,
        task: &Task,
        volume: f64,
        done: &DoneVisit,
        stock: &mut Stock,
    ) -> Result<Option<(Task<'r>, Outcome)>, Cancelled> {
        let is_roughing = task.assignments.iter().all(|it| it.candidate.takes_bulk)
            && task.operation.tool.kind == ToolKind::EndMill.name();
        let leaves = task.assignments.iter().map(|it| it.element.step().leave[0]).filter(|&leave| leave > 0.0);
        let leave = leaves.fold(ROUGHING_LEAVES, f64::min);
        let least = if is_roughing { task.operation.tool.diameter / SIZE_STEP / 2.0 } else { 0.0 };
        for size in self
            .cutters(done, ToolKind::EndMill, Added::ROUGH, &task.nodes)
            .into_iter()
            .filter(|size| size.cutter.radius > least)
        {
            let milling = Milling::new(&task.nodes, task.direction(), size.cutter, leave);
            let operation = Operation {
                step: Added::ROUGH.into(),
                description: format!("Rough out for the next operation, leaving {leave}"),
                stage: Step::ROUGHING,
                reason: "Its faces are still under more stock than its own tool should take.".into(),
                ..Operation::default()
            };
            let sweep = self.sweeps.roughing(milling)?;
            if let Some((roughing, attempt)) =
                self.with_shortest_tool(&size, operation, milling, &sweep, done, stock)?
            {
                if attempt.chips.volume >= WORTH_ROUGHING * volume {
                    return Ok(Some((Task { expected: attempt.chips.volume, ..roughing }, attempt.outcome)));
                }
                stock.put_back(attempt.chips);
            }
        }
        Ok(None)
    }

    /// The replay's own stops with tasks for what it left over, each in the first visit that gets at it once
    /// its faces are begun. None if nothing can be added.
    pub(super) fn with_rest_cleared<'r>(&self, replay: &Replay<'r>) -> Result<Option<Vec<Stop<'r>>>, Cancelled> {
        let work = &self.job.part.work;
        let is_to_clear = |lump: &Lump| self.judge(lump, replay) == Leftover::Unplanned;
        if !replay.lumps.iter().any(is_to_clear) {
            return Ok(None);
        }
        let mut stock = replay.stock.clone();
        let mut lumps = replay.lumps.clone();
        let (mut stops, mut tries, mut is_changed) = (Vec::new(), MOST_TRIED, false);
        let mut begun = self.start.existing_faces.clone();
        let visits = replay.visits().map(|done| &done.visit);
        let planned: HashSet<_> = visits.flat_map(|visit| &visit.tasks).flat_map(|task| &task.nodes).collect();
        // Clearing is finishing, and keeps that stage's side of the furnace.
        let is_treated = replay.stops.iter().any(|stop| matches!(stop, Done::Elsewhere(_)));
        let mut waits = is_treated && self.job.treatment.is_some_and(|it| it.after_stage < Step::FINISHING);
        for stop in &replay.stops {
            let done = match stop {
                Done::Machining(done) => done,
                &Done::Elsewhere(index) => {
                    stops.push(Stop::Elsewhere(index));
                    waits = !waits;
                    continue;
                }
            };
            let mut visit = done.visit.clone();
            begun.extend(visit.tasks.iter().flat_map(|task| &task.nodes));
            let is_waiting = |node: &NodeId| planned.contains(node) && !begun.contains(node);
            let is_due = |lump: &&Lump| is_to_clear(lump) && self.is_begun(lump, &begun);
            for direction in self.milling_directions(done).into_iter().filter(|_| !waits) {
                for _ in 0..MOST_TASKS {
                    let mut target = self.target(lumps.iter().filter(is_due), direction);
                    target.nodes.retain(|node| !is_waiting(node));
                    let Some(task) = self.clear(&target, direction, done, &mut stock, &mut tries)? else { break };
                    visit.tasks.insert(place_for(&task, &visit.tasks), task);
                    lumps = stock.lumps(work.facets(), work.cancel)?;
                    is_changed = true;
                }
            }
            stops.push(Stop::Machining(visit));
        }
        Ok(is_changed.then_some(stops))
    }

    fn is_begun(&self, lump: &Lump, begun: &HashSet<NodeId>) -> bool {
        lump.faces.is_empty() || self.nodes_of(lump).iter().any(|node| begun.contains(node))
    }

    /// Those from which a visit's machine comes with a spinning tool.
    fn milling_directions(&self, done: &DoneVisit) -> Vec<Vector> {
        let machine = &self.job.shop.machines[done.visit.machine];
        let mills = machine.kind == MachineKind::Mill || machine.kind == MachineKind::Lathe && machine.axes > 2;
        let mut directions = Vec::<Vector>::new();
        for direction in done.visit.tasks.iter().map(Task::direction).filter(|_| mills) {
            if !directions.iter().any(|known| aligned(known, &direction)) {
                directions.push(direction);
            }
        }
        directions
    }

    fn target<'l>(&self, lumps: impl Iterator<Item = &'l Lump>, direction: Vector) -> Target {
        let work = &self.job.part.work;
        let map = work.height_map(direction);
        let mut target = Target { nodes: Vec::new(), points: Vec::new(), samples: Vec::new() };
        for lump in lumps {
            let few = lump.points.iter().step_by(lump.points.len().div_ceil(MOST_POINTS));
            let seen: Vec<_> = few.clone().copied().filter(|point| map.is_clear(point, 0.0)).collect();
            if seen.len() as f64 >= CLEARS_SOME * few.count() as f64 {
                target.nodes.extend(lump.faces.iter().map(|&face| work.body.graph.node_of[face]));
                target.points.extend(&lump.points);
                target.samples.push(seen);
            }
        }
        target.samples.truncate(MOST_LUMPS);
        target.nodes.sort_unstable();
        target.nodes.dedup();
        target.nodes.retain(|&node| work.probes(node).iter().any(|probe| work.sees_probe(probe, direction)));
        target
    }

    /// Cuts with the largest cutter that clears all of some lump, or else with the largest that does about the most.
    fn clear<'r>(
        &self,
        target: &Target,
        direction: Vector,
        done: &DoneVisit,
        stock: &mut Stock,
        tries: &mut usize,
    ) -> Result<Option<Task<'r>>, Cancelled> {
        if target.samples.is_empty() || *tries == 0 {
            return Ok(None);
        }
        let work = &self.job.part.work;
        let is_square = |node: &NodeId| !crate::cuts::is_sloped(work, *node, &direction);
        let square: Vec<_> = target.nodes.iter().copied().filter(is_square).collect();
        let cutters = |kind| self.cutters(done, kind, Added::CLEAR, &target.nodes);
        let balls = if square.len() < target.nodes.len() { cutters(ToolKind::BallMill) } else { Vec::new() };
        let mut sizes = cutters(ToolKind::EndMill);
        sizes.extend(balls);
        // A cutter would seem to pass a gap that is narrower by less than the error of the triangles.
        let error = 2.0 * work.facets().tolerance;
        let gaps = Vec::from_iter(square.iter().filter_map(|&node| work.across_from(node, WIDEST_CUTTER)));
        sizes.retain(|size| {
            gaps.iter().all(|gap| !(work.tolerance..error).contains(&(2.0 * size.cutter.radius - gap.distance)))
        });
        sizes.sort_by(|a, b| b.cutter.radius.total_cmp(&a.cutter.radius));
        let mut best = None;
        for size in &sizes {
            if *tries == 0 {
                break;
            }
            let nodes = if size.cutter.tip == Tip::Flat { &square } else { &target.nodes };
            let milling = Milling {
                takes_bulk: false,
                only_at: &target.points,
                ..Milling::new(nodes, direction, size.cutter, 0.0)
            };
            let operation = Operation {
                step: Added::CLEAR.into(),
                description: format!("Clear what the other tools leave, from {}", side_name(&direction)),
                stage: Step::FINISHING,
                reason: "The replay finds stock left here that no other operation takes.".into(),
                ..Operation::default()
            };
            let sweep = Rc::new(self.sweeps.sweeper.milled(milling)?);
            *tries = tries.saturating_sub(1 + sweep.effort / EFFORT_OF_TRY);
            let Some((task, attempt)) = self.with_shortest_tool(size, operation, milling, &sweep, done, stock)? else {
                continue;
            };
            let share = largest_share(&target.samples, &attempt.outcome.sweeps);
            let is_slow = attempt.outcome.operation.minutes > QUICK;
            if share == 1.0 && (!is_slow || best.is_none()) {
                return Ok(Some(task));
            }
            stock.put_back(attempt.chips);
            if is_slow && best.is_some() {
                break;
            }
            if share >= best.as_ref().map_or(CLEARS_SOME, |(_, known)| known + CLEARS_SOME) {
                best = Some((task, share));
            }
        }
        best.map(|(task, _)| self.attempt(&task, done, stock).map(|_| task)).transpose()
    }

    /// Those that may do a step on some faces, the largest first.
    fn cutters(&self, done: &DoneVisit, kind: ToolKind, step: &str, nodes: &[NodeId]) -> Vec<CutterSize<'a>> {
        let (job, visit) = (self.job, &done.visit);
        let (features, machine) = (&job.owners_of(nodes.iter().copied()), &job.shop.machines[visit.machine].code);
        let mut all = Vec::new();
        for (index, tool) in job.shop.tools.iter().enumerate().filter(|(_, tool)| tool.kind == kind) {
            let sizes = tool.sizes.iter().flat_map(|sizes| sizes.downward(WIDEST_CUTTER));
            let is_allowed = |&size: &f64| {
                let added =
                    Added { features, step, machine, tool: &tool.name_in(size), tool_kind: kind, side_up: visit.up };
                job.shop.holders.iter().any(|holder| tool.goes_in(holder, size))
                    && job.choices.allow_added(job.shop, &added)
            };
            all.extend(
                sizes.take_while(|&size| size >= SMALLEST_CUTTER).filter(is_allowed).map(|size| (size, (index, tool))),
            );
        }
        all.sort_by(|(a, (_, first)), (b, (_, second))| b.total_cmp(a).then(second.pace.total_cmp(&first.pace)));
        // A long, slow tool is no better for being the largest.
        let pace = all.iter().map(|(_, (_, tool))| tool.pace).fold(0.0, f64::max);
        all.drain(..all.iter().take_while(|(_, (_, tool))| tool.pace < pace).count());
        let tip = tip_of(kind);
        let mut sizes = Vec::<CutterSize>::new();
        for alike in all.chunk_by(|(a, _), (b, _)| a == b) {
            let cutter = Cutter { radius: alike[0].0 / 2.0, tip };
            if sizes.last().is_none_or(|last| cutter.radius <= SIZE_STEP * last.cutter.radius) {
                sizes.push(CutterSize { cutter, tools: alike.iter().map(|&(_, tool)| tool).collect() });
            }
        }
        sizes
    }

    /// Cuts a sweep with the first of a size's tools that is long enough.
    fn with_shortest_tool<'r>(
        &self,
        size: &CutterSize,
        operation: Operation,
        milling: Milling,
        sweep: &Rc<Sweep>,
        done: &DoneVisit,
        stock: &mut Stock,
    ) -> Result<Option<(Task<'r>, Attempt)>, Cancelled> {
        let (job, diameter, direction) = (self.job, 2.0 * size.cutter.radius, milling.direction);
        let faces = job.part.work.extent(milling.nodes.iter().copied(), &direction).length();
        let waste = Span::of(milling.only_at.iter().map(|point| point.coords.dot(&direction))).length();
        let depth = if waste >= 0.0 { faces.min(waste) } else { faces }.max(0.0);
        // The tool passes over each square of its own size that has some of the waste in it.
        let square = |point: &Point| {
            (point.coords - direction * point.coords.dot(&direction)).map(|it| (it / diameter).floor() as i64)
        };
        let outline = HashSet::from_iter(milling.only_at.iter().map(square)).len() as f64 * diameter;
        for &(index, tool) in size.tools.iter().filter(|(_, tool)| tool.reach * diameter >= depth) {
            let held = HeldTool { index, diameter, length: tool.reach * diameter, depth };
            let operation = Operation {
                features: job.owners_of(milling.nodes.iter().copied()),
                faces: job.face_numbers(milling.nodes.iter().copied()),
                tool: Tooling::of(tool, Some(diameter)),
                approach: Some(direction),
                ..operation.clone()
            };
            let task = Task {
                origin: Origin::Clearing,
                nodes: milling.nodes.to_vec(),
                sweeps: vec![sweep.clone()],
                tool: Some(held),
                cutter: Some((index, Some(diameter))),
                work: Work { features: 1.0, outline, depth, ..Work::default() },
                leave: milling.leave,
                ..Task::cutting_nothing(operation)
            };
            if held.mounts(job).all(|(_, mount)| self.is_too_deep(&task, mount)) {
                continue;
            }
            let attempt = self.attempt(&task, done, stock)?;
            if attempt.outcome.collision.is_none() && attempt.outcome.operation.minutes <= MOST_MINUTES {
                return Ok(Some((task, attempt)));
            }
            stock.put_back(attempt.chips);
        }
        Ok(None)
    }
}

/// After the last use of its tool from its direction, if no larger one works on its faces later. Otherwise at the end,
/// but before the part is cut off its bar.
fn place_for(task: &Task, tasks: &[Task]) -> usize {
    let is_alike =
        |other: &Task| other.operation.tool.name == task.operation.tool.name && other.direction() == task.direction();
    let takes_bulk_there = |other: &Task| {
        other.nodes.iter().any(|node| task.nodes.contains(node))
            && other.operation.tool.diameter >= task.operation.tool.diameter
    };
    let end = || tasks.iter().take_while(|other| other.origin != Origin::PartingOff).count();
    let last = tasks.iter().rposition(is_alike).filter(|&last| !tasks[last + 1..].iter().any(takes_bulk_there));
    last.map_or_else(end, |last| last + 1)
}

/// The most that some sweeps take of any one set of points.
fn largest_share(samples: &[Vec<Point>], sweeps: &[Sweep]) -> f64 {
    let mut left = samples.concat();
    sweeps.iter().for_each(|sweep| sweep.take_from(&mut left));
    let taken =
        |points: &Vec<Point>| points.iter().filter(|point| !left.contains(point)).count() as f64 / points.len() as f64;
    samples.iter().map(taken).fold(0.0, f64::max)
}
