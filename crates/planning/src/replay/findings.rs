//! What a replay shows, as a plan says it: what is left over, what is gouged, what collides, and what is not held.

use std::collections::BTreeSet;

use foldhash::HashSet;
use sidecad_base::units::number;
use sidecad_brep::geometry::{Point, Vector};
use sidecad_brep::model::NodeId;
use sidecad_space::{Gouge, Lump, Sweeper};

use super::task::Origin;
use super::{DoneVisit, Outcome, Replay, Replayer};
use crate::plan::{Collision, Obstacle, Remarks, Simulation, Spot, Unmade, Warning, WarningKind};
use crate::setups::Assignment;
use crate::shop::{FixtureKind, Shape};
use crate::wording::side_name;

/// A lump is too slight to tell from the model's own error under these millimetres of depth, beyond the part's
/// tolerance; under these cubic millimetres; or under this many cubes of the stock's resolution.
const SLIGHT_DEPTH: f64 = 0.1;
const SLIGHT_VOLUME: f64 = 0.5;
const SLIGHT_CUBES: f64 = 3.0;
/// Millimetres that may stand where an edge break runs out into a wall.
const RUN_OUT_DEPTH: f64 = 1.0;
/// Two walls face each other if the cosine between their normals is under this: they are within 50° of parallel.
const FACING: f64 = -0.64;
/// The share of a cutter's radius within which they are looked for.
const WITHIN_RADIUS: f64 = 0.9;
/// The most lumps that a plan lists.
const MOST_LISTED: usize = 50;
/// About how many of a lump's points are tested for where they lie.
const MOST_TESTED: usize = 100;

/// Why a lump is left.
#[derive(Clone, Copy, PartialEq)]
pub enum Leftover {
    Slight,
    /// It comes off at the bench.
    ByHand,
    /// The route means to leave it: a radius in a sharp corner, the run-out of a chamfer, or the wall of a tapped hole.
    Allowed,
    /// It lies on faces that are reported as not made.
    Reported,
    Unplanned,
}

