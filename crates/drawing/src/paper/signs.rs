//! The signs that CAD systems draw as lines beside a figure, since their fonts lack them. Lengths are in ems.

use kurbo::{Line, Point, Rect, Vec2};

use super::ink::{Ink, bounds};
use super::text::Text;

/// Where a sign may stand before a figure, and a degree's after one.
const BEFORE: Rect = Rect::new(-2.0, -0.4, 0.1, 1.15);
const AFTER: Rect = Rect::new(-0.1, 0.3, 0.7, 1.0);
/// The least height of a sign, and the least length of a line that tells which it is.
const LOWEST: f64 = 0.35;
const SHORTEST: f64 = 0.15;
/// A ring has at least this many corners.
const ROUND: usize = 8;

pub fn add_drawn(run: &mut Text, ink: &Ink) {
    if run.words.ends_with(|letter: char| letter.is_ascii_digit()) {
        let after = strokes_in(run, AFTER + Vec2::new(run.width(), 0.0), ink);
        if after.iter().any(|stroke| stroke.len() > ROUND) {
            run.words.push('°');
            run.length = bounds(after.concat()).x1 * run.em;
        }
    }
    // A counterbore's sign stands before that of its diameter.
    let mut may_have_sign = run.words.starts_with(|letter: char| letter.is_ascii_digit() || ".,Ø".contains(letter));
    while may_have_sign {
        let strokes = nearest_group(strokes_in(run, BEFORE, ink));
        let Some(sign) = sign(&strokes) else { return };
        let start = bounds(strokes.concat()).x0;
        may_have_sign = sign == 'Ø' && !run.words.starts_with('Ø');
        run.words.insert(0, sign);
        run.origin = run.at(start, 0.0);
        run.length -= start * run.em;
    }
}

/// Those that are wholly in a box, in the text's own measure.
fn strokes_in(run: &Text, area: Rect, ink: &Ink) -> Vec<Vec<Point>> {
    let inside =
        ink.strokes_in(run.on_page(area)).filter(|it| it.points.iter().all(|&at| area.contains(run.local(at))));
    inside.map(|stroke| stroke.points.iter().map(|&point| run.local(point)).collect()).collect()
}

/// The last strokes along the line that have no gap between them.
fn nearest_group(mut strokes: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let extent = |stroke: &Vec<Point>| bounds(stroke.iter().copied());
    strokes.sort_by(|a, b| extent(b).x1.total_cmp(&extent(a).x1));
    let mut start = f64::INFINITY;
    let touches = |stroke: &Vec<Point>| {
        let is_touching = start.is_infinite() || extent(stroke).x1 > start - 0.02;
        start = start.min(extent(stroke).x0);
        is_touching
    };
    strokes.into_iter().take_while(touches).collect()
}

fn sign(strokes: &[Vec<Point>]) -> Option<char> {
    let whole = bounds(strokes.concat());
    if whole.height() < LOWEST || whole.width() < SHORTEST {
        return None;
    }
    let all = strokes.iter().flat_map(|stroke| stroke.windows(2).map(|ends| Line::new(ends[0], ends[1])));
    let (long, short): (Vec<_>, Vec<_>) = all.partition(|line| line.length() > SHORTEST);
    let slope = |line: &Line| ((line.p1.y - line.p0.y) / (line.p1.x - line.p0.x)).abs();
    let level = Vec::from_iter(long.iter().filter(|line| slope(line) < 0.1));
    let upright = Vec::from_iter(long.iter().filter(|line| slope(line) > 10.0));
    let slanted = long.len() - level.len() - upright.len();
    let has_stem = upright.iter().any(|line| (line.p0.x - whole.center().x).abs() < whole.width() / 4.0);
    let has_slash = long.iter().any(|line| line.length() > 0.8 * whole.height() && (0.5..10.0).contains(&slope(line)));
    if short.len() + slanted > 2 * ROUND || short.len() > ROUND {
        return has_slash.then_some('Ø');
    }
    match (level.len(), upright.len(), slanted) {
        (1.., _, 2..) if has_stem => Some('↧'),
        (2.., _, 0) if has_stem => Some('±'),
        (1.., 2.., 0) => Some('⌴'),
        (0, 0, 2) => Some('⌵'),
        _ => None,
    }
}
