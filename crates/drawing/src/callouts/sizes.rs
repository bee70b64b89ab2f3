//! Sizes with their fits, limits and deviations.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};
use sidecad_annotations::{Callout, Topic};
use sidecad_base::units::number;
use sidecad_brep::model::pmi::{Dimension, DimensionKind};

use super::Ask;
use super::vocabulary::SET_OFF;
use crate::paper::Pointer;
use crate::words::{FIT, NUMBER, pattern, written_unit};

#[derive(Clone, Debug)]
pub struct Size {
    /// Millimetres; of a radius, twice it.
    pub nominal: f64,
    /// Millimetres by which the model's size may have been rounded to give the figure.
    pub rounding: f64,
    /// Whether a sign says that it is a diameter or a radius.
    pub is_round: bool,
    /// None if it has no tolerance.
    pub callout: Option<Callout>,
    pub doubt: Option<String>,
}

impl Size {
    /// The same for a face that its arrows touch, and whose size was rounded to a whole figure.
    pub fn unrounded(&self, measured: f64) -> Option<Callout> {
        let Some(Callout::Dimension(dimension)) = &self.callout else { return None };
        let is_rounded =
            (measured - self.nominal).abs() <= self.rounding + 1e-6 && dimension.kind != DimensionKind::Radius;
        let nominal = Some((measured * 1e3).round() / 1e3);
        is_rounded.then(|| Callout::Dimension(Dimension { nominal, ..dimension.clone() }))
    }

    /// Whether a model with this size can be meant. It may be drawn anywhere within its limits.
    pub fn admits(&self, measured: f64) -> bool {
        /// Millimetres. A figure may be rounded by more, but then its size alone does not say which face is meant.
        const ROUNDING: std::ops::RangeInclusive<f64> = 0.006..=0.051;
        let slack = self.rounding.clamp(*ROUNDING.start(), *ROUNDING.end());
        let deviations = if let Some(Callout::Dimension(it)) = &self.callout { it.deviations() } else { [None; 2] };
        let [lower, upper] = deviations.map(Option::unwrap_or_default);
        (lower.min(0.0) - slack..=upper.max(0.0) + slack).contains(&(measured - self.nominal))
    }
}

/// A deviation is less than this share of its size, and this many millimetres. A larger figure is a depth.
const LARGEST_SHARE: f64 = 0.2;
const LARGEST_DEVIATION: f64 = 3.0;
/// Likewise where its sign is missing.
const LARGEST_UNSIGNED_SHARE: f64 = 0.06;
/// Millimetres. After a diameter, such a figure with no sign may as well be a depth.
const LEAST_DEPTH: f64 = 0.3;

static SIZE: LazyLock<Regex> = LazyLock::new(|| {
    let deviation = format!(r"(?: ?/? ?[-+±�] ?{NUMBER}|[ /]+(?:0?\.\d+|0\b))");
    pattern(&format!(
        r#"(?P<sign>[Ø�R⌴↧]*) ?(?P<size>{NUMBER})(?: ?/ ?Ø?(?P<limit>\d*\.\d+))?(?P<unit> ?(?:mm|MM|"))?(?: (?:THRU|REAM|DURCH))?(?: ?\(?(?P<fit>{FIT})(?P<tail>\d|\.\d)?)?(?P<deviations>(?: ?\()?{deviation}{{0,2}})(?P<their_unit> ?(?:mm|MM|"|µm))?(?P<angle> ?°)?"#
    ))
});
static COUNT_FIRST: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\d{1,3} ?(?:[xX*] ?-?|- ?([Ø�]))"));
/// A size again in the other unit, and two limits with a dash between them.
static DUAL: LazyLock<Regex> = LazyLock::new(|| pattern(r" ?\[[^\]]*\]"));
static RANGE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d*\.\d+) ?[-~] ?(\d*\.\d+)"));
static DEVIATION: LazyLock<Regex> = LazyLock::new(|| pattern(&format!(r"([-+±�]?) ?({NUMBER})")));
static HOLE_WORD: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)THRU|THROUGH|DEEP|DIA|DRILL|REAM|DURCH|TIEF|[↧通深孔]"));
static DEPTH_BEFORE: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)(?:depth|tiefe|深度?|\d ?x)[ :]*$"));
static DEPTH_AFTER: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)^ ?(?:deep|dp|tief|深)"));

/// The figure that stands alone or first in a line, as a size does.
pub fn figure(line: &str) -> Option<f64> {
    let words = COUNT_FIRST.replace(line, "$1");
    SIZE.captures(&words).filter(|found| found.get(0).is_some_and(|all| all.start() == 0))?["size"].parse().ok()
}

/// Without what would be misread as a deviation.
fn plain(line: &str) -> String {
    let as_limits = |found: &Captures| {
        let [first, second] = [1, 2].map(|index| found[index].parse::<f64>().unwrap_or_default());
        if (first / second - 1.0).abs() < 0.05 { format!("{}/{}", &found[1], &found[2]) } else { found[0].into() }
    };
    let line = RANGE.replace(&DUAL.replace_all(&COUNT_FIRST.replace(line, "$1"), ""), as_limits).trim().to_owned();
    if line.starts_with(['Ø', '⌴', '�']) { SET_OFF.replace_all(&line, " ↧").into() } else { line }
}

