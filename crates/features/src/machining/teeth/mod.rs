//! Rings of like teeth: gears, splines, sprockets, pulleys and knurls.
//!
//! ```text
//!    ╭─╮   ╭─╮   ╭─╮    tips
//!   ╱   ╲ ╱   ╲ ╱   ╲   flanks
//!        ‾     ‾        roots
//! ```
//!
//! `orbits` finds the faces that repeat about an axis, `ring` joins those that make teeth, and `naming` says what they
//! are for, with `involute` for gears. Each face is looked at once for each of a few axes, however many teeth there are.

mod involute;
mod naming;
mod orbits;
mod ring;

use orbits::Orbits;
use ring::ToothRing;
use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Axis, Point, Span, Vector};
use sidecad_brep::model::{Loop, NodeId, Table};
use sidecad_space::Workpiece;

use super::axes;
use crate::Feature;
use crate::findings::Findings;

/// With fewer, they are lugs or lobes.
const FEWEST_TEETH: usize = 5;

/// The rings among the free faces. Tips that are round about the axis have the role of a top.
pub fn find(work: &Workpiece, findings: &Findings) -> Result<Vec<Feature>, Cancelled> {
    let mut found = Vec::new();
    if work.body.graph.nodes.len() < 2 * FEWEST_TEETH {
        return Ok(found);
    }
    let mut free: Table<NodeId, bool> = work.nodes().map(|node| findings.is_free(node)).collect();
    for axis in likely_axes(work) {
        work.cancel.check()?;
        let orbits = Orbits::about(work, axis, &free);
        for ring in ToothRing::all(work, &orbits, &free) {
            if let Some(feature) = naming::describe(work, &ring) {
                for node in feature.nodes() {
                    free[node] = false;
                }
                found.push(feature);
            }
        }
    }
    Ok(found)
}

/// Those of cylinders that are in many pieces, of the largest round faces, and of star-shaped outlines.
fn likely_axes(work: &Workpiece) -> Vec<Axis> {
    const MOST_TRIED: usize = 8;
    let is_in_pieces =
        |&node: &NodeId| work.surface_class(node) == node && work.faces_on_surface(node).len() >= FEWEST_TEETH;
    let of_pieces = work.nodes().filter(is_in_pieces).filter_map(|node| work.own_axis(node));
    let planes = work.nodes().filter_map(|node| Some((node, work.plane(node)?.direction)));
    let of_stars = planes.flat_map(|(node, up)| work.loops(node).iter().filter_map(move |ring| star(work, ring, up)));
    axes::distinct(work, of_pieces.chain(axes::of_largest_faces(work)).chain(of_stars), MOST_TRIED)
}

/// The axis of a loop that has many corners farthest from its middle.
fn star(work: &Workpiece, ring: &Loop, up: Vector) -> Option<Axis> {
    if ring.sides.len() < 2 * FEWEST_TEETH {
        return None;
    }
    let corners = ring.sides.iter().map(|side| work.body.vertices[side.coedge.ends(&work.body.edges)[0]]);
    let middle = Point::from(corners.clone().map(|corner| corner.coords).sum::<Vector>() / ring.sides.len() as f64);
    let radii = corners.map(|corner| (corner - middle).norm());
    let farthest = Span::of(radii.clone()).high - work.loose_tolerance();
    (radii.filter(|&radius| radius > farthest).count() >= FEWEST_TEETH).then(|| Axis::new(middle, up))
}
