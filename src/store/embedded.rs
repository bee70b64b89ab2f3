//! The store of one machine: a SQLite catalogue, and a folder of files named by their hashes.
//!
//! A file is in place before its row, and goes after it. SQLite's write lock covers both moves, so that an upload
//! and a deletion of one model cannot interleave, even from two processes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytes::Bytes;
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions, SqliteRow, SqliteSynchronous};
use sqlx::{Row, SqliteExecutor, SqlitePool};
use tempfile::NamedTempFile;

use super::migrations::migrate;
use super::{Collection, Document, Expect, ModelId, ModelRecord, Store, StoreError, Stored};

const CATALOGUE: &str = "catalogue.sqlite";

pub struct EmbeddedStore {
    pool: SqlitePool,
    blobs: PathBuf,
}

impl EmbeddedStore {
    pub fn exists(directory: &Path) -> bool {
        directory.join(CATALOGUE).exists()
    }

    /// Opens the store in a directory, making or upgrading it as needed.
    pub async fn open(directory: &Path) -> Stored<Self> {
        tokio::fs::create_dir_all(directory).await?;
        let options = SqliteConnectOptions::new()
            .filename(directory.join(CATALOGUE))
            .create_if_missing(true)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(Duration::from_secs(30));
        let pool = SqlitePoolOptions::new().test_before_acquire(false).connect_with(options).await?;
        migrate(&pool).await?;
        Ok(Self { pool, blobs: directory.join("blobs") })
    }

    fn folder(&self, id: ModelId) -> PathBuf {
        self.blobs.join(&id.to_string()[..2])
    }

    fn path(&self, id: ModelId) -> PathBuf {
        self.folder(id).join(id.to_string())
    }
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> io::Result<T> + Send + 'static) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}

async fn find(executor: impl SqliteExecutor<'_>, id: ModelId) -> Stored<Option<ModelRecord>> {
    sqlx::query("SELECT * FROM models WHERE id = $1")
        .bind(id.to_string())
        .fetch_optional(executor)
        .await?
        .map(record)
        .transpose()
}

fn record(row: SqliteRow) -> Stored<ModelRecord> {
    Ok(ModelRecord {
        id: row.try_get::<&str, _>("id")?.parse().map_err(|error| sqlx::Error::Decode(Box::new(error)))?,
        name: row.try_get("name")?,
        size_bytes: row.try_get("size_bytes")?,
        created: row.try_get("created")?,
        body_count: row.try_get("body_count")?,
        face_count: row.try_get("face_count")?,
    })
}

fn document(row: SqliteRow) -> Stored<Document> {
    let content = row.try_get::<Option<Vec<u8>>, _>("content")?.map(Bytes::from);
    Ok(Document { name: row.try_get("name")?, content, revision: row.try_get("revision")? })
}

#[async_trait::async_trait]
impl Store for EmbeddedStore {
    async fn put_model(&self, model: ModelRecord, bytes: Bytes) -> Stored<ModelRecord> {
        let (folder, path) = (self.folder(model.id), self.path(model.id));
        let (known, existing) = (find(&self.pool, model.id).await?, path.clone());
        let check = known.is_some();
        // Writing a known file again is how a damaged one is mended.
        let written = off_thread(move || {
            if check && std::fs::read(existing).is_ok_and(|stored| stored == bytes) {
                return Ok(None);
            }
            std::fs::create_dir_all(&folder)?;
            let mut file = NamedTempFile::new_in(&folder)?;
            file.write_all(&bytes)?;
            file.as_file().sync_all()?;
            Ok(Some(file))
        });
        let Some(file) = written.await? else { return Ok(known.unwrap_or(model)) };
        let mut transaction = self.pool.begin_with("BEGIN IMMEDIATE").await?;
        off_thread(move || {
            file.persist(&path)?;
            // Windows cannot open a folder to flush it, and NTFS journals the rename.
            let mut folders = path.ancestors().skip(1).take(3).filter(|_| cfg!(unix));
            folders.try_for_each(|folder| std::fs::File::open(folder)?.sync_all())
        })
        .await?;
        sqlx::query("INSERT INTO models VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING")
            .bind(model.id.to_string())
            .bind(&model.name)
            .bind(model.size_bytes.cast_signed())
            .bind(model.created)
            .bind(model.body_count)
            .bind(model.face_count)
            .execute(&mut *transaction)
            .await?;
        let stored = find(&mut *transaction, model.id).await?;
        transaction.commit().await?;
        Ok(stored.unwrap_or(model))
    }

