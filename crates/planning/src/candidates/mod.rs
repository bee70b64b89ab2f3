//! Every machine, tool and side of the part with which each step of a scheme can be done.

mod candidate;
mod machines;
mod pass;
mod paths;
mod tools;
mod work;

pub use candidate::{Candidate, Infeasible, Shortlist};
use pass::Pass;
pub use paths::{Feeds, Removal};
use sidecad_brep::geometry::{aligned, least};
use sidecad_features::FeatureId;
pub use tools::{name_if_able, named_tool};
pub use work::Work;

use crate::choices::Proposal;
use crate::cuts::{Cut, CutRequirement, Geometry};
use crate::job::Job;
use crate::shop::{MachineKind, Scheme, Shape, Step, ToolKind};

/// A pilot drill that is smaller than this share of the largest one only makes more work.
const USEFUL_PILOT: f64 = 0.8;
/// For each machine and side, the quickest tools that the route may choose from.
const TOOLS_KEPT: usize = 3;

/// One scheme, tried on one cut of a feature.
pub struct Trial<'a> {
    pub job: &'a Job<'a>,
    pub feature: FeatureId,
    pub cut: &'a Cut,
    pub requirement: &'a CutRequirement,
    pub scheme: &'a Scheme,
}

/// What the earlier steps have left.
#[derive(Clone, Copy)]
struct Progress {
    /// The diameter of the hole that is there to start from.
    pilot: Option<f64>,
    /// Whether the bulk of the volume is still to be taken out. Drilling a pilot hole does not count as that.
    has_bulk: bool,
}