/// Those with a tolerance, or else the first if it may be a hole's. `unit` is the millimetres in the drawing's own.
pub fn read(line: &str, unit: f64, pointer: &Pointer) -> Vec<Ask> {
    let line = &plain(line);
    let mut asks = Vec::new();
    for found in SIZE.captures_iter(line) {
        let (Some(all), Ok(figure)) = (found.get(0), found["size"].parse::<f64>()) else { continue };
        let (sign, is_first) = (&found["sign"], all.start() == 0);
        let is_in_word = !all.as_str().starts_with([' ', 'Ø', '�', '⌴', '↧'])
            && line[..all.start()].ends_with(|letter: char| letter.is_ascii_alphanumeric() || "-./:_".contains(letter));
        let is_round = sign.contains(['Ø', 'R', '⌴']) || is_first && HOLE_WORD.is_match(line);
        let is_whole_line = is_first && line[all.end()..].trim_matches([' ', ')']).is_empty();
        let is_size = is_round || is_whole_line || found.name("fit").is_some() || !pointer.tips.is_empty();
        if is_in_word || found.name("angle").is_some() || figure == 0.0 || !is_size {
            continue;
        }
        let is_depth = sign.contains('↧')
            || !is_round && (DEPTH_BEFORE.is_match(&line[..all.start()]) || DEPTH_AFTER.is_match(&line[all.end()..]));
        let is_radius = sign.contains('R');
        let unit = found.name("unit").and_then(|it| written_unit(it.as_str())).unwrap_or(unit);
        let nominal = figure * unit;
        let factor = if is_radius { 2.0 } else { 1.0 };
        let decimals = found["size"].split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let rounding = 0.5 * 0.1_f64.powi(decimals.min(9) as i32) * unit * factor;
        // Both limits may lie to one side of the round size that is modelled.
        let rounding = if found.name("limit").is_some() { rounding.max(0.05) } else { rounding };
        let mut size = Size { nominal: nominal * factor, rounding, is_round, callout: None, doubt: None };
        match tolerance(&found, nominal, unit) {
            Some(_) if is_depth => {
                asks.push(Ask::Unread("the tolerance of a hole's depth is not read".into()));
            }
            Some(tolerance) => {
                let text = format!("{}{}{tolerance}", if is_radius { "R" } else { "" }, number(nominal, 5));
                size.callout = Callout::read(&text, Some(Topic::Dimension)).ok();
                if let Some(Callout::Dimension(dimension)) = &size.callout {
                    size.nominal = dimension.nominal.unwrap_or(nominal) * factor;
                    let is_unsigned = !found["deviations"].contains(['±', '+', '-']) && tolerance.contains('±');
                    let may_be_depth = is_round && is_unsigned && dimension.deviations()[1] >= Some(LEAST_DEPTH);
                    size.doubt = may_be_depth.then(|| "its second figure has no sign, and may be a depth".into());
                    asks.push(Ask::Size(size));
                }
            }
            None if is_first && (is_round || sign == "�") && !is_radius => asks.push(Ask::Size(size)),
            None => {}
        }
    }
    asks
}

/// As it would be typed after the size, in millimetres. A fit stands for the deviations that are written beside it.
fn tolerance(found: &Captures, nominal: f64, unit: f64) -> Option<String> {
    let is_small = |deviation: f64| deviation.abs() <= (LARGEST_SHARE * nominal).min(LARGEST_DEVIATION);
    if let Some(fit) = found.name("fit").filter(|_| found.name("tail").is_none()) {
        // With no Ø, `2 R5` and `2 C3` are two radii and two chamfers, and `1 A4` is a sheet.
        let is_something_else = found["sign"].is_empty() && fit.as_str().starts_with(['A', 'B', 'C', 'R']);
        return (!is_something_else).then(|| format!(" {}", fit.as_str().replace(' ', "")));
    }
    if let Some(limit) = found.name("limit") {
        let limit = limit.as_str().parse::<f64>().ok()? * unit;
        return is_small(limit - nominal).then(|| format!("/{}", number(limit, 5)));
    }
    let unit = found.name("their_unit").and_then(|it| written_unit(it.as_str())).unwrap_or(unit);
    let deviations = DEVIATION.captures_iter(&found["deviations"]);
    let deviations =
        Vec::from_iter(deviations.filter_map(|it| Some((it.get(1)?.as_str(), it[2].parse::<f64>().ok()? * unit))));
    if deviations.iter().any(|&(_, figure)| !is_small(figure)) {
        return None;
    }
    let signed = |&(sign, figure): &(&str, f64)| match sign {
        _ if figure == 0.0 => Some("0".into()),
        "+" | "-" => Some(format!("{sign}{}", number(figure, 5))),
        _ => None,
    };
    match &deviations[..] {
        [("±", figure)] => Some(format!(" ±{}", number(*figure, 5))),
        [("" | "�", figure)] if *figure < LARGEST_UNSIGNED_SHARE * nominal => {
            Some(format!(" ±{}", number(*figure, 5)))
        }
        [only] => Some(format!(" {}/0", signed(only)?)),
        [first, second] => Some(format!(" {}/{}", signed(first)?, signed(second)?)),
        _ => None,
    }
}
