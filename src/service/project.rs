//! The state that one project's use cases share. Each area adds its own in an `impl Service` block.

use std::sync::Arc;

use super::library::IndexState;
use super::queries::LatestDefinitions;
use super::shared::ProjectCache;
use super::workers::Workers;
use super::{Error, Result, Settings, Shared};
use crate::store::{Collection, Document, Expect, ModelId, Store, StoreError, Write};

/// One project's view of the daemon.
pub struct Service {
    pub project: String,
    pub settings: Settings,
    pub workers: Workers,
    pub(super) shared: Arc<Shared>,
    /// None where a command has nothing to keep and finds no data directory.
    pub(super) store: Option<Arc<dyn Store>>,
    pub(super) cache: ProjectCache,
    pub(super) library: IndexState,
    pub(super) latest_definitions: LatestDefinitions,
    /// Whether this process has reviewed the approved plans once.
    pub(super) has_reviewed: tokio::sync::OnceCell<()>,
}

impl Service {
    pub fn in_project(shared: Arc<Shared>, project: &str, store: Option<Arc<dyn Store>>) -> Self {
        Self {
            project: project.into(),
            settings: shared.settings,
            workers: shared.workers.clone(),
            store,
            cache: ProjectCache { project: project.into(), shared: shared.clone() },
            library: IndexState::default(),
            latest_definitions: LatestDefinitions::default(),
            has_reviewed: Default::default(),
            shared,
        }
    }

    /// For a use case that cannot do without a store.
    pub(super) fn store(&self) -> Result<&dyn Store> {
        self.store
            .as_deref()
            .ok_or_else(|| Error::NotFound("nothing is stored here; name a daemon with --server".into()))
    }

    /// None also where there is no store.
    pub(super) async fn document(&self, collection: Collection, name: &str) -> Result<Option<Document>> {
        let Some(store) = &self.store else { return Ok(None) };
        Ok(store.document(collection, name).await?)
    }

    /// Those that are named `MODEL/…`.
    pub(super) async fn documents_under(&self, collection: Collection, model: ModelId) -> Result<Vec<Document>> {
        let Some(store) = &self.store else { return Ok(Vec::new()) };
        let (prefix, mut all) = (format!("{model}/"), Vec::<Document>::new());
        loop {
            // Few at first, as most models have none or one.
            let size = all.len() + 2;
            let page = store.documents(collection, all.last().map_or(&prefix, |last| &last.name), size as u32).await?;
            let own = Vec::from_iter(page.into_iter().take_while(|document| document.name.starts_with(&prefix)));
            let is_last = own.len() < size;
            all.extend(own);
            if is_last {
                return Ok(all);
            }
        }
    }

    /// It leaves no row behind for a document that never was.
    pub(super) async fn delete_if_there(&self, collection: Collection, model: ModelId) -> Result<()> {
        match self.store()?.write(vec![Write::delete(collection, model.to_string(), Expect::Present)]).await {
            Ok(_) | Err(StoreError::Conflict(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }
}
