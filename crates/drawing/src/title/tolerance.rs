//! The general tolerance: a class of ISO 2768, or one figure.

use std::sync::LazyLock;

use regex_lite::Regex;
use sidecad_annotations::Topic;

use super::labels::without_bullet;
use super::{Reader, Statement, place, statement};
use crate::callouts::Place;
use crate::paper::{Block, Text};
use crate::words::{LENGTH, length, pattern};

static CLASS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)(?:2768|1804|7168)(?:(?:[ /-]+|\s(?:teil|part) )[12]\b)*(?:[ :-]+(?:19|20)\d\d)?[\s:,(-]*(?:class |klasse |的)?(fine|medium|coarse|fein|mittel|grob|sg|[fmcvg])(?:[HKL]|级|\b)",
    )
});
/// Not a tolerance of positions, of angles or of the stock.
static GENERAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)(?:^|(?:general|linear|default|standard|dimensional|all|other|specified|stated|noted|mm|[.,:;-]) )(?:tolerances?\b|tol\.)|untoleranced|^unless otherwise \w+[ :,]*±|allgemeintoleranz|freimaß|未注.*(?:公差|偏差)",
    )
});
static GRADE: LazyLock<Regex> = LazyLock::new(|| pattern(r"IT\d{1,2}"));
static DEVIATION: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(?i:(angles?|angular|winkel|角度)[ :]*)?± ?({LENGTH}) ?(°|deg)?")));
/// A note whose last figure has its word after it. A word between two figures is then the first one's.
static WORDS_TRAIL: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)±[^±]*(?:linear|angles?|angular|winkel|角度)[^±]*$"));

impl Reader<'_> {
    /// Each class that is named, or else a figure. `unit` is the millimetres in the drawing's own.
    pub(super) fn general_tolerance(&self, unit: f64) -> Vec<Statement> {
        let all =
            self.papers.iter().enumerate().flat_map(|(page, it)| it.blocks.iter().map(move |block| (page, block)));
        let blocks = all.filter(|&(page, block)| !self.is_listed(page, &block.0[0]));
        let mut all = Vec::from_iter(blocks.clone().filter_map(|(page, block)| by_class(page, block)));
        all.dedup_by(|a, b| a.callout == b.callout);
        if all.is_empty() {
            all.extend(blocks.clone().find_map(|(page, block)| self.by_figure(page, block, unit)));
        }
        all
    }

    fn by_figure(&self, page: usize, block: &Block, unit: f64) -> Option<Statement> {
        let first = block.0.iter().position(|line| GENERAL.is_match(without_bullet(&line.words)))?;
        let paper = &self.papers[page];
        let is_next_note = |line: &&Text| without_bullet(&line.words) != line.words;
        let below = || {
            [&block.0[first]]
                .into_iter()
                .chain(block.0[first + 1..].iter().take_while(|it| !is_next_note(it)))
                .collect()
        };
        let mut lines = paper.cell_around(block.0[first].centre()).map_or_else(below, |cell| paper.lines_in(cell));
        let words = Vec::from_iter(lines.iter().map(|line| line.words.as_str())).join(" ");
        let words_trail = WORDS_TRAIL.is_match(&words);
        let lengths = DEVIATION
            .captures_iter(&words)
            .filter(|found| found.get(3).is_none() && (words_trail || found.get(1).is_none()));
        let own = place(page, &block.0[first]);
        let found = match Vec::from_iter(lengths.filter_map(|found| length(&found[2], unit)))[..] {
            [] => statement(own, Topic::Dimension, GRADE.find(&words)?.as_str(), None),
            [only] => statement(own, Topic::GeneralTolerance, &format!("±{only}"), None),
            _ => {
                let cause = "tolerances that depend on a size's decimals are not read; give one for all sizes";
                Statement { place: Place { words, ..own }, callout: Err(cause.into()), doubt: None }
            }
        };
        lines.retain(|line| line.words.contains('±'));
        self.used.borrow_mut().extend(lines.into_iter().map(|line| place(page, line)));
        Some(found)
    }
}

fn by_class(page: usize, block: &Block) -> Option<Statement> {
    // DIN 7168 has its own letters for the two coarse classes.
    let class = match &*CLASS.captures(&block.words())?[1].to_lowercase() {
        "grob" | "g" => 'c',
        "sg" => 'v',
        name => name.chars().next()?,
    };
    let line = block.0.iter().find(|line| ["2768", "1804", "7168"].iter().any(|it| line.words.contains(it)))?;
    Some(statement(place(page, line), Topic::GeneralTolerance, &format!("ISO 2768-{class}"), None))
}
