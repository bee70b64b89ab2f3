//! Threads, in the many ways that drawings write them.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use sidecad_annotations::Thread;

use super::Ask;
use super::vocabulary::{COUNT, LEFT_HAND, unknown_word};
use crate::words::{LENGTH, NUMBER, length, pattern};

#[derive(Clone, Debug)]
pub struct Tapping {
    pub thread: Thread,
    /// The diameter of its hole, where the callout gives that too.
    pub drill: Option<f64>,
    pub is_through: bool,
    pub doubt: Option<String>,
}

/// What is around a line.
pub struct Setting<'a> {
    /// The callout that it is in.
    pub whole: &'a str,
    pub next_line: &'a str,
    pub has_leader: bool,
    /// The millimetres in the drawing's own.
    pub unit: f64,
}

const LONGEST_IN_DIAMETERS: f64 = 10.0;

const CLASS: &str = r"(?: ?-? ?(?P<class>(?:[3-9][EFGHefgh]){1,2}|[123][AB])\b|-(?P<tight>(?:[3-9][GHegh]){1,2}))?(?: ?-? ?(?P<left>LH|左))?";

/// Not within a word or a part's number, though `4XM3` and `4-M3` are counts.
static METRIC: LazyLock<Regex> = LazyLock::new(|| {
    let before = r"(?:^|[^A-Za-z\d._/-]|(?:^|[ (])\d{1,3} ?[-xX*]|^-)";
    pattern(&format!(r"{before}(?P<all>M ?(?P<size>\d{{1,3}}(?:\.\d)?)(?: ?[xX*] ?(?P<pitch>{NUMBER}))?{CLASS})"))
});
static UNIFIED: LazyLock<Regex> = LazyLock::new(|| {
    let size = r#"(?P<size>#\d{1,2}|(?:\d[ -])?\d{1,2}/\d{1,2}"?|\d?\.\d{2,4}|\d{1,2})"#;
    let series = r"(?P<series> ?-? ?UN[JR]?(?:C|F|EF|S)?)?";
    pattern(&format!(r"(?:^|[ (]|\d ?[xX])(?P<all>{size} ?- ?(?P<pitch>\d{{1,2}}){series}{CLASS})"))
});
static OTHER_FORM: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?:^|[ (xX-])(?:(?:G|R[cp]?|PT|ZG|W) ?\d{1,2}(?: \d)?/\d|T[rR] ?\d+ ?[xX]|(?:R[cp]|P[gG]) ?\d)|^G ?[12]\b|NPT|BSP|BSW|ACME",
    )
});
/// Words by which an `M6` names something else: a gear's module, or the screw for a clearance hole.
static OF_SOMETHING_ELSE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)clearance|\bCLR\b|\b(?:for|für|to suit|to fit|accepts?) (?:an? )?[M#\d]|durchgangsloch|modul|\bgear|teeth|\bz ?=? ?\d\d|zähne|zahn|过孔|模数|齿",
    )
});
const FASTENER: &str = r"screw|\bbolt|\bSHCS|\bFHCS|\bnuts?\b|washer|schraube|gewindestift|mutter|senkung|螺钉|螺栓|螺母|DIN ?(?:912|933|7991)|ISO ?(?:4762|4017)";
static HAS_FASTENER: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("(?i){FASTENER}")));
static IS_FASTENER: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("(?i)^ ?(?:{FASTENER})")));
static IS_A_THREAD: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)\btap|thread|\bTHD\b|gewinde(?:\b|[^s])|螺纹|攻"));
static THROUGH: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)^[ ,-]*(?:tap\w* )?(?:THRU|THROUGH|DURCH|通|贯|完全贯穿)"));
/// Where the words of a thread end, and those of its hole or its place begin.
static END: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)[Ø⌴⌵]|[底钻]|孔深?\d|[\d.]+ DRILL|\b(?:DRILL|C'?BORE|C'?SINK|CSK|CHAM|ON|PCD|EQ|EQS|EQUALLY|AUF|SENKUNG|KERNLOCH|FASE)\b",
    )
});
/// The sign for depth is often missing, or in a font that does not say what it is.
static DEPTH: LazyLock<Regex> = LazyLock::new(|| {
    let before = r"[↧�]|deep|depth|\bdp|tiefe?|länge|深度?|\bthd|\bthread|^[ ,;]*(?:tap\w*|螺纹)? *[x*/-]?";
    pattern(&format!(
        r"(?i)(?:{before})(?:\. )?[ :=]*({LENGTH})( ?x?D\b)?(?: ?± ?{NUMBER})?|({LENGTH}) ?(?:deep|dp|tief|long|lg)\b"
    ))
});
static NEXT_LINE_DEPTH: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(r"(?i)^(?:(?:thread depth|gewindetiefe|螺纹深度?|↧)[ :=]*({LENGTH})|({LENGTH}) ?(?:deep|tief))"))
});
/// Figures that say nothing of the thread: an angle, or a length again in the other unit.
static ASIDE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(?:\d+ ?x ?)?[\d.]+ ?(?:°|deg)|\[[^\]]*\]|\b(?:ISO|DIN) ?\d+|[\d.]+ ?PCD"));
static DRILL: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"(?m)(?:[Ø�]|^(?:\d+ ?[xX] +)?) ?({NUMBER})")));
static FIT_BEFORE: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"(?:^|[Ø� ])({NUMBER}) ?$")));

