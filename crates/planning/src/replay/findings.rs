//! What a replay shows, as a plan says it: what is left over, what is gouged, what collides, and what is not held.

use foldhash::HashSet;
use sidecad_base::units::number;
use sidecad_brep::geometry::Point;
use sidecad_brep::model::NodeId;
use sidecad_space::Lump;

use super::task::Origin;
use super::{DoneVisit, Outcome, Replay, Replayer};
use crate::cuts::{Bottom, Geometry};
use crate::plan::{Collision, Obstacle, Remarks, Simulation, Spot, Unmade, Warning, WarningKind};
use crate::shop::{FixtureKind, Shape};
use crate::wording::side_name;

/// A lump is too slight to tell from the model's own error under these millimetres of depth, beyond the part's
/// tolerance; under these cubic millimetres; or under this many cubes of the stock's resolution.
const SLIGHT_DEPTH: f64 = 0.1;
const SLIGHT_VOLUME: f64 = 0.5;
const SLIGHT_CUBES: f64 = 3.0;
/// Millimetres that may stand where an edge break runs out into a wall.
const RUN_OUT_DEPTH: f64 = 1.0;
/// The most lumps that a plan lists.
const MOST_LISTED: usize = 50;

/// Why a lump is left.
#[derive(Clone, Copy, PartialEq)]
pub enum Leftover {
    Slight,
    /// The route means to leave it: a radius in a sharp corner, the run-out of a chamfer, or the wall of a tapped hole.
    Allowed,
    /// It lies on faces that are reported as not made.
    Reported,
    Unplanned,
}

impl Replayer<'_> {
    fn nodes_of(&self, lump: &Lump) -> HashSet<NodeId> {
        lump.faces.iter().map(|&face| self.job.part.work.body.graph.node_of[face]).collect()
    }

    pub(super) fn judge(&self, lump: &Lump, replay: &Replay) -> Leftover {
        let job = self.job;
        let least_volume = SLIGHT_VOLUME.max(SLIGHT_CUBES * replay.stock.resolution().powi(3));
        if lump.volume < least_volume || lump.depth < SLIGHT_DEPTH + job.part.work.facets().tolerance {
            return Leftover::Slight;
        }
        let nodes = self.nodes_of(lump);
        if nodes.iter().any(|node| !replay.made.contains(node)) {
            return Leftover::Reported;
        }
        let corner = job.shop.rules.sharp_corner_radius;
        let steps = replay.visits().flat_map(|done| &done.visit.tasks).flat_map(|task| &task.assignments);
        let is_allowed = steps.filter(|it| it.element.nodes().any(|node| nodes.contains(&node))).any(|it| {
            match it.element.cut().shape {
                Shape::Thread => true,
                Shape::Chamfer | Shape::Surface if it.candidate.depth == 0.0 => lump.depth < RUN_OUT_DEPTH,
                _ => corner > 0.0 && it.candidate.approach.corner_diameter == 2.0 * corner && lump.depth < corner,
            }
        });
        if is_allowed { Leftover::Allowed } else { Leftover::Unplanned }
    }

    /// `numbers` has those of the operations of each visit.
    pub fn findings(&self, replay: &Replay, numbers: &[Vec<u32>], remarks: &mut Remarks) -> Simulation {
        let job = self.job;
        let mut simulation = Simulation {
            leftover_volume: replay.lumps.iter().fold(0.0, |sum, lump| sum + lump.volume),
            resolution: replay.stock.resolution(),
            is_sound: job.part.work.body.is_closed() && replay.visits().all(|done| done.grip.is_some()),
            ..Simulation::default()
        };
        let judged = replay.lumps.iter().map(|lump| (lump, self.judge(lump, replay)));
        for (lump, leftover) in judged.filter(|&(_, leftover)| leftover != Leftover::Slight).take(MOST_LISTED) {
            let faces = job.face_numbers(self.nodes_of(lump));
            simulation.leftovers.push(Spot { volume: lump.volume, place: lump.centre.into(), faces, operation: 0 });
            if leftover == Leftover::Unplanned {
                self.report_lump(lump, remarks);
            }
        }
        for (done, numbers) in replay.visits().zip(numbers) {
            self.report_holding(done, remarks);
            for ((task, outcome), &operation) in done.visit.tasks.iter().zip(&done.results).zip(numbers) {
                let is_meant = |it: &crate::setups::Assignment| {
                    it.candidate.approach.geometry == Geometry::Round(Bottom::DrillPoint)
                };
                report_gouges(outcome, operation, task.assignments.iter().any(is_meant), &mut simulation, remarks);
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
        for task in done.visit.tasks.iter().filter(|task| task.origin == Origin::SecondHalf && task.is_final()) {
            let message = "with no grip to hold it by, some faces are cut half from each side, and will show a line";
            remarks.warn(self.job.warning(WarningKind::Holding, message.into(), task.nodes.iter().copied()));
        }
        let message = match &done.grip {
            None => format!(
                "on {} from {}, none of the shop's fixtures holds the part clear of the tools; it needs a special one",
                self.job.shop.machines[done.visit.machine].code,
                side_name(&done.visit.up)
            ),
            Some(grip) if grip.tailstock.is_some() || grip.fixture.kind == FixtureKind::Centres => {
                "the work runs on a centre, which needs a centre hole in its end".into()
            }
            Some(_) => return,
        };
        remarks.warn(Warning::general(WarningKind::Holding, message));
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
    if volume >= SLIGHT_VOLUME {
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
