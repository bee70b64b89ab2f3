//! Callouts from the words that people type.

use super::iso286::{Fit, GRADES};
use super::phrase::{Phrase, plain};
use super::{Callout, ToleranceKind, Topic};
use crate::model::pmi::{ControlFrame, Dimension, DimensionKind, LEAST_MATERIAL, Limits, MOST_MATERIAL, Texture};

const LONGEST: usize = 200;
/// Millimetres. A tolerance beyond this is a slip of the unit.
const WIDEST: f64 = 100.0;

/// The words that may come before a callout, or above a column of them. The longer of two like ones is first.
pub const LABELS: [(Topic, &[&str]); 8] = [
    (Topic::Material, &["material"]),
    (Topic::HeatTreatment, &["heat treatment", "heat treat", "hardness"]),
    (Topic::GeneralTolerance, &["general tolerances", "general tolerance"]),
    (Topic::Datum, &["datum label", "datum"]),
    (Topic::Dimension, &["size tolerance", "tolerance class", "it grade", "fit", "grade", "limits", "deviations"]),
    (Topic::Thread, &["thread", "tap"]),
    (Topic::Tolerance, &["geometric tolerances", "geometric tolerance", "gd&t", "gdt"]),
    (Topic::Roughness, &["surface roughness", "surface finish", "surface texture", "roughness", "finish"]),
];

const OTHER_NAMES: [(ToleranceKind, &[&str]); 7] = [
    (ToleranceKind::Roundness, &["circularity"]),
    (ToleranceKind::LineProfile, &["profile of a line"]),
    (ToleranceKind::SurfaceProfile, &["profile of a surface", "profile"]),
    (ToleranceKind::Parallelism, &["parallel", "//"]),
    (ToleranceKind::Perpendicularity, &["perpendicular", "squareness"]),
    (ToleranceKind::Position, &["true position"]),
    (ToleranceKind::CircularRunout, &["runout", "run-out", "circular run-out"]),
];

type Read<T> = Result<T, String>;

impl Callout {
    /// Where a column or a field gives the topic, `A` is enough for a datum and `1.6` for a roughness.
    pub fn read(text: &str, topic: Option<Topic>) -> Read<Self> {
        if text.chars().nth(LONGEST).is_some() {
            let start: String = text.chars().take(30).collect();
            return Err(format!("`{start}…` is longer than the limit of {LONGEST} characters"));
        }
        let mut phrase = Phrase::new(text);
        let allowed = |own: &&(Topic, &[&str])| topic.is_none_or(|topic| topic == own.0);
        // In a material's own column, its name may well begin with the word.
        let is_free_text = matches!(topic, Some(Topic::Material | Topic::HeatTreatment));
        let labelled = LABELS.iter().filter(allowed).find(|(_, labels)| !is_free_text && phrase.take(labels));
        let is_hardness = topic.is_none() && Phrase::new(text).take(&["hardness"]);
        labelled.inspect(|_| _ = phrase.take(&[":", "="]));
        let words = if is_hardness { text.trim() } else { phrase.rest() };
        let read = match labelled.map(|own| own.0).or(topic).or_else(|| guess(&plain(words))) {
            Some(topic) => Self::read_as(topic, words),
            None => {
                Err("write a callout such as Ra 1.6, H7, ±0.05, M6, flatness 0.05, datum A or material: C45".into())
            }
        };
        read.map_err(|advice| format!("cannot use `{}`: {advice}", text.trim()))
    }

    fn read_as(topic: Topic, words: &str) -> Read<Self> {
        let spaced = || {
            let words = words.split(|letter: char| letter.is_whitespace() || letter.is_control());
            let text = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
            if text.is_empty() { Err("it names nothing") } else { Ok(text) }
        };
        let text = plain(words);
        Ok(match topic {
            Topic::Material => Self::Material(spaced()?),
            Topic::HeatTreatment => Self::HeatTreatment(spaced()?),
            Topic::GeneralTolerance => Self::GeneralTolerance(text.parse()?),
            Topic::Datum => Self::Datum(label(text.trim_matches(['[', ']', '-', ' ']))?),
            Topic::Thread => Self::Thread(text.parse()?),
            Topic::Roughness => Self::Roughness(texture(Phrase::new(&text))?),
            Topic::Tolerance => Self::Tolerance(control_frame(Phrase::new(&text))?),
            Topic::Dimension => Self::Dimension(
                dimension(Phrase::new(&text))
                    .and_then(sane)
                    .ok_or("write a fit, a grade or limits, such as H7, IT8, ±0.05, 20 +0.1/0 or 19.98/20.00")?,
            ),
        })
    }
}

