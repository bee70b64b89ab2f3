//! The spelling in which a drawing's text is matched, and the pieces of which patterns are made.

use std::sync::LazyLock;

use regex_lite::Regex;

pub const NUMBER: &str = r"(?:\d+(?:\.\d+)?|\.\d+)";
/// A tolerance class of ISO 286. `x` is left out, as it nearly always means "times".
pub const FIT: &str = r"(?:(?:JS|Js|js|Z[ABC]|z[abc]|CD|EF|FG|cd|ef|fg|[A-HJKMNPR-Va-hjkmnpr-v]) ?(?:1[0-8]|[3-9]))";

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
