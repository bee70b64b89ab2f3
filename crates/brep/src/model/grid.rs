//! The grid in a face's parameter plane from which its mesh takes the points that are not on an edge.

use super::Fineness;
use super::domain::{Domain, crossing};
use crate::geometry::{Span, Surface, Uv, angle_between, unit};

/// In how many pieces of each parameter the surface's curvature is sampled, at most.
const MAX_PIECES: usize = 32;
/// The fractions of the other parameter at which each piece is sampled. The ends are avoided, as they may be poles.
const SAMPLE_LEVELS: [f64; 4] = [0.02, 0.35, 0.65, 0.98];
/// The bounds on how many cells a piece asks for. A flat one asks for a little, so that the total is never zero.
const MIN_PIECE_CELLS: f64 = 1e-3;
const MAX_PIECE_CELLS: f64 = 256.0;
/// The fractions of each parameter's cells at which the twist is sampled.
const WARP_LEVELS: [f64; 3] = [0.1, 0.5, 0.9];
/// How many times as many cells a twist may ask of each parameter. It bounds the cost of a surface that is crumpled.
const MAX_TWIST_FACTOR: f64 = 8.0;
/// Of a whole parameter.
const MAX_CELLS: f64 = 1024.0;
/// How far a point keeps from the boundary, as a fraction of the two cells around it. A nearer one would make a sliver.
const CLEARANCE: f64 = 0.1;

pub struct Grid {
    /// The rising values of each parameter between which the surface is flat enough.
    pub lines: [Vec<f64>; 2],
}

impl Grid {
    pub fn new(surface: &Surface, extent: [Span; 2], fineness: Fineness) -> Self {
        let needs = [0, 1].map(|axis| piece_needs(surface, axis, extent, fineness));
        let min_cells = if surface.is_analytic() { 1.0 } else { 2.0 };
        let cells = [0, 1].map(|axis| needs[axis].iter().map(|(_, need)| need).sum::<f64>().ceil().max(min_cells));
        let finer_by = |factor: f64| Self {
            lines: [0, 1].map(|axis| grid_lines(extent[axis], &needs[axis], (factor * cells[axis]).ceil())),
        };
        let grid = finer_by(1.0);
        if !matches!(surface, Surface::Spline(_) | Surface::Offset { .. }) {
            return grid;
        }
        // A twisted surface may be straight along both parameters. Its warp shrinks with a cell's area.
        let factor = (grid.warp(surface) / fineness.sag).sqrt();
        if factor > 1.0 { finer_by(factor.min(MAX_TWIST_FACTOR)) } else { grid }
    }

    /// How far a cell's diagonal is from its middle because its corners are not in one plane: the most of a few cells.
    fn warp(&self, surface: &Surface) -> f64 {
        let [us, vs] = self.lines.each_ref().map(|lines| {
            let mut cells = WARP_LEVELS.map(|level| (level * (lines.len() - 1) as f64) as usize).to_vec();
            cells.dedup();
            Vec::from_iter(cells.into_iter().filter_map(|cell| Some([*lines.get(cell)?, *lines.get(cell + 1)?])))
        });
        let of_cell = |[left, right]: [f64; 2], [low, high]: [f64; 2]| {
            let corners = [(left, low), (right, low), (right, high), (left, high)];
            let [a, b, c, d] = corners.map(|(u, v)| surface.point(Uv::new(u, v)));
            // The surface passes half-way between the two diagonals.
            unit((c - a).cross(&(d - b))).map_or(0.0, |normal| (b - a).dot(&normal).abs() / 2.0)
        };
        us.iter().flat_map(|&u| vs.iter().map(move |&v| of_cell(u, v))).fold(0.0, f64::max)
    }

    /// The points on a segment of the boundary, if it runs along a cut. Both sides of a cut get the same ones.
    pub fn points_along_cut(&self, domain: &Domain, [a, b]: [Uv; 2]) -> Vec<Uv> {
        let is_on_cut = |&axis: &usize| {
            let span = domain.window.spans[axis];
            domain.window.periodic[axis] && a[axis] == b[axis] && [span.low, span.high].contains(&a[axis])
        };
        let Some(along) = (0..2).find(is_on_cut).map(|axis| 1 - axis) else { return Vec::new() };
        let span = Span::of([a[along], b[along]]);
        let clear =
            self.lines[along].windows(3).filter(|near| span.grown(-CLEARANCE * (near[2] - near[0])).holds(near[1]));
        let mut points: Vec<_> =
            clear.map(|near| Uv::from_fn(|axis, _| if axis == along { near[1] } else { a[axis] })).collect();
        if b[along] < a[along] {
            points.reverse();
        }
        points
    }