/// `M6` is taken for a thread and `N7` for a fit; `fit M6` and `Ra N7` are the others.
fn guess(text: &str) -> Option<Topic> {
    let starts = |choices| Phrase::new(text).take(choices);
    let mut figures = Phrase::new(text);
    // As in `1/4-20` and `10-32`, but not in `20-0.1`, `20 -0/+0.1` or `19.98/20`.
    let joined = figures.take_while(|letter| letter.is_ascii_digit() || "/-\"".contains(letter));
    let is_inch_thread = joined.rsplit_once('-').is_some_and(|(size, count)| {
        !size.is_empty() && count.parse::<u8>().is_ok_and(|count| count >= 4) && !figures.rest().starts_with(['.', ','])
    });
    let is_metric_thread = text.starts_with('M') && starts(&["M"]) || starts(&["m"]) && text.contains(['x', 'X']);
    if starts(&["ISO", "DIN", "EN", "2768"]) {
        Some(Topic::GeneralTolerance)
    } else if starts(&["Ra", "Rz", "Rq", "Rt", "Rmax"]) {
        Some(Topic::Roughness)
    } else if characteristic(&mut Phrase::new(text.trim_start_matches(['|', '[']))).is_some() {
        Some(Topic::Tolerance)
    } else if is_metric_thread || is_inch_thread || starts(&["#"]) || text.to_uppercase().contains(" UN") {
        Some(Topic::Thread)
    } else {
        text.contains(|letter: char| letter.is_ascii_digit()).then_some(Topic::Dimension)
    }
}

fn label(text: &str) -> Read<String> {
    let is_label = (1..=3).contains(&text.len()) && text.bytes().all(|letter| letter.is_ascii_alphabetic());
    if is_label { Ok(text.to_uppercase()) } else { Err("a datum's label is one to three letters".into()) }
}

fn texture(mut phrase: Phrase) -> Read<Texture> {
    /// The Ra of the grades N1 to N12 of ISO 1302.
    const BY_GRADE: [f64; 12] = [0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.3, 12.5, 25.0, 50.0];
    const ADVICE: &str = "write a roughness such as Ra 1.6, Rz 6.3, Ra 63 µin or N7";
    let named = |phrase: &mut Phrase| ["Ra", "Rz", "Rq", "Rt", "Rmax"].into_iter().find(|&name| phrase.take(&[name]));
    let before = named(&mut phrase);
    phrase.take(&["max.", "max", "<=", "≤", "<", "=", ":"]);
    let is_grade = phrase.take(&["N"]);
    let (figure, unit) = (phrase.number().ok_or(ADVICE)?, phrase.unit());
    let parameter = before.or_else(|| named(&mut phrase)).unwrap_or("Ra");
    phrase.take(&["max.", "max"]);
    let value = match unit {
        _ if is_grade => *BY_GRADE.iter().zip(1..).find(|&(_, grade)| f64::from(grade) == figure).ok_or(ADVICE)?.0,
        Some(unit) => figure * unit * 1e3,
        None if parameter == "Ra" && [16.0, 32.0, 63.0, 125.0, 250.0, 500.0].contains(&figure) => {
            return Err(format!("{figure} is usual in microinches; write {figure} µin or {figure} µm"));
        }
        None => figure,
    };
    if !phrase.is_done() {
        Err(ADVICE.into())
    } else if (0.001..=1000.0).contains(&value) {
        Ok(Texture { parameter: parameter.into(), value: (value * 1e4).round() / 1e4 })
    } else {
        Err("a roughness is from 0.001 to 1000 µm".into())
    }
}

