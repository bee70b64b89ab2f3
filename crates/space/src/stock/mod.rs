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

/// The part and the waste are kept apart, so that what is left over is no difference of two large, rough figures.
#[derive(Clone)]
pub struct Stock {
    grid: Grid,
    part: Rc<Dexels>,
    waste: Dexels,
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
    pub centre: Point,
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
        Self { grid, part: Rc::new(part), waste }
    }

    /// The distance between its lines.
    pub fn resolution(&self) -> f64 {
        self.grid.pitch
    }

    /// Takes the waste that is in a sweep.
    pub fn cut(&mut self, sweep: &Sweep, chips: &mut Chips, cancel: &Cancel) -> Result<(), Cancelled> {
        let grid = self.grid;
        for swath in sweep.swaths() {
            cancel.check()?;
            for_each_crossing(
                &grid,
                &sweep.frame,
                &swath,
                &mut self.waste,
                |waste| waste,
                |waste, line, span| {
                    waste.remove(line, span, |piece| {
                        chips.volume += piece.length() * grid.section();
                        chips.pieces.push((line, piece));
                    });
                },
            );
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
        let (mut length, mut moment) = (0.0, Vector::zeros());
        for swath in sweep.swaths().filter(|_| sweep.may_gouge) {
            let Swath::Round(round) = swath else { continue };
            // One tolerance is the sweep's own overcut.
            let Some(core) = round.shrunk(2.0 * tolerance).map(Swath::Round) else { continue };
            for_each_crossing(
                &self.grid,
                &sweep.frame,
                &core,
                &mut &*self.part,
                |part| part,
                |part, line, span| {
                    for own in part.on(line).iter().filter(|own| own.overlap(span) > 0.0) {
                        length += own.overlap(span);
                        moment += self.grid.point(line, own.clamp(span.middle())).coords * own.overlap(span);
                    }
                },
            );
        }
        (length > 0.0).then(|| Gouge { volume: length * self.grid.section(), centre: (moment / length).into() })
    }
}

/// Shows where a swath is on each line that has material near it. `frame` is that of its sweep.
#[inline]
fn for_each_crossing<T>(
    grid: &Grid,
    frame: &Frame,
    swath: &Swath,
    material: &mut T,
    dexels: impl Fn(&T) -> &Dexels,
    mut visit: impl FnMut(&mut T, Line, Span),
) {
    let [x, y, z] = [frame.x, frame.y, frame.z].map(|axis| grid.frame.local_vector(&axis));
    let own = Frame { origin: grid.frame.local(&frame.origin).into(), x, y, z };
    let bounds = swath.bounds_in(&own);
    for axis in 0..3 {
        let (direction, reach) =
            (own.local_vector(&Vector::ith(axis, 1.0)), Span::new(bounds.min[axis], bounds.max[axis]));
        for line in grid.lines_through(axis, &bounds) {
            if dexels(material).on(line).iter().any(|stretch| stretch.overlap(reach) > 0.0) {
                for span in swath.crossing(&own.local(&grid.place(line, 0.0).into()), &direction) {
                    if span.length() > 0.0 {
                        visit(material, line, span);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
