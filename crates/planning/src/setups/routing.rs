//! The precedence graph as a problem for the route solver.

use std::collections::BTreeMap;

use foldhash::HashMap;
use sidecad_brep::geometry::{Vector, aligned};
use sidecad_route::{Changes, Choice, Operation, Problem, Step};

use super::bans::Ban;
use crate::candidates::Candidate;
use crate::charges;
use crate::job::Job;
use crate::precedence::{Element, Graph};
use crate::work_centres::HeatTreatment;

/// A problem, with what its numbers stand for.
pub struct Routing<'a> {
    pub job: &'a Job<'a>,
    pub graph: Graph<'a>,
    pub treatment: Option<HeatTreatment>,
    pub problem: Problem,
    /// Those that its graph is without, in their order.
    pub bans: Vec<Ban>,
}

/// An element, and the candidate that a route takes for it.
#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    /// Of the element, and so of the solver's operation.
    pub index: usize,
    pub element: &'a Element<'a>,
    pub candidate: &'a Candidate,
}

impl<'a> Routing<'a> {
    pub fn new(job: &'a Job<'a>, graph: Graph<'a>, treatment: Option<HeatTreatment>) -> Self {
        let problem = problem(job, &graph, treatment.as_ref());
        Self { job, graph, treatment, problem, bans: Vec::new() }
    }

    /// The problem without some of its candidates; none if that leaves it as it is.
    pub fn without(&self, bans: &[Ban]) -> Option<Self> {
        let mut graph = self.graph.clone();
        let applied = bans.iter().filter(|ban| ban.apply(&mut graph)).count();
        let bans = [&self.bans, bans].concat();
        (applied > 0).then(|| Self { bans, ..Self::new(self.job, graph, self.treatment.clone()) })
    }

    /// The problem as it was when a plan was found under some bans.
    pub fn under(self, bans: &[Ban]) -> Self {
        self.without(bans).unwrap_or(self)
    }

    /// None for the heat treatment, which is the only step without an element.
    pub fn assignment(&self, step: &Step) -> Option<Assignment<'_>> {
        let element = self.graph.elements.get(step.operation)?;
        Some(Assignment { index: step.operation, element, candidate: &element.shortlist.candidates[step.option] })
    }
}

fn problem(job: &Job, graph: &Graph, treatment: Option<&HeatTreatment>) -> Problem {
    let mut tools = HashMap::default();
    let mut sides = Vec::new();
    let mut operations = Vec::new();
    for element in &graph.elements {
        let mut options = Vec::new();
        for candidate in &element.shortlist.candidates {
            let next_tool = tools.len();
            let tool = *tools.entry(&candidate.tool_name).or_insert(next_tool);
            let direction = index_of(&mut sides, candidate.side_up);
            options.push(Choice { machine: candidate.machine, tool, direction, cost: candidate.cost(job) });
        }
        operations.push(Operation { after: Vec::new(), group: None, options });
    }
    if let Some(treatment) = treatment {
        // It shares a tool and a side with nothing, and costs the same on every route.
        let only = Choice { machine: treatment.machine, tool: tools.len(), direction: sides.len(), cost: 0.0 };
        operations.push(Operation { after: Vec::new(), group: None, options: vec![only] });
    }
    for &(before, after) in graph.edges.keys() {
        operations[after].after.push(before);
    }
    let [machine, setup, tool] = charges::of_changes(job);
    let mut machine_pairs = BTreeMap::new();
    for (to, subcontract) in
        job.shop.machines.iter().enumerate().filter_map(|(index, it)| Some((index, it.subcontract?)))
    {
        let others = (0..job.shop.machines.len()).filter(|&from| from != to);
        machine_pairs.extend(others.map(|from| ((from, to), machine + subcontract.lot)));
    }
    Problem { operations, changes: Changes { machine, setup, tool, machine_pairs } }
}

/// The index of a side among those that are known, to which it is added if it is new.
fn index_of(sides: &mut Vec<Vector>, side: Vector) -> usize {
    if let Some(index) = sides.iter().position(|known| aligned(known, &side)) {
        return index;
    }
    sides.push(side);
    sides.len() - 1
}
