//! The use cases, which the RPCs and the command line share. No protocol type comes down here.

pub mod annotations;
mod comparing;
mod error;
mod features;
mod geometry;
pub mod library;
mod models;
pub mod planning;
pub mod queries;
pub mod routes;
mod sheets;
mod templates;
mod workers;

use std::sync::Arc;

pub use comparing::{Brief, Compared};
pub use error::{Error, Result};
pub use features::{Picture, Question, Recognised};
pub use geometry::{MeshQuality, Probed};
pub use sheets::Unfolding;
pub use templates::Lesson;

use crate::features::Process;
use crate::step::Limits;
use crate::store::{Cache, ModelId, Store};
use workers::Workers;

pub struct Settings {
    pub limits: Limits,
    pub cache_bytes: usize,
    /// False for a command that only looks at a file: its upload lives in the cache, which must then hold it.
    pub keep_uploads: bool,
}

pub struct Service {
    pub settings: Settings,
    /// None where a command has nothing to keep and finds no data directory.
    store: Option<Arc<dyn Store>>,
    cache: Cache<(ModelId, Artefact)>,
    pub workers: Workers,
    library: library::State,
}

/// What is cached for a model, with whatever else the result depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Artefact {
    Model,
    Survey {
        body: usize,
    },
    Digest {
        body: usize,
    },
    Mesh {
        body: usize,
        quality: [u64; 2],
    },
    Features {
        body: usize,
        process: Option<Process>,
        tooling_diameter: u64,
        templates: blake3::Hash,
    },
    /// Any other result for a body, told apart by its type and by a hash of all else that it depends on.
    Derived {
        body: usize,
        kind: std::any::TypeId,
        inputs: blake3::Hash,
    },
}

impl Service {
    pub fn new(settings: Settings, store: Option<Arc<dyn Store>>) -> Self {
        Self {
            cache: Cache::new(settings.cache_bytes),
            settings,
            store,
            workers: Workers::default(),
            library: Default::default(),
        }
    }

    pub async fn close(&self) {
        if let Some(store) = &self.store {
            store.close().await;
        }
    }

    fn store(&self) -> Result<&dyn Store> {
        self.store
            .as_deref()
            .ok_or_else(|| Error::NotFound("nothing is stored here; name a daemon with --server".into()))
    }
}
