//! One page of a drawing as its PDF paints it, in millimetres from the lower left corner.

use kurbo::{Point, Size, Vec2};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct Page {
    pub size: Size,
    /// In the order in which they are painted, as are the strokes.
    pub glyphs: Vec<Glyph>,
    pub strokes: Vec<Stroke>,
    /// Such a page has no letters and no lines here, whatever is stamped on it.
    pub is_scan: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Glyph {
    pub letter: char,
    /// On the baseline.
    pub origin: Point,
    /// From the origin to that of the next letter.
    pub advance: Vec2,
    /// The size of its font.
    pub em: f64,
}

/// A path without breaks, with its curves made into short lines. A closed one ends on its first point.
#[derive(Serialize, Deserialize)]
pub struct Stroke {
    pub points: Vec<Point>,
    pub is_filled: bool,
}
