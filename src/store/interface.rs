//! What the use cases ask of the store.

use bytes::Bytes;

use super::{Changes, Collection, Cursor, Document, ModelId, ModelRecord, StoreResult, Write};

/// One project's models and documents. A write is durable once it returns.
#[async_trait::async_trait]
pub trait Store: Send + Sync {
    /// Keeps a file and gives its record, which is the earlier one if the file was already there.
    async fn put_model(&self, record: ModelRecord, bytes: Bytes) -> StoreResult<ModelRecord>;
    async fn model(&self, id: ModelId) -> StoreResult<Option<ModelRecord>>;
    /// Records in the order of their ids.
    async fn models(&self, after: Option<ModelId>, limit: u32) -> StoreResult<Vec<ModelRecord>>;
    async fn file(&self, id: ModelId) -> StoreResult<Option<Bytes>>;
    /// Fails if the model has a file that is damaged or missing.
    async fn check_file(&self, id: ModelId) -> StoreResult<()>;
    /// Whether there was such a model. It works on a full disk.
    async fn delete_model(&self, id: ModelId) -> StoreResult<bool>;

    /// Does all of the writes or none, and gives the revision of the last. On a full disk it works if it deletes
    /// something and stores little.
    async fn write(&self, writes: Vec<Write>) -> StoreResult<u64>;
    /// For a small write that a full disk must not stop, although it deletes nothing.
    async fn write_even_if_full(&self, writes: Vec<Write>) -> StoreResult<u64>;
    async fn document(&self, collection: Collection, name: &str) -> StoreResult<Option<Document>>;
    /// Documents in the order of their names' bytes, from the first name beyond `after`.
    async fn documents(&self, collection: Collection, after: &str, limit: u32) -> StoreResult<Vec<Document>>;
    /// The latest state of what was written or deleted since a revision, oldest first, whichever process wrote. Old
    /// deletions are forgotten, so a copy of a collection that has deletions is kept with `follow`.
    async fn changes(&self, collection: Collection, since: u64, limit: u32) -> StoreResult<Vec<Document>>;
    /// That of the last write to a collection; 0 if there was none.
    async fn latest_revision(&self, collection: Collection) -> StoreResult<u64>;
    /// The same changes as `changes` gives, of which a reader that keeps its cursor misses none, however long it stays away.
    async fn follow(&self, collection: Collection, from: Cursor, limit: u32) -> StoreResult<Changes>;
    /// Frees the rows that deleted documents leave, at once. Only for a collection that nobody follows.
    async fn forget_deletions(&self, collection: Collection) -> StoreResult<()>;
}
