//! What a step can be done with, or why nothing will do.

use sidecad_base::units::number;
use sidecad_brep::geometry::Vector;

use super::work::Work;
use crate::charges;
use crate::cuts::Approach;
use crate::job::Job;
use crate::shop::ToolKind;
use crate::wording::side_name;

/// A machine, a tool and a side of the part with which one step can be done.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// Indices into the shop's lists.
    pub machine: usize,
    pub tool: usize,
    /// Of a tool that comes in sizes.
    pub size: Option<f64>,
    pub tool_name: String,
    /// The side of the part that is up, or out of the chuck. A tilting table or a driven tool approaches from another.
    pub side_up: Vector,
    pub approach: Approach,
    /// The cutting length that the tool needs, and what the cut itself needs of that.
    pub reach: f64,
    pub depth: f64,
    /// For each part.
    pub minutes: f64,
    /// The volume that those minutes are estimated for, and all else that they depend on.
    pub volume: f64,
    pub work: Work,
    /// Whether the bulk over its faces is still there.
    pub takes_bulk: bool,
}

impl Candidate {
    /// For the batch.
    pub fn cost(&self, job: &Job) -> f64 {
        charges::of_operation(job, &job.shop.machines[self.machine], self.minutes)
    }
}

/// The candidates for one step that the route may choose from. There is at least one.
#[derive(Clone, Debug)]
pub struct Shortlist {
    pub candidates: Vec<Candidate>,
    /// The number of the approved operation that it repeats.
    pub reused: Option<u32>,
}

impl Shortlist {
    /// With the change of tool that leads to it.
    pub fn least_cost(&self, job: &Job) -> f64 {
        let changes = &job.shop.changes;
        let cutting = self.candidates.iter().map(|candidate| candidate.cost(job)).fold(f64::INFINITY, f64::min);
        cutting + changes.cost(changes.tool.minutes(job.quantity))
    }
}

/// Why a step of a scheme has no candidate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Infeasible {
    #[error("a wire needs an opening to start from")]
    NoStartHole,
    /// A thread is on a cylinder that is only cut from the side.
    #[error("no tool reaches it along its axis")]
    NoApproach,
    #[error("no cutter leaves its sharp inside corners")]
    SharpCorners,
    #[error("no {} makes this shape {}with a reach of {}", any_of(.kinds), within(*.diameter), number(*.reach, 1))]
    NoTool { kinds: Vec<ToolKind>, diameter: f64, reach: f64 },
    #[error("no machine that is up, and large enough, can {step}")]
    NoMachine { step: String },
    #[error("with {} up, the stock is too tall for every mill", side_name(.side_up))]
    NoHeadroom { side_up: Vector },
    #[error("the pinned and forbidden choices leave no way to {step}")]
    RuledOut { step: String },
}

fn any_of(kinds: &[ToolKind]) -> String {
    kinds.iter().map(|kind| kind.name().replace('_', " ")).collect::<Vec<_>>().join(" or ")
}

fn within(diameter: f64) -> String {
    if diameter.is_finite() { format!("within Ø{} and ", number(diameter, 3)) } else { String::new() }
}
