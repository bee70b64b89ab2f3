//! Threads, in the many ways that drawings write them.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use sidecad_annotations::Thread;

use super::Ask;
use crate::words::{NUMBER, pattern};

#[derive(Clone, Debug)]
pub struct Tapping {
    pub thread: Thread,
    /// The diameter of its hole, where the callout gives that too.
    pub drill: Option<f64>,
    pub is_through: bool,
}

const CLASS: &str = r"(?: ?-? ?(?P<class>(?:[3-9][EFGHefgh]){1,2}|[123][AB])\b|-(?P<tight>(?:[3-9][GHegh]){1,2}))?(?: ?-? ?(?P<left>LH|左))?";

/// Not within a word or a part's number, though `4XM3` and `4-M3` are counts.
static METRIC: LazyLock<Regex> = LazyLock::new(|| {
    let before = r"(?:^|[^A-Za-z\d._/-]|(?:^|[ (])\d{1,3} ?[-xX*]|^-)";
    pattern(&format!(r"{before}(?P<all>M ?(?P<size>\d{{1,3}}(?:\.\d)?)(?: ?[xX*] ?(?P<pitch>{NUMBER}))?{CLASS})"))
});
static UNIFIED: LazyLock<Regex> = LazyLock::new(|| {
    let size = r#"(?P<size>#\d{1,2}|(?:\d[ -])?\d{1,2}/\d{1,2}"?|\d?\.\d{3,4}|\d{1,2})"#;
    let series = r"(?P<series> ?-? ?UN[JR]?(?:C|F|EF|S)?)?";
    pattern(&format!(r"(?:^|[ (]|\d ?[xX])(?P<all>{size} ?- ?(?P<pitch>\d{{1,2}}){series}{CLASS})"))
});
static OTHER_FORM: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?:^|[ (xX-])(?:(?:G|R[cp]?|PT|ZG) ?\d{1,2}(?: \d)?/\d|T[rR] ?\d+ ?[xX])|NPT|BSP|BSW|ACME")
});
/// Words by which an `M6` names something else: the screw for a clearance hole, a gear's module.
static OF_SOMETHING_ELSE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)screw|\bbolt|\bSHCS|\bFHCS|\bnuts?\b|washer|clearance|\bCLR\b|\b(?:for|für|to suit|to fit|accepts?) (?:an? )?[M#\d]|schraube|gewindestift|mutter|durchgangsloch|senkung|modul|\bgear|teeth|\bz ?=? ?\d\d|zähne|zahn|螺钉|螺栓|螺母|过孔|模数|齿|DIN ?(?:912|933|7991)|ISO ?(?:4762|4017)",
    )
});
static IS_A_THREAD: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\btap|thread|\bTHD\b|gewinde(?:\b|[^s])|螺纹|攻"));
static THROUGH: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)^[ ,-]*(?:tap\w* )?(?:THRU|THROUGH|DURCH|通|贯|完全贯穿)"));
/// What follows a designation. The sign for depth is often missing, or in a font that does not say what it is.
static DEPTH: LazyLock<Regex> = LazyLock::new(|| {
    let word = r"(?:tap\w*|thread\w*|thd|full|螺纹)?[ .]*(?:[↧�xX*/-]|deep|depth|dp|tiefe?|gewindetiefe|深度?)?";
    pattern(&format!(r"(?i)^[ ,;]*{word}[ :=]*({NUMBER})( ?(?:x|°|PL|holes|off|st|mal|处|个|孔\b|-))?"))
});
static NEXT_LINE_DEPTH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"(?im)^(?:(?:thread depth|gewindetiefe|螺纹深度?|↧)[ :=]*({NUMBER})|({NUMBER}) ?(?:mm)? ?(?:deep|tief))"
    ))
});
static DRILL: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"(?m)(?:[Ø�]|^(?:\d+ ?[xX] +)?) ?({NUMBER})")));
static FIT_BEFORE: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"(?:^|[Ø� ])({NUMBER}) ?$")));

