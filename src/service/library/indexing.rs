//! Making a part's signature and shape, and making them again when what they were made from has changed.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use futures_util::{StreamExt, TryStreamExt, stream};
use sidecad_features::Options;
use sidecad_search::{ProcessAttributes, Shape, Signature};

use super::index::IndexedPart;
use super::limits::IN_FLIGHT;
use super::part::{Part, PartId};
use super::stamp::{SHAPES, SIGNATURES, Stamp, decode, encode, fingerprint};
use crate::service::annotations::ANNOTATIONS;
use crate::service::artefact::Artefact;
use crate::service::{Error, Priority, RecogniseParams, Recognised, Result, Service};
use crate::store::{Expect, ModelId, StoreError, Weigh, Write};

/// A search waits for up to this many outdated parts to be indexed again.
const MOST_AWAITED: usize = 100;
/// Where there are more, it waits for those whose annotations have changed, up to this many: whoever has just
/// annotated a part expects a search to show it.
const MOST_AWAITED_ANNOTATED: usize = 1000;

impl Weigh for Shape {
    fn bytes(&self) -> usize {
        self.heap_bytes()
    }
}

/// A part with its shape's document, which is decoded off the async threads.
pub(super) struct FetchedPart {
    pub indexed: IndexedPart,
    content: bytes::Bytes,
}

impl FetchedPart {
    /// None if it is damaged, or has another format.
    pub fn decode(&self) -> Option<(Shape, ProcessAttributes)> {
        decode(&self.content)
    }
}

/// All that a search needs to know of a body.
pub(super) struct SearchData {
    pub shape: Arc<Shape>,
    pub attributes: ProcessAttributes,
    pub signature: Signature,
}

impl SearchData {
    pub fn writes(&self, id: PartId, stamp: Stamp, expect: Expect) -> Result<Vec<Write>> {
        Ok(vec![
            Write::put(SIGNATURES, id.to_string(), encode(stamp, &self.signature)?, expect),
            Write::put(SHAPES, id.to_string(), encode(stamp, (&*self.shape, &self.attributes))?, Expect::Anything),
        ])
    }
}

impl Service {
    pub(super) async fn search_data(&self, id: ModelId, body: usize) -> Result<SearchData> {
        let key = (id, Artefact::derived::<Shape>(body, self.definitions_hash().await?));
        let params = RecogniseParams { model: id, options: Options::default(), body: Some(body as u32) };
        let Recognised { model, bodies } = self.recognise(params).await?;
        let (_, found) = &bodies[0];
        let features = found.clone();
        let shape = self
            .derive_from_body(key, &model, body, move |solid, cancel| Shape::of(solid, body, &features, cancel))
            .await?;
        let attributes = ProcessAttributes::of(&*self.requirements(id, &model, body).await?, shape.face_count());
        Ok(SearchData { signature: Signature::of(&shape, found, &attributes), shape, attributes })
    }

    /// To be taken before the search data, so that a change in between leaves the part outdated.
    pub(super) async fn stamp(&self, model: ModelId) -> Result<Stamp> {
        let annotations = self.store()?.document(ANNOTATIONS, &model.to_string()).await?;
        let annotations = annotations.and_then(|document| document.content).as_deref().map_or(0, fingerprint);
        Ok(Stamp::new(fingerprint(self.definitions_hash().await?.as_bytes()), annotations))
    }

    /// In the same order, without those that have been removed meanwhile.
    pub(super) async fn fetch_shapes(&self, parts: Vec<IndexedPart>) -> Result<Vec<FetchedPart>> {
        let fetch = |indexed: IndexedPart| async move {
            let document = self.store()?.document(SHAPES, &indexed.part.id.to_string()).await?;
            Ok(document.and_then(|document| Some(FetchedPart { indexed, content: document.content? })))
        };
        stream::iter(parts)
            .map(fetch)
            .buffered(IN_FLIGHT)
            .try_filter_map(|found| async { Ok(found) })
            .try_collect()
            .await
    }

