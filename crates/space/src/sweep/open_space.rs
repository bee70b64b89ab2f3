//! Where a cutter goes that touches no face: across a floor, out from a wall, and down to what is left over.

use foldhash::{HashMap, HashSet};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Point, Span, Uv, Vector};

use super::milling::Path;
use super::{RUN_OUT, Stroke, cell_of};
use crate::facets::sides;

/// About the most places that cover a blank. A smaller cutter is followed as one that is large enough for this.
const MOST_PLACES: f64 = 20_000.0;
/// Millimetres by which waste may go on below the points that stand for it.
const BELOW_WASTE: f64 = 1.5;

impl Path<'_> {
    /// The radius of the discs with which open space is covered, and the step between them.
    fn stride(&self, radius: f64) -> f64 {
        radius.max((self.spans[0].length() * self.spans[1].length() / MOST_PLACES).sqrt())
    }

    /// Whether nothing has yet been done as low as a point in its square of some size. It is then noted.
    pub fn claim(&mut self, point: Vector, size: f64) -> bool {
        let lowest = self.cleared.entry((size.to_bits(), cell_of(point.xy(), size))).or_insert(f64::INFINITY);
        let is_new = point.z < *lowest - self.tolerance;
        if is_new {
            *lowest = point.z;
        }
        is_new
    }

    fn add_clearing(&mut self, tip: Vector, radius: f64) {
        self.sweep.strokes.push(Stroke { tip, radius, contact: None, takes_column: true });
    }

    fn is_over_blank(&self, place: Uv, margin: f64) -> bool {
        (0..2).all(|axis| self.spans[axis].grown(margin).holds(place[axis]))
    }

    pub fn clear_ways_out(&mut self, cancel: &Cancel) -> Result<(), Cancelled> {
        let mut ways = std::mem::take(&mut self.ways_out);
        ways.sort_by(|(a, _), (b, _)| a.tip.z.total_cmp(&b.tip.z));
        for (Stroke { tip, radius, .. }, heading) in ways {
            cancel.check()?;
            self.clear_ahead(tip, heading, radius);
        }
        Ok(())
    }

    /// Goes on level from a place, until the part stops it or the blank ends.
    pub fn clear_ahead(&mut self, from: Vector, heading: Uv, radius: f64) {
        let stride = self.stride(radius);
        if !self.claim(from + heading.push(0.0) * stride, 0.45 * stride) {
            return;
        }
        for tip in (1..).map(|step| from + heading.push(0.0) * stride * f64::from(step)) {
            if !self.is_over_blank(tip.xy(), stride / 2.0) || !self.is_wanted(tip.xy()) || !self.is_free(tip, stride) {
                return;
            }
            if self.claim(tip, 0.55 * stride) {
                self.add_clearing(tip, stride);
            }
        }
    }

    /// Faces off the whole blank.
    pub fn clear_whole_level(&mut self, level: f64) {
        let stride = self.stride(self.milling.cutter.radius);
        let [across, along] = [0, 1].map(|axis| steps_within(self.spans[axis].grown(stride / 2.0), stride));
        for place in across.flat_map(|x| along.clone().map(move |y| place_of([x, y], stride))) {
            self.add_clearing(place.push(level), stride);
        }
    }

    /// Spreads from the strokes so far, at the level of the lowest, to wherever the cutter is free to go.
    pub fn clear_all_around(&mut self) {
        let stride = self.stride(self.milling.cutter.radius);
        let level = Span::of(self.sweep.strokes.iter().map(|stroke| stroke.tip.z)).low;
        let mut seen = HashSet::default();
        let mut next: Vec<_> = self.sweep.strokes.iter().map(|stroke| cell_of(stroke.tip.xy(), stride)).collect();
        while let Some([x, y]) = next.pop() {
            let tip = place_of([x, y], stride).push(level);
            if seen.insert([x, y]) && self.is_over_blank(tip.xy(), stride) && self.is_free(tip, stride) {
                self.add_clearing(tip, stride);
                next.extend([[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
            }
        }
    }

    /// The places of a grid, a radius apart, that are wanted and over some triangles.
    pub fn grid_within(&self, triangles: &[[Point; 3]]) -> Vec<Uv> {
        let step = self.milling.cutter.radius;
        let mut places = Vec::new();
        for &triangle in triangles {
            for row in steps_within(Span::of(triangle.map(|corner| corner.y)), step) {
                let y = place_of([0, row], step).y;
                let crossed = sides(triangle).into_iter().filter(|[from, to]| (from.y > y) != (to.y > y));
                let width =
                    Span::of(crossed.map(|[from, to]| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y)));
                let along_row = steps_within(width, step).map(|column| place_of([column, row], step));
                places.extend(along_row.filter(|&place| self.is_wanted(place)));
            }
        }
        places
    }

    /// Lowers the cutter over each point that it is to work at, as far as the part lets it.
    pub fn go_down_to_waste(&mut self) {
        let radius = self.milling.cutter.radius;
        let mut heights = Vec::<(Uv, Span)>::new();
        let mut known = HashMap::default();
        for point in self.milling.only_at.iter().map(|point| self.map.frame.local(point)) {
            let index = *known.entry(cell_of(point.xy(), radius / 2.0)).or_insert(heights.len());
            match heights.get_mut(index) {
                Some((_, span)) => *span = span.join(Span::of([point.z])),
                None => heights.push((point.xy(), Span::of([point.z]))),
            }
        }
        // It goes no lower than the part does, which would cut into what the part is held by.
        let floor = self.map.facets.extent(&self.map.frame.z).low - self.map.frame.origin.coords.dot(&self.map.frame.z);
        for (place, span) in heights {
            let lowest = self.lowest(place.push((span.low - BELOW_WASTE).max(floor - RUN_OUT)), radius);
            if lowest < span.high {
                self.add_clearing(place.push(lowest), radius);
            }
        }
    }
}

/// The middle of a square of the grid.
fn place_of(cell: [i32; 2], step: f64) -> Uv {
    Uv::from(cell.map(|index| (f64::from(index) + 0.5) * step))
}

/// The squares whose middles are in a span.
fn steps_within(span: Span, step: f64) -> std::ops::RangeInclusive<i32> {
    (span.low / step - 0.5).ceil() as i32..=(span.high / step - 0.5).floor() as i32
}
