//! An indexed file: entities by number, and the diagnostics that decoding them leaves.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;

use encoding_rs::Encoding;

use super::error::{Cause, Decoded, Fault};
use super::index::{Entry, Index, kind_at};
use super::kind::Kind;
use super::params::{Params, skip_trivia};
use super::{Limits, ReadError, container, text};
use crate::cancel::Cancel;
use crate::model::Diagnostic;

pub const MOST_DIAGNOSTICS: usize = 1000;
/// How many times over a file's bytes may be decoded. Only references that multiply come near it.
const MOST_REREADING: usize = 64;

pub struct File<'a> {
    pub limits: &'a Limits,
    pub cancel: &'a Cancel,
    text: &'a [u8],
    index: Index,
    encoding: OnceCell<&'static Encoding>,
    /// The bytes that may still be decoded.
    budget: Cell<usize>,
    notes: RefCell<BTreeSet<(Option<u64>, String)>>,
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// For a complex instance, the most telling of its parts.
    pub kind: Kind,
    pub complex: bool,
    pub start: Params<'a>,
}

impl<'a> Record<'a> {
    pub fn number(&self) -> u64 {
        self.start.entity
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        self.start.fault(message)
    }

    /// The attributes that a type declares itself. A simple instance lists `inherited` others before them.
    pub fn part(&self, kind: Kind, inherited: usize) -> Decoded<Params<'a>> {
        if !self.complex {
            return self.start.skip(inherited);
        }
        let part = self.start.parts().find(|&(found, _)| found == kind);
        part.map(|(_, params)| params)
            .ok_or_else(|| self.fault(format!("the complex instance lacks its {kind:?} part")))
    }

    /// The attributes of a geometric or topological item after its name.
    pub fn own(&self) -> Decoded<Params<'a>> {
        self.part(self.kind, 1)
    }

    pub fn is(&self, kind: Kind) -> bool {
        self.kind == kind || self.complex && self.start.parts().any(|(found, _)| found == kind)
    }
}

impl<'a> File<'a> {
    pub fn open(text: &'a [u8], limits: &'a Limits, cancel: &'a Cancel) -> Result<Self, ReadError> {
        let text = container::without_mark(text);
        let budget = Cell::new(text.len().saturating_mul(MOST_REREADING).max(1 << 24));
        Ok(Self {
            limits,
            cancel,
            text,
            index: Index::of(text, limits, cancel)?,
            encoding: OnceCell::new(),
            budget,
            notes: RefCell::default(),
        })
    }

