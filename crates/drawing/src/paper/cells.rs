//! The cells of title blocks and tables.

use std::sync::LazyLock;

use kurbo::{Line, Point, Rect, Vec2};
use regex_lite::Regex;
use sidecad_brep::geometry::least;

use super::circles::Arc;
use super::{Block, Paper, Pointer, Text};
use crate::words::pattern;

/// Millimetres: the most that a cell reaches from a point in it, and the shortest line that is a side of one.
const WIDEST: f64 = 130.0;
const HIGHEST: f64 = 32.0;
const SHORTEST_SIDE: f64 = 3.0;

impl Paper {
    pub fn cell_around(&self, point: Point) -> Option<Rect> {
        let side = |x, y| self.ink.first_crossing(Line::new(point, point + Vec2::new(x, y)), SHORTEST_SIDE);
        Some(Rect::new(side(-WIDEST, 0.0)?.x, side(0.0, -HIGHEST)?.y, side(WIDEST, 0.0)?.x, side(0.0, HIGHEST)?.y))
    }

    /// From the top down. A line that is too long for its cell belongs to the one that it starts in.
    pub fn lines_in(&self, cell: Rect) -> Vec<&Text> {
        let starts_in = |line: &&Text| cell.contains(line.at(line.width().min(2.0) / 2.0, 0.3));
        let mut lines = Vec::from_iter(self.line_index.within(cell).map(|&own| &self.lines[own]).filter(starts_in));
        lines.sort_by(|a, b| b.origin.y.total_cmp(&a.origin.y));
        lines
    }

    /// For a row of a hole table, the middles of the circles beside which its tags, such as `A1`, stand.
    pub fn tagged_holes(&self, block: &Block) -> Option<Pointer> {
        static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[A-Z]{1,2}\d{1,3}$"));
        let cell = self.cell_around(block.0[0].centre())?;
        let row = self.lines_in(Rect::new(cell.x0 - WIDEST, cell.y0, cell.x0, cell.y1));
        let is_tag = |line: &&Text| {
            TAG.is_match(&line.words)
                && self.cell_around(line.centre()).is_some_and(|it| it.height() < cell.height() + 1.0)
        };
        let hole = |tag: &Text| {
            let label = self.lines.iter().find(|line| line.words == tag.words && line.origin != tag.origin)?;
            let off = |arc: &&Arc| (arc.centre.distance(label.centre()) - arc.radius).abs();
            least(&self.circles.arcs, off).filter(|arc| off(arc) < 3.0 * label.em).map(|arc| arc.centre)
        };
        let tips = row.into_iter().filter(is_tag).map(hole).collect::<Option<Vec<_>>>()?;
        (!tips.is_empty()).then_some(Pointer { tips, dimension: None })
    }

    /// Whether a bracket opens shortly before a box, as a letter or as a drawn arc.
    pub fn is_in_brackets(&self, inner: Rect) -> bool {
        let height = inner.height();
        let before = Rect::new(inner.x0 - 16.0 * height, inner.y0 - 2.0 * height, inner.x0 + height, inner.y1 + height);
        let is_written = self.line_index.within(before).any(|&own| {
            let line = &self.lines[own];
            line.words.matches('(').count() > line.words.matches(')').count() && line.origin.x < inner.x0
                || line.words.starts_with('(') && inner.contains(line.centre())
        });
        is_written
            || self.ink.strokes_in(before).any(|stroke| {
                let own = super::bounds(stroke.points.iter().copied());
                let bulges_left = stroke.points[0].x > own.center().x;
                stroke.points.len() > 4
                    && own.height() > 2.0 * height.max(own.width())
                    && own.width() > 0.1
                    && bulges_left
            })
    }

    /// Whether it is in a frame that is little higher than itself, as a geometric tolerance is.
    pub fn is_boxed(&self, text: &Text) -> bool {
        let Some(own) = self.cell_around(text.at(text.width().min(1.0), 0.35)) else { return false };
        let symbol = Point::new(own.x0 - 0.1 * text.em, own.y0 + 0.1 * text.em);
        let is_small = |cell: Rect| (cell.height() - own.height()).abs() < 0.1 && cell.width() < 2.6 * text.em;
        let has_symbol = !text.words.starts_with(['0', '.', 'Ø']) || self.cell_around(symbol).is_some_and(is_small);
        own.height() < 2.4 * text.em && own.width() < text.length + 3.0 * text.em && has_symbol
    }
}