pub fn characteristic(phrase: &mut Phrase) -> Option<ToleranceKind> {
    let mut all = ToleranceKind::ALL.into_iter();
    let own = all.find(|&(_, name, symbol)| phrase.take(&[name, &symbol.to_string()])).map(|own| own.0);
    own.or_else(|| OTHER_NAMES.into_iter().find(|(_, names)| phrase.take(names)).map(|other| other.0))
}

fn control_frame(mut phrase: Phrase) -> Read<ControlFrame> {
    const ADVICE: &str = "write a geometric tolerance such as flatness 0.05 or position Ø0.1 (M) | A | B";
    let gap = |phrase: &mut Phrase| _ = phrase.take_while(|letter| " |,/[]:=".contains(letter));
    let condition = |phrase: &mut Phrase| {
        let most = phrase.take(&["(M)", "MMC", "MMB", "MMR"]).then_some(MOST_MATERIAL);
        most.or_else(|| phrase.take(&["(L)", "LMC", "LMB", "LMR"]).then_some(LEAST_MATERIAL))
    };
    phrase.take(&["|", "["]);
    let kind = characteristic(&mut phrase).ok_or(ADVICE)?;
    phrase.take(&["tolerance"]);
    gap(&mut phrase);
    let diametral = phrase.take(&["Ø", "SØ", "diameter", "dia.", "dia"]);
    let value = phrase.number().ok_or(ADVICE)? * phrase.unit().unwrap_or(1.0);
    let modifiers = condition(&mut phrase).map(String::from).into_iter().collect();
    let mut frame = ControlFrame { kind, value: tidy(value), diametral, datums: Vec::new(), modifiers };
    phrase.take(&["to", "wrt"]);
    phrase.take(&["datums", "datum"]);
    gap(&mut phrase);
    while !phrase.is_done() {
        let common = phrase.take_while(|letter| letter.is_ascii_alphabetic() || letter == '-');
        let compartment = common.split('-').map(label).collect::<Read<Vec<_>>>().map_err(|_| ADVICE)?.join("-");
        frame.modifiers.extend(condition(&mut phrase).map(|name| format!("{compartment}:{name}")));
        frame.datums.push(compartment);
        gap(&mut phrase);
    }
    let may_stand_alone = kind <= ToleranceKind::SurfaceProfile || kind == ToleranceKind::Position;
    Err(match frame.datums.len() {
        _ if frame.value > WIDEST || frame.value == 0.0 && frame.modifiers.is_empty() => {
            format!("a zone is more than 0 and at most {WIDEST} mm wide")
        }
        0 if !may_stand_alone => format!("{} needs a datum", kind.name()),
        1.. if kind.is_of_form() => format!("{} takes no datum", kind.name()),
        4.. => "a tolerance has at most three datums".into(),
        _ => return Ok(frame),
    })
}

/// Millimetres to as many decimals as are displayed, so that what is stored reads back the same.
pub fn tidy(length: f64) -> f64 {
    (length * 1e5).round() / 1e5 + 0.0
}

