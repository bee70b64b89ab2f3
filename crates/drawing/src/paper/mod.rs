//! What is on a page, before anything is known of the part: its text, lines, arrows and circles.

mod arrows;
mod blocks;
mod cells;
mod circles;
mod ink;
mod pointers;
mod signs;
mod stacks;
mod text;

use arrows::Arrows;
pub use arrows::{Arrow, ticks};
pub use blocks::Block;
pub use circles::Circles;
pub use ink::{Ink, bounds, distance};
use kurbo::{Affine, Line, Rect, Vec2};
pub use pointers::{Dimension, Pointer};
use sidecad_base::cancel::{Cancel, Cancelled};
pub use text::Text;

use crate::page::Page;
use crate::words::tidy;

/// A page, turned so that most of its text is upright.
pub struct Paper {
    pub bounds: Rect,
    /// To millimetres from the upper left corner of the page as it is shown.
    pub to_picture: Affine,
    pub ink: Ink,
    pub circles: Circles,
    pub lines: Vec<Text>,
    pub blocks: Vec<Block>,
    line_index: ink::Index<usize>,
    arrows: Arrows,
}

impl Paper {
    /// Without those of the sheet's frame, whose corners would pass for a view of any block.
    pub fn lines_within_frame(&self) -> impl Iterator<Item = Line> {
        const MARGIN: f64 = 26.0;
        let inside = self.bounds.inflate(-MARGIN, -MARGIN);
        let is_frame = move |line: &Line| !inside.contains(line.midpoint()) && line.length() > inside.size().min_side();
        self.ink.lines.iter().copied().filter(move |line| !is_frame(line))
    }

    pub fn new(Page { size, mut glyphs, mut strokes, .. }: Page, cancel: &Cancel) -> Result<Self, Cancelled> {
        // What was left beside the sheet in the CAD system is in the file, but nobody sees it.
        glyphs.retain(|glyph| size.to_rect().contains(glyph.origin));
        let ways = [Vec2::new(0.0, -1.0), Vec2::new(-1.0, 0.0), Vec2::new(0.0, 1.0), Vec2::new(1.0, 0.0)];
        let letters_along = |way: &Vec2| glyphs.iter().filter(|it| it.advance.normalize().dot(*way) > 0.99).count();
        let Vec2 { x, y } = ways.into_iter().max_by_key(letters_along).unwrap_or(ways[3]);
        let upright = Affine::new([x, -y, y, x, 0.0, 0.0]);
        for glyph in &mut glyphs {
            glyph.origin = upright * glyph.origin;
            glyph.advance = (upright * glyph.advance.to_point()).to_vec2();
        }
        for point in strokes.iter_mut().flat_map(|stroke| &mut stroke.points) {
            *point = upright * *point;
        }
        let ink = Ink::new(strokes);
        let mut lines = text::lines(&glyphs, &ink, cancel)?;
        for line in &mut lines {
            line.words = tidy(&line.words);
        }
        let lines = stacks::fold(lines, &ink, cancel)?;
        Ok(Self {
            bounds: upright.transform_rect_bbox(size.to_rect()),
            to_picture: Affine::FLIP_Y.then_translate(Vec2::new(0.0, size.height)) * upright.inverse(),
            circles: Circles::new(&ink),
            arrows: Arrows::new(&ink, cancel)?,
            blocks: blocks::blocks(&lines, &ink, cancel)?,
            line_index: text::index(&lines),
            lines,
            ink,
        })
    }
}
