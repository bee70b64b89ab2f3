//! Deviations and limits that stand one above the other, put into the line of their size. Lengths are in ems.

use std::sync::LazyLock;

use kurbo::{Line, Point, Rect};
use regex_lite::Regex;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::least;

use super::ink::Ink;
use super::text::{CAPITAL, Text, index};
use crate::words::{FIT, NUMBER, pattern};

/// A fit, a deviation or both, with perhaps a bracket or a word such as `THRU`.
static PIECE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(r"^(?:{FIT}|(?:{FIT} ?)?\(? ?(?:[-+±] ?{NUMBER}|0|0?\.0+) ?\)?)(?: ?[↧A-Z].*)?$"))
});
static HAS_SIZE: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[^-+±]*[1-9]"));
static LIMIT: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(?:\d+ ?[xX] ?)?[ØR�]? ?(\d*\.\d+)(?: ?[↧A-Z].*)?$"));

/// How far past the end of its size a piece may start, to leave room for a fit; and how far below or above it.
const BEYOND: f64 = 3.2;
const BELOW: f64 = 0.85;
const ABOVE: f64 = 1.5;
/// Limits differ by less than this share.
const LIMITS_APART: f64 = 0.05;

pub fn fold(mut lines: Vec<Text>, ink: &Ink, cancel: &Cancel) -> Result<Vec<Text>, Cancelled> {
    let index = index(&lines);
    let is_piece = Vec::from_iter(lines.iter().map(|line| PIECE.is_match(&line.words)));
    let mut joins = Vec::new();
    for (own, line) in lines.iter().enumerate() {
        cancel.check()?;
        let near = index.within(line.on_page(Rect::new(-BEYOND, -ABOVE, line.width(), ABOVE))).copied();
        let mut sizes = near.filter(|&other| !is_piece[other] && lines[other].runs_with(line));
        let size = if is_piece[own] {
            let placed = sizes.filter_map(|other| Some((other, offset(&lines[other], line, ink)?)));
            least(placed, |&(_, offset)| offset).map(|(other, _)| other)
        } else {
            sizes.find(|&other| are_limits(&lines[other], line, ink))
        };
        joins.extend(size.map(|size| (size, own)));
    }
    // In their order along the line, so that a fit comes before its deviations.
    let place = |&(size, own): &(usize, usize)| lines[size].local(lines[own].origin).x;
    joins.sort_by(|a, b| place(a).total_cmp(&place(b)));
    for (size, own) in joins {
        let piece = Text { words: std::mem::take(&mut lines[own].words), ..lines[own].clone() };
        if is_piece[own] {
            insert(&mut lines[size], &piece);
        } else if let (Some(lower), Some(upper)) = (limit(&lines[size].words), limit(&piece.words)) {
            let both = format!("{lower}/{upper}");
            let fuller = if piece.words.len() > lines[size].words.len() {
                (&piece.words, upper)
            } else {
                (&lines[size].words, lower)
            };
            lines[size].words = fuller.0.replacen(fuller.1, &both, 1);
        }
    }
    lines.retain(|line| !line.words.is_empty());
    Ok(lines)
}

/// How far a piece is from where a deviation would stand, if it can be this size's.
fn offset(size: &Text, piece: &Text, ink: &Ink) -> Option<f64> {
    let Point { x, y } = size.local(piece.origin);
    let is_placed = (0.4..size.width() + BEYOND).contains(&x) && (-BELOW..ABOVE).contains(&y);
    // A centre line may run between two deviations.
    let is_close = piece.em < 0.85 * size.em && (x - size.width()).abs() < 0.6;
    (is_placed && HAS_SIZE.is_match(&size.words) && (is_close || !is_ruled_off(size, piece, ink)))
        .then(|| (x - size.width()).max(0.0) + (y - CAPITAL / 2.0).abs())
}

/// Whether a line runs along between the two, as that of another dimension does.
fn is_ruled_off(lower: &Text, upper: &Text, ink: &Ink) -> bool {
    let middle = lower.at(lower.local(upper.centre()).x, CAPITAL / 2.0);
    ink.first_crossing(Line::new(middle, upper.centre()), upper.length.max(2.0 * upper.em)).is_some()
}

fn limit(words: &str) -> Option<&str> {
    Some(LIMIT.captures(words)?.get(1)?.as_str())
}

fn are_limits(lower: &Text, upper: &Text, ink: &Ink) -> bool {
    let [Some(first), Some(second)] = [lower, upper].map(|text| limit(&text.words)?.parse::<f64>().ok()) else {
        return false;
    };
    let Point { x, y } = lower.local(upper.origin);
    first != second
        && (first - second).abs() < LIMITS_APART * first
        && (0.5..ABOVE).contains(&y)
        && (-upper.width()..lower.width()).contains(&x)
        && !is_ruled_off(lower, upper, ink)
}

/// After the size and the deviations that are there already, and before any words.
fn insert(size: &mut Text, piece: &Text) {
    static FIGURES: LazyLock<Regex> = LazyLock::new(|| {
        pattern(&format!(
            r"^(?:\d+ ?[-xX] ?Ø|\d+ ?[xX] ?)?[^\d]*{NUMBER}(?: ?{FIT}\b| ?\(? ?[-+±] ?{NUMBER}| 0(?:\.0+)?\b)*"
        ))
    });
    let end = FIGURES.find(&size.words).map_or(size.words.len(), |figures| figures.end());
    size.words.insert_str(end, &format!(" {}", piece.words));
    // The dimension line runs under the lower deviation.
    size.origin = size.at(0.0, size.local(piece.origin).y.min(0.0));
    size.length = size.length.max(size.local(piece.origin).x * size.em + piece.length);
}
