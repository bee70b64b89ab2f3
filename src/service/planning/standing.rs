//! Where each approved plan stands, in a small document of its own, and the review that keeps those up to date.
//!
//! A review looks at the plans whose annotations or shop were written since the last one. It follows each such write,
//! and readers of events start one too, so a crash between a write and its review loses no event.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use sidecad_base::stored::Envelope;

use super::basis::{Basis, ShopOfPlan};
use super::shops::SHOPS;
use crate::service::annotations::{ANNOTATIONS, SOURCES};
use crate::service::events::{Event, EventKind};
use crate::service::paging::{cut_to_page, page_size};
use crate::service::{Error, Result, Service};
use crate::store::{Collection, Document, Expect, ModelId, StoreError, Write};

/// Named as the plans are. In the store's format 2 they were empty.
pub(super) const MARKS: Collection = Collection("approved-plan-marks");
/// One document: for annotations, shops, marks and sources, the revision up to which they are reviewed.
const REVIEWED: Collection = Collection("approved-plans-reviewed");
const ENVELOPE: Envelope = Envelope::flat(1);
const PAGE: u32 = 256;

#[derive(Clone, Serialize, Deserialize)]
pub struct Standing {
    pub model: ModelId,
    pub body: usize,
    /// As in the plan.
    pub number: String,
    pub revision: String,
    /// Seconds since 1970.
    pub approved: i64,
    /// None for a plan of format 2.
    pub is_verified: Option<bool>,
    pub(super) basis: Basis,
    /// As of the last review.
    pub stale_causes: Vec<String>,
}

pub(super) fn plan_name(model: ModelId, body: usize) -> String {
    format!("{model}/{body}")
}

impl Standing {
    pub(super) fn write(&self, expect: Expect) -> Result<Write> {
        Ok(Write::put(MARKS, plan_name(self.model, self.body), ENVELOPE.write(self).map_err(Error::internal)?, expect))
    }
}

impl Service {
    /// A plan of format 2 is taken to be good until the first change after the upgrade.
    pub(super) async fn standing(&self, mark: &Document) -> Result<Standing> {
        if let Some(content) = mark.content.as_ref().filter(|content| !content.is_empty()) {
            return ENVELOPE
                .read(content)
                .map_err(|_| Error::NotPossible("the approved plan was stored by a newer sidecad".into()));
        }
        let parts = mark.name.split_once('/').and_then(|(model, body)| Some((model.parse().ok()?, body.parse().ok()?)));
        let (model, body) = parts.ok_or_else(|| Error::internal("an approved plan has a bad name"))?;
        let approval = self.stored_approval(model, body).await?;
        Ok(Standing {
            model,
            body,
            number: approval.part_number,
            revision: String::new(),
            approved: approval.approved,
            is_verified: None,
            basis: self.basis(model, body, ShopOfPlan::Unknown).await?,
            stale_causes: Vec::new(),
        })
    }

    /// With the number and the revision of the part's record, if it has one.
    async fn named(&self, standing: Standing) -> Result<Standing> {
        Ok(match self.revision(standing.model).await? {
            Some(own) => Standing { number: own.number, revision: own.label, ..standing },
            None => standing,
        })
    }

    pub(super) async fn plan_event(&self, kind: EventKind, standing: &Standing) -> Result<Write> {
        let Standing { model, body, number, revision, stale_causes, .. } = self.named(standing.clone()).await?;
        Event { model: Some(model), body: Some(body), number, revision, causes: stale_causes, ..Event::new(kind) }
            .write()
    }

    pub(in crate::service) async fn has_approval(&self, id: ModelId) -> Result<bool> {
        Ok(!self.documents_under(MARKS, id).await?.is_empty())
    }

