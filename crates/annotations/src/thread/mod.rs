//! Metric and unified screw threads, by their designations.

mod depth;

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use sidecad_base::units::{Units, number};

use crate::error::CalloutFault;
use crate::phrase::{INCH, Phrase, normalise};

#[derive(Clone, Debug, PartialEq)]
pub struct Thread {
    /// Such as `M6x1-6H` or `1/4-20 UNC`. It is all that a tap is chosen by, and so has no depth.
    pub designation: String,
    /// The major diameter and the pitch, in millimetres.
    pub diameter: f64,
    pub pitch: f64,
    /// Millimetres of full thread. With none, it runs the whole length of its cylinder.
    pub depth: Option<f64>,
    /// Its tolerance classes, such as `6H` or `2A`.
    classes: Vec<String>,
    /// Whether it has the J form, whose larger root radius needs a larger hole.
    is_j_form: bool,
}

/// The coarse pitch of each diameter in ISO 261.
#[rustfmt::skip]
const COARSE: [(f64, f64); 40] = [
    (1.0, 0.25), (1.1, 0.25), (1.2, 0.25), (1.4, 0.3), (1.6, 0.35), (1.8, 0.35), (2.0, 0.4), (2.2, 0.45), (2.5, 0.45),
    (3.0, 0.5), (3.5, 0.6), (4.0, 0.7), (4.5, 0.75), (5.0, 0.8), (6.0, 1.0), (7.0, 1.0), (8.0, 1.25), (9.0, 1.25),
    (10.0, 1.5), (11.0, 1.5), (12.0, 1.75), (14.0, 2.0), (16.0, 2.0), (18.0, 2.5), (20.0, 2.5), (22.0, 2.5),
    (24.0, 3.0), (27.0, 3.0), (30.0, 3.5), (33.0, 3.5), (36.0, 4.0), (39.0, 4.0), (42.0, 4.5), (45.0, 4.5),
    (48.0, 5.0), (52.0, 5.0), (56.0, 5.5), (60.0, 5.5), (64.0, 6.0), (68.0, 6.0),
];

/// Millimetres: for each pitch, the tolerance of a nut's minor diameter in the usual class, 6H of ISO 965-1.
#[rustfmt::skip]
const MINOR_TOLERANCES: [(f64, f64); 21] = [
    (0.35, 0.1), (0.4, 0.112), (0.45, 0.125), (0.5, 0.14), (0.6, 0.16), (0.7, 0.18), (0.75, 0.19), (0.8, 0.2),
    (1.0, 0.236), (1.25, 0.265), (1.5, 0.3), (1.75, 0.335), (2.0, 0.375), (2.5, 0.45), (3.0, 0.5), (3.5, 0.56),
    (4.0, 0.6), (4.5, 0.67), (5.0, 0.71), (5.5, 0.75), (6.0, 0.8),
];

/// The sizes of ASME B1.1, with the threads per inch of the coarse and the fine series; 0 where a series has none.
#[rustfmt::skip]
const UNIFIED: [(&str, [u8; 2]); 24] = [
    ("#0", [0, 80]), ("#1", [64, 72]), ("#2", [56, 64]), ("#3", [48, 56]), ("#4", [40, 48]), ("#5", [40, 44]),
    ("#6", [32, 40]), ("#8", [32, 36]), ("#10", [24, 32]), ("#12", [24, 28]), ("1/4", [20, 28]), ("5/16", [18, 24]),
    ("3/8", [16, 24]), ("7/16", [14, 20]), ("1/2", [13, 20]), ("9/16", [12, 18]), ("5/8", [11, 18]), ("3/4", [10, 16]),
    ("7/8", [9, 14]), ("1", [8, 12]), ("1 1/8", [7, 12]), ("1 1/4", [7, 12]), ("1 3/8", [6, 12]), ("1 1/2", [6, 12]),
];