impl Replayer<'_> {
    pub(super) fn nodes_of(&self, lump: &Lump) -> BTreeSet<NodeId> {
        lump.faces.iter().map(|&face| self.job.part.work.body.graph.node_of[face]).collect()
    }

    pub(super) fn judge(&self, lump: &Lump, replay: &Replay) -> Leftover {
        let job = self.job;
        let is_by_hand = |&point: &Point| {
            let mut near = job.part.work.facets().faces_near(point, job.shop.rules.edge_break);
            near.any(|face| self.by_hand.contains(&job.part.work.body.graph.node_of[face]))
        };
        if !self.by_hand.is_empty()
            && lump.points.iter().step_by(lump.points.len().div_ceil(MOST_TESTED)).all(is_by_hand)
        {
            return Leftover::ByHand;
        }
        let least_volume = SLIGHT_VOLUME.max(SLIGHT_CUBES * replay.stock.resolution().powi(3));
        if lump.volume < least_volume || lump.depth < SLIGHT_DEPTH + job.part.work.facets().tolerance {
            return Leftover::Slight;
        }
        let nodes = self.nodes_of(lump);
        if nodes.iter().any(|node| !replay.made.contains(node) && !self.by_hand.contains(node)) {
            return Leftover::Reported;
        }
        let steps = replay.visits().flat_map(|done| &done.visit.tasks).flat_map(|task| &task.assignments);
        let mut beside = steps.filter(|it| it.element.nodes().any(|node| nodes.contains(&node)));
        if beside.any(|step| self.means_to_leave(step, lump)) { Leftover::Allowed } else { Leftover::Unplanned }
    }

    /// Whether all of a lump lies where a step is known to leave something.
    fn means_to_leave(&self, Assignment { element, candidate, .. }: &Assignment, lump: &Lump) -> bool {
        let work = &self.job.part.work;
        let own: HashSet<_> = element.nodes().collect();
        let near = |point, within| work.facets().faces_near(point, within).map(|face| work.body.graph.node_of[face]);
        let is_on_own = |point, within| near(point, within).any(|node| own.contains(&node));
        let mut points = lump.points.iter().copied().step_by(lump.points.len().div_ceil(MOST_TESTED));
        let (cut, corner) = (element.cut(), candidate.size.unwrap_or_default() / 2.0);
        if let Some(thread) = &cut.thread {
            points.all(|point| is_on_own(point, thread.pitch))
        } else if cut.shape == Shape::Lettering {
            self.nodes_of(lump).iter().all(|node| own.contains(node))
        } else if matches!(cut.shape, Shape::Chamfer | Shape::Surface) && candidate.depth == 0.0 {
            let length = candidate.size.unwrap_or_default().max(RUN_OUT_DEPTH);
            points.all(|point| is_on_own(point, RUN_OUT_DEPTH) && (point - lump.centre).norm() < length)
        } else {
            // However acute a corner is, what a cutter leaves in it is within that cutter's diameter of both walls.
            let is_in_corner = |point| near(point, 2.0 * corner).collect::<HashSet<_>>().len() > 1;
            // What stands between walls that face each other is a gap that the cutter never entered.
            let is_in_gap = |point| {
                let walls = HashSet::from_iter(near(point, WITHIN_RADIUS * corner));
                let normals = Vec::from_iter(walls.into_iter().map(|node| work.sample(node, point).normal));
                normals.iter().any(|first| normals.iter().any(|second| first.dot(second) < FACING))
            };
            candidate.approach.is_drawn_sharp
                && element.is_last()
                && !element.has_eroded_corners()
                && lump.depth < corner
                && points.all(|point| is_in_corner(point) && !is_in_gap(point))
        }
    }

    /// `numbers` has those of the operations of each visit.
    pub fn findings(&self, replay: &Replay, numbers: &[Vec<u32>], remarks: &mut Remarks) -> Simulation {
        let job = self.job;
        let mut judged = Vec::from_iter(replay.lumps.iter().map(|lump| (lump, self.judge(lump, replay))));
        judged.retain(|&(_, leftover)| leftover != Leftover::ByHand);
        let mut simulation = Simulation {
            leftover_volume: judged.iter().fold(0.0, |sum, (lump, _)| sum + lump.volume),
            resolution: replay.stock.resolution(),
            is_sound: self.has_no_gaps(remarks) && replay.visits().all(|done| done.grip.is_some()),
            ..Simulation::default()
        };
        self.report_shortfall(&mut simulation, remarks);
        let (is_incomplete, mut reported, mut loose) = (!remarks.unmade.is_empty(), 0, Vec::new());
        for (lump, leftover) in judged.into_iter().filter(|&(_, leftover)| leftover != Leftover::Slight) {
            if simulation.leftovers.len() < MOST_LISTED {
                let faces = job.face_numbers(self.nodes_of(lump));
                simulation.leftovers.push(Spot { volume: lump.volume, place: lump.centre.into(), faces, operation: 0 });
            }
            let is_news = leftover == Leftover::Unplanned || leftover == Leftover::Reported && !is_incomplete;
            if is_news && self.falls_off(lump, replay) {
                loose.push(lump);
            } else if is_news && reported < MOST_LISTED {
                self.report_lump(lump, remarks);
                reported += 1;
            }
        }
        for lump in loose.into_iter().take(MOST_LISTED) {
            let message = format!("a piece of {} mm³ comes loose at {}", amount(lump.volume), at(&lump.centre));
            remarks.warn(Warning::general(WarningKind::Holding, message));
        }
        for (done, numbers) in replay.visits().zip(numbers) {
            self.report_holding(done, remarks);
            for ((task, outcome), &operation) in done.visit.tasks.iter().zip(&done.results).zip(numbers) {
                report_gouges(outcome, operation, task.may_enter_floor(), &mut simulation, remarks);
                if let Some((obstacle, place)) = outcome.collision {
                    let collision = collision(outcome, operation, obstacle, &place);
                    remarks.unmade.push(unmade_by(
                        outcome,
                        format!("operation {operation} cannot be run: {}", collision.message),
                    ));
                    simulation.collisions.push(collision);
                }
            }
        }
        simulation
    }

    /// Through a gap between triangles, a cutter would fall unseen.
    fn has_no_gaps(&self, remarks: &mut Remarks) -> bool {
        let Sweeper { work, blank, .. } = self.sweeps.sweeper;
        let is_whole = work.facets().mesh.watertight && (!self.start.is_cast() || blank.mesh.watertight);
        // A body that is not closed has a warning of its own.
        if !is_whole && work.body.is_closed() {
            let message =
                "the faces of the part or its casting could not be meshed without gaps, so the replay may miss a fault";
            remarks.warn(Warning::general(WarningKind::Assumption, message.into()));
        }
        is_whole && work.body.is_closed()
    }

    /// A casting may lack some of the part, as where it has a cored hole that the part has not.
    fn report_shortfall(&self, simulation: &mut Simulation, remarks: &mut Remarks) {
        if let Some(&Gouge { volume, place }) = self.shortfall.as_ref().filter(|it| it.volume >= SLIGHT_VOLUME) {
            simulation.gouge_volume += volume;
            simulation.gouges.push(Spot { volume, place: place.into(), faces: Vec::new(), operation: 0 });
            remarks.cannot(format!("the casting lacks {} mm³ of the part, as at {}", amount(volume), at(&place)));
        }
    }

    /// Whether a lump is free to leave the part, and cannot be what some later set-up holds it by.
    fn falls_off(&self, lump: &Lump, replay: &Replay) -> bool {
        let part = &self.job.part;
        let leaves = |side: Vector| lump.points.iter().all(|point| part.work.height_map(side).is_clear(point, 0.0));
        let mut later_grips = replay.visits().skip(1).flat_map(|done| &done.grip);
        lump.is_loose && later_grips.all(|grip| grip.holds_waste_to.is_none()) && part.sides().into_iter().any(leaves)
    }

    /// Under the feature that has the most of its faces.
    fn report_lump(&self, lump: &Lump, remarks: &mut Remarks) {
        let job = self.job;
        let nodes = self.nodes_of(lump);
        let mut owners: Vec<_> = nodes.iter().filter_map(|&node| job.part.owners[node]).collect();
        owners.sort_unstable();
        let owner = owners.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map(|same| same[0]);
        remarks.unmade.push(Unmade {
            feature: job.ids_of(owner).pop().unwrap_or_default(),
            faces: job.face_numbers(nodes),
            cause: format!(
                "{} mm³ is left at {}, where no tool of this route gets",
                amount(lump.volume),
                at(&lump.centre)
            ),
        });
    }

    fn report_holding(&self, done: &DoneVisit, remarks: &mut Remarks) {
        for task in done.visit.tasks.iter().filter(|task| task.is_second_half() && task.is_final()) {
            let message = "with no grip to hold it by, some faces are cut half from each side, and will show a line";
            remarks.warn(self.job.warning(WarningKind::Holding, message.into(), task.nodes.iter().copied()));
        }
        let place =
            format!("on {} from {}", self.job.shop.machines[done.visit.machine].code, side_name(&done.visit.up));
        let message = match &done.grip {
            None => {
                let is_in_way = done.results.iter().any(|it| matches!(it.collision, Some((Obstacle::Fixture, _))));
                let fault = if is_in_way {
                    "holds the part clear of the tools"
                } else {
                    "opens to the stock as it then is, and grips enough of it"
                };
                format!(
                    "{place}, none of the shop's fixtures {fault}; it needs a special one, which is not in the price"
                )
            }
            Some(grip) if grip.tailstock.is_some() => {
                let parts_off = done.visit.tasks.iter().any(|task| task.origin == Origin::PartingOff);
                format!(
                    "{place}, the tailstock needs a centre hole, which stays in the part: face the end and drill that \
                     with the work close to the jaws{}",
                    if parts_off { ", and draw the centre back to part off" } else { "" }
                )
            }
            Some(grip) if grip.fixture.kind == FixtureKind::Centres => {
                format!("{place}, the work runs on centres, and needs a centre hole in each end")
            }
            Some(grip) if grip.is_shallow() => format!(
                "{place}, the jaws hold by only {} with {} standing out; take light cuts",
                number(grip.depth, 1),
                number(grip.overhang, 0)
            ),
            Some(_) => return,
        };
        remarks.warn(Warning::general(WarningKind::Holding, message));
    }
}