fn dimension(mut phrase: Phrase) -> Option<Dimension> {
    // `R6` alone is a fit.
    let is_radius = Fit::parse(phrase.rest()).is_none() && phrase.rest().starts_with('R') && phrase.take(&["R"]);
    let kind = match phrase.take(&["Ø", "diameter", "dia.", "dia"]) {
        true => DimensionKind::Diameter,
        false if is_radius => DimensionKind::Radius,
        false => DimensionKind::Size,
    };
    // A unit anywhere holds for every figure that has none of its own.
    let (mut figures, mut common) = (Vec::new(), None);
    let mut figure = |phrase: &mut Phrase, sign: Option<f64>| {
        let (value, unit) = (phrase.number()?, phrase.unit());
        common = unit.filter(|&unit| unit >= 1.0).or(common);
        figures.push((sign, value, unit));
        Some(())
    };
    let mut either_way = false;
    while phrase.rest().starts_with(|letter: char| letter.is_ascii_digit() || ".+-±".contains(letter)) {
        either_way |= phrase.take(&["±"]);
        let sign = phrase.sign().or(either_way.then_some(1.0));
        figure(&mut phrase, sign)?;
        phrase.take(&["/", "...", "..", "…", "to"]);
    }
    let class = phrase.take_while(|letter| letter.is_ascii_alphanumeric());
    let number =
        if class.eq_ignore_ascii_case("IT") { phrase.take_while(|letter| letter.is_ascii_digit()) } else { "" };
    let class = format!("{class}{number}");
    let common = phrase.unit().or(common).unwrap_or(1.0);
    let figures: Vec<_> = figures
        .into_iter()
        .map(|(sign, value, unit)| {
            (sign.is_some() || value == 0.0, sign.unwrap_or(1.0) * value * unit.unwrap_or(common))
        })
        .collect();
    let (nominal, rest) = match figures[..] {
        [(false, nominal), ref rest @ ..] => (Some(nominal), rest),
        ref rest => (None, rest),
    };
    let between = |a: f64, b: f64| Limits::Deviations([tidy(a.min(b)), tidy(a.max(b))]);
    let (nominal, limits) = match (rest, class.to_uppercase().strip_prefix("IT")) {
        _ if !phrase.is_done() => return None,
        ([], Some(grade)) => (nominal, Limits::Grade(grade.parse().ok().filter(|grade| GRADES.contains(grade))?)),
        ([], None) => (nominal, Limits::Fit(Fit::parse(&class)?)),
        _ if !class.is_empty() => return None,
        (&[(_, deviation)], _) if either_way => (nominal, between(-deviation, deviation)),
        (&[(true, deviation)], _) => (nominal, between(0.0, deviation)),
        (&[(true, first), (true, second)], _) if !either_way => (nominal, between(first, second)),
        (&[(false, other)], _) => {
            let middle = tidy(nominal?.midpoint(other));
            (Some(middle), between(nominal? - middle, other - middle))
        }
        _ => return None,
    };
    Some(Dimension { kind, nominal: nominal.map(tidy), limits, modifiers: Vec::new() })
}

fn sane(dimension: Dimension) -> Option<Dimension> {
    let has_room = match dimension.limits {
        Limits::Deviations([lower, upper]) => {
            let room = dimension.nominal.map_or(WIDEST, |nominal| WIDEST.min(nominal / 2.0));
            lower < upper && -lower <= room && upper <= room
        }
        _ => true,
    };
    (has_room && dimension.nominal.is_none_or(|nominal| (1e-3..1e6).contains(&nominal))).then_some(dimension)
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
            ("R5 ±0.1", "R5 ±0.1"),
            ("M6", "M6x1"),
            ("1/4-20", "1/4-20 UNC"),
            ("Flatness 5E-02", "flatness 0.05"),
            ("⌖ ⌀0.1Ⓜ a, bⓂ, c", "position Ø0.1 (M) | A | B (M) | C"),
            ("|⊥|.002 in|A|", "perpendicularity 0.0508 | A"),
            ("total_runout 0.03 to A-B", "total runout 0.03 | A-B"),
            ("datum a", "datum A"),
            ("DIN ISO 2768-mK", "ISO 2768-m"),
            ("Material = 42CrMo4  +QT", "material: 42CrMo4 +QT"),
            ("heat-treatment: harden 58–60 HRC", "heat treatment: harden 58–60 HRC"),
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
            ("smooth", "write a callout"),
        ];
        for (typed, cause) in cases {
            let said = Callout::read(typed, None).unwrap_err();
            assert!(said.contains(cause), "{said}");
        }
    }

    #[test]
    fn no_jumble_of_signs_fails_to_end_or_to_read_back() {
        let pieces = [
            "Ø", "R", "M", "Ra", "H", "IT", "7", "20", "0", ".5", ",", "/", "-", "+", "±", " ", "x", "in", "µ", "#",
            "position", "A", "(M)", "|", "UNC", "é",
        ];
        let (mut chance, mut read) = (fastrand::Rng::with_seed(286), 0);
        for _ in 0..20_000 {
            let text: String = (0..chance.usize(1..7)).map(|_| pieces[chance.usize(..pieces.len())]).collect();
            if let Ok(callout) = Callout::read(&text, None) {
                let again = Callout::read(&callout.to_string(), Some(callout.topic()));
                assert_eq!(again.map(|again| again.to_string()), Ok(callout.to_string()), "{text}");
                read += 1;
            }
        }
        assert!(read > 100);
    }
}
