//! What the text beside the views asks of faces.

mod roughness;
mod sizes;
mod threads;
mod vocabulary;

use std::sync::LazyLock;

use kurbo::Rect;
use regex_lite::Regex;
pub use roughness::names_roughness;
use sidecad_annotations::Callout;
use sidecad_base::cancel::{Cancel, Cancelled};
pub use sizes::{Size, figure};
pub use threads::Tapping;
use vocabulary::{ASKS_SOMETHING, LEFT_HAND, OF_A_CHANGE, count, is_prose};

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

impl Ask {
    /// Why its words may have been misread, whichever faces it is for.
    pub fn doubt(&self) -> Option<&str> {
        match self {
            Self::Thread(Tapping { doubt, .. }) | Self::Size(Size { doubt, .. }) => doubt.as_deref(),
            Self::Roughness(..) | Self::Unread(_) => None,
        }
    }
}

static FRAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[^\dA-Za-z]{0,4}0?\.\d+(?: ?[^\d\s]{1,3}){0,5}$"));
/// Letters. No callout is longer, so more are not looked at.
const LONGEST: usize = 600;

fn shortened(words: &str) -> String {
    words.chars().take(LONGEST).collect()
}

/// Stops once it has more than `most`. `unit` is the millimetres in the drawing's own. `is_taken` tells the lines that
/// have been read as the whole part's.
pub fn find(
    paper: &Paper,
    page: usize,
    unit: f64,
    is_taken: impl Fn(Rect) -> bool,
    most: usize,
    cancel: &Cancel,
) -> Result<Vec<Found>, Cancelled> {
    let mut all = Vec::new();
    for block in &paper.blocks {
        cancel.check()?;
        let block = Block(block.0.iter().filter(|line| !is_taken(line.bounds())).cloned().collect());
        if !block.0.is_empty() && all.len() <= most {
            all.extend(in_block(&block, paper, page, unit, cancel)?);
        }
    }
    // A note may say of all threads what their callouts leave out.
    let is_of_hand =
        |it: &Found| matches!(it.ask, Ask::Unread(_)) && it.is_in_note && LEFT_HAND.is_match(&it.place.words);
    if all.iter().any(is_of_hand) {
        for found in all.iter_mut().filter(|it| !LEFT_HAND.is_match(&it.place.words)) {
            if let Ask::Thread(tapping) = &mut found.ask {
                tapping.doubt = Some("a note speaks of a left hand".into());
            }
        }
    }
    Ok(all)
}

fn in_block(block: &Block, paper: &Paper, page: usize, unit: f64, cancel: &Cancel) -> Result<Vec<Found>, Cancelled> {
    let lines = Vec::from_iter(block.0.iter().map(|line| shortened(&line.words)));
    let words = shortened(&block.words());
    if !lines.iter().any(|line| line.contains(|letter: char| letter.is_ascii_digit()) || ASKS_SOMETHING.is_match(line))
    {
        return Ok(Vec::new());
    }
    let pointer = paper.tagged_holes(block).unwrap_or_else(|| paper.pointer(block));
    let is_note = pointer.tips.is_empty() && is_prose(&words);
    if is_note && OF_A_CHANGE.is_match(&words) && lines.len() < 3 {
        return Ok(Vec::new());
    }
    // A plain size only says that its hole is not tapped, which it does not say beside a thread.
    let is_plain = |ask: &Ask| matches!(ask, Ask::Size(Size { callout: None, .. }));
    let mut asks = Vec::new();
    for (index, (line, text)) in lines.iter().zip(&block.0).enumerate() {
        cancel.check()?;
        let rough = roughness::read(text, paper, unit);
        let is_only_rough = rough.as_ref().is_some_and(|(_, tick)| tick.is_some() && !line.contains('Ø'));
        let mut own = Vec::from_iter(rough.map(|(callout, tick)| Ask::Roughness(callout, tick)));
        if !is_only_rough && FRAME.is_match(line) && paper.is_boxed(text) {
            own.push(Ask::Unread("geometric tolerances are not read; type it in".into()));
        } else if !is_only_rough {
            let setting = threads::Setting {
                whole: if is_note { line } else { &words },
                next_line: lines.get(index + 1).filter(|_| !is_note).map_or("", String::as_str),
                has_leader: !pointer.tips.is_empty(),
                unit,
            };
            let (threads, rest) = threads::read(line, &setting);
            own.extend(threads.into_iter().chain(sizes::read(rest, unit, &pointer)));
        }
        let is_of_a_thread =
            !is_note && asks.iter().any(|(_, ask)| matches!(ask, Ask::Thread(_))) && LEFT_HAND.is_match(line);
        if own.iter().all(is_plain) && !is_of_a_thread && ASKS_SOMETHING.is_match(line) {
            own.push(Ask::Unread("it is not understood; type in what it asks, or dismiss it".into()));
        }
        asks.extend(own.into_iter().map(|ask| (index, ask)));
    }
    let has_more = asks.iter().any(|(_, ask)| matches!(ask, Ask::Thread(_) | Ask::Size(_)) && !is_plain(ask));
    asks.retain(|(index, ask)| !is_plain(ask) || *index == 0 && !has_more && !is_note);
    let joint_count = count(&words);
    let found = |(index, ask): (usize, Ask)| {
        let line = &lines[index];
        let (bounds, words) = if is_note { (block.0[index].bounds(), line) } else { (block.bounds(), &words) };
        Found {
            count: count(line).or(joint_count),
            is_in_note: is_note && is_prose(line),
            place: Place { page, bounds, words: words.clone() },
            ask,
            pointer: pointer.clone(),
        }
    };
    Ok(asks.into_iter().map(found).collect())
}
