//! A shape as a tool from one direction meets it: the height at which any cutter comes to rest, at any place.
//!
//! The map is the shape's own triangles, so it costs nothing to make, and no post is too thin for it.

use std::cell::Cell;

use sidecad_brep::geometry::{Aabb, Frame, Point, Uv, Vector};

use crate::cutter::Cutter;
use crate::facets::Facets;

/// Places and heights are in the coordinates of its frame, whose z is toward the tool.
#[derive(Clone, Copy)]
pub struct HeightMap<'a> {
    pub facets: &'a Facets,
    pub frame: Frame,
}

impl<'a> HeightMap<'a> {
    pub fn along(facets: &'a Facets, direction: Vector) -> Self {
        Self { facets, frame: Frame::new(Point::origin(), direction, Vector::zeros()) }
    }

    /// The height of a cutter's tip when it is lowered at a place, to the shape or else to `floor`.
    pub fn rest(&self, cutter: &Cutter, place: Uv, floor: f64) -> f64 {
        let highest = Cell::new(floor);
        for height in self.heights_above(cutter, place, &highest) {
            highest.set(highest.get().max(height));
        }
        highest.get()
    }

    /// Whether a cutter can come down until its tip is at a point.
    pub fn admits(&self, cutter: &Cutter, tip: &Vector) -> bool {
        self.heights_above(cutter, tip.xy(), &Cell::new(tip.z)).all(|height| height <= tip.z)
    }

    /// Whether nothing of the shape is above a point, or within a radius of the line up from it. The point is in the
    /// shape's own coordinates.
    pub fn is_clear(&self, point: &Point, radius: f64) -> bool {
        self.admits(&Cutter::flat(radius), &self.frame.local(point))
    }

    /// The least stick-out, but at least `least`, with which a holder clears the shape while the tip is at each of some
    /// points; and the point that needs it.
    pub fn stick_out(&self, tips: &[Point], holder_radius: f64, least: f64) -> (f64, Option<Point>) {
        tips.iter().fold((least, None), |(needed, worst), point| {
            let tip = self.frame.local(point);
            match self.rest(&Cutter::flat(holder_radius), tip.xy(), tip.z + needed) {
                rest if rest > tip.z + needed => (rest - tip.z, Some(*point)),
                _ => (needed, worst),
            }
        })
    }

    /// Where the cutter would rest on each triangle that may be above `floor`.
    fn heights_above(&self, cutter: &Cutter, place: Uv, floor: &Cell<f64>) -> impl Iterator<Item = f64> {
        let frame = Frame { origin: self.frame.point(place.x, place.y, 0.0), ..self.frame };
        let spread = Frame { x: frame.x.abs(), y: frame.y.abs(), z: frame.z.abs(), ..frame };
        let may_touch = move |bounds: &Aabb| {
            let (centre, half) = (frame.local(&bounds.centre()), spread.local_vector(&(bounds.max - bounds.min)) / 2.0);
            let aside = (centre.xy().abs() - half.xy()).sup(&Uv::zeros()).norm();
            aside <= cutter.radius && centre.z + half.z - cutter.rise_at(aside) > floor.get()
        };
        let near = self.facets.tree.search(may_touch);
        near.map(move |&index| cutter.rest_on(self.facets.triangle(index).map(|corner| frame.local(&corner).into())))
    }
}
