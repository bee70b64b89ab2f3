//! What a replay tells the search: choices that could not be held or did not reach.

use sidecad_brep::geometry::{Vector, aligned};

use super::routing::Assignment;
use crate::candidates::Candidate;
use crate::precedence::Graph;

/// Some candidates of one step.
#[derive(Clone, Copy)]
pub struct Ban {
    element: usize,
    side_up: Vector,
    approach: Vector,
    /// An index into the shop's list, with its size. None bans every tool.
    tool: Option<(usize, Option<f64>)>,
}

impl Ban {
    /// Of the way that the part lies and the tool comes.
    pub fn side(Assignment { index, candidate, .. }: Assignment) -> Self {
        Self { element: index, side_up: candidate.side_up, approach: candidate.approach.direction, tool: None }
    }

    /// Of the tool, from that side.
    pub fn tool(assignment: Assignment) -> Self {
        Self { tool: Some((assignment.candidate.tool, assignment.candidate.size)), ..Self::side(assignment) }
    }

    fn covers(&self, candidate: &Candidate) -> bool {
        aligned(&candidate.side_up, &self.side_up)
            && aligned(&candidate.approach.direction, &self.approach)
            && self.tool.is_none_or(|tool| tool == (candidate.tool, candidate.size))
    }

    /// Takes the candidates away, unless the step has no others. Gives whether any went.
    pub fn apply(&self, graph: &mut Graph) -> bool {
        graph.elements[self.element].keep_if_any(|candidate| !self.covers(candidate))
    }
}