/// With a J for a larger root radius, or an R for a rounded root. NC and NF are the older names of UNC and UNF.
#[rustfmt::skip]
const SERIES: [&str; 17] = [
    "UNC", "UNF", "UNEF", "UNS", "UN", "UNJC", "UNJF", "UNJEF", "UNJS", "UNJ", "UNRC", "UNRF", "UNREF", "UNRS", "UNR",
    "NC", "NF",
];

/// What drawings say after a designation that asks nothing more. The right hand goes without saying.
const FILLERS: [&str; 12] =
    ["RH", "right hand", "tapped", "tap", "holes", "hole", "full", "threads", "thread", "thd", "min.", "min"];
const THROUGH: [&str; 4] = ["thru all", "through all", "thru", "through"];
const INCH_MARKS: [&str; 3] = ["\"", "inch", "in"];

// In pitches below the major diameter. The 60° profile is √3/2 pitches high.
/// A nut's crests take 5/8 of that height on each side, and in the J form 9/16.
const MINOR: f64 = 1.082_532;
const MINOR_OF_J_FORM: f64 = 0.974_279;
/// A bolt's root, which tables of threads list as a minor diameter too, takes 17/24.
const ROOT: f64 = 1.226_869;
/// The usual drills leave about a tenth of a pitch for the metal that a tap pushes up.
const TAP_DRILL: f64 = 1.0;
const TAP_DRILL_OF_J_FORM: f64 = 0.87;

/// Millimetres. The coarsest pitch of ISO 261; a larger figure after the diameter is a screw's length.
const COARSEST_PITCH: f64 = 8.0;
/// Millimetres, from a watch screw's to far beyond the standards' largest.
const DIAMETERS: RangeInclusive<f64> = 0.2..=1000.0;
/// Millimetres, finer than that of any watch screw.
const FINEST_PITCH: f64 = 0.05;
/// With a coarser pitch than this allows, too little of the core would be left.
const LEAST_PITCHES_IN_DIAMETER: f64 = 3.0;

/// The numbered sizes go from #0 to this.
const LARGEST_NUMBERED: f64 = 12.0;
/// No numbered size has fewer threads to the inch, and few whole-inch sizes as many. So `10-32` is `#10`, and `1-8` is 1".
const FEWEST_THREADS_OF_NUMBERED: f64 = 24.0;
/// Inches: the diameter of #0, and what each further number adds.
const NUMBER_ZERO_DIAMETER: f64 = 0.06;
const NUMBER_STEP: f64 = 0.013;
/// In sixteenths of an inch. A decimal size this near to a fraction, as `.3125` or `.313`, is that fraction.
const FRACTION_SLACK: f64 = 0.01;

impl Thread {
    /// `unit` is the millimetres in the unit of a depth that names none, where a table gives one.
    pub(crate) fn read(text: &str, unit: Option<f64>) -> Result<Self, CalloutFault> {
        let text = normalise(text);
        let mut phrase = Phrase::new(&text);
        let metric = phrase.take_one(&["M", "MJ"]);
        let mut thread = match metric {
            Some(form) => Self::metric(form, &mut phrase)?,
            None => Self::unified(&mut phrase)?,
        };
        if !is_possible(thread.diameter, thread.pitch) {
            return Err(CalloutFault::ImpossibleThread);
        }
        let mut is_through = false;
        loop {
            phrase.take_while(|letter| " -,:".contains(letter));
            if phrase.is_done() {
                return if is_through && thread.depth.is_some() { Err(CalloutFault::TwoDepths) } else { Ok(thread) };
            }
            if phrase.take(&THROUGH) {
                is_through = true;
            } else if !phrase.take(&FILLERS) {
                thread.take_suffix(&mut phrase, metric.is_some(), unit)?;
            }
        }
    }

    pub fn with_depth(self, depth: Option<f64>) -> Self {
        Self { depth, ..self }
    }

    /// The usual drill for tapping it, in millimetres.
    pub fn tap_drill(&self) -> f64 {
        self.diameter - self.pitch * if self.is_j_form { TAP_DRILL_OF_J_FORM } else { TAP_DRILL }
    }

