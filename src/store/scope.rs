//! One project's view of the store. Every statement names the scope, so nothing of another is in reach.

use std::collections::BTreeSet;
use std::sync::Arc;

use bytes::Bytes;

use super::reserve::Room;
use super::rows::{self, DOCUMENT_COLUMNS, MODEL_COLUMNS};
use super::sql::{Row, Value, first_number};
use super::storage::{SERVER_SCOPE, scope_of};
use super::{
    Changes, Collection, Cursor, Document, ModelId, ModelRecord, Storage, Store, StoreError, StoreResult, Write, batch,
};

/// The most that a write which deletes may store and still draw on the reserve: enough for a job's record or a quota's
/// total, which change with a deletion, and too little for a job's results.
const LITTLE_BYTES: usize = 16 << 10;

struct Scope {
    storage: Storage,
    key: String,
}

impl Storage {
    /// The models and documents of one project.
    pub fn project(&self, name: &str) -> Arc<dyn Store> {
        Arc::new(Scope { storage: self.clone(), key: scope_of(name) })
    }

    /// For the server's own documents. No project's name reaches it.
    pub fn server(&self) -> Arc<dyn Store> {
        Arc::new(Scope { storage: self.clone(), key: SERVER_SCOPE.into() })
    }
}

impl Scope {
    /// Runs a statement whose first value is the scope.
    async fn read(&self, statement: &str, values: &[Value<'_>]) -> StoreResult<Vec<Row>> {
        self.storage.database.read(statement, &[&[Value::Text(&self.key)], values].concat()).await
    }

    async fn find(&self, id: ModelId) -> StoreResult<Option<(ModelRecord, String)>> {
        self.read(&find_model(), &[Value::Text(&id.to_string())]).await?.first().map(rows::model).transpose()
    }

    /// A limit is written `$4 + 0`, since SQLite plans a statement anew each time that a bare one is bound.
    async fn select(
        &self,
        collection: Collection,
        condition: &str,
        values: &[Value<'_>],
    ) -> StoreResult<Vec<Document>> {
        let statement =
            format!("SELECT {DOCUMENT_COLUMNS} FROM documents WHERE scope = $1 AND collection = $2 AND {condition}");
        self.read(&statement, &[&[Value::Text(collection.0)], values].concat())
            .await?
            .iter()
            .map(rows::document)
            .collect()
    }

    async fn names(&self, collection: Collection) -> StoreResult<BTreeSet<String>> {
        const NAMES: &str = "SELECT name FROM documents WHERE scope = $1 AND collection = $2 AND content IS NOT NULL";
        self.read(NAMES, &[Value::Text(collection.0)]).await?.iter().map(|row| row.text(0)).collect()
    }

    /// Gives a model a loose file. If the model was there, this gives its record, and gives up its earlier file.
    async fn put_row(&self, record: &ModelRecord, file: &str) -> StoreResult<Option<ModelRecord>> {
        let id = record.id.to_string();
        let mut transaction = self.storage.lock(&self.key).await?;
        transaction.claim(file).await?;
        let earlier = transaction.run(&find_model(), &[Value::Text(&self.key), Value::Text(&id)]).await?;
        let earlier = earlier.first().map(rows::model).transpose()?;
        match earlier {
            Some(_) => transaction.give_up_file(&self.key, &id).await?,
            None => transaction.add_to_size(&self.key, record.size_bytes.cast_signed()).await?,
        }
        transaction.put_model(&self.key, record, file).await?;
        transaction.commit().await?;
        Ok(earlier.map(|(record, _)| record))
    }

    async fn delete_row(&self, id: &str) -> StoreResult<bool> {
        let mut transaction = self.storage.lock(&self.key).await?;
        transaction.give_up_file(&self.key, id).await?;
        let delete = "DELETE FROM models WHERE scope = $1 AND id = $2 RETURNING size_bytes";
        let deleted = transaction.run(delete, &[Value::Text(&self.key), Value::Text(id)]).await?;
        if deleted.is_empty() {
            return Ok(false);
        }
        transaction.add_to_size(&self.key, -first_number(deleted)?).await?;
        transaction.commit().await.map(|()| true)
    }

    async fn write_in(&self, room: Room, writes: &[Write]) -> StoreResult<u64> {
        if writes.is_empty() {
            return Ok(0);
        }
        let write = || async {
            let mut transaction = self.storage.lock(&self.key).await?;
            let revision = batch::apply(&mut transaction, &self.key, writes).await?;
            transaction.commit().await.map(|()| revision)
        };
        self.storage.with_room(room, write).await
    }

    /// What `read` makes of a model's file. It gives nothing for one that is damaged or missing.
    async fn with_file<T, Reading>(&self, id: ModelId, read: impl Fn(String) -> Reading) -> StoreResult<Option<T>>
    where
        Reading: Future<Output = StoreResult<Option<T>>>,
    {
        let mut failed = None;
        // A file that has gone is damage only if the row still names it: it may have been deleted or replaced.
        while let Some((_, file)) = self.find(id).await? {
            if failed.as_ref() == Some(&file) {
                return Err(StoreError::Damaged(id));
            }
            if let Some(found) = read(file.clone()).await? {
                return Ok(Some(found));
            }
            failed = Some(file);
        }
        Ok(None)
    }

    /// A failure is only logged: the write that gave the files up is committed, and must not be reported as failed.
    async fn collect_garbage(&self) {
        if let Err(error) = self.storage.collect_garbage().await {
            tracing::warn!(%error, "a file that is no longer needed stays for now");
        }
    }
}

fn find_model() -> String {
    format!("SELECT {MODEL_COLUMNS} FROM models WHERE scope = $1 AND id = $2")
}

#[async_trait::async_trait]
impl Store for Scope {
    async fn put_model(&self, record: ModelRecord, bytes: Bytes) -> StoreResult<ModelRecord> {
        // Writing a known file again is how a damaged one is mended.
        if let Some((known, file)) = self.find(record.id).await?
            && self.storage.blobs.hash(&file).await.is_ok_and(|hash| hash == Some(record.id))
        {
            return Ok(known);
        }
        let file = self.storage.write_file(record.id, bytes).await?;
        let stored = self.storage.with_room(Room::Free, || self.put_row(&record, &file)).await;
        if let Err(StoreError::Full) = stored {
            // The file has taken the last of the room, and would keep it for an hour.
            _ = self.storage.remove_file(&file, Room::Free).await;
        }
        let Some(earlier) = stored? else { return Ok(record) };
        self.collect_garbage().await;
        Ok(earlier)
    }

    async fn model(&self, id: ModelId) -> StoreResult<Option<ModelRecord>> {
        Ok(self.find(id).await?.map(|(record, _)| record))
    }

    async fn models(&self, after: Option<ModelId>, limit: u32) -> StoreResult<Vec<ModelRecord>> {
        let statement = format!("SELECT {MODEL_COLUMNS} FROM models WHERE scope = $1 AND id > $2 ORDER BY id LIMIT $3");
        let after = after.map(|id| id.to_string()).unwrap_or_default();
        let found = self.read(&statement, &[Value::Text(&after), Value::Number(limit.into())]).await?;
        found.iter().map(|row| Ok(rows::model(row)?.0)).collect()
    }

    async fn file(&self, id: ModelId) -> StoreResult<Option<Bytes>> {
        self.with_file(id, |file| async move { self.storage.read_file(id, &file).await }).await
    }

    async fn check_file(&self, id: ModelId) -> StoreResult<()> {
        let check = |file: String| async move { Ok(self.storage.blobs.hash(&file).await?.filter(|hash| *hash == id)) };
        self.with_file(id, check).await.map(drop)
    }

    async fn delete_model(&self, id: ModelId) -> StoreResult<bool> {
        let id = id.to_string();
        let existed = self.storage.with_room(Room::Reserve, || self.delete_row(&id)).await?;
        if existed {
            self.collect_garbage().await;
        }
        Ok(existed)
    }

    async fn write(&self, writes: Vec<Write>) -> StoreResult<u64> {
        let deletes = writes.iter().any(|write| write.content.is_none());
        let bytes: usize = writes.iter().filter_map(|write| write.content.as_ref()).map(Bytes::len).sum();
        self.write_in(if deletes && bytes <= LITTLE_BYTES { Room::Reserve } else { Room::Free }, &writes).await
    }

    async fn write_even_if_full(&self, writes: Vec<Write>) -> StoreResult<u64> {
        self.write_in(Room::Reserve, &writes).await
    }

    async fn document(&self, collection: Collection, name: &str) -> StoreResult<Option<Document>> {
        Ok(self.select(collection, "name = $3 AND content IS NOT NULL", &[Value::name(name)]).await?.pop())
    }

    async fn documents(&self, collection: Collection, after: &str, limit: u32) -> StoreResult<Vec<Document>> {
        let values = [Value::name(after), Value::Number(limit.into())];
        self.select(collection, "name > $3 AND content IS NOT NULL ORDER BY name LIMIT $4 + 0", &values).await
    }

    async fn changes(&self, collection: Collection, since: u64, limit: u32) -> StoreResult<Vec<Document>> {
        let values = [Value::Number(since.try_into().unwrap_or(i64::MAX)), Value::Number(limit.into())];
        self.select(collection, "revision > $3 ORDER BY revision LIMIT $4 + 0", &values).await
    }

    async fn latest_revision(&self, collection: Collection) -> StoreResult<u64> {
        Ok(first_number(self.read(batch::LATEST_REVISION, &[Value::Text(collection.0)]).await?)? as u64)
    }

    async fn follow(&self, collection: Collection, from: Cursor, limit: u32) -> StoreResult<Changes> {
        let documents = self.changes(collection, from.revision, limit).await?;
        // A collection's last row is never forgotten, so where nothing follows, nothing was missed.
        let Some(last) = documents.last() else { return Ok(Changes { documents, survivors: None, next: from }) };
        // Read after the rows, so that it is past any that were missing from them.
        let horizon = self.storage.horizon(&self.key, collection.0).await?;
        let is_behind = horizon > from.revision.max(from.horizon);
        let survivors = if is_behind { Some(self.names(collection).await?) } else { None };
        Ok(Changes { next: Cursor { revision: last.revision, horizon }, documents, survivors })
    }

    async fn forget_deletions(&self, collection: Collection) -> StoreResult<()> {
        self.storage.forget_deletions(&self.key, collection.0, i64::MAX).await
    }
}
