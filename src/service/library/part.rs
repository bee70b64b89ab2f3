//! A part's record: what it is called, and what its owners say of it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sidecad_base::stored::Envelope;
use sidecad_features::PartClass;
use sidecad_search::Signature;

use crate::service::{Error, Result};
use crate::store::{Collection, Expect, ModelId, Write};

pub(super) const RECORDS: Collection = Collection("library");
const ENVELOPE: Envelope = Envelope::nested(1, "part");
pub(super) const LONGEST_TEXT: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(u64);

impl PartId {
    /// The same file under another name is another part, which `duplicates` can then point out.
    pub(super) fn of(model: ModelId, body: usize, name: &str) -> Self {
        let hash = blake3::hash(format!("{model}/{body}/{name}").as_bytes());
        Self(u64::from_be_bytes(std::array::from_fn(|byte| hash.as_bytes()[byte])))
    }
}

impl fmt::Display for PartId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:016x}", self.0)
    }
}

impl FromStr for PartId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_id = text.len() == 16 && text.bytes().all(|digit| digit.is_ascii_hexdigit());
        let id = u64::from_str_radix(text, 16).ok().filter(|_| is_id);
        id.map(Self).ok_or_else(|| Error::BadRequest("a part's id is 16 hexadecimal digits".into()))
    }
}

/// What the owners of a part say of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Labels {
    pub name: String,
    pub design_revision: String,
    pub tags: BTreeSet<String>,
    pub metadata: BTreeMap<String, String>,
    /// Where the file came from.
    pub source: String,
}

impl Labels {
    /// Without the spaces around each text, if they are within the limits.
    pub(super) fn checked(self) -> Result<Self> {
        const MOST_BYTES: usize = 16 << 10;
        let trim = |text: &String| text.trim().to_owned();
        let labels = Self {
            name: trim(&self.name),
            design_revision: trim(&self.design_revision),
            tags: self.tags.iter().map(trim).collect(),
            metadata: self.metadata.iter().map(|(key, value)| (trim(key), trim(value))).collect(),
            source: self.source,
        };
        let named = || [&labels.name].into_iter().chain(&labels.tags).chain(labels.metadata.keys());
        let texts = || named().chain([&labels.design_revision, &labels.source]).chain(labels.metadata.values());
        if texts().any(|text| text.len() > LONGEST_TEXT) || texts().map(String::len).sum::<usize>() > MOST_BYTES {
            return Err(Error::PastLimit(format!(
                "a part's texts are past the limit of {LONGEST_TEXT} bytes each and {MOST_BYTES} together"
            )));
        }
        if named().any(String::is_empty) {
            return Err(Error::BadRequest("a part's name, a tag and a metadata key must not be empty".into()));
        }
        Ok(labels)
    }
}

/// One body of a stored model, under one name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    #[serde(skip)]
    pub id: PartId,
    /// Of its document.
    #[serde(skip)]
    pub revision: u64,
    pub model: ModelId,
    pub body: usize,
    pub body_count: usize,
    pub product: String,
    /// Seconds since 1970.
    pub created: i64,
    pub labels: Labels,
}

impl Part {
    pub(super) fn read(id: PartId, revision: u64, content: &[u8]) -> Result<Self> {
        let unreadable = |_| Error::NotPossible(format!("the record of part {id} is from a newer sidecad, or damaged"));
        Ok(Self { id, revision, ..ENVELOPE.read(content).map_err(unreadable)? })
    }

    pub(super) fn write(&self, expect: Expect) -> Result<Write> {
        let content = ENVELOPE.write(self).map_err(Error::internal)?;
        Ok(Write::put(RECORDS, self.id.to_string(), content, expect))
    }

    /// The order in which people see parts.
    pub(super) fn sort_key(&self) -> (&str, PartId) {
        (&self.labels.name, self.id)
    }
}

/// A change to a part's labels. Removals come before additions.
#[derive(Debug, Default)]
pub struct Edit {
    pub name: Option<String>,
    pub design_revision: Option<String>,
    pub add_tags: Vec<String>,
    pub remove_tags: Vec<String>,
    pub set_metadata: BTreeMap<String, String>,
    pub remove_metadata: Vec<String>,
}

impl Edit {
    pub(super) fn apply(&self, mut labels: Labels) -> Result<Labels> {
        labels.name = self.name.clone().unwrap_or(labels.name);
        labels.design_revision = self.design_revision.clone().unwrap_or(labels.design_revision);
        for tag in &self.remove_tags {
            labels.tags.remove(tag.trim());
        }
        for key in &self.remove_metadata {
            labels.metadata.remove(key.trim());
        }
        labels.tags.extend(self.add_tags.iter().cloned());
        labels.metadata.extend(self.set_metadata.iter().map(|(key, value)| (key.trim().to_owned(), value.clone())));
        labels.checked()
    }
}

/// A part passes if it meets all that is set.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    /// In the name or the product, in any case.
    pub text: String,
    pub tags: Vec<String>,
    pub metadata: BTreeMap<String, String>,
    pub design_revision: String,
    pub class: Option<PartClass>,
    pub model: Option<ModelId>,
}

impl Filter {
    pub(super) fn into_predicate(self) -> impl Fn(&Part, Option<&Signature>) -> bool + Send + 'static {
        let words = Vec::from_iter(self.text.split_whitespace().map(str::to_lowercase));
        let revision = self.design_revision.trim().to_owned();
        let tags: BTreeSet<_> = self.tags.iter().map(|tag| tag.trim().to_owned()).collect();
        let metadata: BTreeMap<_, _> =
            self.metadata.iter().map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned())).collect();
        move |Part { labels, product, model, .. }, signature| {
            tags.iter().all(|tag| labels.tags.contains(tag))
                && metadata.iter().all(|(key, value)| labels.metadata.get(key) == Some(value))
                && (revision.is_empty() || labels.design_revision == revision)
                && self.model.is_none_or(|wanted| *model == wanted)
                && self.class.is_none_or(|class| signature.and_then(Signature::class) == Some(class))
                && words
                    .iter()
                    .all(|word| [&labels.name, product].iter().any(|name| name.to_lowercase().contains(word)))
        }
    }
}
