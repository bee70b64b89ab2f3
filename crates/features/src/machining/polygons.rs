//! Hexagons and squares: like flats at even steps about an axis, for a spanner or a hub.
//!
//! ```text
//!     ╱‾‾╲     ┌──┐
//!     ╲__╱     └──┘
//! ```

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Axis, Frame, Point, Span, Vector, angle_between, perpendicular, tolerance};
use sidecad_brep::model::{Loop, NodeId};
use sidecad_space::Workpiece;

use super::axes;
use crate::findings::Findings;
use crate::{Feature, Kind, Role, SizeName};

/// A plane that looks away from the axis.
#[derive(Clone, Copy)]
struct Flat {
    node: NodeId,
    normal: Vector,
    distance: f64,
    /// Along the axis. It is measured only once there are enough like flats.
    height: Span,
}

/// All that there are, among the free faces. Which of them are only a block's sides is for the caller to say.
pub fn find(work: &Workpiece, findings: &Findings) -> Vec<Feature> {
    const MOST_TRIED: usize = 8;
    let planes = work.nodes().filter_map(|node| Some((node, work.plane(node)?.direction)));
    let of_ends = planes
        .flat_map(|(node, up)| work.loops(node).iter().filter_map(move |ring| middle_of_six(work, node, ring, up)));
    let axes = axes::distinct(work, axes::of_largest_faces(work).into_iter().chain(of_ends), MOST_TRIED);
    axes.into_iter().flat_map(|axis| about(work, findings, axis)).collect()
}

/// The axis through an outer loop of six sides.
fn middle_of_six(work: &Workpiece, node: NodeId, ring: &Loop, up: Vector) -> Option<Axis> {
    let corners = || work.corners(node).map(|corner| corner.coords);
    (ring.outer && ring.sides.len() == 6).then(|| Axis::new(Point::from(corners().sum::<Vector>() / 6.0), up))
}

fn about(work: &Workpiece, findings: &Findings, axis: Axis) -> Vec<Feature> {
    /// In widths across the flats. Flats that a wider gap parts are two polygons, and not one with a groove.
    const WIDEST_GROOVE: f64 = 0.25;
    let as_flat = |node| {
        let plane = work.plane(node).filter(|plane| perpendicular(&plane.direction, &axis.direction))?;
        let distance = -plane.height(&axis.origin);
        let is_flat = findings.is_free(node) && distance > 0.0 && work.draft(node).is_none();
        is_flat.then_some(Flat { node, normal: plane.direction, distance, height: Span::EMPTY })
    };
    let mut flats: Vec<_> = work.nodes().filter_map(as_flat).collect();
    flats.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let mut polygons = Vec::new();
    for alike in flats.chunk_by_mut(|a, b| b.distance - a.distance < work.loose_tolerance()) {
        if alike.len() < 4 {
            continue;
        }
        for flat in &mut *alike {
            flat.height = work.extent([flat.node], &axis.direction);
        }
        alike.sort_by(|a, b| a.height.low.total_cmp(&b.height.low));
        let beside = alike.chunk_by(|a, b| b.height.low < a.height.high + WIDEST_GROOVE * 2.0 * a.distance);
        polygons.extend(beside.filter_map(|flats| describe(work, axis, flats)));
    }
    polygons
}

fn describe(work: &Workpiece, axis: Axis, flats: &[Flat]) -> Option<Feature> {
    let mut normals = Vec::<Vector>::new();
    for flat in flats {
        if normals.len() <= 6 && normals.iter().all(|known| angle_between(known, &flat.normal) > tolerance::SMOOTH) {
            normals.push(flat.normal);
        }
    }
    let step = TAU / normals.len() as f64;
    let is_in_step = |normal: &Vector| {
        let steps = angle_between(normal, &normals[0]) / step;
        (steps - steps.round()).abs() < 2.0 * tolerance::ANGLE
    };
    // Each flat is next to another or to a turned corner, and reaches no farther than its side of the polygon.
    let across_corners = 2.0 * flats[0].distance / (step / 2.0).cos();
    let is_side = |flat: &Flat| {
        let is_next = |node| {
            flats.iter().any(|other| other.node == node)
                || work.round_ring(node, &axis).is_some_and(|ring| ring.is_outward())
        };
        work.outer_links(flat.node).any(|link| !link.is_concave() && is_next(link.node))
            && work.corners(flat.node).all(|at| 2.0 * axis.distance(&at) < across_corners + work.loose_tolerance())
    };
    if ![4, 6].contains(&normals.len()) || !normals.iter().all(is_in_step) || !flats.iter().all(is_side) {
        return None;
    }
    let nodes = flats.iter().map(|flat| flat.node);
    let height = flats.iter().fold(Span::EMPTY, |span, flat| span.join(flat.height));
    let ends = work.approaches(nodes.clone(), [axis.direction, -axis.direction]);
    let up = ends.first().copied().unwrap_or(axis.direction);
    let level = if up == axis.direction { height.high } else { height.low };
    let frame = Frame::new(axis.at(level - axis.origin.coords.dot(&axis.direction)), up, normals[0]);
    let polygon = Feature { through: ends.len() == 2, ..Feature::new(Kind::Polygon, frame) }
        .with_size(SizeName::Sides, normals.len() as f64)
        .with_size(SizeName::AcrossFlats, 2.0 * flats[0].distance)
        .with_size(SizeName::Length, height.length());
    Some(polygon.with(Role::Wall, nodes).reached_from(ends.into_iter().chain(normals)))
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{check, shaft};

    #[test]
    fn a_square_on_a_shaft_is_a_polygon_and_a_square_block_is_not() {
        let mut part = shaft(&[[12.0, 0.0], [12.0, 50.0]]);
        part.raise(part.top(), &Outline::rectangle([0.0, 0.0], [14.0, 14.0], 0.0), 15.0);
        check(
            &part,
            &[
                "outer diameter Ø24: length 50",
                "square: across flats 14, length 15, sides 4",
                "flat: length 24, width 24",
            ],
        );
        let mut block = Part::block(40.0, 40.0, 30.0);
        block.pierce(block.top(), &Outline::circle([20.0, 20.0], 10.0), block.bottom());
        check(&block, &["through hole Ø10: depth 30"]);
    }

    #[test]
    fn a_nut_is_a_hexagon_with_a_hole() {
        let mut nut = Part::extruded(&Outline::regular([0.0, 0.0], 6, 30.0), 12.0);
        nut.pierce(nut.top(), &Outline::circle([0.0, 0.0], 14.0), nut.bottom());
        check(&nut, &["hexagon: across flats 25.981, length 12, sides 6", "through hole Ø14: depth 12"]);
    }
}
