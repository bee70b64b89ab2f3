//! The metal that is there between two operations: the part, and the waste that is still on it.

mod dexels;
mod lumps;
mod mesh;
mod outside;

use std::rc::Rc;

pub use dexels::Layout;
use dexels::{Dexels, Grid, Line};
pub use lumps::Lump;
pub use mesh::{FRESHLY_CUT, UNTOUCHED};
pub use outside::Chord;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Frame, Point, Span, Vector};

use crate::facets::Facets;
use crate::swath::Swath;
use crate::sweep::Sweep;

/// In the part's tolerances.
const SLIVER: f64 = 1.5;

/// The part and the waste are kept apart, so that what is left over is no difference of two large, rough figures.
#[derive(Clone)]
pub struct Stock {
    grid: Grid,
    part: Rc<Dexels>,
    waste: Dexels,
    /// Waste that is no thicker is only the error of the part's triangles.
    tolerance: f64,
}

/// What a cut has taken.
#[derive(Default)]
pub struct Chips {
    pub volume: f64,
    pieces: Vec<(Line, Span)>,
}

/// Some of the part that a tool has cut away.
pub struct Gouge {
    pub volume: f64,
    /// A point in it.
    pub place: Point,
}

impl Stock {
    /// A blank with a part in it, as about so many lines along a frame's axes.
    pub fn new(blank: &Facets, part: &Facets, axes: &Frame, lines: usize, layout: Layout) -> Self {
        let grid = Grid::around(blank, axes, lines, layout);
        let tolerance = part.tolerance;
        let (mut waste, part) = (Dexels::of(blank, &grid), Dexels::of(part, &grid));
        for line in grid.lines() {
            for &stretch in part.on(line) {
                waste.remove(line, stretch, |_| {});
            }
            // Where the blank is at size, it differs from the part only by its triangles.
            while let Some(&sliver) = waste.on(line).iter().find(|stretch| stretch.length() < tolerance / 2.0) {
                waste.remove(line, sliver.grown(f64::EPSILON.sqrt()), |_| {});
            }
        }
        Self { grid, part: Rc::new(part), waste, tolerance: SLIVER * tolerance }
    }

    /// The distance between its lines.
    pub fn resolution(&self) -> f64 {
        self.grid.pitch
    }

    /// Takes the waste that is in a sweep.
    pub fn cut(&mut self, sweep: &Sweep, chips: &mut Chips, cancel: &Cancel) -> Result<(), Cancelled> {
        let (grid, mut crossings) = (self.grid, Vec::new());
        for swath in sweep.swaths() {
            cancel.check()?;
            find_crossings(&grid, &self.waste, &sweep.frame, &swath, &mut crossings);
            for (line, span) in crossings.drain(..) {
                self.waste.remove(line, span, |piece| {
                    chips.volume += piece.length() * grid.section();
                    chips.pieces.push((line, piece));
                });
            }
        }
        Ok(())
    }

    /// Undoes a cut.
    pub fn put_back(&mut self, chips: Chips) {
        for (line, piece) in chips.pieces.into_iter().rev() {
            self.waste.add(line, piece);
        }
    }

    /// What a sweep takes of the part, beyond a tolerance.
    pub fn gouge(&self, sweep: &Sweep, tolerance: f64) -> Option<Gouge> {
        let mut crossings = Vec::new();
        for swath in sweep.may_gouge.then(|| sweep.swaths()).into_iter().flatten() {
            // One tolerance is the sweep's own overcut.
            if let Swath::Round(round) = swath
                && let Some(core) = round.shrunk(2.0 * tolerance)
            {
                find_crossings(&self.grid, &self.part, &sweep.frame, &Swath::Round(core), &mut crossings);
            }
        }
        let pieces =
            crossings.iter().flat_map(|&(line, span)| self.part.on(line).iter().map(move |own| (line, own, span)));
        let mut pieces = pieces.filter(|(_, own, span)| own.overlap(*span) > 0.0).peekable();
        let place = pieces.peek().map(|&(line, own, span)| self.grid.point(line, own.clamp(span.middle())))?;
        Some(Gouge { volume: pieces.map(|(_, own, span)| own.overlap(span) * self.grid.section()).sum(), place })
    }
}

/// Adds where a swath is on each line whose material it meets. `frame` is that of its sweep.
fn find_crossings(grid: &Grid, material: &Dexels, frame: &Frame, swath: &Swath, found: &mut Vec<(Line, Span)>) {
    let [x, y, z] = [frame.x, frame.y, frame.z].map(|axis| grid.frame.local_vector(&axis));
    let own = Frame { origin: grid.frame.local(&frame.origin).into(), x, y, z };
    let bounds = swath.bounds_in(&own);
    for axis in 0..3 {
        let (direction, reach) =
            (own.local_vector(&Vector::ith(axis, 1.0)), Span::new(bounds.min[axis], bounds.max[axis]));
        let [columns, rows] = grid.squares_in(axis, &bounds);
        for row in rows {
            for line in columns.clone().map(|column| grid.line(axis, [column, row])) {
                let meets = |span: &Span| material.on(line).iter().any(|it| it.low < span.high && span.low < it.high);
                if meets(&reach) {
                    let spans = swath.crossing(&own.local(&grid.place(line, 0.0).into()), &direction);
                    found.extend(
                        spans.into_iter().filter(|span| span.low < span.high && meets(span)).map(|it| (line, it)),
                    );
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
