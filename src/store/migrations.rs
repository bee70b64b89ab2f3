//! The catalogue's format. Its version is SQLite's `user_version`: the number of migrations applied.

use sqlx::{AssertSqlSafe, SqliteExecutor, SqlitePool};

use super::{StoreError, Stored};

/// Append only: a released step never changes.
const MIGRATIONS: &[&str] = &[
    "
    CREATE TABLE models (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        size_bytes BIGINT NOT NULL,
        created BIGINT NOT NULL,
        body_count BIGINT NOT NULL,
        face_count BIGINT NOT NULL
    );
    CREATE TABLE documents (
        collection TEXT NOT NULL,
        name TEXT NOT NULL,
        text TEXT NOT NULL,
        PRIMARY KEY (collection, name)
    );",
    "
    CREATE TABLE revisions (
        collection TEXT NOT NULL,
        name TEXT NOT NULL,
        content BLOB,
        revision BIGINT NOT NULL,
        PRIMARY KEY (collection, name)
    );
    INSERT INTO revisions SELECT collection, name, CAST(text AS BLOB), rowid FROM documents;
    DROP TABLE documents;
    ALTER TABLE revisions RENAME TO documents;
    CREATE UNIQUE INDEX changes ON documents (collection, revision);",
];

/// Brings the catalogue to this version in one transaction, or refuses a newer one untouched.
pub async fn migrate(pool: &SqlitePool) -> Stored<()> {
    if version(pool).await? == MIGRATIONS.len() {
        return Ok(());
    }
    sqlx::raw_sql("PRAGMA journal_mode = WAL").execute(pool).await?;
    let mut transaction = pool.begin_with("BEGIN IMMEDIATE").await?;
    // Another process may have been first.
    for step in &MIGRATIONS[version(&mut *transaction).await?..] {
        sqlx::raw_sql(*step).execute(&mut *transaction).await?;
    }
    sqlx::raw_sql(AssertSqlSafe(format!("PRAGMA user_version = {}", MIGRATIONS.len())))
        .execute(&mut *transaction)
        .await?;
    Ok(transaction.commit().await?)
}

async fn version(executor: impl SqliteExecutor<'_>) -> Stored<usize> {
    let found = sqlx::query_scalar::<_, u32>("PRAGMA user_version").fetch_one(executor).await? as usize;
    if found > MIGRATIONS.len() { Err(StoreError::Newer { found, known: MIGRATIONS.len() }) } else { Ok(found) }
}