/// The threads in a line, and what is left of it. `whole` is the callout that the line is in.
pub fn read(line: &str, whole: &str, unit: f64) -> (Vec<Ask>, String) {
    if OTHER_FORM.is_match(line) {
        return (vec![Ask::Unread("only metric and unified threads are known".into())], String::new());
    }
    let metric = METRIC.captures_iter(line).map(|found| (found, true));
    let mut asks = Vec::new();
    let mut rest = line;
    for (found, is_metric) in metric.chain(UNIFIED.captures_iter(line).map(|found| (found, false))) {
        let Some(all) = found.name("all") else { continue };
        let (before, after) = (&line[..all.start()], &line[all.end()..]);
        // `M 1:2` is a German scale, and `M605` and `M6-Adapter` are names.
        let is_name = after.starts_with(|letter: char| letter.is_ascii_digit() || letter == '_')
            || after.trim_start().starts_with(':')
            || after.strip_prefix('-').is_some_and(|it| it.starts_with(|letter: char| letter.is_ascii_alphabetic()));
        let Some(mut thread) = designation(&found, is_metric, unit).filter(|_| !is_name) else { continue };
        let size_before = FIT_BEFORE.captures(before).and_then(|size| size[1].parse::<f64>().ok());
        if before.contains(['Ø', '�'])
            && found.name("pitch").is_none()
            && size_before.is_some_and(|it| !thread.suits(it * unit))
        {
            continue;
        }
        let is_plainly_one = found.name("class").is_some() || IS_A_THREAD.is_match(whole);
        if OF_SOMETHING_ELSE.is_match(whole) && !is_plainly_one {
            rest = &rest[..rest.len().min(all.start())];
            continue;
        }
        let is_through = THROUGH.is_match(after);
        if !is_through && thread.depth.is_none() {
            thread.depth = depth(after, whole).map(|it| round(it * unit)).filter(|&it| it >= 2.0 * thread.pitch);
        }
        let mut drills = DRILL.captures_iter(whole).filter_map(|drill| drill[1].parse::<f64>().ok());
        let drill = drills.find(|&it| thread.suits(it * unit) && it * unit < thread.diameter).map(|it| it * unit);
        rest = &rest[..rest.len().min(all.start())];
        asks.push(Ask::Thread(Tapping { thread, drill, is_through }));
    }
    (asks, rest.into())
}

fn round(length: f64) -> f64 {
    (length * 1e3).round() / 1e3
}

fn designation(found: &Captures, is_metric: bool, unit: f64) -> Option<Thread> {
    let part = |name| found.name(name).map_or("", |part| part.as_str().trim_matches([' ', '-']));
    let (size, pitch) = (part("size"), part("pitch"));
    let ending = format!(" {}{} {}", part("class"), part("tight"), if part("left").is_empty() { "" } else { "LH" });
    if !is_metric {
        // With no series, only a standard size is told from a range or a date.
        let thread: Thread = format!("{size}-{pitch} {}{ending}", part("series")).parse().ok()?;
        return (!part("series").is_empty()
            || !thread.designation.contains(" UN-") && !thread.designation.ends_with(" UN"))
        .then_some(thread);
    }
    let coarse = || format!("M{size}{ending}").parse::<Thread>().ok();
    if pitch.is_empty() {
        return coarse();
    }
    // A figure that is too large for a pitch is a depth, as in `M6x12`.
    let with_depth = || Some(coarse()?.with_depth(Some(round(pitch.parse::<f64>().ok()? * unit))));
    format!("M{size}x{pitch}{ending}").parse().ok().or_else(with_depth)
}

fn depth(after: &str, whole: &str) -> Option<f64> {
    match DEPTH.captures(after) {
        Some(found) => found[1].parse().ok().filter(|_| found.get(2).is_none()),
        None => NEXT_LINE_DEPTH.captures(whole)?.iter().skip(1).flatten().next()?.as_str().parse().ok(),
    }
}
