//! From letters to lines of text. Lengths here are in ems, the size of the text's font.

use kurbo::{Line, Point, Rect, Vec2};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::least;

use super::ink::{Index, Ink, bounds};
use super::signs;
use crate::page::Glyph;

/// The height of a capital or a figure.
pub const CAPITAL: f64 = 0.7;
/// Letters that are this near across the line are on one baseline.
const SAME_BASELINE: f64 = 0.2;
/// How far a letter may stand back over the one before it.
const OVERLAP: f64 = 0.35;
/// The least gap between words, and the most in which no drawn sign could stand.
const SPACE: f64 = 0.17;
const WIDE_SPACE: f64 = 0.6;
/// Text that is further off belongs to something else.
const WIDEST_GAP: f64 = 1.25;
/// The cosine, about 2°, between the directions of one line's letters.
const SAME_DIRECTION: f64 = 0.9994;
/// Bytes. No note is as long, and patterns take time in proportion.
const LONGEST: usize = 400;

/// Words on one baseline.
#[derive(Clone, Debug)]
pub struct Text {
    pub words: String,
    pub origin: Point,
    /// Of length one.
    pub along: Vec2,
    /// Millimetres, as is `em`.
    pub length: f64,
    pub em: f64,
}

impl Text {
    /// Along the baseline from its start, and above it.
    pub fn local(&self, point: Point) -> Point {
        let apart = (point - self.origin) / self.em;
        Point::new(self.along.dot(apart), self.along.cross(apart))
    }

    pub fn at(&self, along: f64, above: f64) -> Point {
        self.origin + (self.along * along + self.along.turn_90() * above) * self.em
    }

    pub fn width(&self) -> f64 {
        self.length / self.em
    }

    pub fn centre(&self) -> Point {
        self.at(self.width() / 2.0, CAPITAL / 2.0)
    }

    /// The box on the page around one in the text's own measure.
    pub fn on_page(&self, Rect { x0, y0, x1, y1 }: Rect) -> Rect {
        bounds([self.at(x0, y0), self.at(x1, y0), self.at(x0, y1), self.at(x1, y1)])
    }

    pub fn bounds(&self) -> Rect {
        self.on_page(Rect::new(0.0, 0.0, self.width(), CAPITAL))
    }

    pub fn runs_with(&self, other: &Self) -> bool {
        self.along.dot(other.along) > SAME_DIRECTION
    }

    /// The gap before text that goes on along the same baseline.
    fn gap_to(&self, next: &Self) -> Option<f64> {
        let Point { x, y } = self.local(next.origin);
        let gap = x - self.width();
        (self.runs_with(next) && y.abs() < SAME_BASELINE && gap > -OVERLAP && x > 0.0 && self.words.len() < LONGEST)
            .then_some(gap)
    }

    fn append(&mut self, next: &Self, is_spaced: bool) {
        // A small figure after a size is its deviation.
        if is_spaced || next.em < 0.9 * self.em && next.words.starts_with(|letter: char| letter.is_ascii_digit()) {
            self.words.push(' ');
        }
        self.words += &next.words;
        self.length = self.local(next.origin).x * self.em + next.length;
    }
}

pub fn index(texts: &[Text]) -> Index<usize> {
    Index::new(texts.iter().map(Text::bounds).zip(0..))
}

pub fn lines(glyphs: &[Glyph], ink: &Ink, cancel: &Cancel) -> Result<Vec<Text>, Cancelled> {
    let mut runs = without_overprints(runs(glyphs));
    for run in &mut runs {
        cancel.check()?;
        signs::add_drawn(run, ink);
    }
    let index = index(&runs);
    let mut next = vec![None; runs.len()];
    let mut is_continuation = vec![false; runs.len()];
    for (own, run) in runs.iter().enumerate() {
        cancel.check()?;
        let near = index.near(run.at(run.width(), 0.0), WIDEST_GAP * run.em).filter(|&&it| !is_continuation[it]);
        let following = near.filter_map(|&other| Some((other, run.gap_to(&runs[other])?)));
        next[own] = least(following, |&(_, gap)| gap)
            .filter(|&(other, gap)| gap < WIDEST_GAP && !are_apart(run, &runs[other], gap, ink));
        if let Some((other, _)) = next[own] {
            is_continuation[other] = true;
        }
    }
    let mut lines = Vec::new();
    for mut own in (0..runs.len()).filter(|&own| !is_continuation[own]) {
        let mut line = runs[own].clone();
        while let Some((other, gap)) = next[own].filter(|_| line.words.len() < LONGEST) {
            line.append(&runs[other], gap > SPACE);
            own = other;
        }
        lines.push(line);
    }
    Ok(lines)
}

/// Whether they are in two cells, or the second is a figure of another callout. No cell starts with a depth.
fn are_apart(first: &Text, second: &Text, gap: f64, ink: &Ink) -> bool {
    let between = Line::new(first.at(first.width() - SPACE, CAPITAL / 2.0), second.at(0.0, CAPITAL / 2.0));
    let is_in_other_letters = (second.em / first.em - 1.0).abs() > 0.05;
    let is_whole_figure = second.words.bytes().all(|letter| letter.is_ascii_digit()) && second.words != "0";
    gap > WIDE_SPACE && is_in_other_letters && is_whole_figure
        || !second.words.starts_with('↧') && ink.first_crossing(between, 1.2 * first.em).is_some()
}

/// Letters that were painted one after the other, with no room for a sign between them.
fn runs(glyphs: &[Glyph]) -> Vec<Text> {
    let mut runs = Vec::<Text>::new();
    let mut follows_space = false;
    for &Glyph { letter, origin, advance, em } in glyphs {
        if letter.is_whitespace() || letter.is_control() {
            follows_space = true;
            continue;
        }
        let text = Text { words: letter.into(), origin, along: advance.normalize(), length: advance.length(), em };
        match runs.last_mut().and_then(|run| Some((run.gap_to(&text).filter(|&gap| gap < WIDE_SPACE)?, run))) {
            Some((gap, run)) => run.append(&text, gap > SPACE || follows_space && gap > 0.0),
            None => runs.push(text),
        }
        follows_space = false;
    }
    runs
}

/// Bold text may be painted twice, and text that is filled and outlined is.
fn without_overprints(runs: Vec<Text>) -> Vec<Text> {
    let index = index(&runs);
    let is_first = |&(own, run): &(usize, &Text)| {
        let reach = SPACE * run.em;
        let is_same = |other: &Text| other.words == run.words && other.origin.distance(run.origin) < reach;
        !index.near(run.origin, reach).any(|&other| other < own && is_same(&runs[other]))
    };
    runs.iter().enumerate().filter(is_first).map(|(_, run)| run.clone()).collect()
}
