//! Adding, listing, changing and removing parts.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::index::ListedPart;
use super::limits::IN_FLIGHT;
use super::part::{Edit, Filter, LONGEST_TEXT, Labels, Part, PartId, RECORDS};
use super::stamp::{SHAPES, SIGNATURES, StampedSignature};
use crate::service::events::{Event, EventKind};
use crate::service::paging::page_size;
use crate::service::records::plain;
use crate::service::{Error, Result, Service};
use crate::store::{self, Expect, ModelId, StoreError, Write};

#[derive(Default)]
pub struct Added {
    pub added: Vec<ListedPart>,
    /// Those that the library had already.
    pub skipped: Vec<PartId>,
}

pub struct Page {
    pub parts: Vec<ListedPart>,
    pub next: Option<Bookmark>,
    /// On all pages.
    pub total: usize,
}

/// The name and the id of a page's last part.
pub struct Bookmark {
    name: String,
    id: PartId,
}

impl fmt::Display for Bookmark {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.id, self.name)
    }
}

impl FromStr for Bookmark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bookmark =
            text.split_once(':').and_then(|(id, name)| Some(Self { name: name.into(), id: id.parse().ok()? }));
        bookmark.ok_or_else(|| Error::BadRequest("the page token is not one that ListParts gave".into()))
    }
}

fn unknown(id: PartId) -> Error {
    Error::NotFound(format!("the library has no part {id}"))
}

fn removal(id: PartId, expect: Expect) -> [Write; 3] {
    [(RECORDS, expect), (SIGNATURES, Expect::Anything), (SHAPES, Expect::Anything)]
        .map(|(collection, expect)| Write::delete(collection, id.to_string(), expect))
}

impl Service {
    /// Within their limits, and with the model's name if they have none.
    pub async fn checked_labels(&self, model: ModelId, mut labels: Labels) -> Result<Labels> {
        if labels.name.trim().is_empty() {
            let own = self.record(model).await?.name;
            labels.name = if own.trim().is_empty() { model.to_string() } else { own };
        }
        labels.checked()
    }

    /// Adds those of a stored model's bodies that the library lacks under this name, each in a write of its own.
    pub async fn add_parts(&self, model: ModelId, labels: Labels) -> Result<Added> {
        let store = self.store()?;
        let record = self.record(model).await?;
        let labels = &self.checked_labels(model, labels).await?;
        let add = |body: usize| async move {
            let id = PartId::of(model, body, &labels.name);
            if store.document(RECORDS, &id.to_string()).await?.is_some() {
                return Ok((id, None));
            }
            let (mut listed, writes) = self.new_part(model, body, labels).await?;
            match store.write(writes).await {
                Ok(revision) => Arc::make_mut(&mut listed.part).revision = revision,
                Err(StoreError::Conflict(_)) => return Ok((id, None)),
                Err(error) => return Err(Error::from(error)),
            }
            Ok((id, Some(listed)))
        };
        let outcomes: Result<Vec<_>> =
            stream::iter(0..record.body_count as usize).map(add).buffered(IN_FLIGHT).try_collect().await;
        // The model may have been deleted while its parts were being written.
        if let Err(gone @ Error::NotFound(_)) = self.record(model).await {
            return self.remove_parts_of(model).await.and(Err(gone));
        }
        let mut all = Added::default();
        for outcome in outcomes? {
            match outcome {
                (_, Some(listed)) => all.added.push(listed),
                (id, None) => all.skipped.push(id),
            }
        }
        Ok(all)
    }

    /// A new part, and the writes that add it; the record's is last.
    async fn new_part(&self, id: ModelId, body: usize, labels: &Labels) -> Result<(ListedPart, Vec<Write>)> {
        let stamp = self.stamp(id).await?;
        let data = self.search_data(id, body).await?;
        let model = self.model(id).await?;
        let short = |text: &str| text[..text.floor_char_boundary(LONGEST_TEXT)].trim().to_owned();
        let product = &model.part_of(body).product;
        let mut part = Part {
            id: PartId::of(id, body, &labels.name),
            revision: 0,
            model: id,
            body,
            body_count: model.bodies.len(),
            product: short(&product.name),
            created: store::now(),
            labels: labels.clone(),
        };
        let recorded = self.revision(id).await?;
        if labels.design_revision.is_empty() {
            part.labels.design_revision =
                recorded.as_ref().map_or_else(|| short(&plain(&product.revision)), |it| it.label.clone());
        }
        let event = recorded.map_or_else(|| Event::new(EventKind::PartAdded), |it| it.event(EventKind::PartAdded));
        let mut writes = data.writes(part.id, stamp, Expect::Anything)?;
        writes.push(Event { model: Some(id), body: Some(body), id: part.id.to_string(), ..event }.write()?);
        writes.push(part.write(Expect::Absent)?);
        Ok((ListedPart { part: Arc::new(part), signature: Some(Arc::new(data.signature)) }, writes))
    }

