//! What a body fills as it spins about an axis, drawn in the half plane of radius and height.

use foldhash::HashSet;
use sidecad_brep::geometry::{Aabb, Axis, BoxTree, Frame, Point, Span, Uv};

use crate::facets::{Facets, sides};
use crate::workpiece::Sample;

/// A place in the half plane has its radius for x, and its height along the axis for y.
pub struct TurnedProfile {
    pub axis: Axis,
    lines: BoxTree<[Uv; 2]>,
}

/// The ways in which a lathe's tool may leave a place.
#[derive(Clone, Copy)]
pub enum Toward {
    Outside,
    Axis,
    /// The end to which the axis points.
    Front,
    Back,
}

impl TurnedProfile {
    pub fn new(facets: &Facets, axis: Axis) -> Self {
        let mut seen = HashSet::default();
        let mut lines = Vec::new();
        for triangle in facets.triangles() {
            trace(triangle, &Frame::along(axis), facets.tolerance, &mut |line| {
                let key = line.map(|end| end.map(|value| (8.0 * value / facets.tolerance).round() as i64));
                if seen.insert(key) {
                    lines.push(line);
                }
            });
        }
        let boxed = |line: [Uv; 2]| (Aabb::of(line.map(|end| Point::new(end.x, end.y, 0.0))), line);
        Self { axis, lines: BoxTree::new(lines.into_iter().map(boxed)) }
    }

    /// Where a point of the body passes, and its normal there.
    pub fn place_of(&self, sample: &Sample) -> (Uv, Uv) {
        let radial = self.axis.radial(&sample.point);
        let outward = sample.normal.dot(&radial) / radial.norm().max(f64::MIN_POSITIVE);
        (
            Uv::new(radial.norm(), self.axis.height(&sample.point)),
            Uv::new(outward, sample.normal.dot(&self.axis.direction)),
        )
    }

    /// Whether nothing of the spinning body lies that way from a place.
    pub fn is_clear(&self, place: Uv, toward: Toward) -> bool {
        let (along, sign) = match toward {
            Toward::Outside => (0, 1.0),
            Toward::Axis => (0, -1.0),
            Toward::Front => (1, 1.0),
            Toward::Back => (1, -1.0),
        };
        // Between the inside of a solid shaft and its axis there is no face either.
        let on_axis = Uv::new(f64::EPSILON.sqrt(), place.y);
        if matches!(toward, Toward::Axis)
            && !self.is_clear(on_axis, Toward::Front)
            && !self.is_clear(on_axis, Toward::Back)
        {
            return false;
        }
        let across = 1 - along;
        let mut crossed =
            self.lines.search(|bounds| Span::new(bounds.min[across], bounds.max[across]).holds(place[across]));
        !crossed.any(|[from, to]| {
            let share = (place[across] - from[across]) / (to[across] - from[across]);
            sign * (from.lerp(to, share)[along] - place[along]) > 0.0
        })
    }

    /// The largest radius between two heights; minus infinity where there is no material.
    pub fn widest(&self, heights: Span) -> f64 {
        let lines = self.lines.search(|bounds| Span::new(bounds.min.y, bounds.max.y).overlap(heights) >= 0.0);
        let radii = lines.flat_map(|&[from, to]| {
            [from, to].map(|end| match heights.clamp(end.y) {
                height if height == end.y => end.x,
                height => from.lerp(&to, (height - from.y) / (to.y - from.y)).x,
            })
        });
        Span::of(radii).high
    }
}

/// Gives lines that follow a spinning triangle's outline to within the tolerance.
pub(crate) fn trace(triangle: [Point; 3], frame: &Frame, tolerance: f64, add: &mut impl FnMut([Uv; 2])) {
    let triangle = triangle.map(|corner| Point::from(frame.local(&corner)));
    let turns = sides(triangle).map(|[from, to]| from.coords.xy().perp(&to.coords.xy()));
    if turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0) {
        let height =
            (0..3).map(|side| turns[side] * triangle[(side + 2) % 3].z).sum::<f64>() / turns.iter().sum::<f64>();
        for corner in triangle {
            add([Uv::new(0.0, height), spun(&corner)]);
        }
    }
    for side in sides(triangle) {
        trace_side(side, tolerance, add);
    }
}

/// A straight side that does not meet the axis spins into a hyperbola.
fn trace_side([from, to]: [Point; 2], tolerance: f64, add: &mut impl FnMut([Uv; 2])) {
    let middle = from.lerp(&to, 0.5);
    if (spun(&from).x + spun(&to).x) / 2.0 - spun(&middle).x > tolerance / 2.0 {
        trace_side([from, middle], tolerance, add);
        trace_side([middle, to], tolerance, add);
    } else {
        add([spun(&from), spun(&to)]);
    }
}

fn spun(point: &Point) -> Uv {
    Uv::new(point.coords.xy().norm(), point.z)
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Vector;
    use sidecad_builder::{Outline, Part};

    use super::*;
    use crate::testing::with_workpiece;

    #[test]
    fn a_lug_swings_all_round() {
        let mut part = Part::extruded(&Outline::circle([0.0, 0.0], 60.0), 10.0);
        part.raise(part.top(), &Outline::circle([0.0, 0.0], 10.0), 20.0);
        part.raise(part.top(), &Outline::circle([20.0, 0.0], 4.0), 8.0);
        with_workpiece(&part, |work| {
            let profile = TurnedProfile::new(work.facets(), Axis::new(Point::origin(), Vector::z()));
            assert_eq!(
                [15.0, 25.0].map(|height| profile.is_clear(Uv::new(5.1, height), Toward::Outside)),
                [false, true]
            );
            assert_eq!(
                [10.0, 20.0].map(|radius| profile.is_clear(Uv::new(radius, 10.1), Toward::Front)),
                [true, false]
            );
            assert!(!profile.is_clear(Uv::new(0.5, 31.0), Toward::Back));
            let widest = [5.0, 15.0, 25.0].map(|height| profile.widest(Span::new(height, height + 1.0)).round());
            assert_eq!(widest, [30.0, 22.0, 5.0]);
        });
    }
}