    #[inline]
    fn open_entry(&self, entry: &Entry) -> Record<'a> {
        let start = Params::new(self.text, entry.start as usize, entry.number);
        let telling = || start.parts().map(|(kind, _)| kind).find(|kind| kind.is_telling()).unwrap_or(Kind::Other);
        Record { kind: entry.kind.unwrap_or_else(telling), complex: entry.kind.is_none(), start }
    }

    /// The entity that the cursor refers to next.
    #[inline]
    pub fn follow(&self, params: &mut Params) -> Decoded<Record<'a>> {
        let number = params.reference()?;
        self.record(number, params)
    }

    #[inline]
    pub fn record(&self, number: u64, from: &Params) -> Decoded<Record<'a>> {
        let entry = self.index.get(number).ok_or_else(|| from.fault(format!("#{number} is missing")))?;
        let Some(left) = self.budget.get().checked_sub(entry.length.into()) else {
            return Err(ReadError::PastLimit(format!(
                "its references multiply the file past the limit of {MOST_REREADING} times its size"
            ))
            .into());
        };
        self.budget.set(left);
        Ok(self.open_entry(&entry))
    }

    /// As `record`, for a caller that bounds its own work and decodes little.
    pub fn peek(&self, number: u64, from: &Params) -> Decoded<Record<'a>> {
        match self.index.get(number) {
            Some(entry) if entry.kind.is_some() => Ok(self.open_entry(&entry)),
            _ => self.record(number, from),
        }
    }

    /// The attributes of the next reference, which must be of this type, from the one at `skipped` on.
    #[inline]
    pub fn expect(&self, params: &mut Params, kind: Kind, skipped: usize) -> Decoded<Params<'a>> {
        let record = self.follow(params)?;
        if record.is(kind) {
            record.part(kind, skipped)
        } else {
            Err(params.fault(format!("#{} is not a {kind:?}", record.number())))
        }
    }

    /// The simple instances of some types, in the file's order.
    pub fn all(&self, wanted: impl Fn(Kind) -> bool) -> impl Iterator<Item = Record<'a>> {
        self.index
            .entries
            .iter()
            .filter(move |entry| entry.kind.is_some_and(&wanted))
            .map(|entry| self.open_entry(entry))
    }

    pub fn all_complex(&self) -> impl Iterator<Item = Record<'a>> {
        self.index.entries.iter().filter(|entry| entry.kind.is_none()).map(|entry| self.open_entry(entry))
    }

    /// The simple instances of some types, and the complex ones that begin with such a part, in the file's order.
    pub fn led_by(&self, wanted: impl Fn(Kind) -> bool) -> impl Iterator<Item = Record<'a>> {
        let first = |entry: &Entry| Some(kind_at(self.text, skip_trivia(self.text, entry.start as usize))?.0);
        let entries = self.index.entries.iter();
        entries
            .filter(move |entry| entry.kind.or_else(|| first(entry)).is_some_and(&wanted))
            .map(|entry| self.open_entry(entry))
    }

    pub fn header(&self, name: &[u8]) -> Option<Params<'a>> {
        self.index.header.iter().find(|(found, _)| found == name).map(|&(_, start)| Params::new(self.text, start, 0))
    }

    pub fn string(&self, params: &mut Params) -> Decoded<String> {
        let decoded =
            text::decode(params.raw_string()?, || self.encoding.get_or_init(|| text::guess_encoding(self.text)));
        Ok(decoded.trim().to_owned())
    }

    /// Refuses definitions that refer to each other too deeply, which a cycle does too.
    pub fn deeper(&self, depth: usize, record: &Record) -> Decoded<usize> {
        if depth < self.limits.nesting {
            Ok(depth + 1)
        } else {
            Err(record.fault("it is defined by itself, or nested deeper than the limit"))
        }
    }

    pub fn note(&self, entity: Option<u64>, message: String) {
        let mut notes = self.notes.borrow_mut();
        if notes.len() <= MOST_DIAGNOSTICS {
            notes.insert((entity, message));
        }
    }

    /// Turns an entity's fault into a diagnostic that ends with its consequence. A fault of the file passes through.
    pub fn tolerate<T>(
        &self,
        result: Decoded<T>,
        consequence: impl FnOnce() -> String,
    ) -> Result<Option<T>, ReadError> {
        match result.map_err(|fault| *fault.0) {
            Ok(value) => Ok(Some(value)),
            Err(Cause::File(error)) => Err(error),
            Err(Cause::Entity(entity, message)) => {
                self.note(Some(entity), format!("#{entity}: {message}; {}", consequence()));
                Ok(None)
            }
        }
    }

    /// All that was noted, in the file's order.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let flaws = self.index.flaws.iter().map(|flaw| {
            let subject = flaw.entity.map(|number| format!("#{number}: ")).unwrap_or_default();
            (Some(flaw.offset), flaw.entity, subject + flaw.message)
        });
        let place = |entity: Option<u64>| Some(self.index.get(entity?)?.start as usize);
        let mut all: Vec<_> = flaws
            .chain(self.notes.take().into_iter().map(|(entity, message)| (place(entity), entity, message)))
            .collect();
        all.sort();
        if all.len() > MOST_DIAGNOSTICS {
            all.truncate(MOST_DIAGNOSTICS);
            all.push((None, None, format!("only the first {MOST_DIAGNOSTICS} faults are listed")));
        }
        let (mut counted, mut line) = (0, 1);
        let mut line_at = |offset: usize| {
            line +=
                memchr::memchr_iter(b'\n', &self.text[std::mem::replace(&mut counted, offset)..offset]).count() as u32;
            line
        };
        all.into_iter()
            .map(|(offset, entity, message)| Diagnostic { message, entity, line: offset.map(&mut line_at) })
            .collect()
    }
}
