//! Records and revisions, as they are stored.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sidecad_base::naming::revision_order;
use sidecad_base::stored::Envelope;

use crate::service::events::{Event, EventKind};
use crate::service::{Error, Result};
use crate::store::{Collection, Document, Expect, ModelId, Write};

/// Named by the `key` of the number.
pub const RECORDS: Collection = Collection("part-records");
/// Named by the id of a revision or of a re-export.
pub const LINKS: Collection = Collection("revisions");
/// Each revision again, named `FILE/ID`.
pub const FILES: Collection = Collection("revisions-by-file");
const ENVELOPE: Envelope = Envelope::nested(1, "content");

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub number: String,
    /// The earliest first.
    pub revisions: Vec<Revision>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Revision {
    pub number: String,
    /// Empty for a part that has had none.
    pub label: String,
    pub id: ModelId,
    pub file: ModelId,
    /// Seconds since 1970.
    pub created: i64,
}

/// What an id stands for, beside a file.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Link {
    Revision(Revision),
    /// Another file of a revision's shape.
    Export {
        of: ModelId,
        /// Whether its faces have the same numbers, places and PMI, and it had nothing stored of its own.
        stands_for_it: bool,
    },
}

/// What two spellings of one number or revision have in common.
pub fn key(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ").to_lowercase()
}

pub fn decode<T: DeserializeOwned>(document: &Document) -> Result<T> {
    let unreadable = |_| Error::NotPossible("a part's record was stored by a newer sidecad, or is damaged".into());
    ENVELOPE.read(document.content.as_deref().unwrap_or_default()).map_err(unreadable)
}

pub fn put(collection: Collection, name: String, content: &impl Serialize, expect: Expect) -> Result<Write> {
    Ok(Write::put(collection, name, ENVELOPE.write(content).map_err(Error::internal)?, expect))
}

impl Record {
    pub fn find(&self, label: impl AsRef<str>) -> Option<&Revision> {
        self.revisions.iter().find(|revision| key(&revision.label) == key(label.as_ref()))
    }

    /// Where a new revision goes: before the first that its label precedes, or else last.
    pub fn place_for(&self, label: &str) -> usize {
        let is_later = |own: &Revision| revision_order(label, &own.label).is_some_and(std::cmp::Ordering::is_lt);
        self.revisions.iter().position(is_later).unwrap_or(self.revisions.len())
    }

    /// `revision` is that of its document, as it was read.
    pub fn write(&self, revision: u64) -> Result<Write> {
        let expect = Expect::from_revision(Some(revision));
        if self.revisions.is_empty() {
            return Ok(Write::delete(RECORDS, key(&self.number), expect));
        }
        put(RECORDS, key(&self.number), self, expect)
    }
}

impl Revision {
    pub fn name(&self) -> String {
        format!("{}@{}", self.number, if self.label.is_empty() { "-" } else { &self.label })
    }

    pub fn name_by_file(&self) -> String {
        format!("{}/{}", self.file, self.id)
    }

    pub fn event(&self, kind: EventKind) -> Event {
        Event { model: Some(self.id), number: self.number.clone(), revision: self.label.clone(), ..Event::new(kind) }
    }
}
