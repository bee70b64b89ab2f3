//! What all projects of a process have in common.

use std::sync::Arc;

use super::access::Quota;
use super::uploads::UploadMemory;
use super::workers::{Priority, Workers};
use super::{Artefact, Settings};
use crate::store::{Cache, ModelId, Weigh};

type Key = (ModelId, Artefact);

pub struct Shared {
    pub(super) settings: Settings,
    pub(super) workers: Workers,
    /// The project is part of the key: not even the time that an answer takes tells what another project holds.
    cache: Cache<(Arc<str>, Key)>,
    pub uploads: UploadMemory,
    pub(super) quota: Option<Quota>,
}

impl Shared {
    pub fn new(settings: Settings, upload_bytes: u64, quota: Option<Quota>) -> Arc<Self> {
        let (cache, uploads) = (Cache::new(settings.cache_bytes), UploadMemory::new(upload_bytes));
        Arc::new(Self { settings, workers: Workers::default(), cache, uploads, quota })
    }

    pub fn cached_bytes(&self) -> usize {
        self.cache.held()
    }
}

/// One project's part of the cache.
pub(super) struct ProjectCache {
    pub project: Arc<str>,
    pub shared: Arc<Shared>,
}

impl ProjectCache {
    pub fn get_or<Value: Weigh, Error>(
        &self,
        key: Key,
        compute: impl Future<Output = Result<Value, Error>>,
    ) -> impl Future<Output = Result<Arc<Value>, Error>> {
        self.shared.cache.get_or((self.project.clone(), key), Priority::current() == Priority::Interactive, compute)
    }

    pub fn forget(&self, unwanted: impl Fn(&Key) -> bool) {
        self.shared.cache.forget(|(project, key)| *project == self.project && unwanted(key));
    }
}