    async fn model(&self, id: ModelId) -> Stored<Option<ModelRecord>> {
        find(&self.pool, id).await
    }

    async fn models(&self, after: Option<ModelId>, limit: u32) -> Stored<Vec<ModelRecord>> {
        let query = sqlx::query("SELECT * FROM models WHERE id > $1 ORDER BY id LIMIT $2");
        let rows =
            query.bind(after.map(|id| id.to_string()).unwrap_or_default()).bind(limit).fetch_all(&self.pool).await?;
        rows.into_iter().map(record).collect()
    }

    async fn file(&self, id: ModelId) -> Stored<Option<Bytes>> {
        if find(&self.pool, id).await?.is_none() {
            return Ok(None);
        }
        let path = self.path(id);
        match off_thread(move || std::fs::read(path).map(|bytes| (ModelId::of(&bytes), bytes))).await {
            Ok((found, bytes)) if found == id => Ok(Some(bytes.into())),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
            _ => Err(StoreError::Damaged(id)),
        }
    }

    async fn delete_model(&self, id: ModelId) -> Stored<bool> {
        let deleted = sqlx::query("DELETE FROM models WHERE id = $1").bind(id.to_string()).execute(&self.pool).await?;
        let mut transaction = self.pool.begin_with("BEGIN IMMEDIATE").await?;
        if find(&mut *transaction, id).await?.is_none()
            && let Err(error) = tokio::fs::remove_file(self.path(id)).await
            && error.kind() != io::ErrorKind::NotFound
        {
            return Err(error.into());
        }
        transaction.commit().await?;
        Ok(deleted.rows_affected() > 0)
    }

    async fn write(&self, writes: Vec<super::Write>) -> Stored<u64> {
        let (mut transaction, mut revision) = (self.pool.begin_with("BEGIN IMMEDIATE").await?, 0);
        for super::Write { collection, name, content, expect } in writes {
            let query = "SELECT revision FROM documents WHERE collection = $1 AND name = $2 AND content IS NOT NULL";
            let found: Option<u64> =
                sqlx::query_scalar(query).bind(collection.0).bind(&name).fetch_optional(&mut *transaction).await?;
            let holds = match expect {
                Expect::Anything => true,
                Expect::Absent => found.is_none(),
                Expect::Present => found.is_some(),
                Expect::Revision(expected) => found == Some(expected),
            };
            if !holds {
                return Err(StoreError::Conflict(name));
            }
            let query = sqlx::query_scalar(
                "INSERT OR REPLACE INTO documents
                 VALUES ($1, $2, $3, (SELECT coalesce(max(revision), 0) + 1 FROM documents WHERE collection = $1))
                 RETURNING revision",
            );
            let query = query.bind(collection.0).bind(&name).bind(content.as_deref());
            revision = query.fetch_one(&mut *transaction).await?;
        }
        transaction.commit().await?;
        Ok(revision)
    }

    async fn document(&self, collection: Collection, name: &str) -> Stored<Option<Document>> {
        let query = sqlx::query("SELECT * FROM documents WHERE collection = $1 AND name = $2 AND content IS NOT NULL");
        query.bind(collection.0).bind(name).fetch_optional(&self.pool).await?.map(document).transpose()
    }

    async fn documents(&self, collection: Collection, after: &str, limit: u32) -> Stored<Vec<Document>> {
        let query = sqlx::query(
            "SELECT * FROM documents WHERE collection = $1 AND name > $2 AND content IS NOT NULL ORDER BY name LIMIT $3",
        );
        query
            .bind(collection.0)
            .bind(after)
            .bind(limit)
            .fetch_all(&self.pool)
            .await?
            .into_iter()
            .map(document)
            .collect()
    }

    async fn changes(&self, collection: Collection, since: u64, limit: u32) -> Stored<Vec<Document>> {
        let query =
            sqlx::query("SELECT * FROM documents WHERE collection = $1 AND revision > $2 ORDER BY revision LIMIT $3");
        let rows = query.bind(collection.0).bind(since.cast_signed()).bind(limit).fetch_all(&self.pool).await?;
        rows.into_iter().map(document).collect()
    }

    async fn close(&self) {
        self.pool.close().await;
    }
}
