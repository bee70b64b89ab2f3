//! The small phrases that every part of a plan shares.

use sidecad_base::units::number;
use sidecad_brep::geometry::{Vector, parallel};
use sidecad_features::Feature;

use crate::part::Place;

/// `+Z` for a direction along an axis of the file, and else its coordinates.
pub fn side_name(direction: &Vector) -> String {
    let axis = direction.iamax();
    if parallel(direction, &Vector::ith(axis, 1.0)) {
        return format!("{}{}", if direction[axis] > 0.0 { '+' } else { '-' }, ['X', 'Y', 'Z'][axis]);
    }
    format!("({})", [0, 1, 2].map(|axis| number(direction[axis], 3)).join(", "))
}

/// A feature with its main sizes. A side of the stock has none, and is told by where it looks.
pub fn feature_name(feature: &Feature) -> String {
    if Place::of(feature) == Place::Side {
        format!("{} {}", feature.mention_as_cut(), side_name(&feature.frame.z))
    } else {
        feature.mention_as_cut()
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The shop's name for some work, with the drawing's words if those say more.
pub fn as_noted(name: &str, note: &str) -> String {
    if note.trim().eq_ignore_ascii_case(name) { capitalised(name) } else { format!("{}: {note}", capitalised(name)) }
}

/// `4 × ` before the name of four, and nothing before that of one.
pub fn count_prefix(count: usize) -> String {
    if count > 1 { format!("{count} × ") } else { String::new() }
}

/// A difference, with its sign and this many decimals. None if it rounds to zero, which has no sign.
pub fn signed(value: f64, decimals: usize) -> Option<String> {
    let text = format!("{value:+.decimals$}").replace('-', "−");
    text.contains(|digit| ('1'..='9').contains(&digit)).then_some(text)
}

/// `size` says what a hole's diameter is to a thread.
pub fn possible_thread_message(diameter: f64, size: &str) -> String {
    format!("Ø{} is {size}; if a thread is meant, annotate it", number(diameter, 3))
}