    /// The least that its hole may measure, in millimetres.
    pub fn minor_diameter(&self) -> f64 {
        self.diameter - self.pitch * if self.is_j_form { MINOR_OF_J_FORM } else { MINOR }
    }

    /// The most that its hole may measure in class 6H, in millimetres. Only a metric thread of a usual pitch has one.
    pub fn largest_minor_diameter(&self) -> Option<f64> {
        let (_, tolerance) = MINOR_TOLERANCES.into_iter().find(|&(pitch, _)| pitch == self.pitch)?;
        (self.designation.starts_with('M') && !self.is_j_form).then_some(self.minor_diameter() + tolerance)
    }

    /// The middle of a metric bolt's major diameter in class 6g, by the formulae of ISO 965-1. In millimetres.
    pub fn mean_bolt_diameter(&self) -> Option<f64> {
        let allowance = 15.0 + 11.0 * self.pitch;
        let tolerance = 180.0 * self.pitch.powf(2.0 / 3.0) - 3.15 / self.pitch.sqrt();
        self.designation.starts_with('M').then_some(self.diameter - (allowance + tolerance / 2.0) / 1000.0)
    }

    /// That of a bolt's core, in millimetres.
    pub fn root_diameter(&self) -> f64 {
        self.diameter - self.pitch * ROOT
    }

    /// Whether the same drill serves both, whatever their classes, hands and depths.
    pub fn has_size_of(&self, other: &Self) -> bool {
        (self.diameter, self.pitch, self.is_j_form) == (other.diameter, other.pitch, other.is_j_form)
    }

    /// Whether a cylinder of this diameter can stand for it. Models show anything from its root, which is up to half
    /// a pitch below the tap drill, to the clearance over its crest.
    pub fn suits(&self, diameter: f64) -> bool {
        (self.tap_drill() - self.pitch / 2.0..=self.diameter + self.pitch / 4.0).contains(&diameter)
    }

    /// Its class, if that is only for the other of a nut and a bolt. A pair such as `6H/6g` has one for each.
    pub fn class_unfit_for(&self, is_internal: bool) -> Option<&str> {
        let is_fit = |class: &String| class.ends_with(['E', 'F', 'G', 'H', 'B']) == is_internal;
        self.classes.first().filter(|_| !self.classes.iter().any(is_fit)).map(String::as_str)
    }

    pub fn text(&self, units: Units) -> String {
        // A bare depth after a unified thread could be read as inches.
        let is_unit_plain = units == Units::MILLIMETRES && self.designation.starts_with('M');
        match self.depth {
            None => self.designation.clone(),
            Some(depth) if is_unit_plain => format!("{} depth {}", self.designation, units.length(depth)),
            Some(depth) => format!("{} depth {} {}", self.designation, units.length(depth), units.name),
        }
    }

    fn new(designation: String, diameter: f64, pitch: f64, is_j_form: bool) -> Self {
        Self { designation, diameter, pitch, depth: None, classes: Vec::new(), is_j_form }
    }

    /// From what follows the `M` or the `MJ`.
    fn metric(form: &str, phrase: &mut Phrase) -> Result<Self, CalloutFault> {
        let diameter = phrase.number().ok_or(CalloutFault::NotAThread)?;
        let mut ahead = *phrase;
        // `M6-1` gives a pitch, `M6-6H` a class, and `M6x12 deep` a depth.
        let is_pitch =
            ahead.take(&["x", "*", "-"]) && take_class(&mut { ahead }, true).is_none() && !depth::is_next(ahead);
        let given = if is_pitch { ahead.number() } else { None };
        if given.is_some() {
            *phrase = ahead;
        }
        let coarse = COARSE.iter().find(|&&(size, _)| size == diameter).map(|&(_, pitch)| pitch);
        let pitch = given.or(coarse).ok_or(CalloutFault::NoCoarsePitch { diameter })?;
        if pitch > coarse.unwrap_or(COARSEST_PITCH) {
            return Err(CalloutFault::PitchTooCoarse { diameter, pitch });
        }
        Ok(Self::new(format!("{form}{}x{}", number(diameter, 3), number(pitch, 3)), diameter, pitch, form == "MJ"))
    }

