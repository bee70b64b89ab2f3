//! Gathers the steps of a route into the lines of a routing sheet.

use std::hash::Hash;

use foldhash::HashMap;
use sidecad_route::{Choice, Route, Step};

use super::operation::description;
use super::routing::{Assignment, Routing};
use crate::job::Job;
use crate::wording::side_name;

/// The steps of a route that share one line.
pub type Line = Vec<Step>;

/// While one tool is at work, a step joins an earlier one that reads the same, unless it waits for something in
/// between. So like features share a line even where their neighbours differ.
pub fn lines(routing: &Routing, route: &Route) -> Vec<Line> {
    let problem = &routing.problem;
    let equipment = |step: &Step| Choice { cost: 0.0, ..*problem.choice(*step) };
    let mut lines = Vec::<Line>::new();
    let mut line_of = vec![0; problem.operations.len()];
    for run in route.steps.chunk_by(|a, b| equipment(a) == equipment(b)) {
        let mut latest_line = HashMap::default();
        for step in by_stage(routing, run) {
            let text = routing.assignment(&step).map(|assignment| text_of(routing.job, assignment));
            let line = latest_line.entry(text).or_insert(lines.len());
            if problem.operations[step.operation].after.iter().any(|&earlier| line_of[earlier] >= *line) {
                *line = lines.len();
            }
            if *line == lines.len() {
                lines.push(Line::new());
            }
            lines[*line].push(step);
            line_of[step.operation] = *line;
        }
    }
    lines
}

/// All that a line would say of a step, but for its features and its time.
fn text_of<'a>(job: &Job, assignment: Assignment<'a>) -> impl Eq + Hash + use<'a> {
    let Assignment { element, candidate, .. } = assignment;
    let method = element.method();
    (
        description(job, assignment, 1),
        side_name(&candidate.approach.direction),
        &method.scheme.name,
        method.requirement.to_string(),
        element.shortlist.reused,
    )
}

/// The steps of one tool with its roughing before its finishing, as far as they do not wait for each other.
fn by_stage(routing: &Routing, run: &[Step]) -> Vec<Step> {
    let mut ranks = HashMap::<usize, u8>::default();
    for step in run {
        let own = routing.assignment(step).map_or(0, |assignment| assignment.element.step().stage);
        let awaited = routing.problem.operations[step.operation].after.iter().filter_map(|earlier| ranks.get(earlier));
        ranks.insert(step.operation, awaited.copied().fold(own, u8::max));
    }
    let mut steps = run.to_vec();
    steps.sort_by_key(|step| ranks[&step.operation]);
    steps
}
