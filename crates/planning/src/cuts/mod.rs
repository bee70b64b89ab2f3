//! Divides a feature into cuts: pieces of work that one kind of tool does from one side, each with all its approaches.

mod corners;
mod cut;
mod formed;
mod general;
mod holes;
mod milled;
mod requirement;
mod rest;
mod slits;
#[cfg(test)]
mod tests;
mod threads;
mod turned;
mod undercuts;

pub use corners::of as corners_of;
pub use cut::{Approach, Bottom, Cut, Geometry, Obstacle};
use foldhash::HashSet;
pub use formed::{cuts as formed, second_choice};
pub use milled::{is_sloped, outline};
pub use requirement::CutRequirement;
pub use rest::with_corners_apart;
use sidecad_brep::geometry::parallel;
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, SizeName};
use sidecad_space::Workpiece;
pub use threads::with_drill_point;
pub use turned::free_ends;
pub use undercuts::NECK;

use crate::access::Access;
use crate::part::{Division, Handling};
use crate::shop::{Shape, TapDrills};

/// Crossing cuts and blends make a cavity's volume and wall area rough, so the width that they give has this margin.
const CAVITY_MARGIN: f64 = 1.02;

/// The cuts that make some faces of a feature, the main one first.
pub fn of(access: Access, drills: &TapDrills, feature: &Feature, nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let division = Handling::of(feature).division;
    let mut cuts = match division {
        Division::Thread => {
            let mut cuts = threads::modelled(access, drills, feature, nodes)?;
            cuts.iter_mut().for_each(|cut| turned::keep_clear_of_chuck(access.part, cut));
            return Ok(cuts);
        }
        Division::Groove => vec![undercuts::groove(access, feature, nodes)?],
        Division::ByStretch => by_stretch(access, feature, nodes)?,
        Division::ByPlane => by_plane(access, feature, nodes)?,
        Division::Uniform(shape) => general::cuts(access, feature, shape, nodes)?,
        Division::ByShape | Division::Cavity { .. } | Division::SeatedHole => by_shape(access, feature, nodes)?,
    };
    if cuts[0].volume == 0.0 {
        cuts[0].volume = feature.volume;
    }
    confine(access, feature, division, &mut cuts);
    threads::add_annotated(access.part, drills, &mut cuts)?;
    holes::choose_side(access.part, &mut cuts);
    cuts.iter_mut().for_each(|cut| turned::keep_clear_of_chuck(access.part, cut));
    corners::add_eroded(access, &mut cuts);
    Ok(cuts)
}

fn by_shape(access: Access, feature: &Feature, nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let work = &access.part.work;
    let is_on_first_plane =
        |&node: &NodeId| work.plane(node).is_some() && work.surface_class(node) == work.surface_class(nodes[0]);
    if feature.size(SizeName::UndercutWidth).is_some() {
        undercuts::slot(access, feature, nodes)
    } else if nodes.iter().all(is_on_first_plane) {
        general::cuts(access, feature, Shape::Plane, nodes)
    } else if let Some(axis) = holes::axis(work, feature, &nodes) {
        holes::cuts(access, feature, axis, nodes)
    } else {
        general::cuts(access, feature, Shape::Profile, nodes)
    }
}

fn by_plane(access: Access, feature: &Feature, mut nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    let plane_of = |node: &NodeId| access.part.work.surface_class(*node);
    nodes.sort_by_key(plane_of);
    each_by_shape(access, feature, nodes.chunk_by(|a, b| plane_of(a) == plane_of(b)).map(Vec::from))
}

fn by_stretch(access: Access, feature: &Feature, nodes: Vec<NodeId>) -> Result<Vec<Cut>, Obstacle> {
    /// The depth that an ordinary cutter reaches, in its diameters.
    const SLENDEREST_CUTTER: f64 = 3.0;
    let whole = by_shape(access, feature, nodes.clone())?;
    let smallest = feature.size(SizeName::Depth).unwrap_or(0.0) / SLENDEREST_CUTTER;
    if whole.iter().all(|cut| cut.approaches.iter().any(|it| !it.is_drawn_sharp && it.largest_cutter() > smallest)) {
        return Ok(whole);
    }
    let mut left: HashSet<_> = nodes.iter().copied().collect();
    let mut stretches = Vec::new();
    for seed in nodes {
        if left.remove(&seed) {
            stretches.push(access.part.work.flood([seed], |_, link| !link.is_convex() && left.remove(&link.node)));
        }
    }
    each_by_shape(access, feature, stretches)
}

fn each_by_shape(
    access: Access,
    feature: &Feature,
    groups: impl IntoIterator<Item = Vec<NodeId>>,
) -> Result<Vec<Cut>, Obstacle> {
    let mut cuts = Vec::new();
    for nodes in groups {
        let first = cuts.len();
        let renumbered = |cut: Cut| Cut { after: cut.after.iter().map(|index| first + index).collect(), ..cut };
        cuts.extend(by_shape(access, feature, nodes)?.into_iter().map(renumbered));
    }
    Ok(cuts)
}

/// Limits the cutters in a cavity to its width, where rays between opposite walls would find none or too large a one.
fn confine(access: Access, feature: &Feature, division: Division, cuts: &mut [Cut]) {
    let is_enclosed = match division {
        // A slot that runs on under a roof is closed all round there.
        _ if feature.size(SizeName::CoveredLength).is_some() => true,
        Division::Cavity { is_closed } => is_closed,
        Division::ByShape
        | Division::SeatedHole
        | Division::Uniform(_)
        | Division::ByStretch
        | Division::ByPlane
        | Division::Groove
        | Division::Thread => return,
    };
    let width = cavity_width(&access.part.work, feature);
    for cut in cuts.iter_mut().filter(|cut| cut.shape != Shape::Undercut) {
        cut.is_enclosed = is_enclosed;
        for approach in cut.approaches.iter_mut().filter(|approach| !approach.is_turned) {
            approach.room = approach.room.min(width);
            if approach.is_drawn_sharp {
                let found = milled::InsideCorners::of(access, &cut.nodes, &approach.direction);
                let cutter = corners::cutter_for(access, &found, approach.reach.depth, approach.room);
                approach.corner_diameter = approach.corner_diameter.min(cutter);
            }
        }
    }
}

/// No circle in a cavity is wider than four times its section over its perimeter, which is four times its volume over
/// the area of its walls. That holds for a triangle too, which has no opposite walls.
fn cavity_width(work: &Workpiece, feature: &Feature) -> f64 {
    let is_wall = |&node: &NodeId| work.plane(node).is_none_or(|plane| !parallel(&plane.direction, &feature.frame.z));
    let wall_area: f64 = feature.nodes().filter(is_wall).map(|node| work.area(node)).sum();
    let bound = if feature.volume > 0.0 { CAVITY_MARGIN * 4.0 * feature.volume / wall_area } else { f64::INFINITY };
    // Where a crossing cut took a wall away, only the recognised width tells how narrow the cavity is.
    bound.min(feature.size(SizeName::Width).unwrap_or(f64::INFINITY))
}