    fn unified(phrase: &mut Phrase) -> Result<Self, CalloutFault> {
        let (size, inches) = unified_size(phrase).ok_or(CalloutFault::NotAThread)?;
        phrase.take(&INCH_MARKS);
        let [coarse, fine] = UNIFIED.iter().find(|&&(known, _)| known == size).map_or([0; 2], |&(_, counts)| counts);
        let standard = [("UNC", "NC", f64::from(coarse)), ("UNF", "NF", f64::from(fine))];
        let given = phrase.number_after(&["-", "x"]);
        phrase.take(&["-"]);
        let named = phrase.take_one(&SERIES);
        let listed = named.and_then(|series| {
            let plain = series.replace(['J', 'R'], "");
            let (.., count) =
                standard.into_iter().find(|&(_, ending, count)| plain.ends_with(ending) && count > 0.0)?;
            Some((series, count))
        });
        let count = given.or(listed.map(|(_, count)| count)).ok_or(CalloutFault::NotAThread)?;
        if let Some((series, listed)) = listed.filter(|&(_, listed)| listed != count) {
            return Err(CalloutFault::WrongThreadCount { size, series, listed, given: count });
        }
        let by_count = standard.into_iter().find(|&(.., listed)| listed == count).map(|(series, ..)| series);
        let series = named.or(by_count).unwrap_or("UN");
        // Without its mark, `2"-40` would read back as #2-40.
        let mark = if inches.fract() == 0.0 && count >= FEWEST_THREADS_OF_NUMBERED { "\"" } else { "" };
        Ok(Self::new(format!("{size}{mark}-{count} {series}"), inches * INCH, INCH / count, series.contains('J')))
    }

    /// Takes a hand, a tolerance class or a depth.
    fn take_suffix(&mut self, phrase: &mut Phrase, is_metric: bool, unit: Option<f64>) -> Result<(), CalloutFault> {
        let joint = if !self.classes.is_empty() && phrase.take(&["/"]) { '/' } else { '-' };
        if let Some(class) = take_class(phrase, is_metric) {
            self.designation += &format!("{joint}{class}");
            self.classes.push(class);
        } else if phrase.take(&["LH", "left hand"]) {
            self.designation += "-LH";
        } else {
            let typed = depth::take(phrase).ok_or(CalloutFault::NotAThread)?;
            let unit = unit.or(is_metric.then_some(1.0));
            if self.depth.replace(typed.millimetres(unit, self.diameter, self.pitch)?).is_some() {
                return Err(CalloutFault::TwoDepths);
            }
        }
        Ok(())
    }
}

fn is_possible(diameter: f64, pitch: f64) -> bool {
    DIAMETERS.contains(&diameter) && (FINEST_PITCH..=diameter / LEAST_PITCHES_IN_DIAMETER).contains(&pitch)
}

/// Takes a class such as `6H`, `5g6g` or `2B`. Only in a metric one does the case of the letters count.
fn take_class(phrase: &mut Phrase, is_metric: bool) -> Option<String> {
    let letters = if is_metric { "EFGHefgh" } else { "ABab" };
    let is_class = |pair: &[u8]| matches!(pair, [b'1'..=b'9', letter] if letters.as_bytes().contains(letter));
    let mut ahead = *phrase;
    // An `x` starts the depth, as in `6Hx12`.
    let word = ahead.take_while(|letter| letter.is_ascii_alphanumeric() && !"xX".contains(letter));
    if word.is_empty() || word.len() > 4 || !word.as_bytes().chunks(2).all(is_class) {
        return None;
    }
    *phrase = ahead;
    Some(if is_metric { word.to_owned() } else { word.to_uppercase() })
}

