//! Chooses one callout's holes or shafts, among those that no other has taken.

use std::collections::BTreeSet;

use super::question::{Question, Suits};
use crate::model::Round;
use crate::tie::likeness::{AlikeIn, Group};

pub enum Choice {
    Sure {
        chosen: Group,
        /// Like ones, which it may be for too.
        perhaps: Group,
    },
    /// It is for one of these groups, or for so many of them.
    Open(Vec<Group>, usize, String),
    /// With what it may have been meant for.
    Contradicts(Group, String),
    NoFace,
}

/// What the drawing's other callouts say.
pub struct Others {
    /// The faces that they surely have.
    pub taken: Group,
    /// The faces that those which are still open may have.
    pub contested: Group,
    /// How many callouts ask the very same as this one, itself among them, and their counts together.
    pub copies: usize,
    pub joint_count: usize,
    /// Whether this drawing gives a count wherever a callout is for several holes.
    pub has_counts: bool,
}

struct Chooser<'a> {
    question: &'a Question<'a>,
    others: &'a Others,
    rounds: &'a [Round],
    pool: Group,
    hits: Group,
}

pub fn choose(question: &Question, others: &Others, rounds: &[Round]) -> Choice {
    let mut hits = question.aim.hits.clone();
    // Of two holes on one axis, the other may be called out by itself.
    if !hits.is_subset(&others.taken) {
        hits.retain(|index| !others.taken.contains(index));
    }
    let best = |group: &Group| group.iter().map(|index| question.suited[index]).min();
    if best(&hits) < Some(Suits::Loosely) {
        hits.retain(|index| question.suited[index] < Suits::Loosely);
    }
    let is_free = |index: &usize| hits.contains(index) || !others.taken.contains(index);
    let mut pool: Group = question.suited.keys().copied().filter(is_free).collect();
    if hits.is_empty() {
        // A size may well be repeated, with its tolerance, in another view.
        if pool.is_empty() {
            pool.extend(question.suited.keys());
        }
        let least = best(&pool);
        pool.retain(|index| Some(question.suited[index]) == least);
    } else {
        pool = AlikeIn::Diameter.spread(&hits, &pool, rounds);
    }
    let mut chooser = Chooser { question, others, rounds, pool, hits };
    chooser.narrow();
    chooser.choose()
}

fn singly(group: &Group) -> Vec<Group> {
    group.iter().map(|&index| Group::from([index])).collect()
}

