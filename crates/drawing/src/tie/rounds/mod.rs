//! Ties threads and diameters to holes and shafts. A callout that is sure takes its faces from the others, which may
//! make those sure in turn.

mod choice;
mod question;

use choice::{Choice, Others, choose, is_from_both_ends};
use question::{Question, Suits};
use sidecad_annotations::{Callout, Thread};
use sidecad_base::cancel::Cancelled;
use sidecad_brep::model::pmi::{Dimension, DimensionKind};

use super::likeness::Group;
use super::{Scene, Tie};
use crate::callouts::{Ask, Found};
use crate::reading::Verdict;

/// Nothing has been seen to take more than three.
const MOST_ROUNDS: usize = 5;

pub fn settle(scene: &Scene, all: &[&Found]) -> Result<Vec<Vec<Tie>>, Cancelled> {
    let mut questions = Vec::new();
    for found in all {
        scene.cancel.check()?;
        questions.push(Question::new(scene, found));
    }
    // Before any is heard, each may have all that it touches, or else all that suits it.
    let claim = |question: &Question| {
        let suited = question.suited.iter().filter(|&(_, &suits)| suits < Suits::Loosely).map(|(&index, _)| index);
        let claimed = if question.aim.hits.is_empty() { suited.collect() } else { question.aim.hits.clone() };
        Choice::Open(vec![claimed], 1, String::new())
    };
    let mut choices = Vec::from_iter(questions.iter().map(claim));
    // Counts and leaders are the better evidence, so those callouts choose first.
    let mut order = Vec::from_iter(0..questions.len());
    order.sort_by_key(|&own| (questions[own].aim.hits.is_empty(), questions[own].found.count.is_none()));
    for &own in order.iter().cycle().take(MOST_ROUNDS * order.len()) {
        scene.cancel.check()?;
        choices[own] = choose(&questions[own], &others(own, &questions, &choices), &scene.sites.rounds);
    }
    Ok((0..questions.len()).map(|own| ties(scene, own, &questions, &choices)).collect())
}

fn others(own: usize, questions: &[Question], choices: &[Choice]) -> Others {
    let question = &questions[own];
    let has_counts = questions.iter().any(|other| other.found.count.is_some_and(|count| count > 1));
    let mut others = Others { taken: Group::new(), contested: Group::new(), copies: 0, joint_count: 0, has_counts };
    let mut touched = Group::new();
    for (other, choice) in questions.iter().zip(choices) {
        if other.callout == question.callout
            && other.suited == question.suited
            && other.found.is_in_note == question.found.is_in_note
            // One hole may be called out in two views.
            && (other.aim.hits.len() != 1 || other.aim.hits.iter().all(|&hit| touched.insert(hit)))
        {
            others.copies += 1;
            others.joint_count += other.found.count.unwrap_or(1);
        }
        // A plain size with no count may be that of a thread's hole, or the same as one with a tolerance.
        let is_beside_the_point = other.callout.is_none()
            && other.found.count.is_none()
            && question.suited.values().any(|&it| it == Suits::OnlyThis);
        match choice {
            _ if question.agrees_with(other) || is_beside_the_point => {}
            Choice::Sure { chosen, .. } if other.aim.hits.is_empty() && !question.aim.hits.is_empty() => {
                others.contested.extend(chosen)
            }
            Choice::Sure { chosen, .. } => others.taken.extend(chosen),
            Choice::Open(groups, ..) if !other.found.is_in_note => others.contested.extend(groups.iter().flatten()),
            Choice::Open(..) | Choice::Contradicts(..) | Choice::NoFace => {}
        }
    }
    others
}

fn ties(scene: &Scene, own: usize, questions: &[Question], choices: &[Choice]) -> Vec<Tie> {
    let question = &questions[own];
    let Some(callout) = question.callout.clone().map(as_diameter) else { return Vec::new() };
    let target = |group: &Group| scene.target_of_rounds(group.iter().copied());
    let open = |verdict, targets, remark: &str| Tie::open(Some(callout.clone()), verdict, targets, remark);
    let sure = || {
        questions.iter().zip(choices).enumerate().filter_map(|(index, (other, choice))| match choice {
            Choice::Sure { chosen, .. } if index != own && other.callout.is_some() => Some((other, chosen)),
            _ => None,
        })
    };
    match &choices[own] {
        Choice::Sure { chosen, perhaps } => {
            // Where a like callout points at some of them, or counts them, its depth holds there.
            let mut chosen = chosen.clone();
            for (other, theirs) in
                sure().filter(|(other, _)| other.agrees_with(question) && other.callout != question.callout)
            {
                let yielded = if theirs.is_disjoint(&question.aim.hits) {
                    theirs
                } else {
                    &(&other.aim.hits - &question.aim.hits)
                };
                if question.found.count.is_none() && !chosen.is_subset(yielded) {
                    chosen = &chosen - yielded;
                }
            }
            let mut first = Tie::sure(callout.clone(), target(&chosen));
            let mut other_end = None;
            if let Callout::Thread(thread @ Thread { depth: Some(depth), .. }) = &callout
                && is_from_both_ends(question, &chosen, &scene.sites.rounds)
            {
                // One pass of a tap makes both, and the little between them.
                if chosen.iter().all(|&it| scene.sites.rounds[it].length() <= 2.0 * depth + thread.diameter) {
                    first.callout = Some(Callout::Thread(thread.clone().with_depth(None)));
                    first.remark = "it is tapped from both ends, which is stored as a thread all through".into();
                } else {
                    let remark = "it is tapped from both ends, and only one is stored; add the other to the routing";
                    other_end = Some(Tie::open(None, Verdict::Unread, Vec::new(), remark));
                }
            }
            let left: Group =
                perhaps.iter().copied().filter(|index| sure().all(|(_, theirs)| !theirs.contains(index))).collect();
            let more = (!left.is_empty()).then(|| {
                open(Verdict::Proposed, vec![target(&left)], "these have the same size, and no callout of their own")
            });
            [first].into_iter().chain(other_end).chain(more).collect()
        }
        Choice::Open(groups, wanted, remark) => {
            vec![Tie { wanted: *wanted, ..open(Verdict::Proposed, groups.iter().map(target).collect(), remark) }]
        }
        Choice::Contradicts(group, remark) => match unrounded(question, scene) {
            Some(callout) => {
                let remark = "its figure is rounded, and the model's size is taken".into();
                vec![Tie { remark, ..Tie::sure(callout, target(group)) }]
            }
            None => vec![open(Verdict::Contradicts, vec![target(group)], remark)],
        },
        Choice::NoFace if question.found.is_in_note => Vec::new(),
        Choice::NoFace => vec![open(Verdict::NoFace, Vec::new(), "no face has its size")],
    }
}

fn unrounded(question: &Question, scene: &Scene) -> Option<Callout> {
    let Ask::Size(size) = &question.found.ask else { return None };
    let spanned =
        question.aim.other.filter(|_| question.found.pointer.dimension.is_some() && question.found.count.is_none())?;
    size.unrounded(scene.sites.rounds[spanned].diameter).map(as_diameter)
}

fn as_diameter(mut callout: Callout) -> Callout {
    if let Callout::Dimension(Dimension { kind: kind @ DimensionKind::Size, .. }) = &mut callout {
        *kind = DimensionKind::Diameter;
    }
    callout
}
