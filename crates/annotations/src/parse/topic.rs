//! What a callout is about, from the word before it or else from its look.

use sidecad_brep::model::pmi::iso286::Fit;

use super::control_frame::characteristic;
use super::count::without_count;
use super::roughness;
use crate::callout::Topic;
use crate::phrase::{Phrase, normalise};
use crate::thread::Thread;

/// The words that may come before a callout, or above a column of them. One that starts another comes after it.
pub const TOPIC_WORDS: [(Topic, &[&str]); 9] = [
    (Topic::Material, &["material"]),
    (Topic::HeatTreatment, &["heat treatment", "heat treat", "hardness"]),
    (Topic::Coating, &["coating", "surface coating", "surface treatment", "plating"]),
    (Topic::GeneralTolerance, &["general tolerances", "general tolerance"]),
    (Topic::Datum, &["datum label", "datum"]),
    (Topic::Dimension, &["size tolerance", "tolerance class", "it grade", "fit", "grade", "limits", "deviations"]),
    (Topic::Thread, &["thread", "tap"]),
    (Topic::Tolerance, &["geometric tolerances", "geometric tolerance", "gd&t", "gdt"]),
    (Topic::Roughness, &["surface roughness", "surface finish", "surface texture", "roughness", "finish"]),
];

/// No unified thread has fewer threads to the inch, so a smaller figure after a dash is a deviation.
const FEWEST_THREADS: u8 = 4;
/// A size has at most this many letters before its first figure, as in `Ø js7`. A material such as `EN AW-6082` has more.
const MOST_LETTERS_BEFORE_SIZE: usize = 3;

/// Takes the word for a topic, such as `fit`. If the topic is known, only its own words are taken.
pub fn take_word(phrase: &mut Phrase, known: Option<Topic>) -> Option<Topic> {
    let mut possible = TOPIC_WORDS.iter().filter(|&&(topic, _)| known.is_none_or(|known| known == topic));
    possible.find(|(_, words)| phrase.take(words)).map(|&(topic, _)| topic)
}

pub fn topic_of(text: &str) -> Option<Topic> {
    take_word(&mut Phrase::new(text), None).or_else(|| guess(&normalise(text)))
}

/// `M6` is taken for a thread and `N7` for a fit. For the other meanings, write `fit M6` and `Ra N7`.
pub fn guess(text: &str) -> Option<Topic> {
    let text = without_count(text);
    let starts = |choices: &[&str]| Phrase::new(text).take(choices);
    let is_more_than_fit = || text.contains(['x', 'X']) || Fit::parse(text).is_none() && text.parse::<Thread>().is_ok();
    let is_metric_thread = starts(&["M", "MJ"]) && (text.starts_with('M') || is_more_than_fit());
    if starts(&["2768"]) || starts(&["ISO", "DIN", "EN"]) && text.contains("2768") {
        Some(Topic::GeneralTolerance)
    } else if starts(&roughness::PARAMETERS) {
        Some(Topic::Roughness)
    } else if characteristic(&mut Phrase::new(text.trim_start_matches(['|', '[']))).is_some() {
        Some(Topic::Tolerance)
    } else if is_metric_thread || has_thread_count(text) || starts(&["#"]) || has_series(text) {
        Some(Topic::Thread)
    } else {
        let (before, _) = text.split_once(|letter: char| letter.is_ascii_digit())?;
        let is_size =
            starts(&["diameter", "dia"]) || before.matches(char::is_alphabetic).count() <= MOST_LETTERS_BEFORE_SIZE;
        is_size.then_some(Topic::Dimension)
    }
}

/// As `1/4 UNC` and `.250-28UNF` have.
fn has_series(text: &str) -> bool {
    let text = text.to_uppercase();
    text.match_indices("UN").any(|(start, _)| text[..start].ends_with(|letter: char| !letter.is_alphabetic()))
}

/// As `1/4-20`, `10-32` and `1/4-20-2B` have, but not `20-0.1`, `20 -0/+0.1` or `19.98/20`.
fn has_thread_count(text: &str) -> bool {
    let mut phrase = Phrase::new(text);
    let mut figures = phrase.take_while(|letter| letter.is_ascii_digit() || "/-\"".contains(letter));
    let has_decimals = matches!(phrase.rest().as_bytes(), [b'.' | b',', b'0'..=b'9', ..]);
    if phrase.take(&["A", "B"]) {
        figures = figures.rsplit_once('-').map_or(figures, |(before_class, _)| before_class);
    }
    let Some((size, count)) = figures.rsplit_once('-') else { return false };
    !size.is_empty() && count.parse::<u8>().is_ok_and(|count| count >= FEWEST_THREADS) && !has_decimals
}
