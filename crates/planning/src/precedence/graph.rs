//! The graph itself: its elements, and the edges between them.

use std::collections::BTreeMap;
use std::ops::Add;

use foldhash::HashSet;
use sidecad_brep::model::NodeId;

use super::rule::Rule;
use crate::candidates::{Candidate, Shortlist};
use crate::cuts::Cut;
use crate::machining::{FeaturePlan, PlannedCut};
use crate::schemes::Method;
use crate::shop::Step;

/// From an earlier element to a later one, by their indices. These are the indices of the solver's operations too.
pub type Edge = (usize, usize);

#[derive(Clone, Default)]
pub struct Graph<'a> {
    /// The heat treatment, if there is one, has the index after the last of them.
    pub elements: Vec<Element<'a>>,
    /// Each with the strongest rule that asks for it.
    pub edges: BTreeMap<Edge, Rule>,
    pub cycles: Vec<BrokenCycle>,
}

#[derive(Clone)]
pub struct BrokenCycle {
    pub elements: Vec<usize>,
    /// The rule of the edge from the last element to the first, which is not in the graph.
    pub left_out: Rule,
}

impl Graph<'_> {
    pub(super) fn link(&mut self, before: usize, after: usize, rule: &Rule) {
        let known = self.edges.entry((before, after)).or_insert_with(|| rule.clone());
        if rule < known {
            *known = rule.clone();
        }
    }

    /// Makes an element wait for each of some others that does not already wait for it.
    pub(super) fn link_unless_cyclic(&mut self, earlier: &[usize], after: usize, rule: &Rule) {
        let (mut followers, mut next) = (HashSet::from_iter([after]), vec![after]);
        while let Some(from) = next.pop() {
            next.extend(
                self.edges.range((from, 0)..(from + 1, 0)).map(|(&(_, to), _)| to).filter(|&to| followers.insert(to)),
            );
        }
        for &before in earlier.iter().filter(|before| !followers.contains(before)) {
            self.link(before, after, rule);
        }
    }
}

/// One step of one cut, on each of some like features.
#[derive(Clone)]
pub struct Element<'a> {
    /// There is at least one, and the first stands for all.
    pub features: Vec<&'a FeaturePlan<'a>>,
    /// With the minutes of all the features together.
    pub shortlist: Shortlist,
    cut_index: usize,
    step_index: usize,
}

impl<'a> Element<'a> {
    pub(super) fn new(features: &[&'a FeaturePlan<'a>], cut_index: usize, step_index: usize) -> Self {
        let shortlist_of = |feature: &&'a FeaturePlan| &feature.cuts[cut_index].method.shortlists[step_index];
        let mut shortlist = shortlist_of(&features[0]).clone();
        for (place, candidate) in shortlist.candidates.iter_mut().enumerate() {
            let each = features.iter().map(|feature| &shortlist_of(feature).candidates[place]);
            candidate.minutes = each.clone().map(|own| own.minutes).sum();
            candidate.volume = each.clone().map(|own| own.volume).sum();
            candidate.work = each.clone().map(|own| own.work).reduce(Add::add).unwrap_or_default();
            candidate.depth = each.clone().map(|own| own.depth).fold(0.0, f64::max);
            candidate.reach = each.map(|own| own.reach).fold(0.0, f64::max);
        }
        Self { features: features.to_vec(), shortlist, cut_index, step_index }
    }

    pub fn planned_cut(&self) -> &'a PlannedCut<'a> {
        &self.features[0].cuts[self.cut_index]
    }

    pub fn cut(&self) -> &'a Cut {
        &self.planned_cut().cut
    }

    pub fn method(&self) -> &'a Method<'a> {
        &self.planned_cut().method
    }

    pub fn step(&self) -> &'a Step {
        &self.method().scheme.steps[self.step_index]
    }

    /// One for each of its features.
    pub fn cuts(&self) -> impl Iterator<Item = &'a Cut> {
        self.features.iter().map(|feature| &feature.cuts[self.cut_index].cut)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.cuts().flat_map(|cut| &cut.nodes).copied()
    }

    /// Whether another cut takes out what its tool leaves in sharp corners.
    pub fn has_eroded_corners(&self) -> bool {
        self.features[0].cuts.iter().any(|it| it.cut.is_corners && it.cut.after.contains(&self.cut_index))
    }

    /// Keeps only some of its candidates, unless that would leave none. Gives whether any went.
    pub fn keep_if_any(&mut self, is_kept: impl Fn(&Candidate) -> bool) -> bool {
        let candidates = &mut self.shortlist.candidates;
        let count = candidates.len();
        if candidates.iter().any(&is_kept) {
            candidates.retain(is_kept);
        }
        candidates.len() < count
    }

    /// Whether its step is the first of its scheme.
    pub fn is_first(&self) -> bool {
        self.step_index == 0
    }

    pub fn is_last(&self) -> bool {
        self.step_index + 1 == self.method().scheme.steps.len()
    }
}
