//! Roughly where a body's material is, for questions that are asked of very many points.

use sidecad_brep::geometry::{Frame, Point};

use super::dexels::{Dexels, Grid, Layout};
use crate::facets::Facets;

/// In all three bundles, of which one is asked.
const LINES: usize = 12_000;
/// The bundle along a stock's thinnest way, which so is measured exactly.
const AXIS: usize = 2;

pub struct Occupancy {
    grid: Grid,
    dexels: Dexels,
}

impl Occupancy {
    pub fn of(shape: &Facets, axes: &Frame) -> Self {
        let grid = Grid::around(shape, axes, LINES, Layout::Lattice);
        Self { dexels: Dexels::of(shape, &grid), grid }
    }

    /// As the nearest line has it.
    pub fn holds(&self, point: &Point) -> bool {
        let place = self.grid.frame.local(point);
        let square = [place.x, place.y].map(|value| value / self.grid.pitch);
        (0..2).all(|axis| 0.0 <= square[axis] && square[axis] < self.grid.counts[axis] as f64)
            && self.dexels.on(self.grid.line(AXIS, square.map(|it| it as usize))).iter().any(|it| it.holds(place.z))
    }

    /// About so many, which each stand for the same volume.
    pub fn points(&self, count: usize) -> Vec<Point> {
        let stretches =
            || self.grid.lines_along(AXIS).flat_map(|line| self.dexels.on(line).iter().map(move |it| (line, it)));
        let step = stretches().map(|(_, stretch)| stretch.length()).sum::<f64>() / count as f64;
        let (mut points, mut ahead) = (Vec::new(), step / 2.0);
        for (line, stretch) in stretches() {
            while ahead < stretch.length() {
                points.push(self.grid.point(line, stretch.low + ahead));
                ahead += step;
            }
            ahead -= stretch.length();
        }
        points
    }
}
