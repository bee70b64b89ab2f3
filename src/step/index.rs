//! One pass over the text that finds each entity's number, type and place, and decodes nothing else.

use foldhash::HashMap;

use super::kind::Kind;
use super::params::{Cleaned, skip_trivia, string_end};
use super::{Limits, ReadError};
use crate::cancel::Cancel;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub number: u64,
    /// Just inside the opening bracket.
    pub start: u32,
    /// Up to the semicolon, and no more than the type holds.
    pub length: u16,
    /// None for a complex instance, which has several.
    pub kind: Option<Kind>,
}

/// A statement that could not be indexed.
pub struct Flaw {
    pub entity: Option<u64>,
    pub offset: usize,
    pub message: &'static str,
}

#[derive(Default)]
pub struct Index {
    pub entries: Vec<Entry>,
    /// The header's statements by name, each with the place just inside its bracket.
    pub header: Vec<(Vec<u8>, usize)>,
    pub flaws: Vec<Flaw>,
    /// Places in `entries` by number, plus one. Numbers far above the count of entities go to `sparse`.
    dense: Vec<u32>,
    sparse: HashMap<u64, u32>,
}

impl Index {
    pub fn of(text: &[u8], limits: &Limits, cancel: &Cancel) -> Result<Self, ReadError> {
        let mut index = Self { entries: Vec::with_capacity(text.len() / 64), ..Self::default() };
        let (mut at, mut in_section, mut has_data) = (0, false, false);
        for count in 0_usize.. {
            if count % 4096 == 0 {
                cancel.check()?;
            }
            at = skip_trivia(text, at);
            let head = if text.get(at) == Some(&b'#') { entity_head(text, at) } else { None };
            let (end, complete) = statement_end(text, head.map_or(at, |entry| entry.start as usize));
            if let Some(entry) = head {
                if end - at > limits.nesting && nesting(&text[at..end], limits.nesting) > limits.nesting {
                    let (number, limit) = (entry.number, limits.nesting);
                    return Err(ReadError::PastLimit(format!(
                        "#{number} is nested deeper than the limit of {limit} (--max-nesting)"
                    )));
                }
                index.entries.push(Entry { length: (end - at).try_into().unwrap_or(u16::MAX), ..entry });
                if !complete && end < text.len() {
                    index.flaw(Some(entry.number), at, "a quote or the closing semicolon is missing");
                }
            } else {
                let mut letters = Cleaned::new(&text[at..end]);
                let word: Vec<u8> = letters.by_ref().take(32).take_while(|&byte| byte != b'(').collect();
                match &word[..] {
                    // What follows the last line is padding or a signature.
                    _ if word.starts_with(b"END-ISO-10303-21") => break,
                    b"HEADER" | b"ANCHOR" | b"REFERENCE" => in_section = true,
                    b"DATA" => (in_section, has_data) = (true, true),
                    b"ENDSEC" => in_section = false,
                    _ if !has_data && index.header.len() < 64 => index.header.push((word, at + letters.at)),
                    [] => {}
                    _ => index.flaw(number_at(text, at).map(|(number, _)| number), at, "this is not an entity"),
                }
            }
            if end >= text.len() {
                if has_data && !in_section {
                    break;
                }
                let line = 1 + memchr::memchr_iter(b'\n', text).count();
                return Err(ReadError::Truncated(format!("it ends at line {line}, before its data does")));
            }
            at = end + usize::from(complete);
        }
        index.number_entries();
        Ok(index)
    }

    pub fn get(&self, number: u64) -> Option<Entry> {
        let place = match usize::try_from(number).ok().and_then(|number| self.dense.get(number)) {
            Some(&place) => place,
            None => *self.sparse.get(&number)?,
        };
        Some(self.entries[place.checked_sub(1)? as usize])
    }

    fn flaw(&mut self, entity: Option<u64>, offset: usize, message: &'static str) {
        if self.flaws.len() <= super::file::MOST_DIAGNOSTICS {
            self.flaws.push(Flaw { entity, offset, message });
        }
    }

    fn number_entries(&mut self) {
        let highest = self.entries.iter().map(|entry| entry.number).max().unwrap_or(0);
        self.dense = vec![0; highest.min(12 * self.entries.len() as u64) as usize + 1];
        for place in 0..self.entries.len() {
            let Entry { number, start, .. } = self.entries[place];
            let slot = match usize::try_from(number).ok().and_then(|number| self.dense.get_mut(number)) {
                Some(slot) => slot,
                None => self.sparse.entry(number).or_default(),
            };
            if *slot == 0 {
                *slot = place as u32 + 1;
            } else {
                self.flaw(Some(number), start as usize, "the number is used twice, and the first use stands");
            }
        }
    }
}

