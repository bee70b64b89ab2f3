//! A cutter on a slope. Where it can touch a triangle, it takes all that is over it: the cusps between its passes are
//! a matter of finish, which the scheme answers for.

use std::rc::Rc;

use sidecad_brep::geometry::{Point, Uv, Vector};

use super::milling::{Milling, Path};
use super::{Patch, Stroke};
use crate::access::{longest_side, points_along};
use crate::cutter::Tip;
use crate::facet::Facet;
use crate::facets::{centroid, sides};
use crate::swath::Swath;

/// How often a triangle is halved that the cutter reaches only in part.
const MOST_HALVINGS: u8 = 8;
/// The most points that are tested along a side of a triangle.
const MOST_ALONG_SIDE: f64 = 12.0;
/// How far those points are drawn in toward the triangle's middle, where no neighbour of the face is in the way: as
/// a share of the way there, and at most as a share of the cutter's radius.
const INSET: f64 = 0.1;
const INSET_IN_RADII: f64 = 0.25;
/// The shares of its radius at which a pointed cutter may touch, the usual one first.
const FLANK_SHARES: [f64; 5] = [0.5, 0.25, 0.1, 0.03, 0.9];

impl Path<'_> {
    pub fn cover_slope(&mut self, facet: &Facet) {
        let frame = self.map.frame;
        let normal_at = |at: Point| frame.local_vector(&facet.normal_at(&frame.point(at.x, at.y, at.z)));
        self.cover_piece(self.local(facet), &normal_at, MOST_HALVINGS);
    }

    fn cover_piece(&mut self, triangle: [Point; 3], normal_at: &impl Fn(Point) -> Vector, halvings: u8) {
        let (middle, size, radius) = (centroid(triangle), longest_side(triangle), self.milling.cutter.radius);
        let mut points = vec![middle];
        if size > self.spacing(radius) && (halvings > 0 || size > radius) {
            let around = sides(triangle).map(|side| points_along(side, radius.max(size / MOST_ALONG_SIDE)).skip(1));
            let inset = |point: Point| point + ((middle - point) * INSET).cap_magnitude(INSET_IN_RADII * radius);
            points.extend(around.into_iter().flatten().map(inset));
        }
        if !points.iter().any(|point| self.is_wanted(point.coords.xy())) {
            return;
        }
        let strokes: Vec<_> = points.iter().filter_map(|&point| self.touch(point, normal_at(point))).collect();
        if strokes.len() == points.len() {
            let leave = self.milling.leave - self.sweep.overcut;
            let tips = strokes.iter().map(|(stroke, _)| stroke.tip).collect();
            let swath = Swath::over(triangle, leave, self.tolerance, self.sweep.top);
            self.sweep.patches.extend(swath.map(|swath| Rc::new(Patch { swath, tips, radius })));
            self.on_slopes.extend(strokes);
        } else if !strokes.is_empty() && halvings > 0 {
            for half in halves(triangle) {
                self.cover_piece(half, normal_at, halvings - 1);
            }
        }
    }

    /// One stroke stands for all that are near it and no lower.
    pub fn add_slope_strokes(&mut self) {
        let mut strokes = std::mem::take(&mut self.on_slopes);
        strokes.sort_by(|(a, _), (b, _)| a.tip.z.total_cmp(&b.tip.z));
        for (stroke, heading) in strokes {
            if self.claim(stroke.tip, stroke.radius / 3.0) {
                self.sweep.strokes.push(stroke);
                if self.milling.takes_bulk && heading != Uv::zeros() {
                    self.ways_out.push((stroke, heading));
                }
            }
        }
    }

    /// The cutter laid against a point, if the part lets it be there; and the level direction away from the slope.
    fn touch(&self, point: Point, normal: Vector) -> Option<(Stroke, Uv)> {
        let Milling { cutter, leave, .. } = self.milling;
        let radius = cutter.radius;
        let heading = normal.xy().try_normalize(1e-3).unwrap_or_default();
        let touched = point.coords + normal * leave;
        let at = |distance: f64| touched + (heading * distance).push(-cutter.rise_at(distance));
        let tip = match cutter.tip {
            // Its corner leaves as much beside it as below it.
            Tip::Flat => {
                Some(point.coords + (heading * (radius + leave)).push(leave)).filter(|&tip| self.is_free(tip, radius))
            }
            Tip::Ball => Some(at(radius * normal.xy().norm())).filter(|&tip| self.is_free(tip, radius)),
            Tip::Cone { .. } => {
                FLANK_SHARES.iter().map(|share| at(share * radius)).find(|&tip| self.is_free(tip, radius))
            }
        }?;
        let contact = Some(touched + normal * self.tolerance);
        Some((Stroke { tip, radius, contact, takes_column: true }, heading))
    }
}

/// Across its longest side.
fn halves(mut triangle: [Point; 3]) -> [[Point; 3]; 2] {
    let longest = longest_side(triangle);
    while (triangle[1] - triangle[0]).norm() < longest {
        triangle.rotate_left(1);
    }
    let [a, b, c] = triangle;
    let middle = a.lerp(&b, 0.5);
    [[a, middle, c], [middle, b, c]]
}
