//! Roughness: a parameter with its figure, or in older drawings a bare figure over the tick.

use std::sync::LazyLock;

use kurbo::Rect;
use regex_lite::Regex;
use sidecad_annotations::{Callout, Topic};
use sidecad_brep::geometry::least;

use crate::paper::{Arrow, Paper, Text, ticks};
use crate::words::{NUMBER, pattern};

static NAMED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(r"(?:^|[^A-Za-z])R([aAzZtq]|max) ?(?:max|MAX)?[ =≤:]*({NUMBER}) ?(µin|uin|µ\x22|[µu]m)?"))
});
static IN_WORDS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(r"(?i)(?:surface finish|roughness)[ :]+({NUMBER}) ?(?:(microinch|µin|uin|µm)|Ra\b|$)"))
});
static FIGURE_FIRST: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(?i)(?:^| )({NUMBER}) ?(microinch|µin|uin|µm)? Ra\b")));
static BARE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(?:其余|全部)? ?(0\.[1248]|1\.6|3\.2|6\.3|12\.5|25|8|16|32|63|125|250|N\d{1,2})$"));
/// Where the point of a tick may be, in ems: of a named figure, and of a bare one, which may stand over it.
const AROUND_NAMED: Rect = Rect::new(-3.0, -2.2, 1.5, 0.3);
const AROUND_BARE: Rect = Rect::new(-2.5, -2.2, 3.0, -0.3);
/// With no unit, a whole figure of this or more is in microinches: in a drawing in inches, and in any.
const LEAST_MICROINCHES: [f64; 2] = [2.0, 63.0];

pub fn names_roughness(words: &str) -> bool {
    [&NAMED, &IN_WORDS, &FIGURE_FIRST].iter().any(|form| form.is_match(words))
}

pub fn read(line: &Text, paper: &Paper, unit: f64) -> Option<(Callout, Option<Arrow>)> {
    let tick = |area: Rect| {
        let near = ticks(line.on_page(area), line.em, &paper.ink).filter(|tick| area.contains(line.local(tick.tip)));
        least(near, |tick| tick.tip.distance(line.origin))
    };
    let (parameter, figure, written, tick) = match NAMED.captures(&line.words) {
        Some(found) => (found[1].to_lowercase(), found.get(2)?.as_str(), found.get(3), tick(AROUND_NAMED)),
        None if let Some(found) = IN_WORDS.captures(&line.words).or_else(|| FIGURE_FIRST.captures(&line.words)) => {
            ("a".into(), found.get(1)?.as_str(), found.get(2), None)
        }
        None => {
            let figure = BARE.captures(&line.words)?.get(1)?.as_str();
            ("a".into(), figure, None, Some(tick(Rect { x1: line.width() + 1.0, ..AROUND_BARE })?))
        }
    };
    let least = LEAST_MICROINCHES[usize::from(unit == 1.0)];
    let is_large = figure.parse::<f64>().is_ok_and(|figure| figure >= least && figure.fract() == 0.0);
    let unit = match written.map_or(is_large && (unit > 1.0 || parameter == "a"), |it| !it.as_str().ends_with('m')) {
        _ if figure.starts_with('N') => "",
        true => "µin",
        false => "µm",
    };
    Some((Callout::read(&format!("R{parameter} {figure} {unit}"), Some(Topic::Roughness)).ok()?, tick))
}