/// The threads in a line, and what is left of it.
pub fn read<'a>(line: &'a str, setting: &Setting) -> (Vec<Ask>, &'a str) {
    const MOST_IN_A_LINE: usize = 8;
    let Setting { whole, has_leader, unit, .. } = *setting;
    if OTHER_FORM.is_match(line) {
        return (vec![Ask::Unread("only metric and unified threads are known".into())], "");
    }
    let metric = METRIC.captures_iter(line).map(|found| (found, true));
    let mut asks = Vec::new();
    let mut rest = line;
    for (found, is_metric) in metric.chain(UNIFIED.captures_iter(line).map(|found| (found, false))).take(MOST_IN_A_LINE)
    {
        let Some(all) = found.name("all") else { continue };
        let (before, after) = (&line[..all.start()], &line[all.end()..]);
        // `M 1:2` is a German scale, and `M605` and `M6-Adapter` are names.
        let is_name = after.starts_with(|letter: char| letter.is_ascii_digit() || letter == '_')
            || after.trim_start().starts_with(':')
            || !has_leader
                && after
                    .strip_prefix('-')
                    .is_some_and(|it| it.starts_with(|letter: char| letter.is_ascii_alphabetic()));
        let is_left = found.name("left").is_some() || LEFT_HAND.is_match(whole);
        let Some(mut thread) = designation(&found, is_metric, is_left, unit).filter(|_| !is_name) else { continue };
        let size_before = FIT_BEFORE.captures(before).and_then(|size| size[1].parse::<f64>().ok());
        if before.contains(['Ø', '�'])
            && found.name("pitch").is_none()
            && size_before.is_some_and(|it| !thread.suits(it * unit))
        {
            continue;
        }
        let is_plainly_one = found.name("class").is_some() || IS_A_THREAD.is_match(whole);
        let is_pointed_at = has_leader && !before.contains(['Ø', '�']) && !IS_FASTENER.is_match(after);
        rest = &rest[..rest.len().min(all.start())];
        if !is_plainly_one && (OF_SOMETHING_ELSE.is_match(whole) || HAS_FASTENER.is_match(whole) && !is_pointed_at) {
            continue;
        }
        let is_through = THROUGH.is_match(after);
        // `M6 X4` may be four holes.
        let maybe_count =
            all.as_str().split_once(" X").filter(|(_, it)| thread.depth.is_some() && !it.starts_with(' '));
        let maybe_count = maybe_count.map(|(_, figure)| format!("X{figure}"));
        let left_over = take_depth(&mut thread, after, is_through, is_metric, setting);
        let doubt = unknown_word(whole).or(left_over).or(maybe_count).map(|it| format!("`{it}` is not understood"));
        let mut drills = DRILL.captures_iter(whole).filter_map(|drill| drill[1].parse::<f64>().ok());
        let drill = drills.find(|&it| thread.suits(it * unit) && it * unit < thread.diameter).map(|it| it * unit);
        asks.push(Ask::Thread(Tapping { thread, drill, is_through, doubt }));
    }
    (asks, rest)
}

fn designation(found: &Captures, is_metric: bool, is_left: bool, unit: f64) -> Option<Thread> {
    let part = |name| found.name(name).map_or("", |part| part.as_str().trim_matches([' ', '-']));
    let (size, pitch) = (part("size"), part("pitch"));
    let ending = format!(" {}{} {}", part("class"), part("tight"), if is_left { "LH" } else { "" });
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
    let with_depth = || Some(coarse()?.with_depth(Some(length(pitch, unit)?)));
    format!("M{size}x{pitch}{ending}").parse().ok().or_else(with_depth)
}

/// Gives a thread the depth that follows its designation. A figure there that is no depth and no count is returned.
fn take_depth(
    thread: &mut Thread,
    after: &str,
    is_through: bool,
    is_metric: bool,
    setting: &Setting,
) -> Option<String> {
    let own = END.find(after).map_or(after, |end| &after[..end.start()]);
    // A count's pattern may need the start of a line, which this is not.
    let own = COUNT.replace_all(&ASIDE.replace_all(&format!("_{own}"), " "), " ")[1..].to_owned();
    let own = METRIC.find(&own).map_or(&*own, |next| &own[..next.start()]);
    let found = DEPTH.captures(own).filter(|_| !is_through && thread.depth.is_none());
    let depth = match &found {
        Some(found) => found.get(1).or(found.get(3)).and_then(|figure| match found.get(2) {
            Some(_) => length(figure.as_str(), thread.diameter),
            None => length(figure.as_str(), setting.unit),
        }),
        None => NEXT_LINE_DEPTH
            .captures(setting.next_line)
            .filter(|_| !is_through && !END.is_match(after))
            .and_then(|found| length(found.get(1).or(found.get(2))?.as_str(), setting.unit)),
    };
    let depth = depth.filter(|&depth| depth >= 2.0 * thread.pitch);
    // On a sheet in inches, a metric thread's depth may still be in millimetres.
    let is_in_millimetres = |it: f64| is_metric && setting.unit > 1.0 && it > LONGEST_IN_DIAMETERS * thread.diameter;
    thread.depth = thread
        .depth
        .or(depth)
        .map(|it| if is_in_millimetres(it) { (it / setting.unit * 1e3).round() / 1e3 } else { it });
    let left = if depth.is_some() { DEPTH.replace(own, " ") } else { own.into() };
    left.split_whitespace().find(|word| word.contains(|letter: char| letter.is_ascii_digit())).map(String::from)
}
