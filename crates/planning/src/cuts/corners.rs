//! Inside corners that are drawn sharp, or tighter than any cutter of their depth. A cutter leaves its radius in them, and where that will not do, a second cut
//! takes out only that.

use sidecad_annotations::{FaceRequirements, GeometricTolerance, ToleranceKind};
use sidecad_brep::geometry::{Vector, least};
use sidecad_brep::model::NodeId;

use super::cut::{Approach, Cut};
use super::milled::InsideCorners;
use crate::access::Access;
use crate::shop::Shape;

/// A cutter of ordinary length works this many of its diameters deep.
const DEPTH_IN_DIAMETERS: f64 = 2.5;
/// Millimetres. A smaller cutter is slow and brittle, and is taken only where there is little room.
const SMALLEST_USUAL_CUTTER: f64 = 3.0;
/// There, its diameter is this share of the room, so that the shape is still what was drawn.
const SHARE_OF_ROOM: f64 = 0.4;
/// Millimetres. No corner gets a cutter that is smaller, or larger.
const CUTTERS: [f64; 2] = [1.0, 25.0];

/// The diameter of the largest cutter for a sharp corner of some depth, between walls that leave so much room.
pub(super) fn cutter_for(access: Access, corners: &InsideCorners, depth: f64, room: f64) -> f64 {
    // A cutter that nearly fills a V or a dovetail would leave much of it uncut, however deep that is.
    let largest = if corners.has_narrow_corner { SHARE_OF_ROOM * room } else { f64::INFINITY };
    match access.rules.sharp_corner_radius {
        Some(radius) if radius > 0.0 => 2.0 * radius,
        _ => (depth / DEPTH_IN_DIAMETERS)
            .max(SMALLEST_USUAL_CUTTER.min(SHARE_OF_ROOM * room))
            .min(largest)
            .clamp(CUTTERS[0], CUTTERS[1]),
    }
}

/// Adds a cut for the corners of each cut that must not be left with a radius.
pub fn add_eroded(access: Access, cuts: &mut Vec<Cut>) {
    for index in 0..cuts.len() {
        if let Some(corners) = of(access, &cuts[index]).filter(|corners| must_be_sharp(access, &cuts[index], corners)) {
            cuts.push(Cut { after: vec![index], ..corners });
        }
    }
}

/// What a cutter leaves of a cut's corners, as a cut of its own. None if it has no sharp ones.
pub fn of(access: Access, cut: &Cut) -> Option<Cut> {
    let widest =
        least(&cut.approaches, |it| it.largest_cutter()).filter(|_| cut.has_sharp_corner() && !cut.is_corners)?;
    let work = &access.part.work;
    let found = InsideCorners::of(access, &cut.nodes, &widest.direction).sharp;
    let length: f64 = found.iter().map(|corner| corner.length).sum();
    let mut nodes = Vec::from_iter(found.iter().flat_map(|it| it.faces).filter(|node| cut.nodes.contains(node)));
    nodes.sort_unstable();
    nodes.dedup();
    let sharp = cut.approaches.iter().map(|&approach| Approach { corner_diameter: 0.0, ..approach });
    // Each corner has a radius's width of two walls.
    let area = length * widest.largest_cutter();
    Some(Cut { area, is_corners: true, ..Cut::new(work, Shape::Profile, nodes, sharp.collect()) })
}

/// A corner counts where the caller or the shop says that all do, where it is drawn with a radius, where a profile is toleranced across it, and where
/// both of its walls have limits, as they have for something square to fit in.
fn must_be_sharp(access: Access, cut: &Cut, corners: &Cut) -> bool {
    let asked = access.part.requirements;
    let is_profile =
        |it: &GeometricTolerance| matches!(it.kind, ToleranceKind::SurfaceProfile | ToleranceKind::LineProfile);
    let has_limits = |node: &NodeId| asked.faces.get(node).is_some_and(|face: &FaceRequirements| face.grade.is_some());
    let direction: Vector = corners.approaches[0].direction;
    let found = InsideCorners::of(access, &cut.nodes, &direction).sharp;
    access.keeps_sharp_corners
        || found.iter().any(|corner| corner.has_radius)
        || access.rules.sharp_corner_radius.is_none()
            && (asked.tolerances.iter().any(is_profile)
                || access
                    .part
                    .asked_of(corners.nodes.iter().copied())
                    .any(|face| face.tolerances.iter().any(is_profile))
                || found.iter().any(|corner| corner.faces.iter().all(has_limits)))
}
