//! Slots and steps that are open at a face of the body, where the templates look for a side of the stock.
//!
//! ```text
//!   groove in a wall,     slot from the edge of a face,
//!   from above            in section
//!    ─┐     ┌─             ───┐  ╷ edge
//!     │      >                │  ┌──┐
//!    ─┘     └─                │  │  │ roof
//! ```
//!
//! The second notches the face that it is cut into, and is open there. Where it runs on into a wider part of the
//! body, the tool leaves a roof exactly under that face's edge.

use std::f64::consts::PI;

use sidecad_brep::geometry::{Point, Vector, least, parallel, perpendicular, tolerance};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::interpretation::Interpretation;
use super::naming;
use super::outline::Outline;
use super::wall::{Line, Wall};
use crate::machining::context::Context;
use crate::{Kind, Profile};

/// The same faces as a notch in a face, if they are one.
pub fn as_notch(context: &Context, cut: &Interpretation) -> Option<Interpretation> {
    let with_outline =
        |outline| naming::named(context, Interpretation::new(cut.floors.clone(), cut.walls.clone(), outline));
    // A slot or step with a square end wall is blind, however low that wall is.
    let is_blind = matches!(cut.name, Some((Kind::BlindSlot | Kind::BlindStep, Profile::Rectangular)));
    let under_roof = without_roofs(context.work, cut).map(with_outline).filter(|notch| match notch.name {
        None | Some((Kind::Chamfer, _)) => false,
        Some((Kind::ThroughSlot | Kind::ThroughStep, Profile::Rectangular)) => !is_blind,
        Some(_) => true,
    });
    under_roof.or_else(|| opened_at_face(context.work, cut).map(with_outline).filter(is_through_slot))
}

fn is_through_slot(cut: &Interpretation) -> bool {
    matches!(cut.name, Some((Kind::ThroughSlot, _)))
}

/// The outline without the walls that the tool leaves where it runs on under the edge of the face that it enters.
fn without_roofs(work: &Workpiece, cut: &Interpretation) -> Option<Outline> {
    /// The three walls of a slot, and a roof on two sides.
    const MOST_WALLS: usize = 5;
    let walls = &cut.outline.walls;
    if !(2..=MOST_WALLS).contains(&walls.len()) {
        return None;
    }
    let opened_from = |up: Vector| {
        let entries = cut.neighbours(work).filter(|&node| work.is_floor(node, &up));
        let highest = least(entries, |&node| -work.boundary_sample(node).point.coords.dot(&up))?;
        let is_roof = |&index: &usize| is_under_edge(work, cut, &walls[index], highest, &up);
        let roofs: Vec<_> = (0..walls.len()).filter(is_roof).collect();
        (!roofs.is_empty()).then(|| cut.outline.opened_at(&roofs))
    };
    opened_from(cut.up()).or_else(|| if cut.has_floor() { None } else { opened_from(-cut.up()) })
}

/// Whether the cavity's mouth in the face `entry` reaches just as far as the wall's plane, and the face ends there.
fn is_under_edge(work: &Workpiece, cut: &Interpretation, wall: &Wall, entry: NodeId, up: &Vector) -> bool {
    /// In clearances: far enough beyond the edge to be out of the tolerance of the faces that meet there.
    const PROBE_DISTANCE: f64 = 4.0;
    let Some(line) = wall.line() else { return false };
    let is_entry = |node| work.surface_class(node) == work.surface_class(entry);
    let mut beside_wall = wall.nodes.iter().flat_map(|&node| work.links(node)).map(|link| link.node);
    if beside_wall.any(is_entry) {
        return false;
    }
    let on_entry = work.boundary_sample(entry).point;
    let above_entry = |point: &Point| (point - on_entry).dot(up);
    let before_wall = |point: &Point| line.height(&cut.outline.frame.local(point).xy());
    let corners = cut.walls.iter().flat_map(|&node| work.corners(node));
    let mouth = corners.filter(|corner| above_entry(corner) > -work.tolerance);
    // The mouth must not reach behind the wall, as it does where the wall is merely chamfered. And there must be air
    // beyond it, which there is not at the foot of a slope.
    let beyond = cut.outline.direction(-line.normal) * PROBE_DISTANCE * work.clearance();
    let is_on_edge =
        |corner: Point| before_wall(&corner).abs() < work.tolerance && !work.solid.contains(&(corner + beyond));
    mouth.clone().all(|corner| above_entry(&corner) < work.tolerance)
        && least(mouth, before_wall).is_some_and(is_on_edge)
}

/// The outline cut off at a face that the walls stand evenly about.
fn opened_at_face(work: &Workpiece, cut: &Interpretation) -> Option<Outline> {
    let outline = &cut.outline;
    if cut.has_floor() || outline.walls.len() > 2 || is_through_slot(cut) {
        return None;
    }
    let faces = cut.neighbours(work).filter_map(|node| work.plane(node));
    let mut lines = faces.filter(|face| perpendicular(&face.direction, &cut.up())).map(|face| {
        let normal = -outline.frame.local_vector(&face.direction).xy();
        Line { normal, offset: normal.dot(&outline.frame.local(&face.origin).xy()) }
    });
    let face = lines.find(|&face| is_even_about(work, outline, face))?;
    Some(Outline { openings: vec![face], ..outline.clone() })
}

/// Whether the walls are a half round with its centre on the face, or a V whose flanks meet the face at one angle. What
/// a crossing feature leaves of a closed shape is seldom so.
fn is_even_about(work: &Workpiece, outline: &Outline, face: Line) -> bool {
    match (&outline.walls[..], outline.two_lines()) {
        ([only], _) => only.circle().is_some_and(|circle| {
            face.height(&circle.centre).abs() < work.tolerance
                && (work.sweep(&only.nodes) - PI).abs() < tolerance::SMOOTH
        }),
        ([first, second], Some([a, b])) => {
            let mut links = first.nodes.iter().flat_map(|&node| work.links(node));
            links.any(|link| link.is_concave() && second.nodes.contains(&link.node))
                && parallel(&face.normal.push(0.0), &(a.normal + b.normal).normalize().push(0.0))
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::check;

    #[test]
    fn a_half_round_in_the_floor_of_a_step_is_a_slot_and_not_a_broken_hole() {
        let right = [[0.0, 0.0, 0.0], [100.0, 0.0, 0.0], [100.0, 40.0, 0.0], [80.0, 40.0, -180.0]];
        let left = [[70.0, 40.0, 0.0], [50.0, 40.0, 0.0], [50.0, 60.0, 0.0], [0.0, 60.0, 0.0]];
        let part = Part::extruded(&Outline::with_arcs(&[right, left].concat()), 80.0);
        let groove = "circular through slot: length 80, width 10, depth 5, radius 5";
        check(&part, &[groove, "rectangular through step: length 80, width 50, depth 20"]);
    }
}
