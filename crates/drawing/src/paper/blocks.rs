//! Lines of text that stand one under the other as one callout or note. Lengths are in ems.

use kurbo::{Line, Point, Rect};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::least;

use super::ink::Ink;
use super::text::{CAPITAL, Text, index};

/// The most between two baselines of a block, and between the starts, middles or ends of its lines.
const LEADING: f64 = 1.9;
const INDENT: f64 = 2.0;
/// How far below its text the line of a dimension or of a leader may run.
const UNDER: f64 = 0.95;
const MOST_LINES: usize = 40;

/// From the top down; never empty.
pub struct Block(pub Vec<Text>);

impl Block {
    pub fn bounds(&self) -> Rect {
        self.0.iter().map(Text::bounds).reduce(|all, next| all.union(next)).unwrap_or_default()
    }

    pub fn words(&self) -> String {
        Vec::from_iter(self.0.iter().map(|line| line.words.as_str())).join("\n")
    }
}

/// The lines that run along just under a text, the nearest first.
pub fn underlines(text: &Text, ink: &Ink) -> Vec<Line> {
    let is_under = |line: &Line| {
        let [a, b] = [line.p0, line.p1].map(|end| text.local(end));
        let overlap = a.x.max(b.x).min(text.width()) - a.x.min(b.x).max(0.0);
        (a.y - b.y).abs() < 0.02 * (a.x - b.x).abs()
            && (-UNDER..0.1).contains(&a.midpoint(b).y)
            && overlap > 0.4 * text.width()
    };
    let mut lines =
        Vec::from_iter(ink.lines_in(text.on_page(Rect::new(0.0, -UNDER, text.width(), 0.1))).filter(is_under));
    lines.sort_by(|a, b| text.local(b.midpoint()).y.total_cmp(&text.local(a.midpoint()).y));
    lines
}

pub fn blocks(lines: &[Text], ink: &Ink, cancel: &Cancel) -> Result<Vec<Block>, Cancelled> {
    let index = index(lines);
    let mut next = vec![None; lines.len()];
    let mut is_continuation = vec![false; lines.len()];
    for (own, line) in lines.iter().enumerate() {
        cancel.check()?;
        let near = index.within(line.on_page(Rect::new(0.0, -LEADING, line.width(), 0.0)));
        let below = near.filter(|&&other| !is_continuation[other] && goes_on_in(line, &lines[other], ink));
        next[own] = least(below, |&&other| -line.local(lines[other].origin).y).copied();
        if let Some(other) = next[own] {
            is_continuation[other] = true;
        }
    }
    let mut blocks = Vec::new();
    for first in (0..lines.len()).filter(|&own| !is_continuation[own]) {
        let members =
            Vec::from_iter(std::iter::successors(Some(first), |&own| next[own]).map(|own| lines[own].clone()));
        blocks.extend(members.chunks(MOST_LINES).map(|lines| Block(lines.into())));
    }
    Ok(blocks)
}

/// A leader may run between two lines of its callout. But where each has a line of its own, they are two.
fn goes_on_in(upper: &Text, lower: &Text, ink: &Ink) -> bool {
    let Point { x, y } = upper.local(lower.origin);
    let shorter = (upper.length - lower.length) / upper.em;
    upper.runs_with(lower)
        && (-LEADING..-CAPITAL).contains(&y)
        && (0.75..1.33).contains(&(lower.em / upper.em))
        && [x, x - shorter / 2.0, x - shorter].iter().any(|shift| shift.abs() < INDENT)
        && (underlines(upper, ink).is_empty() || underlines(lower, ink).is_empty())
}
