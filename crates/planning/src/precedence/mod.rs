//! Builds the precedence graph: the machining-element directed graph of Ding 2022, section 6.2.

mod cycles;
mod graph;
mod grip;
mod groups;
mod relations;
mod rule;
#[cfg(test)]
mod tests;

use std::ops::Range;

use foldhash::HashMap;
pub use graph::{Element, Graph};
use relations::Relation;
use rule::Rule;
use sidecad_base::cancel::Cancelled;

use crate::job::Job;
use crate::machining::FeaturePlan;
use crate::part::FinishedPart;
use crate::shop::{Shape, Step};
use crate::stock::Stock;

/// The elements of one cut: its scheme's steps, in order.
type Chain = Range<usize>;

/// Like features, which share their elements.
struct Group<'a> {
    /// Of its first feature, which stands for all.
    plan: &'a FeaturePlan<'a>,
    relations: &'a [Relation],
    /// One for each cut.
    chains: Vec<Chain>,
}

/// `treated_after` is the last stage before the heat treatment.
pub fn graph<'a>(
    job: &Job,
    stock: Option<&Stock>,
    plans: &'a [FeaturePlan<'a>],
    treated_after: Option<u8>,
) -> Result<Graph<'a>, Cancelled> {
    let relations = relations::of_all(&job.part, plans);
    let mut graph = Graph::default();
    let mut groups = Vec::new();
    let mut group_of = HashMap::default();
    for members in groups::alike(&job.part, plans, &relations) {
        let features: Vec<_> = members.iter().map(|&member| &plans[member]).collect();
        group_of.extend(features.iter().flat_map(|plan| plan.all_ids()).map(|id| (id, groups.len())));
        let chains = add_elements(&mut graph, &features);
        groups.push(Group { plan: features[0], relations: &relations[members[0]], chains });
    }
    for group in &groups {
        link_own_cuts(&mut graph, group);
        for Relation { cut, rule, before } in group.relations {
            let earlier = &groups[group_of[before]];
            for awaited in awaited_cuts(&job.part, earlier.plan, rule) {
                link_by_stage(&mut graph, &earlier.chains[awaited], &group.chains[*cut], rule);
            }
        }
    }
    let chains: Vec<_> = groups.into_iter().flat_map(|group| group.chains).collect();
    if let Some(stage) = treated_after {
        link_treatment(&mut graph, &chains, stage);
    }
    if job.shop.rules.rough_whole_part_first {
        link_roughing_first(&mut graph, &chains);
    }
    link_as_approved(&mut graph);
    cycles::break_all(&mut graph, job.part.work.cancel)?;
    if let Some(stock) = stock {
        if !stock.is_casting() && !job.part.is_held_by_body {
            grip::link_outside_first(&mut graph, &job.part, treated_after);
        }
        if !stock.has_grip(&job.part) {
            grip::link_holes_first(&mut graph, &job.part);
        }
    }
    Ok(graph)
}

fn add_elements<'a>(graph: &mut Graph<'a>, features: &[&'a FeaturePlan<'a>]) -> Vec<Chain> {
    let mut chains = Vec::new();
    for (cut, planned) in features[0].cuts.iter().enumerate() {
        let first = graph.elements.len();
        graph.elements.extend((0..planned.method.scheme.steps.len()).map(|step| Element::new(features, cut, step)));
        chains.push(first..graph.elements.len());
    }
    chains
}

fn link_own_cuts(graph: &mut Graph, group: &Group) {
    for (planned, chain) in group.plan.cuts.iter().zip(&group.chains) {
        for element in chain.clone().skip(1) {
            graph.link(element - 1, element, &Rule::Scheme);
        }
        for &earlier in &planned.cut.after {
            link_by_stage(graph, &group.chains[earlier], chain, &Rule::StartsFrom);
        }
    }
}

/// The cuts of a feature that another waits for: those that make the datum, or else all but its edges and threads.
fn awaited_cuts(part: &FinishedPart, plan: &FeaturePlan, rule: &Rule) -> Vec<usize> {
    let is_awaited = |&index: &usize| {
        let cut = &plan.cuts[index].cut;
        let Rule::Datum(label) = rule else {
            return index == 0 || matches!(cut.shape, Shape::Bore | Shape::Profile | Shape::Plane);
        };
        let datums = part.requirements.datums.iter().filter(|datum| datum.label == *label);
        datums.flat_map(|datum| &datum.nodes).any(|node| cut.nodes.contains(node))
    };
    (0..plan.cuts.len()).filter(is_awaited).collect()
}

fn stage(graph: &Graph, element: usize) -> u8 {
    graph.elements[element].step().stage
}

/// Each later step waits for the earlier cut to reach its own stage: a hole is drilled once its face is roughed, and
/// reamed once it is finished.
fn link_by_stage(graph: &mut Graph, earlier: &Chain, later: &Chain, rule: &Rule) {
    let mut last_awaited = None;
    for element in later.clone() {
        let reached = earlier.clone().rfind(|&other| stage(graph, other) <= stage(graph, element));
        // A child has nothing to start from until its parent is at least begun.
        let awaited = reached.or((*rule == Rule::Parent).then_some(earlier.start));
        if let Some(before) = awaited.filter(|_| awaited != last_awaited) {
            graph.link(before, element, rule);
            last_awaited = awaited;
        }
    }
}

/// Of each chain, the last element up to a stage, and the first element after it.
fn split_at_stage(graph: &Graph, chains: &[Chain], limit: u8) -> (Vec<usize>, Vec<usize>) {
    let last = chains.iter().filter_map(|chain| chain.clone().rfind(|&element| stage(graph, element) <= limit));
    let next = chains.iter().filter_map(|chain| chain.clone().find(|&element| stage(graph, element) > limit));
    (last.collect(), next.collect())
}

fn link_treatment(graph: &mut Graph, chains: &[Chain], after_stage: u8) {
    let treatment = graph.elements.len();
    let (before, after) = split_at_stage(graph, chains, after_stage);
    for element in before {
        graph.link(element, treatment, &Rule::Treatment);
    }
    for element in after {
        graph.link(treatment, element, &Rule::Treatment);
    }
}

fn link_roughing_first(graph: &mut Graph, chains: &[Chain]) {
    let (roughing, finishing) = split_at_stage(graph, chains, Step::ROUGHING);
    for &before in &roughing {
        for &after in &finishing {
            graph.link(before, after, &Rule::WholePart);
        }
    }
}

/// The elements that repeat operations of an approved plan keep the order of those operations' numbers.
fn link_as_approved(graph: &mut Graph) {
    let elements = graph.elements.iter().enumerate();
    let mut reused: Vec<_> = elements.filter_map(|(index, element)| Some((element.shortlist.reused?, index))).collect();
    reused.sort_unstable();
    let operations: Vec<_> = reused.chunk_by(|(a, _), (b, _)| a == b).collect();
    for pair in operations.windows(2) {
        for &(_, before) in pair[0] {
            for &(_, after) in pair[1] {
                graph.link(before, after, &Rule::Approved);
            }
        }
    }
}
