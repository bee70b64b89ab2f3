//! The catalogue's format. SQLite keeps its number in `user_version`, and PostgreSQL in the table `sidecad_format`.

use super::sql::{Database, Transaction, Value, first_number};
use super::{StoreError, StoreResult};

/// The format that this release writes.
const FORMAT: usize = 3;

/// A released step never changes. Format 1 was for SQLite alone.
const FORMAT_1: &str = "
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
    )";

/// In SQLite's types, which `step` translates for PostgreSQL. A document with no content was deleted, and stays
/// so that `changes` can tell of it.
const FORMAT_2: &str = "
    CREATE TABLE scopes (scope TEXT PRIMARY KEY, size_bytes BIGINT NOT NULL);
    CREATE TABLE models (
        scope TEXT NOT NULL,
        id TEXT NOT NULL,
        name BLOB NOT NULL,
        size_bytes BIGINT NOT NULL,
        created BIGINT NOT NULL,
        body_count BIGINT NOT NULL,
        face_count BIGINT NOT NULL,
        file TEXT NOT NULL,
        PRIMARY KEY (scope, id)
    );
    CREATE TABLE documents (
        scope TEXT NOT NULL,
        collection TEXT NOT NULL,
        name BLOB NOT NULL,
        revision BIGINT NOT NULL,
        content BLOB,
        PRIMARY KEY (scope, collection, name)
    );
    CREATE UNIQUE INDEX changes ON documents (scope, collection, revision);
    CREATE UNIQUE INDEX live ON documents (scope, collection, name) WHERE content IS NOT NULL;
    CREATE TABLE loose_files (file TEXT PRIMARY KEY, expires BIGINT NOT NULL);
    CREATE TABLE backups (id TEXT PRIMARY KEY, expires BIGINT NOT NULL)";

const SET_ASIDE_1: &str = "ALTER TABLE models RENAME TO models_1; ALTER TABLE documents RENAME TO documents_1";

const CARRY_OVER_1: &str = "
    INSERT INTO models
        SELECT 'project:default', id, CAST(name AS BLOB), size_bytes, created, body_count, face_count, id FROM models_1;
    INSERT INTO documents
        SELECT 'project:default', collection, CAST(name AS BLOB), rowid, CAST(text AS BLOB) FROM documents_1;
    INSERT INTO scopes
        SELECT scope, sum(size_bytes)
        FROM (SELECT scope, size_bytes FROM models UNION ALL SELECT scope, length(content) FROM documents)
        GROUP BY scope;
    DROP TABLE models_1;
    DROP TABLE documents_1";

/// The scripts that lead to a format from the one before.
fn step(database: &Database, format: usize) -> Vec<String> {
    match (database, format) {
        (Database::Sqlite { .. }, 1) => vec![FORMAT_1.into()],
        (Database::Sqlite { .. }, 2) => [SET_ASIDE_1, FORMAT_2, CARRY_OVER_1].map(String::from).into(),
        (Database::Postgres(_), 1) => vec!["CREATE TABLE sidecad_format (format BIGINT PRIMARY KEY)".into()],
        (Database::Postgres(_), 2) => vec![FORMAT_2.replace("BLOB", "BYTEA").replace("TEXT", "TEXT COLLATE \"C\"")],
        // Format 3 has the same tables. It keeps out older daemons, whose writes would make no events and leave stale
        // plans unmarked. Its marks of approved plans are filled in by `service::planning::standing`.
        _ => Vec::new(),
    }
}

/// Brings the catalogue from the format that was found to this one, in one transaction.
pub async fn migrate(database: &Database, found: usize) -> StoreResult<()> {
    if found == FORMAT {
        return Ok(());
    }
    let mut transaction = database.begin().await?;
    if let Database::Postgres(_) = database {
        transaction.run("SELECT pg_advisory_xact_lock(hashtext('sidecad_format'))", &[]).await?;
    }
    // The format is read again under the lock, since another process may have migrated meanwhile.
    for format in format_in(&mut transaction).await? + 1..=FORMAT {
        for statement in step(database, format).iter().flat_map(|script| script.split(';')) {
            transaction.run(statement, &[]).await?;
        }
        match database {
            Database::Sqlite { .. } => transaction.run(&format!("PRAGMA user_version = {format}"), &[]).await?,
            Database::Postgres(_) => {
                transaction.run("INSERT INTO sidecad_format VALUES ($1)", &[Value::Number(format as i64)]).await?
            }
        };
    }
    transaction.commit().await
}

/// Zero for an empty database, and an error for a newer format.
pub async fn read_format(database: &Database) -> StoreResult<usize> {
    let mut snapshot = database.snapshot().await?;
    let found = format_in(&mut snapshot).await?;
    snapshot.commit().await.map(|()| found)
}

async fn format_in(transaction: &mut Transaction) -> StoreResult<usize> {
    const HAS_TABLE: &str =
        "SELECT count(*) FROM pg_tables WHERE tablename = 'sidecad_format' AND schemaname = current_schema()";
    let found = if let Transaction::Sqlite(_) = transaction {
        first_number(transaction.run("PRAGMA user_version", &[]).await?)?
    } else if first_number(transaction.run(HAS_TABLE, &[]).await?)? > 0 {
        first_number(transaction.run("SELECT max(format) FROM sidecad_format", &[]).await?)?
    } else {
        0
    } as usize;
    if found > FORMAT { Err(StoreError::Newer { found, known: FORMAT }) } else { Ok(found) }
}