/// The usual spelling of a size such as `#10`, `.25` or `1-1/4`, and its diameter in inches.
fn unified_size(phrase: &mut Phrase) -> Option<(String, f64)> {
    let is_marked_as_number = phrase.take(&["#", "No.", "No"]);
    let first = phrase.number()?;
    // The second figure is either the top of a fraction or the count of threads.
    let mut ahead = *phrase;
    let is_marked_as_inches = ahead.take(&INCH_MARKS);
    ahead.take(&["-", "x"]);
    let second = ahead.number();
    let is_whole = first.fract() == 0.0;
    let as_numbered = NUMBER_ZERO_DIAMETER + NUMBER_STEP * first;
    // #1 is too thin for 32 threads to the inch, so `1-32` is 1".
    let suits_numbered =
        |count: f64| count >= FEWEST_THREADS_OF_NUMBERED && is_possible(as_numbered * INCH, INCH / count);
    let inches = if phrase.take(&["/"]) {
        first / phrase.number()?
    } else if let Some(top) = second.filter(|_| ahead.take(&["/"])) {
        *phrase = ahead;
        first + top / phrase.number()?
    } else if is_marked_as_number || is_whole && !is_marked_as_inches && second.is_some_and(suits_numbered) {
        let exists = first <= LARGEST_NUMBERED && is_whole;
        return exists.then(|| (format!("#{first}"), as_numbered));
    } else {
        first
    };
    let sixteenths = (inches * 16.0).round() as u32;
    if (inches * 16.0 - f64::from(sixteenths)).abs() < FRACTION_SLACK {
        Some((fraction(sixteenths), f64::from(sixteenths) / 16.0))
    } else {
        Some((number(inches, 4), inches))
    }
}

/// In its lowest terms, such as `1 1/4` for 20.
fn fraction(sixteenths: u32) -> String {
    let (whole, part) = (sixteenths / 16, sixteenths % 16);
    let mut words = Vec::new();
    if whole > 0 {
        words.push(whole.to_string());
    }
    if part > 0 {
        words.push(format!("{}/{}", part >> part.trailing_zeros(), 16 >> part.trailing_zeros()));
    }
    words.join(" ")
}

impl FromStr for Thread {
    type Err = CalloutFault;

    fn from_str(text: &str) -> Result<Self, CalloutFault> {
        Self::read(text, None)
    }
}

