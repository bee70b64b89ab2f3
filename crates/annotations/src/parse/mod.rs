//! Callouts from the words that people type.

mod control_frame;
mod count;
mod dimension;
mod roughness;
mod topic;

pub use control_frame::characteristic;
pub use dimension::{largest_deviation, round_as_displayed};
pub use topic::{TOPIC_WORDS, topic_of};

use crate::callout::{Callout, Topic};
use crate::error::{CalloutError, CalloutFault};
use crate::phrase::{Phrase, normalise};
use crate::thread::Thread;

/// Far more than a drawing's callout has. It bounds what is stored for each face.
const MOST_CHARACTERS: usize = 200;
/// How much of a longer text its error quotes.
const QUOTED_CHARACTERS: usize = 30;

impl Callout {
    /// Where a column or a field gives the topic, `A` is enough for a datum and `1.6` for a roughness.
    pub fn read(text: &str, topic: Option<Topic>) -> Result<Self, CalloutError> {
        Self::read_in(text, topic, None)
    }

    /// `unit` is the millimetres in the unit that a table gives for the figures that name none.
    pub(crate) fn read_in(text: &str, topic: Option<Topic>, unit: Option<f64>) -> Result<Self, CalloutError> {
        if text.chars().nth(MOST_CHARACTERS).is_some() {
            let start = text.chars().take(QUOTED_CHARACTERS).collect();
            return Err(CalloutError::TooLong { start, limit: MOST_CHARACTERS });
        }
        let mut phrase = Phrase::new(text);
        // In a material's own column, its name may well begin with the word `material`.
        let is_free_text = matches!(topic, Some(Topic::Material | Topic::HeatTreatment | Topic::Coating));
        let named = if is_free_text { None } else { topic::take_word(&mut phrase, topic) };
        if named.is_some() {
            phrase.take(&[":", "="]);
        }
        // `hardness` both gives the topic and belongs to the value, as in `hardness 58 HRC`.
        let is_hardness = topic.is_none() && Phrase::new(text).take(&["hardness"]);
        let words = if is_hardness { text.trim() } else { phrase.rest() };
        let topic = named.or(topic).or_else(|| topic::guess(&normalise(words)));
        let callout = topic.ok_or(CalloutFault::UnknownTopic).and_then(|topic| read_as(topic, words, unit));
        callout.map_err(|fault| CalloutError::Unusable { text: text.trim().into(), fault })
    }

    /// The words for a geometric tolerance that comes as separate fields, so that it is read like a typed one.
    pub fn frame_text(
        kind: &str,
        value: &str,
        diametral: bool,
        datums: &[String],
        modifiers: &[String],
    ) -> Result<String, CalloutError> {
        control_frame::text_from_fields(kind, value, diametral, datums, modifiers)
    }
}

fn read_as(topic: Topic, words: &str, unit: Option<f64>) -> Result<Callout, CalloutFault> {
    let whole = normalise(words);
    let text = count::without_count(&whole);
    let scale = unit.unwrap_or(1.0);
    Ok(match topic {
        Topic::Material => Callout::Material(free_text(words)?),
        Topic::HeatTreatment => Callout::HeatTreatment(free_text(words)?),
        Topic::Coating => Callout::Coating(free_text(words)?),
        Topic::GeneralTolerance => Callout::GeneralTolerance(whole.parse()?),
        Topic::Datum => Callout::Datum(control_frame::datum_label(whole.trim_matches(['[', ']', '-', ' ']))?),
        Topic::Thread => {
            // In `10 x 32 UNF`, the first figure is the size and not a count.
            let uncounted = |fault| Thread::read(&whole, unit).map_err(|_| fault);
            Callout::Thread(Thread::read(text, unit).or_else(uncounted)?)
        }
        Topic::Roughness => Callout::Roughness(roughness::read(Phrase::new(text), scale)?),
        Topic::Tolerance => Callout::Tolerance(control_frame::read(Phrase::new(text), scale)?),
        Topic::Dimension => Callout::Dimension(dimension::read(text, scale)?),
    })
}

