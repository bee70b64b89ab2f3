//! What the text beside the views asks of faces.

mod roughness;
mod sizes;
mod threads;

use std::sync::LazyLock;

use kurbo::Rect;
use regex_lite::Regex;
use sidecad_annotations::Callout;
use sidecad_base::cancel::{Cancel, Cancelled};
pub use sizes::{Size, figures};
pub use threads::Tapping;

use crate::paper::{Arrow, Block, Paper, Pointer};
use crate::words::pattern;

/// Where a drawing says something.
#[derive(Clone, Debug)]
pub struct Place {
    pub page: usize,
    pub bounds: Rect,
    pub words: String,
}

#[derive(Debug)]
pub struct Found {
    pub place: Place,
    pub ask: Ask,
    pub count: Option<usize>,
    pub pointer: Pointer,
    /// Whether it stands among other words, with no leader.
    pub is_in_note: bool,
}

#[derive(Debug)]
pub enum Ask {
    Thread(Tapping),
    Size(Size),
    /// With its tick, if that is found.
    Roughness(Callout, Option<Arrow>),
    /// Something that is asked and cannot be taken over, with the cause.
    Unread(String),
}

/// As in `4X M6`, `4-Ø5`, `M6 (4x)`, `4 PLACES` and `4处`.
static COUNT: LazyLock<Regex> = LazyLock::new(|| {
    let after = "(?:PLCS|PLACES|PL|POSNS?|HOLES|OFF|STK|STÜCK|MAL|BOHRUNGEN|GEWINDE)";
    pattern(&format!(
        r"(?im)^(\d{{1,3}}) ?(?:[x*] ?-? ?(?:[MØR#�⌴⌵]|\d|\.\d|[A-Z]{{3}})|- ?[MØ�])|\( ?(\d{{1,3}}) ?x ?\)|\( ?x ?(\d{{1,3}}) ?\)|(?:^|[ (,])(\d{{1,3}}) ?(?:x ?$|{after}\b|[处个孔])|\bTYP\.? ?\(?(\d{{1,3}})\b"
    ))
});
/// Holes round a circle, as in `(12 x 30°)`.
static SPACING: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?i)(\d{1,3}) ?x ?(\d+(?:\.\d+)?)"));
/// As a table of revisions says of what no longer holds.
static OF_A_CHANGE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\b(?:was|were|war|statt|changed|removed|deleted|geändert|entfällt|entfernt)\b|原为|改为|取消")
});
static FRAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[^\dA-Za-z]{0,4}0?\.\d+(?: ?[^\d\s]{1,3}){0,5}$"));
static WORD: LazyLock<Regex> = LazyLock::new(|| pattern(r"[A-Za-zäöüß]{3,}|[\u{4e00}-\u{9fff}]{2}"));
/// What a callout may say beside its figures.
static USUAL_WORD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^(?:thru|through|all|deep|depth|min|max|typ|tap(?:ped)?|thread(?:s|ed)?|thd|holes?|places|plcs|un[a-z]*|tief|durch\w*|gewinde\w*|通孔|贯穿|贯通|均布|孔深|螺纹|完全)$",
    )
});

fn count(words: &str) -> Option<usize> {
    let stated = COUNT.captures(words).and_then(|found| found.iter().skip(1).flatten().next()?.as_str().parse().ok());
    let round = SPACING.captures_iter(words).find_map(|found| {
        let (count, angle) = (found[1].parse::<u16>().ok()?, found[2].parse::<f64>().ok()?);
        ((f64::from(count) * angle - 360.0).abs() < 1.0).then_some(count.into())
    });
    round.or(stated).filter(|&count| count > 0)
}

/// `unit` is the millimetres in the drawing's own. `is_taken` tells the lines that belong to the title block.
pub fn find(
    paper: &Paper,
    page: usize,
    unit: f64,
    is_taken: impl Fn(Rect) -> bool,
    cancel: &Cancel,
) -> Result<Vec<Found>, Cancelled> {
    let mut all = Vec::new();
    for block in &paper.blocks {
        cancel.check()?;
        let block = Block(block.0.iter().filter(|line| !is_taken(line.bounds())).cloned().collect());
        let words = block.words();
        if !words.contains(|letter: char| letter.is_ascii_digit()) {
            continue;
        }
        let pointer = paper.tagged_holes(&block).unwrap_or_else(|| paper.pointer(&block));
        let is_prose = |words: &str| WORD.find_iter(words).any(|word| !USUAL_WORD.is_match(word.as_str()));
        let is_note = pointer.tips.is_empty() && is_prose(&words);
        if is_note && OF_A_CHANGE.is_match(&words) && block.0.len() < 3 {
            continue;
        }
        let mut asks = Vec::new();
        for (index, line) in block.0.iter().enumerate() {
            if let Some((callout, tick)) = roughness::read(line, paper, unit) {
                asks.push((index, Ask::Roughness(callout, tick)));
                if tick.is_some() && !line.words.contains('Ø') {
                    continue;
                }
            }
            if FRAME.is_match(&line.words) && paper.is_boxed(line) {
                asks.push((index, Ask::Unread("geometric tolerances are not read; type it in".into())));
                continue;
            }
            let (threads, rest) = threads::read(&line.words, if is_note { &line.words } else { &words }, unit);
            asks.extend(threads.into_iter().chain(sizes::read(&rest, unit, &pointer)).map(|ask| (index, ask)));
        }
        // A plain size only says that its hole is not tapped, which it does not say beside a thread.
        let is_plain = |ask: &Ask| matches!(ask, Ask::Size(Size { callout: None, .. }));
        let is_telling = |ask: &Ask| matches!(ask, Ask::Thread(_) | Ask::Size(_)) && !is_plain(ask);
        let has_more = asks.iter().any(|(_, ask)| is_telling(ask));
        asks.retain(|(index, ask)| !is_plain(ask) || *index == 0 && !has_more && !is_note);
        for (index, ask) in asks {
            let line = &block.0[index];
            let (bounds, words) =
                if is_note { (line.bounds(), line.words.clone()) } else { (block.bounds(), words.clone()) };
            all.push(Found {
                count: count(&line.words).or_else(|| count(&words)),
                is_in_note: is_note && is_prose(&line.words),
                place: Place { page, bounds, words },
                ask,
                pointer: pointer.clone(),
            });
        }
    }
    Ok(all)
}