/// The number of `#123`, and the place after it and any space.
pub fn number_at(text: &[u8], mut at: usize) -> Option<(u64, usize)> {
    if text.get(at) != Some(&b'#') {
        return None;
    }
    let mut number = None;
    at += 1;
    loop {
        match text.get(at) {
            Some(digit @ b'0'..=b'9') => {
                number = Some(number.unwrap_or(0_u64).checked_mul(10)?.checked_add((digit - b'0').into())?)
            }
            Some(b'\r' | b'\n') => {}
            _ => return Some((number?, skip_trivia(text, at))),
        }
        at += 1;
    }
}

/// The type whose name starts here, and the place just inside the bracket after it.
pub fn kind_at(text: &[u8], at: usize) -> Option<(Kind, usize)> {
    let rest = text.get(at..)?;
    let length = rest.iter().position(|byte| !matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))?;
    let bracket = skip_trivia(text, at + length);
    if text.get(bracket) == Some(&b'(') {
        return Some((Kind::named(&rest[..length]), bracket + 1));
    }
    let (mut letters, mut name) = (Cleaned::new(rest), Vec::new());
    while let Some(letter) = letters.next() {
        match letter {
            b'(' => return Some((Kind::named(&name), at + letters.at)),
            b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'!' => name.push(letter),
            _ => break,
        }
    }
    None
}

fn entity_head(text: &[u8], at: usize) -> Option<Entry> {
    let (number, at) = number_at(text, at).filter(|&(_, at)| text.get(at) == Some(&b'='))?;
    let at = skip_trivia(text, at + 1);
    let (kind, start) = if text.get(at) == Some(&b'(') {
        (None, at + 1)
    } else {
        kind_at(text, at).map(|(kind, start)| (Some(kind), start))?
    };
    Some(Entry { number, start: start as u32, length: 0, kind })
}

/// Where the statement ends, and whether that is at its semicolon rather than at the next entity.
fn statement_end(text: &[u8], start: usize) -> (usize, bool) {
    let mut at = start;
    loop {
        at = next_special(text, at);
        match text.get(at) {
            None => return (text.len(), false),
            Some(b';') => return (at, true),
            Some(b'\'') => match string_end(text, at) {
                Ok(end) => at = end,
                Err(next_entity) => return (next_entity, false),
            },
            Some(b'/') => at = skip_trivia(text, at).max(at + 1),
            Some(_) => {
                let digits = text[start..at].iter().rposition(|byte| !byte.is_ascii_digit() && *byte != b' ');
                match digits.map(|before| start + before).filter(|&mark| mark > start && text[mark] == b'#') {
                    Some(next_entity) => return (next_entity, false),
                    None => at += 1,
                }
            }
        }
    }
}

/// The next of `;`, `'`, `/` and `=`, eight bytes at a time. Entities are too short to repay a call to memchr.
fn next_special(text: &[u8], mut at: usize) -> usize {
    const SPECIAL: [u8; 4] = *b";'/=";
    const ONES: u64 = u64::MAX / 255;
    while let Some(chunk) = text.get(at..).and_then(|rest| rest.first_chunk()) {
        let differences = SPECIAL.map(|byte| u64::from_le_bytes(*chunk) ^ (ONES * u64::from(byte)));
        let found = differences.iter().fold(0, |found, word| found | (word.wrapping_sub(ONES) & !word)) & (ONES << 7);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    (at..text.len()).find(|&at| SPECIAL.contains(&text[at])).unwrap_or(text.len())
}

/// The depth of brackets, or some number up to `limit` if there are too few to pass it.
fn nesting(statement: &[u8], limit: usize) -> usize {
    if memchr::memchr_iter(b'(', statement).count() <= limit {
        return 0;
    }
    let (mut at, mut depth, mut deepest) = (0, 0_usize, 0);
    while let Some(byte) = statement.get(at) {
        at = match byte {
            b'\'' => string_end(statement, at).unwrap_or(statement.len()),
            b'/' => skip_trivia(statement, at).max(at + 1),
            _ => at + 1,
        };
        depth = (depth + usize::from(*byte == b'(')).saturating_sub(usize::from(*byte == b')'));
        deepest = deepest.max(depth);
    }
    deepest
}
