//! One line of the routing sheet, with its description and its reason in a machinist's words.

use foldhash::HashSet;
use sidecad_base::units::number;
use sidecad_brep::geometry::{aligned, least};

use super::routing::Assignment;
use crate::job::Job;
use crate::plan::{Operation, Tooling};
use crate::schemes::Method;
use crate::shop::Shape;
use crate::wording::{capitalised, count_prefix, side_name};

/// Millimetres. A step that may leave this much is a pilot hole, which leaves whatever its drill does.
const UNBOUNDED_LEAVE: f64 = 10.0;
/// A candidate that costs at most this many times the cheapest is said to cost the same.
const SAME_COST: f64 = 1.001;

/// The number is given later, when all the plan's operations are known.
pub fn operation(job: &Job, line: &[Assignment]) -> Operation {
    let Assignment { element, candidate, .. } = line[0];
    let candidates = || line.iter().map(|assignment| assignment.candidate);
    let tool = &job.shop.tools[candidate.tool];
    // Two cuts of one feature may read the same, and the feature counts once.
    let mut seen = HashSet::default();
    let plans = line.iter().flat_map(|assignment| &assignment.element.features);
    let plans: Vec<_> = plans.filter(|plan| seen.insert(plan.id)).collect();
    Operation {
        step: element.step().name.clone(),
        scheme: element.method().scheme.name.clone(),
        description: description(job, line[0], plans.len()),
        count: plans.len(),
        stage: element.step().stage,
        features: job.ids_of(plans.iter().flat_map(|plan| plan.all_ids())),
        faces: job.face_numbers(line.iter().flat_map(|assignment| assignment.element.nodes())),
        tool: Tooling {
            name: candidate.tool_name.clone(),
            reach_needed: candidates().map(|candidate| candidate.reach).fold(0.0, f64::max),
            ..Tooling::of(tool, candidate.size)
        },
        approach: Some(candidate.approach.direction),
        inspect: inspection(job, line[0]),
        reason: format!("{} {}", why_this_scheme(element.method()), why_this_candidate(job, line[0])),
        reused: element.shortlist.reused.is_some(),
        ..Operation::default()
    }
}

fn inspection(job: &Job, Assignment { element, .. }: Assignment) -> String {
    match &element.cut().thread {
        _ if !element.is_last() => String::new(),
        Some(thread) => {
            format!("{} with its {} gauge", thread.designation, if thread.is_internal { "plug" } else { "ring" })
        }
        // A hole that is still to be tapped is gauged with its thread.
        None if job.part.asked_of(element.nodes()).any(|face| face.thread.is_some()) => String::new(),
        None => element.planned_cut().callouts(&job.part),
    }
}

/// An element's step, done to so many features.
pub fn description(job: &Job, Assignment { element, candidate, .. }: Assignment, count: usize) -> String {
    let step = element.step();
    let subject = element.features[0].subject(&job.part, element.cut());
    // "Chamfer chamfer 1" would say it twice, and so would "Counterbore bore" and "Engrave engraving".
    let is_repeated = |word: &str| word == step.name || word == "bore" && step.name.ends_with(word);
    let is_cut = subject.split(' ').any(is_repeated)
        || element.cut().is_rest
        || matches!(element.cut().shape, Shape::Teeth | Shape::Lettering);
    let action = if is_cut { "Cut".into() } else { capitalised(&step.name) };
    // A tilted table or a driven tool works from more than the set-up's own side.
    let direction = &candidate.approach.direction;
    let from =
        if aligned(direction, &candidate.side_up) { String::new() } else { format!(" from {}", side_name(direction)) };
    let [least_left, most_left] = step.leave;
    let result = if element.is_last() {
        let callouts = element.planned_cut().callouts(&job.part);
        if callouts.is_empty() { callouts } else { format!(" ({callouts})") }
    } else if least_left > 0.0 && most_left < UNBOUNDED_LEAVE {
        format!(", leaving {least_left}")
    } else {
        String::new()
    };
    format!("{action} {}{subject}{from}{result}", count_prefix(count))
}

fn why_this_scheme(Method { scheme, requirement, scores, .. }: &Method) -> String {
    let place = scores.iter().position(|score| score.scheme == scheme.name).unwrap_or_default();
    let source = if requirement.is_stated { "is asked" } else { "is the general requirement" };
    let rival = match scores[..place].iter().find_map(|score| Some((&score.scheme, score.objection.as_ref()?))) {
        Some((better, objection)) => format!("`{better}` is out because {objection}"),
        None => "no capable scheme scores more".into(),
    };
    format!("{requirement} {source}: `{}` scores {}, and {rival}.", scheme.name, number(scores[place].score, 3))
}

fn why_this_candidate(job: &Job, Assignment { element, candidate, .. }: Assignment) -> String {
    let shortlist = &element.shortlist;
    if let Some(number) = shortlist.reused {
        return format!("Machine, tool and side are those of approved operation {number}.");
    }
    if shortlist.candidates.len() == 1 {
        return "No other machine, tool or side can do it.".into();
    }
    let cheapest = least(&shortlist.candidates, |candidate| candidate.cost(job)).unwrap_or(candidate);
    if candidate.cost(job) <= cheapest.cost(job) * SAME_COST {
        return "No other machine, tool or side does it for less.".into();
    }
    format!(
        "By itself it is cheaper with {} on {} from {}, but the changes would cost more.",
        cheapest.tool_name,
        job.shop.machines[cheapest.machine].code,
        side_name(&cheapest.side_up)
    )
}