impl Outcome {
    pub fn gouges_part(&self) -> bool {
        self.gouges.iter().map(|gouge| gouge.volume).sum::<f64>() >= SLIGHT_VOLUME
    }
}

/// A drill's point in a tapped hole's flat floor `is_meant`, and has its own warning.
fn report_gouges(
    outcome: &Outcome,
    operation: u32,
    is_meant: bool,
    simulation: &mut Simulation,
    remarks: &mut Remarks,
) {
    let volume: f64 = outcome.gouges.iter().map(|gouge| gouge.volume).sum();
    let Some(first) = outcome.gouges.first() else { return };
    simulation.gouge_volume += volume;
    if outcome.gouges_part() {
        simulation.gouges.push(Spot {
            volume,
            place: first.place.into(),
            faces: outcome.operation.faces.clone(),
            operation,
        });
        if !is_meant {
            let cause =
                format!("operation {operation} cuts {} mm³ out of the part at {}", amount(volume), at(&first.place));
            remarks.unmade.push(unmade_by(outcome, cause));
        }
    }
}

fn collision(outcome: &Outcome, operation: u32, obstacle: Obstacle, place: &Point) -> Collision {
    let tool = &outcome.operation.tool;
    let message = match obstacle {
        Obstacle::Fixture => {
            format!("in every fixture of the shop, its tool would hit what holds the part, as at {}", at(place))
        }
        Obstacle::Part | Obstacle::Stock => format!(
            "its holder would hit the {} with the tip at {}; the tool reaches {} and needs {}",
            obstacle.name(),
            at(place),
            number(tool.reach, 1),
            number(tool.reach_needed, 1)
        ),
    };
    Collision { operation, obstacle, place: (*place).into(), message }
}

fn unmade_by(Outcome { operation, .. }: &Outcome, cause: String) -> Unmade {
    Unmade { feature: operation.features.first().cloned().unwrap_or_default(), faces: operation.faces.clone(), cause }
}

fn amount(volume: f64) -> String {
    number(volume, if volume < 10.0 { 1 } else { 0 })
}

fn at(point: &Point) -> String {
    format!("({})", [0, 1, 2].map(|axis| number(point[axis], 1)).join(", "))
}