    /// A page of them, and where the next one starts.
    pub async fn approvals(&self, after: &str, size: u32, only_stale: bool) -> Result<(Vec<Standing>, Option<String>)> {
        let Some(store) = &self.store else { return Ok(Default::default()) };
        self.review_approvals().await?;
        let size = page_size(size);
        let (mut found, mut after) = (Vec::new(), after.to_owned());
        while found.len() <= size as usize
            && let marks @ [.., last] = &store.documents(MARKS, &after, PAGE).await?[..]
        {
            after.clone_from(&last.name);
            for mark in marks {
                let standing = self.standing(mark).await?;
                if !only_stale || !standing.stale_causes.is_empty() {
                    found.push(self.named(standing).await?);
                }
            }
        }
        let next = cut_to_page(&mut found, size).map(|last| plan_name(last.model, last.body));
        Ok((found, next))
    }

    /// Does writes that may make approved plans stale, and gives the revision of the last.
    pub(in crate::service) async fn write_and_review(&self, writes: Vec<Write>) -> Result<u64> {
        // Plans of format 2 must have their basis noted before anything changes.
        self.has_reviewed.get_or_try_init(|| self.review_approvals()).await?;
        let revision = self.store()?.write(writes).await?;
        if let Err(error) = self.review_approvals().await {
            tracing::warn!(%error, "approved plans are reviewed later");
        }
        Ok(revision)
    }

    pub async fn review_approvals(&self) -> Result<()> {
        let store = self.store()?;
        if store.documents(MARKS, "", 1).await?.is_empty() {
            return Ok(());
        }
        let noted: Option<[u64; 4]> =
            store.document(REVIEWED, "").await?.and_then(|it| serde_json::from_slice(&it.content?).ok());
        let mut reached = [0; 4];
        for (latest, collection) in reached.iter_mut().zip([ANNOTATIONS, SHOPS, MARKS, SOURCES]) {
            *latest = store.latest_revision(collection).await?;
        }
        let mut marks = Vec::new();
        match noted {
            Some(noted) if noted == reached => return Ok(()),
            Some([annotations, shops, own, sources]) if shops == reached[1] => {
                let mut models = BTreeSet::new();
                for (collection, since) in [(ANNOTATIONS, annotations), (MARKS, own), (SOURCES, sources)] {
                    let changed = store.changes(collection, since, u32::MAX).await?;
                    models.extend(changed.into_iter().filter_map(|it| Some(it.name.split('/').next()?.to_owned())));
                }
                for model in models.iter().filter_map(|model| model.parse().ok()) {
                    marks.extend(self.documents_under(MARKS, model).await?);
                }
            }
            _ => marks = store.documents(MARKS, "", u32::MAX).await?,
        }
        for mark in marks {
            self.review(mark).await?;
        }
        let note = Write::put(REVIEWED, "", serde_json::json!(reached).to_string(), Expect::Anything);
        Ok(store.write_even_if_full(vec![note]).await.map(drop)?)
    }

    async fn review(&self, mark: Document) -> Result<()> {
        let before = match self.standing(&mark).await {
            // It was withdrawn meanwhile, or is left to a newer replica.
            Err(Error::NotFound(_) | Error::NotPossible(_)) => return Ok(()),
            standing => standing?,
        };
        let stale_causes = self.stale_causes(before.model, before.body, &before.basis).await?;
        if stale_causes == before.stale_causes && mark.content.is_some_and(|content| !content.is_empty()) {
            return Ok(());
        }
        let kind = match (before.stale_causes.is_empty(), stale_causes.is_empty()) {
            (true, false) => Some(EventKind::PlanStale),
            (false, true) => Some(EventKind::PlanRestored),
            _ => None,
        };
        let standing = Standing { stale_causes, ..before };
        let mut writes = vec![standing.write(Expect::Revision(mark.revision))?];
        if let Some(kind) = kind {
            writes.push(self.plan_event(kind, &standing).await?);
        }
        match self.store()?.write_even_if_full(writes).await {
            // Whoever wrote it has moved it past this review, so the next one looks at it again.
            Err(StoreError::Conflict(_)) => Ok(()),
            written => Ok(written.map(drop)?),
        }
    }
}