impl Chooser<'_> {
    /// Keeps those that pass, if there are any and the leader touches one of them.
    fn prefer(&mut self, passes: impl Fn(usize) -> bool) {
        let deciding = if self.hits.is_empty() { &self.pool } else { &self.hits };
        if deciding.iter().any(|&index| passes(index)) {
            self.pool.retain(|&index| passes(index));
            self.hits.retain(|&index| passes(index));
        }
    }

    fn narrow(&mut self) {
        let (question, rounds) = (self.question, self.rounds);
        let Some(tapping) = question.tapping() else { return };
        if !question.with_arc.is_disjoint(&self.pool) {
            self.prefer(|index| !question.without_arc.contains(&index));
        }
        if tapping.is_through {
            self.prefer(|index| rounds[index].is_through());
        }
        self.prefer(|index| is_long_enough(question, &rounds[index]));
        if let Some(drill) = tapping.drill {
            self.prefer(|index| (rounds[index].diameter - drill).abs() < 0.03);
        }
    }

    fn choose(&self) -> Choice {
        let Question { aim, found, .. } = self.question;
        if let Some(other) = aim.other.filter(|_| self.hits.is_empty()) {
            let size = sidecad_base::units::number(self.rounds[other].diameter, 3);
            return Choice::Contradicts([other].into(), format!("it points at a face of Ø{size}"));
        }
        if self.pool.is_empty() {
            return Choice::NoFace;
        }
        let choice = match found.count {
            Some(count) => self.counted(count),
            None => self.uncounted(),
        };
        let Choice::Sure { chosen, .. } = &choice else { return choice };
        match self.doubt(chosen) {
            Some(doubt) => Choice::Open(vec![chosen.clone()], 1, doubt.into()),
            None => choice,
        }
    }

    /// What speaks against the only answer that there is.
    fn doubt(&self, chosen: &Group) -> Option<&'static str> {
        let question = self.question;
        let suits = |suits: Suits| chosen.iter().any(|index| question.suited[index] == suits);
        if chosen.iter().any(|&index| !is_long_enough(question, &self.rounds[index])) {
            Some("the thread is longer than the model has room for")
        } else if question.tapping().is_some_and(|it| it.is_through)
            && chosen.iter().any(|&it| self.rounds[it].is_blind())
        {
            Some("it is to go through, and its hole is blind")
        } else if !self.hits.is_empty() {
            None
        } else if question.aim.is_in_view {
            Some("its leader ends elsewhere")
        } else if question.found.is_in_note {
            Some("it stands in a note, with no leader")
        } else if suits(Suits::Loosely) {
            Some("only its size ties it to these faces, and that is not the usual one")
        } else if question.tapping().is_some() && !chosen.is_disjoint(&self.others.taken) {
            Some("another callout has these faces")
        } else if !suits(Suits::OnlyThis)
            && !chosen.is_disjoint(&self.others.contested)
            && !chosen.is_subset(&question.with_arc)
        {
            Some("another callout may have these faces")
        } else {
            None
        }
    }

    /// A hole that is tapped from both ends is counted twice, and one that another crosses may be in pieces.
    fn has_count(&self, group: &Group, count: usize) -> bool {
        group.len() == count
            || AlikeIn::Line.groups(group, self.rounds).len() == count
            || is_from_both_ends(self.question, group, self.rounds)
                && AlikeIn::Depth.spread(group, &self.pool, self.rounds).len() < count
    }

    fn counted(&self, count: usize) -> Choice {
        let mut groups =
            BTreeSet::from_iter(AlikeIn::ALL.iter().flat_map(|alike| alike.groups(&self.pool, self.rounds)));
        // One leader touches several holes where the view may show the part either way round.
        let are_all_touched = self.hits.len() <= self.question.found.pointer.tips.len();
        groups.extend(singly(&self.hits).into_iter().chain(are_all_touched.then(|| self.hits.clone())));
        let marked = &self.pool & &self.question.with_arc;
        if marked.len() == count {
            groups = [marked].into();
        }
        groups.retain(|group| self.has_count(group, count) && (self.hits.is_empty() || !group.is_disjoint(&self.hits)));
        if groups.iter().any(|group| group.len() == count) {
            groups.retain(|group| group.len() == count);
        }
        let is_one_size = AlikeIn::Diameter.groups(&self.pool, self.rounds).len() == 1;
        let are_all_meant = self.others.copies > 1 && is_one_size && self.others.joint_count == self.pool.len();
        let have = self.pool.len();
        match Vec::from_iter(groups) {
            groups if groups.len() == 1 => Choice::Sure { chosen: groups[0].clone(), perhaps: Group::new() },
            _ if are_all_meant => Choice::Sure { chosen: self.pool.clone(), perhaps: Group::new() },
            groups if !groups.is_empty() => Choice::Open(groups, 1, format!("several sets of {count} have its size")),
            _ if have < count => Choice::Contradicts(
                self.pool.clone(),
                format!("it is for {count}, and the model has {have} of that size"),
            ),
            _ => Choice::Open(singly(&self.pool), count, format!("it is for {count} of the {have} that have its size")),
        }
    }

    fn uncounted(&self) -> Choice {
        let (question, rounds, pool) = (self.question, self.rounds, &self.pool);
        let sure = |chosen: Group| {
            let is_left = |index: &usize| rounds[*index].is_internal && !self.others.contested.contains(index);
            Choice::Sure { perhaps: pool.difference(&chosen).copied().filter(is_left).collect(), chosen }
        };
        let is_one_size = AlikeIn::Diameter.groups(pool, rounds).len() == 1;
        let is_plainly_thread = |index: &usize| {
            rounds[*index].is_internal
                && (question.suited[index] == Suits::OnlyThis || question.with_arc.contains(index))
        };
        if is_one_size && (pool.len() == 1 || pool.len() == self.others.copies) {
            return sure(pool.clone());
        }
        if is_one_size && pool.iter().all(is_plainly_thread) && pool.is_disjoint(&self.others.contested) {
            // Those of another depth may have a callout of their own, which then holds.
            return sure(pool.clone());
        }
        if self.hits.is_empty() {
            let groups = AlikeIn::Depth.groups(pool, rounds);
            let is_for_all =
                groups.len() == 1 && rounds[*pool.first().unwrap_or(&0)].is_internal && !self.others.has_counts;
            return match groups.len() {
                _ if is_for_all && !question.found.pointer.tips.is_empty() => sure(pool.clone()),
                1 if pool.len() > 1 => Choice::Open(singly(pool), 1, format!("{} faces have its size", pool.len())),
                _ => Choice::Open(groups, 1, "unlike faces have its size".into()),
            };
        }
        // One callout stands for all like holes, where a drawing gives no counts.
        let like = AlikeIn::Opening.spread(&self.hits, pool, rounds);
        let is_for_all = !self.others.has_counts
            && like.is_disjoint(&self.others.contested)
            && like.iter().all(|&it| rounds[it].is_internal);
        let pointed = AlikeIn::Line.groups(&self.hits, rounds).len();
        if is_for_all && AlikeIn::Opening.groups(&like, rounds).len() == 1 {
            sure(AlikeIn::Depth.spread(&self.hits, pool, rounds))
        } else if self.hits.len() <= question.found.pointer.tips.len() && question.found.pointer.dimension.is_none()
            || pointed == 1
                && (self.hits.len() == 1
                    || self.hits.iter().all(|&it| rounds[it].is_internal && rounds[it].is_through()))
        {
            sure(self.hits.clone())
        } else {
            Choice::Open(singly(&self.hits), 1, "its view does not tell these faces apart".into())
        }
    }
}

/// A countersink and a lead-in chamfer are within a thread's depth, and not within its wall.
fn is_long_enough(question: &Question, round: &Round) -> bool {
    let Some(thread) = question.tapping().map(|tapping| &tapping.thread) else { return true };
    let has_counterbore = round.mouth_radius > thread.diameter * 0.7;
    round.is_through()
        || has_counterbore
        || thread.depth.is_none_or(|depth| depth <= round.length() + 2.0 * thread.pitch)
}

pub fn is_from_both_ends(question: &Question, group: &Group, rounds: &[Round]) -> bool {
    question.tapping().is_some_and(|tapping| tapping.thread.depth.is_some())
        && question.found.count == Some(2 * group.len())
        && group.iter().all(|&index| rounds[index].is_through())
}
