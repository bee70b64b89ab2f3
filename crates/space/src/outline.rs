//! A flat shape with holes: a part's shadow, a blank as it is cut from plate, or the section of a bar.

use std::f64::consts::TAU;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::mesh::float::outline::offset::OutlineOffset;
use i_overlay::mesh::float::style::OutlineStyle;
use sidecad_brep::geometry::{Frame, Uv, encloses, least, polygon_area};

use crate::facets::Facets;

#[derive(Clone)]
pub struct Outline {
    pub outside: Polygon,
    pub holes: Vec<Polygon>,
}

/// Its corners run anticlockwise.
#[derive(Clone)]
pub struct Polygon(pub(crate) Vec<Uv>);

impl Outline {
    pub fn solid(outside: Polygon) -> Self {
        Self { outside, holes: Vec::new() }
    }

    /// What a shape hides as it is seen along a frame's z axis. None if it has no triangles.
    pub fn shadow(shape: &Facets, frame: &Frame) -> Option<Self> {
        let flat = shape.triangles().map(|corners| Polygon(Vec::from(corners.map(|it| frame.local(&it).xy()))));
        let facing = Vec::from_iter(flat.filter(|triangle| triangle.area() > 0.0).map(|triangle| triangle.as_path()));
        let pieces = facing.simplify_shape(FillRule::NonZero).into_iter().filter_map(|paths| {
            let mut polygons = paths.into_iter().map(Polygon::of_path);
            let outside = polygons.next()?;
            // Rounding leaves slivers between the triangles.
            Some(Self { outside, holes: polygons.filter(|hole| hole.width() > shape.tolerance).collect() })
        });
        least(pieces, |piece| -piece.outside.area())
    }

    pub fn polygons(&self) -> impl Iterator<Item = &Polygon> {
        [&self.outside].into_iter().chain(&self.holes)
    }

    pub fn area(&self) -> f64 {
        self.outside.area() - self.holes.iter().map(Polygon::area).sum::<f64>()
    }

    pub fn centroid(&self) -> Uv {
        let moment =
            |polygon: &Polygon| polygon.sides().map(|(from, to)| (from + to) * from.perp(&to)).sum::<Uv>() / 6.0;
        (moment(&self.outside) - self.holes.iter().map(moment).sum::<Uv>()) / self.area()
    }

    /// From a place to the nearest edge.
    pub fn distance(&self, place: Uv) -> f64 {
        self.polygons().map(|polygon| polygon.distance(place)).fold(f64::INFINITY, f64::min)
    }
}

impl Polygon {
    /// About the origin, with a corner at this angle from the x axis.
    pub fn regular(sides: u32, radius: f64, first_corner: f64) -> Self {
        let angles = (0..sides).map(|side| first_corner + TAU * f64::from(side) / f64::from(sides));
        Self(angles.map(|angle| Uv::new(angle.cos(), angle.sin()) * radius).collect())
    }

    /// About the origin.
    pub fn rectangle(size: Uv) -> Self {
        Self(Vec::from(
            [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(|it| Uv::from(it).component_mul(&size) / 2.0),
        ))
    }

    fn of_path(path: Vec<[f64; 2]>) -> Self {
        let mut polygon = Self(path.into_iter().map(Uv::from).collect());
        if polygon.area() < 0.0 {
            polygon.0.reverse();
        }
        polygon
    }

    fn as_path(&self) -> Vec<[f64; 2]> {
        self.0.iter().map(|&corner| corner.into()).collect()
    }

    pub fn corners(&self) -> &[Uv] {
        &self.0
    }

    fn sides(&self) -> impl Iterator<Item = (Uv, Uv)> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    pub fn area(&self) -> f64 {
        polygon_area(self.0.iter().copied())
    }

    pub fn perimeter(&self) -> f64 {
        self.sides().map(|(from, to)| (to - from).norm()).sum()
    }

    /// A circle's diameter, a square's side, and nearly twice the width of a slit.
    pub fn width(&self) -> f64 {
        4.0 * self.area() / self.perimeter()
    }

    /// From a place to the nearest side.
    pub fn distance(&self, place: Uv) -> f64 {
        let to_side = |(from, to): (Uv, Uv)| {
            let share = (place - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
            (place - from.lerp(&to, share.clamp(0.0, 1.0))).norm_squared()
        };
        self.sides().map(to_side).fold(f64::INFINITY, f64::min).sqrt()
    }

    pub fn contains(&self, place: Uv) -> bool {
        encloses(self.sides().map(Into::into), place)
    }

    /// With its sides moved outward, or inward for a margin below zero. Of several pieces it is the largest.
    pub fn grown(&self, margin: f64) -> Option<Self> {
        let pieces = self.as_path().outline(&OutlineStyle::new(margin));
        least(pieces.into_iter().filter_map(|paths| paths.into_iter().next()).map(Self::of_path), |it| -it.area())
    }
}

#[cfg(test)]
mod tests {
    use sidecad_brep::geometry::Frame;
    use sidecad_builder::{Outline as Sketch, Part};

    use super::*;
    use crate::testing::with_workpiece;

    #[test]
    fn a_shadow_has_the_through_openings_and_not_the_blind_ones() {
        let mut part = Part::block(100.0, 60.0, 20.0);
        part.pierce(part.top(), &Sketch::rectangle([25.0, 30.0], [10.0, 10.0], 0.0), part.bottom());
        part.sink(part.top(), &Sketch::circle([70.0, 30.0], 20.0), 5.0);
        with_workpiece(&part, |work| {
            let shadow = Outline::shadow(work.facets(), &Frame::WORLD).unwrap();
            assert_eq!((shadow.holes.len(), shadow.area().round()), (1, 5900.0));
            assert!(shadow.holes[0].contains(Uv::new(25.0, 30.0)) && !shadow.holes[0].contains(Uv::new(15.0, 30.0)));
            assert_eq!(shadow.holes[0].grown(-2.0).map(|hole| hole.area().round()), Some(36.0));
            assert!(shadow.holes[0].grown(-6.0).is_none());
        });
    }
}