impl Trial<'_> {
    /// A shortlist for each of the scheme's steps, or what stops the first that has none.
    pub fn shortlists(&self) -> Result<Vec<Shortlist>, Infeasible> {
        let Self { job, cut, scheme, .. } = *self;
        if cut.is_enclosed && scheme.steps[0].tools == [ToolKind::Wire] {
            return Err(Infeasible::NoStartHole);
        }
        let pilot = cut.diameter.zip(cut.radial_stock).map(|(diameter, stock)| diameter - 2.0 * stock);
        let mut progress = Progress { pilot, has_bulk: true };
        let mut shortlists = Vec::new();
        for step in &scheme.steps {
            let candidates = self.usable(step, self.all_candidates(step, progress)?)?;
            let shortlist = self
                .as_approved(step, &candidates)
                .unwrap_or_else(|| Shortlist { candidates: quickest(self.sensible(step, candidates)), reused: None });
            let is_drill =
                |it: &Candidate| matches!(job.shop.tools[it.tool].kind, ToolKind::Drill | ToolKind::SpotDrill);
            if shortlist.candidates.iter().all(is_drill) {
                progress.pilot = shortlist.candidates.iter().filter_map(|drill| drill.size).reduce(f64::min);
            } else {
                progress = Progress { pilot: None, has_bulk: false };
            }
            shortlists.push(shortlist);
        }
        Ok(shortlists)
    }

    /// Every tool that fits, on every machine that runs it. It is empty if some tools fit, but no machine runs them.
    fn all_candidates(&self, step: &Step, progress: Progress) -> Result<Vec<Candidate>, Infeasible> {
        let Self { job, cut, requirement, .. } = *self;
        let volume = self.share_of_volume(progress) * cut.volume;
        let mut candidates = Vec::new();
        let mut any_tool_fits = false;
        for approach in &cut.approaches {
            let pass = Pass {
                cut,
                approach,
                step,
                requirement,
                pilot: progress.pilot,
                volume,
                takes_bulk: progress.has_bulk,
                holders: &job.shop.holders,
            };
            let work = Work::of(&job.part, &pass);
            for (index, tool) in job.shop.tools.iter().enumerate().filter(|(_, tool)| step.tools.contains(&tool.kind)) {
                for size in tools::fitting_sizes(&pass, tool) {
                    any_tool_fits = true;
                    self.add_on_every_machine(&pass, work, (index, size), &mut candidates);
                }
            }
        }
        if any_tool_fits { Ok(candidates) } else { Err(why_no_tool_fits(cut, step)) }
    }

    fn share_of_volume(&self, progress: Progress) -> f64 {
        if !progress.has_bulk {
            return 0.0;
        }
        // A hole's volume includes its pilot's, which is gone. A bore's does not.
        match (self.cut.shape, progress.pilot, self.cut.diameter) {
            (Shape::Hole, Some(pilot), Some(diameter)) => 1.0 - (pilot / diameter).min(1.0).powi(2),
            _ => 1.0,
        }
    }

    fn add_on_every_machine(
        &self,
        pass: &Pass,
        work: Work,
        (tool_index, size): (usize, Option<f64>),
        candidates: &mut Vec<Candidate>,
    ) {
        let job = self.job;
        let tool = &job.shop.tools[tool_index];
        let Some((reach, depth)) = tools::reach_needed(pass, tool, size) else { return };
        let tool_name = tools::name(pass, tool, size);
        for (machine_index, machine) in job.shop.machines.iter().enumerate() {
            // A drill press cannot circle a countersink that is wider than its tool.
            if machine.kind == MachineKind::Drill && work.countersink > size {
                continue;
            }
            for side_up in machines::sides_up(&job.part, pass, machine, tool.kind) {
                let removal = Removal { volume: pass.volume, levels: None };
                candidates.push(Candidate {
                    machine: machine_index,
                    tool: tool_index,
                    size,
                    tool_name: tool_name.clone(),
                    side_up,
                    approach: *pass.approach,
                    reach,
                    depth,
                    minutes: Feeds::new(job, machine_index, tool_index, size).minutes(&work, removal),
                    volume: pass.volume,
                    work,
                    takes_bulk: pass.takes_bulk,
                });
            }
        }
    }

    /// Those whose machine takes the stock, and which the caller's choices allow.
    fn usable(&self, step: &Step, mut candidates: Vec<Candidate>) -> Result<Vec<Candidate>, Infeasible> {
        let job = self.job;
        let machines = &job.shop.machines;
        candidates.retain(|candidate| job.can_use(&machines[candidate.machine]));
        let Some(side_up) = candidates.first().map(|candidate| candidate.side_up) else {
            return Err(Infeasible::NoMachine { step: step.name.clone() });
        };
        candidates.retain(|candidate| job.has_headroom(&machines[candidate.machine], &candidate.side_up));
        if candidates.is_empty() {
            return Err(Infeasible::NoHeadroom { side_up });
        }
        candidates.retain(|candidate| {
            let proposal = Proposal {
                feature: &job.public_ids[self.feature],
                kind: &job.part.feature(self.feature).kind,
                shape: self.cut.shape,
                scheme: &self.scheme.name,
                step,
                machine: &machines[candidate.machine].code,
                tool: &candidate.tool_name,
                side_up: candidate.side_up,
            };
            job.choices.allow(job.shop, &proposal)
        });
        if candidates.is_empty() {
            return Err(Infeasible::RuledOut { step: step.name.clone() });
        }
        Ok(candidates)
    }

    /// The one candidate that an approved plan took for the same face, if it is still among these.
    fn as_approved(&self, step: &Step, candidates: &[Candidate]) -> Option<Shortlist> {
        let mut precedents = self.job.precedents(self.cut.nodes[0]).iter();
        let precedent =
            precedents.find(|precedent| precedent.scheme == self.scheme.name && precedent.step == step.name)?;
        let same = candidates.iter().filter(|candidate| {
            self.job.shop.machines[candidate.machine].code == precedent.machine
                && candidate.tool_name == precedent.tool
                && aligned(&candidate.side_up, &precedent.side_up())
        });
        let quickest = least(same, |candidate| candidate.minutes)?;
        Some(Shortlist { candidates: vec![quickest.clone()], reused: Some(precedent.number) })
    }

    /// Leaves out what no machinist would choose.
    fn sensible(&self, step: &Step, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
        // A lathe does not mill what it can turn, and no mill makes a diameter that a lathe can.
        let lathes: Vec<_> = candidates.iter().filter(|it| it.approach.is_turned).map(|it| it.machine).collect();
        let must_be_turned = self.cut.shape == Shape::Outside && !lathes.is_empty();
        candidates.retain(|it| it.approach.is_turned || !(must_be_turned || lathes.contains(&it.machine)));

        // A table is not tilted to take a face with the cutter's side, where its end gets there.
        let is_facing = |it: &Candidate| self.cut.shape == Shape::Plane && it.approach.geometry == Geometry::OpenFloor;
        let facing: Vec<_> = candidates.iter().filter(|it| is_facing(it)).map(|it| (it.machine, it.side_up)).collect();
        let could_face =
            |it: &Candidate| facing.iter().any(|(machine, up)| *machine == it.machine && aligned(up, &it.side_up));
        candidates.retain(|it| is_facing(it) || aligned(&it.approach.direction, &it.side_up) || !could_face(it));

        let pilot_size = |candidate: &Candidate| {
            let is_pilot = !step.cuts_to_size() && self.job.shop.tools[candidate.tool].kind == ToolKind::Drill;
            candidate.size.filter(|_| is_pilot)
        };
        if let Some(largest) = candidates.iter().filter_map(pilot_size).reduce(f64::max) {
            candidates.retain(|candidate| pilot_size(candidate).is_none_or(|size| size >= USEFUL_PILOT * largest));
        }
        candidates
    }
}

/// The quickest few tools for each machine and side, each once: the route cannot tell their approaches apart.
fn quickest(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    // Rounded, so that like features list their candidates in one order.
    candidates.sort_by_key(|candidate| (candidate.minutes * 1e6).round() as u64);
    let mut kept = Vec::<Candidate>::new();
    for candidate in candidates {
        let mut rivals = kept
            .iter()
            .filter(|rival| rival.machine == candidate.machine && aligned(&rival.side_up, &candidate.side_up));
        if rivals.clone().count() < TOOLS_KEPT && !rivals.any(|rival| rival.tool_name == candidate.tool_name) {
            kept.push(candidate);
        }
    }
    kept
}

fn why_no_tool_fits(cut: &Cut, step: &Step) -> Infeasible {
    match least(&cut.approaches, |approach| approach.reach.least()) {
        None => Infeasible::NoApproach,
        Some(_) if cut.is_corners => Infeasible::SharpCorners,
        Some(shortest) => Infeasible::NoTool {
            kinds: step.tools.clone(),
            diameter: shortest.largest_cutter(),
            reach: shortest.reach.least(),
        },
    }
}
