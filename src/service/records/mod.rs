//! Part records: numbers, and their revisions in order.
//!
//! A revision has an id like a model's, under which its annotations, drawing, approved plans and library parts are
//! kept. The first revision to take a file has the file's own id, and so takes over what the file had. Another number
//! of the same file gets an id of its own, which leads to that file.

mod adding;
mod inheriting;
mod removing;
mod stored;

pub use adding::{Added, Naming};
use sidecad_base::naming::is_placeholder;
use sidecad_drawing::Reading;
use stored::{FILES, LINKS, Link, RECORDS, decode, key};
pub use stored::{Record, Revision};

use super::paging::{cut_to_page, page_size};
use super::{Error, Result, Service};
use crate::store::ModelId;

/// In place of a revision, it names the last.
const LATEST: &str = "latest";

impl Service {
    /// What a call is about, from a model's id or from `NUMBER@REVISION`. A re-export whose faces are numbered as its
    /// revision's are stands for that.
    pub async fn resolve(&self, text: &str) -> Result<ModelId> {
        let id = self.resolve_name(text).await?;
        Ok(match self.link(id).await? {
            Some(Link::Export { of, stands_for_it: true }) if self.revision(of).await?.is_some() => of,
            _ => id,
        })
    }

    /// The same, but a model's id stands for itself.
    pub async fn resolve_name(&self, text: &str) -> Result<ModelId> {
        let Some((number, wanted)) = text.rsplit_once('@') else {
            let cause = if text.is_empty() { "the request lacks a model id, which is" } else { "a model id is" };
            let advice = format!("{cause} 64 hexadecimal digits, as UploadModel gives it, or NUMBER@REVISION");
            return text.parse().map_err(|_| Error::BadRequest(advice));
        };
        let record = self.part_record(number).await?;
        let found = if key(wanted) == LATEST { record.revisions.last() } else { record.find(plain(wanted)) };
        found.map(|revision| revision.id).ok_or_else(|| {
            let known = Vec::from_iter(record.revisions.iter().map(Revision::name)).join(", ");
            Error::NotFound(format!("there is no revision {text}, only {known}"))
        })
    }

    pub async fn part_record(&self, number: &str) -> Result<Record> {
        let record = self.stored_record(number).await?.0;
        Some(record)
            .filter(|it| !it.revisions.is_empty())
            .ok_or_else(|| Error::NotFound(format!("there is no part `{number}`")))
    }

    /// Empty if there is none, and then its document's revision is 0.
    async fn stored_record(&self, number: &str) -> Result<(Record, u64)> {
        match self.document(RECORDS, &key(number)).await? {
            Some(document) => Ok((decode(&document)?, document.revision)),
            None => Ok((Record { number: number.into(), revisions: Vec::new() }, 0)),
        }
    }

    /// A page of records, and where the next one starts.
    pub async fn part_records(&self, prefix: &str, after: &str, size: u32) -> Result<(Vec<Record>, Option<String>)> {
        let Some(store) = &self.store else { return Ok(Default::default()) };
        let (prefix, size) = (key(prefix), page_size(size));
        let mut documents = Vec::from_iter(self.document(RECORDS, &prefix).await?.filter(|_| *after < *prefix));
        documents.extend(store.documents(RECORDS, after.max(&prefix), size + 1).await?);
        documents.retain(|document| document.name.starts_with(&prefix));
        let next = cut_to_page(&mut documents, size).map(|last| last.name.clone());
        Ok((documents.iter().map(decode).collect::<Result<_>>()?, next))
    }

    async fn link(&self, id: ModelId) -> Result<Option<Link>> {
        self.document(LINKS, &id.to_string()).await?.as_ref().map(decode).transpose()
    }

    /// The revision that has this id.
    pub async fn revision(&self, id: ModelId) -> Result<Option<Revision>> {
        Ok(if let Some(Link::Revision(revision)) = self.link(id).await? { Some(revision) } else { None })
    }

    /// A drawing of the next revision would otherwise replace this one's tolerances under its old name.
    pub(super) async fn check_title(&self, id: ModelId, title: &Reading) -> Result<()> {
        let Some(own) = self.revision(id).await? else { return Ok(()) };
        let [number, label] = [&title.number, &title.revision].map(|text| key(&plain(text)));
        let is_other_revision = !label.is_empty() && !own.label.is_empty() && label != key(&own.label);
        // A drawing may have a number of its own, beside the part's.
        let last = self.sources(id).await?.0.drawing.map(|it| key(&it.reading.number)).unwrap_or_default();
        let is_other_part = !number.is_empty()
            && ![key(&own.number), last.clone()].contains(&number)
            && (!last.is_empty() || self.stored_record(&number).await?.1 != 0);
        if is_other_revision || is_other_part {
            return Err(Error::NotPossible(format!(
                "the drawing is of {}, and this is {}; add the model with it, and give a number and a revision if its own are wrong",
                format!("{} revision {}", title.number, title.revision).trim().trim_end_matches(" revision"),
                own.name()
            )));
        }
        Ok(())
    }

    /// The revisions that a file is the model of, or a re-export of.
    pub(super) async fn revisions_of_file(&self, file: ModelId) -> Result<Vec<Revision>> {
        let mut revisions = self.documents_under(FILES, file).await?.iter().map(decode).collect::<Result<Vec<_>>>()?;
        if let Some(Link::Export { of, .. }) = self.link(file).await? {
            revisions.extend(self.revision(of).await?);
        }
        Ok(revisions)
    }
}

/// A number or a revision with single spaces, and empty for a placeholder.
pub fn plain(text: &str) -> String {
    if is_placeholder(text) { String::new() } else { Vec::from_iter(text.split_whitespace()).join(" ") }
}
