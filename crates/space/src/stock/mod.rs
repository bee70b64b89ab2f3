//! The metal that is there between two operations: the part, and the waste that is still on it.

mod dexels;
mod lumps;
mod mesh;
mod occupancy;
mod outside;

use std::cell::RefCell;
use std::rc::Rc;

pub use dexels::Layout;
use dexels::{Dexels, Grid, Line, subtract};
pub use lumps::Lump;
pub use mesh::{FRESHLY_CUT, UNTOUCHED};
pub use occupancy::Occupancy;
pub use outside::Chord;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Aabb, BoxTree, Frame, Point, Span, Vector};

use crate::facets::Facets;
use crate::swath::Swath;
use crate::sweep::Sweep;

/// In the part's tolerances.
const SLIVER: f64 = 1.5;
/// It stands for the reciprocal of zero, which would give no number where a line lies in the side of a box.
const STEEPEST: f64 = 1e18;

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

/// The levels in which a cutter takes some chips.
#[derive(Clone, Copy)]
pub struct Levels {
    /// Of all of them together.
    pub area: f64,
    pub count: f64,
}

/// Some of the part that a tool has cut away, or that its blank lacks.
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
                waste.remove(line, stretch);
            }
            // Where the blank is at size, it differs from the part only by its triangles.
            while let Some(&sliver) = waste.on(line).iter().find(|stretch| stretch.length() < tolerance / 2.0) {
                waste.remove(line, sliver.grown(f64::EPSILON.sqrt()));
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
        for (line, piece) in pieces_in(&self.grid, &self.waste, &sweep.frame, sweep.swaths(), cancel)? {
            self.waste.remove(line, piece);
            chips.volume += piece.length() * self.grid.section();
            chips.pieces.push((line, piece));
        }
        Ok(())
    }

    /// How a cutter from some direction takes these chips, at most a step deep at a time.
    pub fn levels(&self, chips: &Chips, direction: &Vector, step: f64) -> Levels {
        let axis = self.grid.frame.local_vector(direction).iamax();
        let along = chips.pieces.iter().filter(|(line, _)| line.axis == axis);
        let counts = along.map(|(_, piece)| ((piece.length() - self.tolerance) / step).ceil().max(0.0));
        Levels { area: counts.clone().sum::<f64>() * self.grid.pitch.powi(2), count: counts.fold(0.0, f64::max) }
    }

    /// Undoes a cut.
    pub fn put_back(&mut self, chips: Chips) {
        for (line, piece) in chips.pieces.into_iter().rev() {
            self.waste.add(line, piece);
        }
    }

    /// What a blank lacks of the part, where that is more than a skin.
    pub fn shortfall(&self, blank: &Facets, part: &Facets) -> Option<Gouge> {
        let (grid, blank) = (&self.grid, Dexels::of(blank, &self.grid));
        let (mut lacking, mut found) = (Dexels::clone(&self.part), None);
        for line in grid.lines() {
            blank.on(line).iter().for_each(|&stretch| lacking.remove(line, stretch));
            for stretch in lacking.on(line) {
                let place = grid.point(line, stretch.middle());
                if part.nearest(&place, self.tolerance).is_none() {
                    found.get_or_insert(Gouge { volume: 0.0, place }).volume += stretch.length() * grid.section();
                }
            }
        }
        found
    }

    /// What a sweep takes of the part, beyond a tolerance.
    pub fn gouge(&self, sweep: &Sweep, tolerance: f64, cancel: &Cancel) -> Result<Option<Gouge>, Cancelled> {
        // One tolerance is the sweep's own overcut.
        let cores = sweep.unproven().iter().filter_map(|round| round.shrunk(2.0 * tolerance)).map(Swath::Round);
        let pieces = pieces_in(&self.grid, &self.part, &sweep.frame, cores, cancel)?;
        let volume = pieces.iter().map(|(_, piece)| piece.length() * self.grid.section()).sum();
        Ok(pieces.first().map(|&(line, piece)| Gouge { volume, place: self.grid.point(line, piece.middle()) }))
    }
}

/// The stretches of some material that are in any of some swaths. `frame` is that of their sweep.
///
/// Swaths overlap many times over, so each line looks for them in a tree, and only where it still has material.
fn pieces_in(
    grid: &Grid,
    material: &Dexels,
    frame: &Frame,
    swaths: impl Iterator<Item = Swath>,
    cancel: &Cancel,
) -> Result<Vec<(Line, Span)>, Cancelled> {
    let [x, y, z] = [frame.x, frame.y, frame.z].map(|axis| grid.frame.local_vector(&axis));
    let own = Frame { origin: grid.frame.local(&frame.origin).into(), x, y, z };
    let mut bounds = Aabb::EMPTY;
    let tree = BoxTree::new(swaths.map(|swath| {
        bounds = bounds.join(&swath.bounds_in(&own));
        (swath.bounds_in(&Frame::WORLD), swath)
    }));
    let (mut pieces, left) = (Vec::new(), RefCell::new(Vec::new()));
    for axis in 0..3 {
        let direction = own.local_vector(&Vector::ith(axis, 1.0));
        let rates = direction.map(|rate| rate.recip().clamp(-STEEPEST, STEEPEST));
        for line in grid.lines_in(axis, &bounds).filter(|&line| !material.on(line).is_empty()) {
            cancel.check()?;
            let origin = own.local(&grid.place(line, 0.0).into());
            material.on(line).clone_into(&mut left.borrow_mut());
            let meets = |Aabb { min, max }: &Aabb| {
                let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
                for side in 0..3 {
                    let [a, b] = [min, max].map(|corner| (corner[side] - origin[side]) * rates[side]);
                    let (enters, leaves) = if a < b { (a, b) } else { (b, a) };
                    (low, high) = (if enters > low { enters } else { low }, if leaves < high { leaves } else { high });
                }
                low < high && left.borrow().iter().any(|it: &Span| it.low < high && low < it.high)
            };
            for span in tree.search(meets).flat_map(|swath| swath.crossing(&origin, &direction)) {
                subtract(&mut left.borrow_mut(), span);
            }
            pieces.extend(lost(material.on(line), &left.borrow()).map(|piece| (line, piece)));
        }
    }
    Ok(pieces)
}

/// What some stretches have lost, of which `left` remains.
fn lost<'a>(whole: &'a [Span], left: &'a [Span]) -> impl Iterator<Item = Span> + 'a {
    let gaps = whole.iter().flat_map(|stretch| {
        let kept = left.iter().filter(|it| stretch.low <= it.low && it.high <= stretch.high);
        let starts = [stretch.low].into_iter().chain(kept.clone().map(|it| it.high));
        starts.zip(kept.map(|it| it.low).chain([stretch.high])).map(|(low, high)| Span::new(low, high))
    });
    gaps.filter(|gap| gap.length() > 0.0)
}

#[cfg(test)]
mod tests;
