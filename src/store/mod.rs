//! What outlives the process, behind one interface, and the cache of what is computed from it.

mod cache;
mod embedded;
mod migrations;

use std::fmt;
use std::str::FromStr;

use bytes::Bytes;

pub use cache::{Cache, Weigh};
pub use embedded::EmbeddedStore;

/// The hash of an uploaded file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModelId(blake3::Hash);

impl ModelId {
    pub fn of(bytes: &[u8]) -> Self {
        Self(blake3::hash(bytes))
    }
}

impl fmt::Display for ModelId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl FromStr for ModelId {
    type Err = blake3::HexError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ModelRecord {
    pub id: ModelId,
    pub name: String,
    pub size_bytes: u64,
    /// Seconds since 1970.
    pub created: i64,
    pub body_count: u32,
    pub face_count: u32,
}

/// A family of small named texts that users write.
#[derive(Clone, Copy, Debug)]
pub enum Collection {
    Templates,
}

impl Collection {
    fn name(self) -> &'static str {
        match self {
            Self::Templates => "templates",
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("the catalogue failed: {0}")]
    Catalogue(#[from] sqlx::Error),
    #[error("the data directory failed: {0}")]
    Files(#[from] std::io::Error),
    #[error("the data directory has format {found}, and this sidecad reads up to {known}; use a newer sidecad")]
    Newer { found: usize, known: usize },
    #[error("the stored file of model {0} is damaged or missing; upload it again")]
    Damaged(ModelId),
}

pub type Stored<T> = Result<T, StoreError>;

/// A write is durable once it returns.
#[async_trait::async_trait]
pub trait Store: Send + Sync {
    /// Keeps a file and gives its record, which is the earlier one if the file was already there.
    async fn put_model(&self, record: ModelRecord, bytes: Bytes) -> Stored<ModelRecord>;
    async fn model(&self, id: ModelId) -> Stored<Option<ModelRecord>>;
    /// Records in the order of their ids.
    async fn models(&self, after: Option<ModelId>, limit: u32) -> Stored<Vec<ModelRecord>>;
    async fn file(&self, id: ModelId) -> Stored<Option<Bytes>>;
    /// Whether there was such a model.
    async fn delete_model(&self, id: ModelId) -> Stored<bool>;

    /// Whether it was written: without `replace`, a name that is taken stays as it is.
    async fn put_document(&self, collection: Collection, name: &str, text: &str, replace: bool) -> Stored<bool>;
    /// The texts in the order of their names.
    async fn documents(&self, collection: Collection) -> Stored<Vec<String>>;
    /// Whether there was such a document.
    async fn delete_document(&self, collection: Collection, name: &str) -> Stored<bool>;

    /// Waits for writes in flight and lets go of the files.
    async fn close(&self);
}
