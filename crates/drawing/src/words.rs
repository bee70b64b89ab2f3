//! The spelling in which a drawing's text is matched, and the pieces of which patterns are made.

use std::sync::LazyLock;

use regex_lite::Regex;
use sidecad_annotations::INCH;

pub const NUMBER: &str = r"(?:\d+(?:\.\d+)?|\.\d+)";
/// A tolerance class of ISO 286. `x` is left out, as it nearly always means "times".
pub const FIT: &str = r"(?:(?:JS|Js|js|Z[ABC]|z[abc]|CD|EF|FG|cd|ef|fg|[A-HJKMNPR-Va-hjkmnpr-v]) ?(?:1[0-8]|[3-9]))";

/// With its own unit, if it has one.
pub const LENGTH: &str = r#"(?:(?:\d )?\d{1,2}/(?:2|4|8|16|32|64)\b|\d+(?:\.\d+)?|\.\d+)(?: ?(?:mm|MM|"))?"#;

/// The millimetres in a unit that is written after a figure.
pub fn written_unit(text: &str) -> Option<f64> {
    [("mm", 1.0), ("MM", 1.0), ("\"", INCH), ("µm", 1e-3)]
        .into_iter()
        .find(|(name, _)| text.ends_with(name))
        .map(|it| it.1)
}

/// Millimetres, of what `LENGTH` matches. `unit` is the drawing's own.
pub fn length(text: &str, unit: f64) -> Option<f64> {
    let figure = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
    let term = |term: &str| match term.split_once('/') {
        Some((above, below)) => Some(above.parse::<f64>().ok()? / below.parse::<f64>().ok()?),
        None => term.parse().ok(),
    };
    let unit = written_unit(text).unwrap_or(if figure.contains('/') { INCH } else { unit });
    Some((figure.split(' ').map(term).sum::<Option<f64>>()? * unit * 1e3).round() / 1e3)
}

pub fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns for drawings are sound")
}

/// With one spelling for each sign, and decimal points.
pub fn tidy(text: &str) -> String {
    static COMMA: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d|[-+±] ?),(\d)"));
    let letters = text.chars().map(|letter| match letter {
        '▼' | '↓' | '⤓' | '⊤' | '▽' | '⍖' => '↧',
        'Ф' | 'ϕ' | 'Ǿ' | '⊘' | '\u{f0c6}' | '\u{f066}' | '\u{f046}' => 'Ø',
        '\u{f0b1}' => '±',
        'º' | '˚' | '\u{f0b0}' => '°',
        '⊔' | '␣' => '⌴',
        '∨' | '⌄' => '⌵',
        '\u{e000}'..='\u{f8ff}' => char::REPLACEMENT_CHARACTER,
        _ => letter,
    });
    COMMA.replace_all(&sidecad_annotations::normalise(&String::from_iter(letters)), "$1.$2").trim().into()
}
