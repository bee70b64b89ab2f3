//! All that bears on which holes or shafts one callout is for, before the others are heard.

use sidecad_annotations::{Callout, Thread};
use sidecad_brep::model::pmi::{Dimension, DimensionKind, Limits};

use crate::callouts::{Ask, Found, Size, Tapping};
use crate::model::Round;
use crate::tie::Scene;
use crate::tie::aim::Aim;
use crate::tie::likeness::Group;

/// How well a diameter stands for a callout, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Suits {
    /// A modelled thread, or a diameter that only a thread's table gives, such as 4.917.
    OnlyThis,
    /// The very size; of a thread, its tap drill or its major diameter.
    Well,
    /// Between those.
    Loosely,
}

pub struct Question<'a> {
    pub found: &'a Found,
    /// None for a plain size, which only claims its holes.
    pub callout: Option<Callout>,
    pub suited: std::collections::BTreeMap<usize, Suits>,
    pub aim: Aim,
    /// Those that are drawn with a thread's arc, and those that are drawn without.
    pub with_arc: Group,
    pub without_arc: Group,
}

/// Millimetres within which a model has a figure of a table, and within which a drill is the usual one.
const TABULATED: f64 = 0.011;
const USUAL_DRILL: f64 = 0.06;

impl<'a> Question<'a> {
    pub fn new(scene: &Scene, found: &'a Found) -> Self {
        let rounds = &scene.sites.rounds;
        let callout = match &found.ask {
            Ask::Thread(tapping) => Some(Callout::Thread(tapping.thread.clone())),
            Ask::Size(size) => size.callout.clone(),
            Ask::Roughness(..) | Ask::Unread(_) => None,
        };
        let suits = |round| match &found.ask {
            Ask::Thread(tapping) => suits_thread(tapping, round),
            Ask::Size(size) => suits_size(size, round),
            Ask::Roughness(..) | Ask::Unread(_) => None,
        };
        let suited: std::collections::BTreeMap<_, _> =
            rounds.iter().enumerate().filter_map(|(index, round)| Some((index, suits(round)?))).collect();
        let aim = scene.aim(found, &Vec::from_iter(suited.keys().copied()));
        let (mut with_arc, mut without_arc) = (Group::new(), Group::new());
        for &index in suited.keys().filter(|_| matches!(found.ask, Ask::Thread(_))) {
            let round = &rounds[index];
            for (paper, places) in scene.papers.iter().zip(scene.views) {
                for ways in places.iter().filter(|ways| ways.iter().all(|view| view.looks_along(round))) {
                    let arcs = Vec::from_iter(ways.iter().map(|view| view.has_thread_arc(round, paper)));
                    if arcs.iter().all(|&arc| arc == Some(true))
                        && ways.iter().any(|it| it.shows_end(round, scene.sites))
                    {
                        with_arc.insert(index);
                    } else if arcs.iter().all(|&arc| arc == Some(false)) {
                        without_arc.insert(index);
                    }
                }
            }
        }
        // From behind, a hole that is tapped for part of its length has no arc.
        without_arc.retain(|index| !with_arc.contains(index));
        Self { found, callout, suited, aim, with_arc, without_arc }
    }

    pub fn tapping(&self) -> Option<&Tapping> {
        if let Ask::Thread(tapping) = &self.found.ask { Some(tapping) } else { None }
    }

    /// Whether both can hold of one face: a thread that is called out twice, or a size beside its own fit.
    pub fn agrees_with(&self, other: &Self) -> bool {
        match (self.tapping(), other.tapping()) {
            (Some(own), Some(other)) => own.thread.has_size_of(&other.thread),
            (None, None) => self.callout == other.callout,
            _ => false,
        }
    }
}

fn suits_thread(Tapping { thread, drill, .. }: &Tapping, round: &Round) -> Option<Suits> {
    let is = |diameter: f64, within: f64| (round.diameter - diameter).abs() <= within;
    if !round.is_whole || !thread.suits(round.diameter) || thread.class_unfit_for(round.is_internal).is_some() {
        return None;
    }
    if let Some(pitch) = round.pitch {
        return ((pitch / thread.pitch - 1.0).abs() < 0.03).then_some(Suits::OnlyThis);
    }
    let is_drill_size = is((round.diameter * 20.0).round() / 20.0, 0.002);
    let is_tabulated = is(thread.minor_diameter(), TABULATED) || is(thread.root_diameter(), TABULATED);
    let is_drilled = is(thread.tap_drill(), USUAL_DRILL)
        || drill.is_some_and(|drill| is(drill, TABULATED))
        || is_minor(thread, round);
    Some(if is_tabulated && !is_drill_size {
        Suits::OnlyThis
    } else if is(thread.diameter, TABULATED) || round.is_internal && is_drilled {
        Suits::Well
    } else {
        Suits::Loosely
    })
}

fn is_minor(thread: &Thread, round: &Round) -> bool {
    let least = thread.minor_diameter();
    (least - TABULATED..=thread.largest_minor_diameter().unwrap_or(least + thread.pitch / 4.0))
        .contains(&round.diameter)
}

fn suits_size(size: &Size, round: &Round) -> Option<Suits> {
    let dimension = if let Some(Callout::Dimension(dimension)) = &size.callout { Some(dimension) } else { None };
    let is_other_side =
        matches!(dimension, Some(Dimension { limits: Limits::Fit(fit), .. }) if fit.internal != round.is_internal);
    let is_radius = dimension.is_some_and(|dimension| dimension.kind == DimensionKind::Radius);
    (size.admits(round.diameter) && round.pitch.is_none() && !is_other_side).then_some(if round.is_whole || is_radius {
        Suits::Well
    } else {
        Suits::Loosely
    })
}
