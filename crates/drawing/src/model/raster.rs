//! Whether a page has a line at a place, and in a direction. It is asked millions of times.

use std::f64::consts::PI;

use kurbo::{ParamCurve, Point, Rect, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};

use crate::paper::Paper;

/// Millimetres a cell, unless the page would have more cells along a side than this.
const CELL: f64 = 0.2;
const MOST_CELLS: f64 = 6000.0;

pub struct Raster {
    bounds: Rect,
    cell: f64,
    columns: usize,
    /// A bit for each eighth of a half turn.
    cells: Vec<u8>,
}

/// The bit of a direction.
pub fn heading(way: Vec2) -> u8 {
    1 << ((way.atan2() / PI * 8.0).round() as i32).rem_euclid(8)
}

impl Raster {
    pub fn new(paper: &Paper, cancel: &Cancel) -> Result<Self, Cancelled> {
        let bounds = paper.bounds;
        let cell = CELL.max(bounds.size().max_side() / MOST_CELLS);
        let [columns, rows] = [bounds.width(), bounds.height()].map(|side| (side / cell) as usize + 2);
        let mut raster = Self { bounds, cell, columns, cells: vec![0; columns * rows] };
        for line in paper.lines_within_frame() {
            cancel.check()?;
            let own = heading(line.p1 - line.p0);
            let bits = own | own.rotate_left(1) | own.rotate_right(1);
            let steps = (line.length() / cell).ceil();
            for step in 0..=steps as usize {
                // The four cells whose middles are nearest, so that a line is found from either side.
                if let Some(first) = raster.index(line.eval(step as f64 / steps) - Vec2::new(cell, cell) / 2.0) {
                    for index in [first, first + 1, first + columns, first + columns + 1] {
                        raster.cells[index] |= bits;
                    }
                }
            }
        }
        Ok(raster)
    }

    #[inline]
    fn index(&self, point: Point) -> Option<usize> {
        let Vec2 { x, y } = (point - self.bounds.origin()) / self.cell;
        self.bounds.contains(point).then(|| y as usize * self.columns + x as usize)
    }

    #[inline]
    pub fn has_line(&self, point: Point, heading: u8) -> bool {
        self.index(point).is_some_and(|index| self.cells[index] & heading != 0)
    }
}
