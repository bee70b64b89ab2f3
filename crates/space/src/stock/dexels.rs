//! A solid as three bundles of parallel lines, each with the stretches where it is in the material: a tri-dexel model.
//!
//! Along a line the model is exact, so it measures a layer that is far thinner than the distance between lines.

use std::ops::Range;

use sidecad_brep::geometry::{Aabb, Frame, Point, Span, Uv, Vector};

use crate::facets::{Facets, sides};

/// Where the lines are. Places are in the coordinates of its frame, from a corner of the box around the blank.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub frame: Frame,
    pub pitch: f64,
    pub counts: [usize; 3],
    pub layout: Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Each line lies somewhere else in its square, so that a thin layer along the lines is met by its true share of them.
    Scattered,
    /// The lines cross each other, which a mesh needs.
    Lattice,
}

/// One line: the axis that it runs along, its index in that bundle, and its column and row there.
#[derive(Clone, Copy)]
pub(crate) struct Line {
    pub axis: usize,
    index: usize,
    square: [u32; 2],
}

/// For each line, its stretches in order.
#[derive(Clone)]
pub(crate) struct Dexels([Vec<Vec<Span>>; 3]);

/// The other two axes, in right-handed order.
#[inline]
pub(crate) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

impl Grid {
    /// About so many lines around a blank, along a frame's axes.
    pub fn around(blank: &Facets, axes: &Frame, lines: usize, layout: Layout) -> Self {
        /// In pitches. They are no simple fractions and all differ, so that no line runs in a face or through a diagonal.
        const MARGINS: [f64; 3] = [1.037_19, 1.061_73, 1.089_41];
        /// No side has more lines than this times the root of their number, however slender the blank.
        const LONGEST_SIDE: f64 = 8.0;
        let spans = [axes.x, axes.y, axes.z].map(|axis| blank.extent(&axis));
        let [x, y, z] = spans.map(|span| span.length().max(blank.tolerance));
        let lines = lines as f64;
        let pitch = ((x * y + y * z + z * x) / lines).sqrt().max(x.max(y).max(z) / (LONGEST_SIDE * lines.sqrt()));
        let [low_x, low_y, low_z] = [0, 1, 2].map(|axis| spans[axis].low - MARGINS[axis] * pitch);
        let frame = Frame { origin: Point::from(axes.x * low_x + axes.y * low_y + axes.z * low_z), ..*axes };
        Self { frame, pitch, counts: [x, y, z].map(|size| (size / pitch + 2.0 * MARGINS[2]).ceil() as usize), layout }
    }

    /// The volume that a millimetre of one line stands for. Each of the three bundles measures all of it.
    pub fn section(&self) -> f64 {
        self.pitch * self.pitch / 3.0
    }

    #[inline]
    pub fn line(&self, axis: usize, [column, row]: [usize; 2]) -> Line {
        Line { axis, index: row * self.counts[across(axis)[0]] + column, square: [column as u32, row as u32] }
    }

    pub fn lines_along(&self, axis: usize) -> impl Iterator<Item = Line> {
        let [columns, rows] = across(axis).map(|other| self.counts[other]);
        (0..rows).flat_map(move |row| (0..columns).map(move |column| self.line(axis, [column, row])))
    }

    pub fn lines(&self) -> impl Iterator<Item = Line> {
        (0..3).flat_map(|axis| self.lines_along(axis))
    }

    /// A line's point at a place along it.
    #[inline]
    pub fn place(&self, Line { axis, square, .. }: Line, along: f64) -> Vector {
        /// Steps that are far from every simple fraction, and so spread evenly.
        const STEPS: [f64; 2] = [0.618_033_988_749_895, 0.414_213_562_373_095];
        let [first, second] = across(axis);
        let [column, row] = square.map(f64::from);
        let offsets = match self.layout {
            Layout::Scattered => [0.5 + row * STEPS[0], 0.5 + column * STEPS[1]].map(|it| it - f64::from(it as u32)),
            Layout::Lattice => [0.5; 2],
        };
        let mut place = Vector::repeat(along);
        place[first] = (column + offsets[0]) * self.pitch;
        place[second] = (row + offsets[1]) * self.pitch;
        place
    }

    pub fn point(&self, line: Line, along: f64) -> Point {
        let place = self.place(line, along);
        self.frame.point(place.x, place.y, place.z)
    }

    /// The rows of squares along an axis that a span meets.
    #[inline]
    fn squares(&self, axis: usize, span: Span) -> Range<usize> {
        let end = (span.high / self.pitch + 1.0) as usize;
        (span.low / self.pitch) as usize..end.min(self.counts[axis])
    }

