//! What all projects of a process have in common.

use std::sync::Arc;

use sidecad_step::Limits;
use tokio_util::sync::CancellationToken;

use super::access::Quota;
use super::artefact::Artefact;
use super::upload_memory::UploadMemory;
use super::workers::{Priority, Workers};
use crate::store::{Cache, ModelId, Weigh};

type Key = (ModelId, Artefact);

/// What a process is started with.
#[derive(Clone, Copy)]
pub struct Settings {
    pub limits: Limits,
    pub cache_bytes: usize,
    /// False for a command that only looks at a file: its upload lives in the cache, which must then hold it.
    pub keep_uploads: bool,
}

/// The workers, the cache and the limits on uploads, which all projects draw on.
pub struct Shared {
    pub(super) settings: Settings,
    pub(super) workers: Workers,
    /// The project is part of the key: not even the time that an answer takes tells what another project holds.
    cache: Cache<(Arc<str>, Key)>,
    pub uploads: UploadMemory,
    pub(super) quota: Option<Quota>,
    /// Ends the calls that only wait.
    pub stopping: CancellationToken,
}

impl Shared {
    pub fn new(settings: Settings, upload_bytes: u64, quota: Option<Quota>) -> Arc<Self> {
        Arc::new(Self {
            settings,
            workers: Workers::default(),
            cache: Cache::new(settings.cache_bytes),
            uploads: UploadMemory::new(upload_bytes),
            quota,
            stopping: CancellationToken::new(),
        })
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
    /// An interactive caller does not wait for the same computation in the queue of batch work.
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