    /// The points that are inside the face and clear of its boundary.
    pub fn inner_points(&self, domain: &Domain) -> Vec<Uv> {
        let [us, vs] = &self.lines;
        if us.len() < 3 || vs.len() < 3 {
            return Vec::new();
        }
        let crossings = [0, 1].map(|axis| self.boundary_crossings(domain, axis));
        // Along one line, a point is inside if an odd number of crossings come before it, and none is near it.
        let is_clear = |axis: usize, index: usize, line: usize| {
            let values = &self.lines[axis];
            let [before, after] = [-CLEARANCE, CLEARANCE].map(|margin| {
                let limit = values[index] + margin * (values[index + 1] - values[index - 1]);
                crossings[axis][line].partition_point(|&value| value < limit)
            });
            before % 2 == 1 && before == after
        };
        let places = (1..us.len() - 1).flat_map(|i| (1..vs.len() - 1).map(move |j| (i, j)));
        places.filter(|&(i, j)| is_clear(0, i, j) && is_clear(1, j, i)).map(|(i, j)| Uv::new(us[i], vs[j])).collect()
    }

    /// Where the boundary crosses each line that runs along this parameter, in rising order.
    fn boundary_crossings(&self, domain: &Domain, axis: usize) -> Vec<Vec<f64>> {
        let levels = &self.lines[1 - axis];
        let mut crossings = vec![Vec::new(); levels.len()];
        for segment in domain.segments() {
            let span = Span::of(segment.map(|uv| uv[1 - axis]));
            let first = levels.partition_point(|&level| level < span.low);
            let end = levels.partition_point(|&level| level <= span.high);
            for line in first..end {
                crossings[line].extend(crossing(segment, axis, levels[line]));
            }
        }
        for line in &mut crossings {
            line.sort_unstable_by(f64::total_cmp);
        }
        crossings
    }
}

/// The pieces of one parameter, each with how many cells it needs. None if the surface is straight along it.
fn piece_needs(surface: &Surface, axis: usize, extent: [Span; 2], fineness: Fineness) -> Vec<(Span, f64)> {
    let span = extent[axis];
    if surface.is_ruled_along(axis) {
        return Vec::new();
    }
    let breaks = surface.breaks(axis, span);
    let starts = breaks[..breaks.len() - 1].iter().step_by(breaks.len().div_ceil(MAX_PIECES));
    let breaks: Vec<_> = starts.copied().chain([span.high]).collect();
    let with_need = |pair: &[f64]| {
        let piece = Span::new(pair[0], pair[1]);
        let needs = SAMPLE_LEVELS.map(|level| cells_needed(surface, axis, piece, extent[1 - axis].at(level), fineness));
        (piece, Span::of(needs).high.clamp(MIN_PIECE_CELLS, MAX_PIECE_CELLS))
    };
    breaks.windows(2).map(with_need).collect()
}

/// Spreads the lines so that each cell gets an equal part of what all the pieces ask for.
fn grid_lines(span: Span, pieces: &[(Span, f64)], cells: f64) -> Vec<f64> {
    let total: f64 = pieces.iter().map(|(_, need)| need).sum();
    let cells = cells.min(MAX_CELLS);
    let mut lines = vec![span.low];
    let mut passed = 0.0;
    for &(piece, need) in pieces {
        while let next = lines.len() as f64 * total / cells
            && next < passed + need
            && (lines.len() as f64) < cells
        {
            lines.push(piece.at((next - passed) / need));
        }
        passed += need;
    }
    lines.push(span.high);
    lines
}

/// How many cells a piece of one parameter needs where the other is `level`; less than one if it is nearly flat.
fn cells_needed(surface: &Surface, axis: usize, piece: Span, level: f64, fineness: Fineness) -> f64 {
    let [(start, start_normal), (middle, middle_normal), (end, end_normal)] = [0.0, 0.5, 1.0].map(|fraction| {
        let mut uv = Uv::repeat(level);
        uv[axis] = piece.at(fraction);
        let (point, along_u, along_v) = surface.eval(uv);
        (point, along_u.cross(&along_v))
    });
    let sag = unit(end - start).map_or(0.0, |chord| (middle - start).cross(&chord).norm());
    let normal_angle = angle_between(&start_normal, &middle_normal) + angle_between(&middle_normal, &end_normal);
    let angle = normal_angle.max(8.0 * sag / (end - start).norm());
    // Each parameter may use half of the allowed sag, since a cell's diagonal has the sag of both.
    (2.0 * sag / fineness.sag).sqrt().max(angle / fineness.angle)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::geometry::{Knots, Point, SplineSurface};

    #[test]
    fn a_twisted_surface_gets_cells_although_it_is_straight_both_ways() {
        let corners = [(0.0, 0.0, 0.0), (0.0, 50.0, 0.0), (50.0, 0.0, 0.0), (50.0, 50.0, 8.0)];
        let knots = [0, 1].map(|_| Knots::new(1, vec![0.0, 0.0, 1.0, 1.0], 2).unwrap());
        let spline = SplineSurface::new(knots, &corners.map(|(x, y, z)| Point::new(x, y, z)), None, 1e-3).unwrap();
        let fineness = Fineness { sag: 0.03, angle: 0.5 };
        let grid = Grid::new(&Surface::Spline(Arc::new(spline)), [Span::new(0.0, 1.0); 2], fineness);
        // As one cell it is 2 mm from its diagonal.
        let cells: usize = grid.lines.iter().map(|lines| lines.len() - 1).product();
        assert!(Span::new(0.015, 0.03).holds(2.0 / cells as f64), "{cells}");
    }
}