    /// The lines along an axis that may pass through a box.
    pub fn lines_in(&self, axis: usize, bounds: &Aabb) -> impl Iterator<Item = Line> + use<'_> {
        let [columns, rows] = across(axis).map(|it| self.squares(it, Span::new(bounds.min[it], bounds.max[it])));
        rows.flat_map(move |row| columns.clone().map(move |column| self.line(axis, [column, row])))
    }

    /// Where the lines along an axis cross a triangle, and whether each enters the solid there.
    fn cross(&self, axis: usize, triangle: [Point; 3], found: &mut [Vec<(f64, bool)>]) {
        let [first, second] = across(axis);
        let flat = triangle.map(|corner| Point::new(corner[first], corner[second], corner[axis]));
        let area = (flat[1] - flat[0]).xy().perp(&(flat[2] - flat[0]).xy());
        if area == 0.0 {
            return;
        }
        for row in self.squares(second, Span::of(flat.map(|corner| corner.y))) {
            let band = Span::new(row as f64 * self.pitch, (row + 1) as f64 * self.pitch);
            for line in self.squares(first, width_in(flat, band)).map(|column| self.line(axis, [column, row])) {
                let place = self.place(line, 0.0);
                let offsets = flat.map(|corner| corner.coords.xy() - Uv::new(place[first], place[second]));
                // Two triangles work out the weight of their shared side alike, so no line meets both.
                let weights = [0, 1, 2].map(|corner| offsets[(corner + 1) % 3].perp(&offsets[(corner + 2) % 3]));
                if weights.iter().all(|weight| weight * area > 0.0) {
                    let along = (0..3).map(|corner| weights[corner] * flat[corner].z).sum::<f64>() / area;
                    found[line.index].push((along, area < 0.0));
                }
            }
        }
    }
}

/// What a triangle spans along x, within a band of y.
fn width_in(triangle: [Point; 3], band: Span) -> Span {
    let in_band = sides(triangle).into_iter().filter(|[from, to]| Span::of([from.y, to.y]).overlap(band) >= 0.0);
    Span::of(in_band.flat_map(|[from, to]| {
        [from, to].map(|end| match band.clamp(end.y) {
            y if y == end.y => end.x,
            y => from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y),
        })
    }))
}

impl Dexels {
    pub fn of(shape: &Facets, grid: &Grid) -> Self {
        Self([0, 1, 2].map(|axis| {
            let mut found = vec![Vec::new(); grid.lines_along(axis).count()];
            for triangle in shape.triangles() {
                grid.cross(axis, triangle.map(|corner| grid.frame.local(&corner).into()), &mut found);
            }
            found.into_iter().map(stretches).collect()
        }))
    }

    #[inline]
    pub fn on(&self, line: Line) -> &[Span] {
        &self.0[line.axis][line.index]
    }

    pub fn remove(&mut self, line: Line, cut: Span) {
        subtract(&mut self.0[line.axis][line.index], cut);
    }

    /// Makes a stretch of a line material, joined to any that it meets.
    pub fn add(&mut self, line: Line, piece: Span) {
        let stretches = &mut self.0[line.axis][line.index];
        let met =
            stretches.partition_point(|it| it.high < piece.low)..stretches.partition_point(|it| it.low <= piece.high);
        let joined = stretches[met.clone()].iter().copied().fold(piece, Span::join);
        stretches.splice(met, [joined]);
    }
}

/// Takes a span out of some stretches, which stay in order.
#[inline]
pub(crate) fn subtract(stretches: &mut Vec<Span>, cut: Span) {
    for index in (0..stretches.len()).rev() {
        let own = stretches[index];
        if own.overlap(cut) <= 0.0 {
            continue;
        }
        match (own.low < cut.low, cut.high < own.high) {
            (false, false) => _ = stretches.remove(index),
            (true, false) => stretches[index].high = cut.low,
            (false, true) => stretches[index].low = cut.high,
            (true, true) => {
                stretches[index].high = cut.low;
                stretches.insert(index + 1, Span::new(cut.high, own.high));
            }
        }
    }
}

/// From where a line enters and leaves. One that never leaves, as through a gap in the faces, gives nothing.
fn stretches(mut crossings: Vec<(f64, bool)>) -> Vec<Span> {
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut stretches, mut depth, mut start) = (Vec::new(), 0, 0.0);
    for (along, enters) in crossings {
        depth += if enters { 1 } else { -1 };
        match (enters, depth) {
            (true, 1) => start = along,
            (false, 0) if start < along => stretches.push(Span::new(start, along)),
            _ => {}
        }
    }
    stretches
}