impl fmt::Display for Thread {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text(Units::MILLIMETRES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_designation_gives_the_diameter_and_the_pitch() {
        let cases = [
            ("M6", "M6x1", 6.0, 1.0),
            ("m 2,5", "M2.5x0.45", 2.5, 0.45),
            ("M8 × 1 - 6H LH", "M8x1-6H-LH", 8.0, 1.0),
            ("M8-1.25", "M8x1.25", 8.0, 1.25),
            ("M10-6g", "M10x1.5-6g", 10.0, 1.5),
            ("1/4-20", "1/4-20 UNC", 6.35, 1.27),
            (".250-28 unf-2b", "1/4-28 UNF-2B", 6.35, 0.9071),
            ("3/8\" UNC", "3/8-16 UNC", 9.525, 1.5875),
            ("10-32", "#10-32 UNF", 4.826, 0.7938),
            ("1-8", "1-8 UNC", 25.4, 3.175),
            ("1-1/4-7", "1 1/4-7 UNC", 31.75, 3.6286),
            ("1/2-28 UNEF", "1/2-28 UNEF", 12.7, 0.9071),
            ("1\"-32 UN", "1\"-32 UN", 25.4, 0.7938),
            ("1-32 UN-2B", "1\"-32 UN-2B", 25.4, 0.7938),
            ("2\"-40", "2\"-40 UN", 50.8, 0.635),
            (".2500-28 UNJF-3B", "1/4-28 UNJF-3B", 6.35, 0.9071),
            ("#10 UNJC", "#10-24 UNJC", 4.826, 1.0583),
            ("MJ6x1-4H5H", "MJ6x1-4H5H", 6.0, 1.0),
            ("M6X1.0 - 6H THRU ALL", "M6x1-6H", 6.0, 1.0),
            ("M20x2-6H/5g6g", "M20x2-6H/5g6g", 20.0, 2.0),
        ];
        for (text, designation, diameter, pitch) in cases {
            let thread: Thread = text.parse().unwrap_or_else(|cause| panic!("{text}: {cause}"));
            assert_eq!(thread.designation, designation);
            assert!((thread.diameter - diameter).abs() < 1e-3 && (thread.pitch - pitch).abs() < 1e-3, "{thread:?}");
            assert_eq!(designation.parse(), Ok(thread));
        }
    }

    #[test]
    fn a_screw_s_length_is_not_taken_for_a_pitch() {
        for text in ["M6x20", "M3x5", "M13", "1/4-28 UNC", "1/4-18 NPT", "G1/2", "1/0-20", "M6x0", "1/4-20 UNJF"] {
            assert!(text.parse::<Thread>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_depth_is_kept_apart_from_the_designation() {
        let cases = [
            ("M6 depth 8", "M6x1 depth 8"),
            ("M6x12 deep", "M6x1 depth 12"),
            ("M6x1 deep 12", "M6x1 depth 12"),
            ("M6-6Hx12", "M6x1-6H depth 12"),
            ("M8x1 - 6H ↧ 12,5 MIN", "M8x1-6H depth 12.5"),
            ("M8 LH, 20 mm long", "M8x1.25-LH depth 20"),
            ("M6 ▼ .5 in", "M6x1 depth 12.7"),
            ("M6 ↧ 1/2\"", "M6x1 depth 12.7"),
            ("1/4-20 UNC-2B ↧ .50", "1/4-20 UNC-2B depth 12.7 mm"),
            ("1/4-20 UNC x 12 DP", "1/4-20 UNC depth 12 mm"),
            ("#10-32 x 3/8 deep", "#10-32 UNF depth 9.525 mm"),
        ];
        for (typed, meant) in cases {
            let thread: Thread = typed.parse().unwrap_or_else(|cause| panic!("{typed}: {cause}"));
            assert_eq!(thread.to_string(), meant);
            assert_eq!(meant.parse(), Ok(thread));
        }
    }

    #[test]
    fn a_depth_that_is_not_clear_is_refused() {
        let cases = [
            ("1\"-32 UN depth 4", CalloutFault::DepthNeedsUnit(4.0)),
            ("M6 depth .5", CalloutFault::ThreadTooShallow { depth: 0.5 }),
            ("M6 THRU 8 deep", CalloutFault::TwoDepths),
            ("M6 depth 8 depth 12", CalloutFault::TwoDepths),
            ("M6 ↧ 10/12", CalloutFault::NotAThread),
            ("1/4-20 ↧ 12/16", CalloutFault::NotAThread),
            ("M4 ↧ 5/8", CalloutFault::ThreadTooShallow { depth: 0.625 }),
            ("M6x1 x4", CalloutFault::DepthOrCount(4.0)),
            ("M6 12", CalloutFault::NotAThread),
            ("M6 deep", CalloutFault::NotAThread),
        ];
        for (typed, fault) in cases {
            assert_eq!(typed.parse::<Thread>(), Err(fault), "{typed}");
        }
    }

    #[test]
    fn the_minor_diameter_is_that_of_the_tables() {
        for (text, minor) in [("M3", "2.459"), ("M6", "4.917"), ("M8", "6.647"), ("1/4-28 UNJF", "5.466")] {
            assert_eq!(number(text.parse::<Thread>().unwrap().minor_diameter(), 3), minor);
        }
        for (text, largest) in [("M3", "2.599"), ("M4", "3.422"), ("M8", "6.912"), ("M12", "10.441")] {
            assert_eq!(number(text.parse::<Thread>().unwrap().largest_minor_diameter().unwrap(), 3), largest);
        }
    }
}
