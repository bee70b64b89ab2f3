//! Poses the precedence graph to the route solver, and reads its route back as set-ups.

use foldhash::{HashMap, HashSet};

use super::graph::{Element, Graph};
use super::holding::{Clamping, Progress};
use super::options::Alternative;
use super::plan::{Notes, Operation, Setup, Tooling, Warning};
use super::route::{self, Problem, Route};
use super::site::side_name;
use super::{Planner, wording};
use crate::geometry::{Vector, aligned};
use crate::model::NodeId;

/// The heat treatment as one more operation of the route.
pub struct Treating {
    pub machine: usize,
    pub setup: Setup,
}

pub fn problem(planner: &Planner, graph: &Graph, treating: Option<&Treating>) -> Problem {
    let (mut tools, mut poses) = (HashMap::default(), Vec::<Vector>::new());
    let mut operations = Vec::new();
    for element in &graph.elements {
        let mut options = Vec::new();
        for option in &element.offer.options {
            let direction = poses.iter().position(|known| aligned(known, &option.pose)).unwrap_or(poses.len());
            poses.extend((direction == poses.len()).then_some(option.pose));
            let count = tools.len();
            let tool = *tools.entry(&option.tool_name).or_insert(count);
            options.push(route::Choice { machine: option.machine, tool, direction, cost: option.cost(planner) });
        }
        operations.push(route::Operation { after: Vec::new(), group: None, options });
    }
    operations.extend(treating.map(|treating| {
        let only = route::Choice { machine: treating.machine, tool: tools.len(), direction: poses.len(), cost: 0.0 };
        route::Operation { after: Vec::new(), group: None, options: vec![only] }
    }));
    graph.edges.keys().for_each(|&(before, after)| operations[after].after.push(before));
    let changes = &planner.shop.changes;
    let [machine, setup, tool] =
        [changes.machine, changes.setup, changes.tool].map(|change| changes.cost(change.minutes(planner.quantity)));
    Problem { operations, changes: route::Changes { machine, setup, tool, machine_pairs: Default::default() } }
}

/// The route's set-ups. `supplied` has the faces that exist before the first.
pub fn setups(
    planner: &Planner,
    graph: &Graph,
    (problem, route): (&Problem, &Route),
    treating: Option<&Treating>,
    supplied: &HashSet<NodeId>,
    notes: &mut Notes,
) -> Vec<Setup> {
    let (changes, choice) =
        (&planner.shop.changes, |step: &route::Step| problem.operations[step.operation].options[step.option]);
    let [moving, clamping, tooling] =
        [changes.machine, changes.setup, changes.tool].map(|change| change.minutes(planner.quantity));
    let (mut setups, mut progress, mut last) = (Vec::new(), Progress { made: supplied.clone() }, None::<route::Choice>);
    for steps in route
        .steps
        .chunk_by(|a, b| (choice(a).machine, choice(a).direction) == (choice(b).machine, choice(b).direction))
    {
        let mut minutes = clamping;
        for next in steps.iter().map(choice) {
            minutes += match last.replace(next) {
                Some(last) if last.machine == next.machine => f64::from(last.tool != next.tool) * tooling,
                _ => moving + tooling,
            };
        }
        let taken = steps.iter().filter_map(|step| {
            let element = graph.elements.get(step.operation)?;
            Some((element, &element.offer.options[step.option]))
        });
        let setup = match taken.clone().next() {
            None => treating.map(|treating| treating.setup.clone()).unwrap_or_default(),
            Some((_, first)) => {
                let (machine, cut) = (
                    &planner.shop.machines[first.machine],
                    taken.clone().flat_map(|(element, _)| nodes(element)).collect(),
                );
                let holding =
                    Clamping { planner, progress: &progress, up: first.pose, cut: &cut }.holding(machine.spins());
                progress.made.extend(cut);
                let side = side_name(&first.pose);
                if holding.is_none() {
                    let message = format!(
                        "on {} from {side}, no face is left to hold the part by; it needs a special fixture",
                        machine.code
                    );
                    notes.warn(Warning { kind: "holding", message, ..Warning::default() });
                }
                Setup {
                    work_centre: machine.code.clone(),
                    machine: machine.name.clone(),
                    side,
                    direction: Some(first.pose),
                    holding: holding.unwrap_or_else(|| super::plan::Holding {
                        words: "In a special fixture".into(),
                        ..Default::default()
                    }),
                    operations: taken.map(|(element, option)| operation(planner, element, option)).collect(),
                    ..Setup::default()
                }
            }
        };
        setups.push(Setup { change_minutes: minutes, change_cost: changes.cost(minutes), ..setup });
    }
    setups
}

fn nodes<'a>(element: &'a Element) -> impl Iterator<Item = NodeId> + 'a {
    element.works.iter().flat_map(|work| &work.cuts[element.cut].0.nodes).copied()
}

fn operation(planner: &Planner, element: &Element, option: &Alternative) -> Operation {
    let tool = &planner.shop.tools[option.tool];
    Operation {
        number: 0,
        step: element.step.name.clone(),
        scheme: element.sample().1.scheme.name.clone(),
        description: wording::description(planner, element),
        stage: element.step.stage,
        features: element.ids(planner),
        faces: planner.faces(nodes(element)),
        tool: Tooling {
            name: option.tool_name.clone(),
            kind: tool.kind.name(),
            diameter: option.size,
            reach: option.size * tool.reach,
            reach_needed: option.reach.max(0.0),
        },
        approach: Some(option.way.direction),
        minutes: option.minutes,
        cost: option.cost(planner),
        reason: wording::reason(planner, element, option),
        reused: element.offer.reused.is_some(),
    }
}
