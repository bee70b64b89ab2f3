//! The closed shape that some walls are left over from, where crossing features have taken the others away whole.
//!
//! ```text
//!   ┌──────┄┄┄┄┄┄┐
//!   │    ┊ other ┊    three walls of a rectangular pocket
//!   └──────┄┄┄┄┄┄┘
//! ```

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI};

use nalgebra::Matrix3;
use sidecad_brep::geometry::{Span, Uv, Vector, tolerance};
use sidecad_space::Workpiece;

use super::interpretation::Interpretation;
use super::outline::Outline;
use super::rays;
use super::signature::Signature;
use super::templates::{HEXAGON, OBROUND, RECTANGLE, TRIANGLE};
use super::wall::{Line, Wall};

/// Whether the solid bears out that the walls went all the way round before other features crossed them.
pub fn was_closed(work: &Workpiece, cut: &Interpretation) -> bool {
    /// The share of the directions from the middle that material must bar. An open slot or step has less.
    const ENCLOSED: f64 = 0.75;
    // A crossing cut leaves sharp edges. Walls that run on tangent were drawn as part of a longer outline.
    let mut links = cut.walls.iter().flat_map(|&wall| work.outer_links(wall));
    let runs_on = links
        .any(|link| work.runs_on(link) && !cut.walls.contains(&link.node) && work.is_upright(link.node, &cut.up()));
    !runs_on && (!cut.has_floor() || is_more_than_two_faces(work, cut)) && rays::enclosure(work, cut) >= ENCLOSED
}

/// Whether a closed shape was restored from just two walls that do not meet. More walls may yet be merged with them,
/// but by themselves any two faces are two sides of some shape.
pub fn is_guess(work: &Workpiece, cut: &Interpretation) -> bool {
    cut.missing_walls > 0 && !is_more_than_two_faces(work, cut)
}

/// Whether there is a third wall, or a corner between the two.
fn is_more_than_two_faces(work: &Workpiece, cut: &Interpretation) -> bool {
    cut.outline.walls.len() > 2 || cut.has_corner(work)
}

/// The closed template that the walls are a part of.
///
/// Nearly any two walls that lean together are part of some triangle. So a caller who has a good name for them as they
/// stand does not allow one, or every V-slot would be the rest of a triangular passage.
pub fn closed_shape(outline: &Outline, allow_triangle: bool) -> Option<Signature> {
    /// The cosine of the angle between the normals at a triangle's sharpest corner, which is about 30°.
    const SHARPEST_CORNER: f64 = -0.87;
    let lines: Vec<_> = outline.lines().collect();
    if outline.has_arc() {
        return fits_obround(outline, &lines).then(|| Signature::parse(OBROUND));
    }
    let is_acute = || (SHARPEST_CORNER..0.0).contains(&lines[0].normal.dot(&lines[1].normal));
    let shape = match lines.len() {
        2..=4 if turn_in_steps_of(&lines, FRAC_PI_2) => RECTANGLE,
        2..=6 if turn_in_steps_of(&lines, FRAC_PI_3) && fits_hexagon(outline, &lines) => HEXAGON,
        2 if allow_triangle && is_acute() => TRIANGLE,
        _ => return None,
    };
    Some(Signature::parse(shape))
}

/// Whether the angles between the lines are all multiples of `step`.
fn turn_in_steps_of(lines: &[Line], step: f64) -> bool {
    let remainder = |line: &Line| Span::new(-step / 2.0, step / 2.0).wrap(line.normal.angle(&lines[0].normal));
    lines.iter().all(|line| remainder(line).abs() < tolerance::ANGLE)
}

/// Whether the walls are at most two arcs of one radius, and at most two parallel lines that are tangent to them.
fn fits_obround(outline: &Outline, lines: &[Line]) -> bool {
    let radii: Vec<_> = outline.arcs().map(|circle| circle.radius).collect();
    let is_tangent = |wall: &Wall| wall.line().is_some() || lines.iter().all(|&line| outline.is_tangent(wall, line));
    outline.walls.len() > 1
        && radii.len() <= 2
        && lines.len() <= 2
        && radii.iter().all(|radius| (radius - radii[0]).abs() < outline.tolerance)
        && turn_in_steps_of(lines, PI)
        && outline.walls.iter().all(is_tangent)
}

/// Whether the lines touch one circle, and no wall is longer than a side of the hexagon around it.
fn fits_hexagon(outline: &Outline, lines: &[Line]) -> bool {
    /// In the outline's tolerances. The fit magnifies the errors of lines that are all on one side of the circle.
    const SLACK: f64 = 5.0;
    // By least squares, the centre and the radius for which `normal · centre - radius` is each line's offset.
    let (mut matrix, mut right_side) = (Matrix3::zeros(), Vector::zeros());
    for line in lines {
        let row = line.normal.push(-1.0);
        matrix += row * row.transpose();
        right_side += row * line.offset;
    }
    let Some(inverse) = matrix.try_inverse().filter(|_| lines.len() > 2) else {
        // Two lines fix no circle. They are taken for a hexagon's if they are next to each other in it.
        return lines.len() == 2 && lines[0].normal.dot(&lines[1].normal) > 0.0;
    };
    let fit = inverse * right_side;
    let (centre, radius, slack) = (fit.xy(), fit.z, SLACK * outline.tolerance);
    let is_within_corners = |point: Uv| (point - centre).norm() < radius / (FRAC_PI_3 / 2.0).cos() + slack;
    lines.iter().all(|line| (line.height(&centre) - radius).abs() < slack) && outline.points().all(is_within_corners)
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Frame;

    use super::*;
    use crate::machining::cavities::wall::Shape;

    /// Each wall is the degrees of its normal, and its distance from the origin.
    #[track_caller]
    fn check(walls: &[(f64, f64)], allow_triangle: bool, expected: Option<&'static str>) {
        let wall = |&(degrees, distance): &(f64, f64)| {
            let normal = Uv::new(degrees.to_radians().cos(), degrees.to_radians().sin());
            let (shape, middle) = (Shape::Line(Line { normal, offset: -distance }), -normal * distance);
            Wall { nodes: Vec::new(), shape, points: vec![middle], middles: vec![middle] }
        };
        let outline = Outline {
            frame: Frame::WORLD,
            walls: walls.iter().map(wall).collect(),
            openings: Vec::new(),
            half_stock: Uv::new(50.0, 50.0),
            tolerance: 0.01,
        };
        assert_eq!(closed_shape(&outline, allow_triangle), expected.map(Signature::parse));
    }

    #[test]
    fn square_walls_are_left_from_a_rectangle() {
        check(&[(10.0, 5.0), (100.0, 8.0), (190.0, 5.0)], false, Some(RECTANGLE));
        check(&[(10.0, 5.0), (100.0, 8.0), (185.0, 5.0)], false, None);
    }

    #[test]
    fn a_hexagons_walls_must_touch_one_circle() {
        check(&[(0.0, 10.0), (60.0, 10.0), (120.0, 10.0), (180.0, 10.0)], false, Some(HEXAGON));
        check(&[(0.0, 10.0), (60.0, 10.0), (120.0, 10.0), (180.0, 12.0)], false, None);
    }

    #[test]
    fn an_acute_corner_is_left_from_a_triangle_only_if_that_is_allowed() {
        check(&[(0.0, 10.0), (130.0, 10.0)], true, Some(TRIANGLE));
        check(&[(0.0, 10.0), (130.0, 10.0)], false, None);
        check(&[(0.0, 10.0), (160.0, 10.0)], true, None);
    }
}