    /// Brings the index up to date as far as a caller can wait for, leaves the rest to a task of its own, and gives
    /// how many parts that is.
    pub(super) async fn prepare_index(self: &Arc<Self>) -> Result<usize> {
        let outdated = self.outdated().await?;
        let left =
            if outdated.awaited() > 0 { self.index_again(Outdated::awaited).await? } else { outdated.parts.len() };
        if left > 0 && !self.library.has_background_task.swap(true, SeqCst) {
            tokio::spawn(Priority::Batch.scope(self.clone().index_in_background()));
        }
        Ok(left)
    }

    async fn index_in_background(self: Arc<Self>) {
        tracing::info!("indexing the library again");
        let mut left = self.refresh_index().await;
        while let Ok(1..) = left {
            left = self.refresh_index().await;
        }
        match left {
            Ok(_) => tracing::info!("the library's index is up to date"),
            Err(error) => tracing::warn!(%error, "indexing has stopped, until the next search"),
        }
        self.library.has_background_task.store(false, SeqCst);
    }

    /// Indexes a few outdated parts again, and gives how many are left.
    pub async fn refresh_index(&self) -> Result<usize> {
        const STEP: usize = 32;
        self.index_again(|_| STEP).await
    }

    async fn index_again(&self, how_many: impl FnOnce(&Outdated) -> usize) -> Result<usize> {
        // A turn for each priority, so that a search never waits behind the queue of batch work.
        let _turn = self.library.indexing[Priority::current() as usize].lock().await;
        let mut outdated = self.outdated().await?;
        outdated.parts.truncate(how_many(&outdated));
        let parts = stream::iter(outdated.parts).map(Ok);
        parts.try_for_each_concurrent(IN_FLIGHT, |part| self.index_part_again(part)).await?;
        Ok(self.outdated().await?.parts.len())
    }

    async fn index_part_again(&self, part: Arc<Part>) -> Result<()> {
        let stamp = self.stamp(part.model).await?;
        let written = async {
            let writes = self.search_data(part.model, part.body).await?.writes(part.id, stamp, Expect::Present)?;
            Ok(self.store()?.write(writes).await?)
        };
        match written.await {
            // A conflict means that the part has been removed.
            Ok(_) | Err(Error::Store(StoreError::Conflict(_))) => Ok(()),
            Err(Error::NotFound(_)) if matches!(self.record(part.model).await, Err(Error::NotFound(_))) => {
                self.remove_parts_of(part.model).await
            }
            Err(error) if is_transient(&error) => Err(error),
            Err(error) => {
                tracing::warn!(part = %part.id, %error, "a part cannot be indexed again, and stays as it was");
                self.library.index.write().await.failed.insert(part.id, stamp);
                Ok(())
            }
        }
    }

    async fn outdated(&self) -> Result<Outdated> {
        self.catch_up().await?;
        let definitions = fingerprint(self.definitions_hash().await?.as_bytes());
        if self.library.index.read().await.is_current_for.lock().is_ok_and(|current| *current == Some(definitions)) {
            return Ok(Outdated::default());
        }
        self.scan(move |index, _| {
            let (annotated, others): (Vec<_>, Vec<_>) =
                index.outdated(definitions).partition(|&(_, annotated)| annotated);
            let parts: Vec<_> = annotated.iter().chain(&others).map(|&(part, _)| part.clone()).collect();
            if let Ok(mut current) = index.is_current_for.lock() {
                *current = parts.is_empty().then_some(definitions);
            }
            Ok(Outdated { parts, annotated: annotated.len() })
        })
        .await
    }
}

#[derive(Default)]
struct Outdated {
    parts: Vec<Arc<Part>>,
    /// How many of the first have new annotations.
    annotated: usize,
}

impl Outdated {
    /// How many of the first a search waits for.
    fn awaited(&self) -> usize {
        if self.parts.len() <= MOST_AWAITED {
            self.parts.len()
        } else if self.annotated <= MOST_AWAITED_ANNOTATED {
            self.annotated
        } else {
            0
        }
    }
}

/// Whether the same work may well succeed later.
fn is_transient(error: &Error) -> bool {
    !matches!(
        error,
        Error::Read(_)
            | Error::Store(StoreError::Damaged(_))
            | Error::BadRequest(_)
            | Error::NotPossible(_)
            | Error::Internal(_)
    )
}