    pub async fn list_parts(&self, filter: Filter, after: Option<Bookmark>, size: u32) -> Result<Page> {
        let size = page_size(size) as usize;
        let passes = filter.into_predicate();
        self.catch_up().await?;
        self.scan(move |index, _| {
            let mut parts: Vec<_> =
                index.parts().filter(|(part, signature)| passes(part, signature.map(Arc::as_ref))).collect();
            let total = parts.len();
            parts.retain(|(part, _)| after.as_ref().is_none_or(|Bookmark { name, id }| part.sort_key() > (name, *id)));
            let has_more = parts.len() > size;
            if has_more {
                parts.select_nth_unstable_by_key(size, |&(part, _)| part.sort_key());
                parts.truncate(size);
            }
            parts.sort_unstable_by_key(|&(part, _)| part.sort_key());
            let next = parts
                .last()
                .filter(|_| has_more)
                .map(|(part, _)| Bookmark { name: part.labels.name.clone(), id: part.id });
            let listed = parts
                .into_iter()
                .map(|(part, signature)| ListedPart { part: part.clone(), signature: signature.cloned() });
            Ok(Page { parts: listed.collect(), next, total })
        })
        .await
    }

    pub async fn part(&self, id: PartId) -> Result<ListedPart> {
        let store = self.store.as_ref().ok_or_else(|| unknown(id))?;
        let name = id.to_string();
        let (record, signature) = tokio::try_join!(store.document(RECORDS, &name), store.document(SIGNATURES, &name))?;
        let (revision, content) =
            record.and_then(|record| Some((record.revision, record.content?))).ok_or_else(|| unknown(id))?;
        let signature = signature.and_then(|document| StampedSignature::read(&document.content?).signature);
        Ok(ListedPart { part: Arc::new(Part::read(id, revision, &content)?), signature })
    }

    /// With no revision to expect, the edit goes on top of whatever others do meanwhile.
    pub async fn update_part(&self, id: PartId, edit: &Edit, expected: Option<u64>) -> Result<ListedPart> {
        loop {
            let mut listed = self.part(id).await?;
            let part = Arc::make_mut(&mut listed.part);
            part.labels = edit.apply(std::mem::take(&mut part.labels))?;
            match self.store()?.write(vec![part.write(Expect::Revision(expected.unwrap_or(part.revision)))?]).await {
                Err(StoreError::Conflict(_)) if expected.is_none() => continue,
                written => part.revision = written?,
            }
            return Ok(listed);
        }
    }

    pub async fn remove_part(&self, id: PartId, expected: Option<u64>) -> Result<()> {
        let store = self.store.as_ref().ok_or_else(|| unknown(id))?;
        match store.write(removal(id, expected.map_or(Expect::Present, Expect::Revision)).into()).await {
            Err(StoreError::Conflict(name)) if store.document(RECORDS, &name).await?.is_none() => Err(unknown(id)),
            written => Ok(written.map(drop)?),
        }
    }

    /// Takes a model's parts out of the library, if it has any.
    pub async fn remove_parts_of(&self, model: ModelId) -> Result<()> {
        self.catch_up().await?;
        let writes = self.scan(move |index, _| {
            let parts = index.parts().filter(|(part, _)| part.model == model);
            Ok(parts.flat_map(|(part, _)| removal(part.id, Expect::Anything)).collect::<Vec<_>>())
        });
        match writes.await? {
            writes if writes.is_empty() => Ok(()),
            writes => Ok(self.store()?.write(writes).await.map(drop)?),
        }
    }
}
