//! The first set-up holds the stock by its grip, so the outside is cut then, before the grip comes off.

use sidecad_brep::geometry::{Vector, aligned, parallel};

use super::graph::{Element, Graph};
use super::rule::Rule;
use crate::part::{FinishedPart, Place};
use crate::shop::Step;

/// Keeps the outside on the first side, and makes the outer faces that cannot be cut from there wait for it. What comes
/// after the heat treatment, or is ground, is left free.
pub fn link_outside_first(graph: &mut Graph, part: &FinishedPart, treated_after: Option<u8>) {
    let up = part.first_up;
    let last_stage = treated_after.filter(|&stage| stage > 0).unwrap_or(Step::FINISHING).min(Step::FINISHING);
    let (mut outside, mut behind) = (Vec::new(), Vec::new());
    for (index, element) in graph.elements.iter_mut().enumerate() {
        let feature = part.feature(element.features[0].id);
        let is_side = !element.features[0].is_outline() && Place::of(feature) == Place::Side;
        let is_underside = is_side && aligned(&feature.frame.z, &-up);
        if is_underside || element.shortlist.candidates.iter().all(|it| !aligned(&it.side_up, &up)) {
            // From the side, a cutter would have to go through the whole grip.
            element.keep_if_any(|it| !is_underside || aligned(&it.approach.direction, &-up));
            behind.extend((element.is_first() && is_outer(part, element)).then_some(index));
        } else if is_open(element, &up) && is_worth_keeping(part, element) && element.step().stage <= last_stage {
            element.keep_if_any(|candidate| aligned(&candidate.side_up, &up));
            outside.push(index);
        }
    }
    for &after in &behind {
        graph.link_unless_cyclic(&outside, after, &Rule::Grip);
    }
}

/// Where there is no grip and the holes need not wait for the underside, the part may be screwed down while its outline
/// is cut.
pub fn link_holes_first(graph: &mut Graph, part: &FinishedPart) {
    let is_for_screw = |element: &Element| {
        let feature = part.feature(element.features[0].id);
        element.is_last() && feature.is_hole() && feature.through && parallel(&feature.frame.z, &part.first_up)
    };
    let holes = Vec::from_iter((0..graph.elements.len()).filter(|&index| is_for_screw(&graph.elements[index])));
    if let Some(outline) = graph.elements.iter().position(|element| element.features[0].is_outline()) {
        graph.link_unless_cyclic(&holes, outline, &Rule::Screws);
    }
}

/// Whether it is cut from the first side, and is open to where jaws would be.
fn is_open(element: &Element, up: &Vector) -> bool {
    !element.cut().is_enclosed && element.shortlist.candidates.iter().any(|it| aligned(&it.approach.direction, up))
}

/// A turned part has a diameter to be held by later, so its milling need not come between the lathe's two ends.
fn is_worth_keeping(part: &FinishedPart, element: &Element) -> bool {
    part.turning_axis.is_none() || element.shortlist.candidates.iter().any(|it| it.approach.is_turned)
}

fn is_outer(part: &FinishedPart, element: &Element) -> bool {
    element.features[0].is_outline() || Place::of(part.feature(element.features[0].id)).is_outer()
}