/// With one space between its words.
fn free_text(text: &str) -> Result<String, CalloutFault> {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if text.is_empty() { Err(CalloutFault::Empty) } else { Ok(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_callouts_read_as_meant_and_read_back() {
        let cases = [
            ("ra1,6", "Ra 1.6"),
            ("Ra ≤ 63 μin", "Ra 1.6002"),
            ("Ra N7", "Ra 1.6"),
            ("Ra 16 um", "Ra 16 µm"),
            ("finish: 0.8 Ra max", "Ra 0.8"),
            ("Rz 25", "Rz 25 µm"),
            ("H7", "H7"),
            ("N7", "N7"),
            ("m6", "m6"),
            ("R6", "R6"),
            ("fit M6", "M6"),
            ("⌀20H7", "Ø20 H7"),
            ("20e8", "20 e8"),
            ("it 8", "IT8"),
            ("+/- 0,05", "±0.05"),
            ("±.002\"", "±0.0508"),
            ("20 ±5 µm", "20 ±0.005"),
            ("1.000 +.001/-.000 in", "25.4 +0.0254/0"),
            ("20 −0.1", "20 0/-0.1"),
            ("20-0.1", "20 0/-0.1"),
            ("+0.1 +0.02", "+0.1/+0.02"),
            ("19.98/20.00", "19.99 ±0.01"),
            ("Ø50 +25/0 µm", "Ø50 +0.025/0"),
            ("20 +10 µm/-5", "20 +0.01/-0.005"),
            ("19.98-20.00", "19.99 ±0.01"),
            (".252 – .250 in", "6.3754 ±0.0254"),
            ("Ø20 h 7", "Ø20 h7"),
            ("R5 ±0.1", "R5 ±0.1"),
            ("runout 0.02 TIR to A", "circular runout 0.02 | A"),
            ("position 0.1 dia RFS to A, B and C", "position Ø0.1 | A | B | C"),
            ("flatness 0.05 max", "flatness 0.05"),
            ("parallelism 0.1 | MAX", "parallelism 0.1 | MAX"),
            ("M6", "M6x1"),
            ("1/4-20", "1/4-20 UNC"),
            ("3x M3x0.5", "M3x0.5"),
            ("4×M6 ↧12", "M6x1 depth 12"),
            ("4-M5 (typ)", "M5x0.8"),
            ("2X 1/4-20 UNC THRU", "1/4-20 UNC"),
            ("1/4-20-2B, 4 PLCS", "1/4-20 UNC-2B"),
            ("10 x 32 UNF", "#10-32 UNF"),
            ("M6x1-6H THRU", "M6x1-6H"),
            ("m6 depth 8", "M6x1 depth 8"),
            ("1\"-32 UN", "1\"-32 UN"),
            (".250-28UNJF-3B", "1/4-28 UNJF-3B"),
            ("2x Ø8 H7", "Ø8 H7"),
            ("R5 ±0.1 (4X)", "R5 ±0.1"),
            ("-0.01/-0.04", "-0.01/-0.04"),
            ("parallelism 0.1 | TYP", "parallelism 0.1 | TYP"),
            ("parallelism 0.1 X", "parallelism 0.1 | X"),
            ("position 1,5 X", "position 1.5 | X"),
            ("ISO 2768-mK-E", "ISO 2768-m"),
            ("ISO 2768-1:1989 fine", "ISO 2768-f"),
            ("Flatness 5E-02", "flatness 0.05"),
            ("⌖ ⌀0.1Ⓜ a, bⓂ, c", "position Ø0.1 (M) | A | B (M) | C"),
            ("|⊥|.002 in|A|", "perpendicularity 0.0508 | A"),
            ("total_runout 0.03 to A-B", "total runout 0.03 | A-B"),
            ("datum a", "datum A"),
            ("DIN ISO 2768-mK", "ISO 2768-m"),
            ("Material = 42CrMo4  +QT", "material: 42CrMo4 +QT"),
            ("heat-treatment: harden 58–60 HRC", "heat treatment: harden 58–60 HRC"),
            ("Surface treatment = anodise  black, 20 µm", "coating: anodise black, 20 µm"),
            ("plating: Fe/Zn 8", "coating: Fe/Zn 8"),
        ];
        for (typed, meant) in cases {
            let callout = Callout::read(typed, None).unwrap();
            assert_eq!(callout.to_string(), meant);
            if typed != "fit M6" {
                assert_eq!(Callout::read(meant, None), Ok(callout));
            }
        }
    }

    #[test]
    fn what_is_unclear_is_refused_with_the_cause() {
        let cases = [
            ("Ra 63", "63 µin or 63 µm"),
            ("Ra 0", "from 0.001"),
            ("20", "write a fit"),
            ("H7/g6", "write a fit"),
            ("20 0.1", "write a fit"),
            ("±0", "write a fit"),
            ("flatness 0.1 A", "takes no datum"),
            ("parallelism 0.1", "needs a datum"),
            ("position 0.1 A B C D", "at most three"),
            ("datum 1", "letters"),
            ("material:", "names nothing"),
            ("15/16\"", "write a fit"),
            ("EN AW-6082", "material: C45"),
            ("M6x20", "write M6 depth 20"),
            ("smooth", "write a callout"),
        ];
        for (typed, cause) in cases {
            let message = Callout::read(typed, None).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn random_text_is_refused_or_reads_back() {
        let pieces = [
            "Ø", "R", "M", "Ra", "H", "IT", "7", "20", "0", ".5", ",", "/", "-", "+", "±", " ", "x", "in", "µ", "#",
            "position", "A", "(M)", "|", "UNC", "é", "↧", "6H", "\"",
        ];
        let mut random = fastrand::Rng::with_seed(286);
        let mut read = 0;
        for _ in 0..20_000 {
            let text: String = (0..random.usize(1..7)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            if let Ok(callout) = Callout::read(&text, None) {
                let again = Callout::read(&callout.to_string(), Some(callout.topic()));
                assert_eq!(again.map(|again| again.to_string()), Ok(callout.to_string()), "{text}");
                read += 1;
            }
        }
        assert!(read > 100);
    }
}
