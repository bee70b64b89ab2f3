//! Many writes to documents in few statements.

use std::collections::BTreeMap;

use super::document::LONGEST_NAME;
use super::rows::DOCUMENT_COLUMNS;
use super::sql::{Transaction, Value, first_number, placeholders};
use super::{Document, Expect, StoreError, StoreResult, Write};

/// More rows in a statement gain nothing, as SQLite finds each numbered value by a linear search.
pub const ROWS_A_STATEMENT: usize = 32;

pub const LATEST_REVISION: &str =
    "SELECT revision FROM documents WHERE scope = $1 AND collection = $2 ORDER BY revision DESC LIMIT 1";

/// What a write finds of a document that exists.
#[derive(Clone, Copy)]
struct Existing {
    revision: u64,
    bytes: i64,
}

/// Does the writes in a scope that is locked, and gives the revision of the last.
pub async fn apply(transaction: &mut Transaction, scope: &str, writes: &[Write]) -> StoreResult<u64> {
    if writes.iter().any(|write| write.name.len() > LONGEST_NAME) {
        return Err(StoreError::LongName);
    }
    // The order of writes matters only within a collection.
    let mut collections = BTreeMap::<_, Vec<_>>::new();
    for write in writes {
        collections.entry(write.collection.0).or_default().push(write);
    }
    let mut growth = 0;
    let mut last_revision = 0;
    for (collection, members) in collections {
        let mut writer = CollectionWriter::begin(transaction, scope, collection).await?;
        for chunk in members.chunks(ROWS_A_STATEMENT) {
            writer.write(chunk).await?;
        }
        growth += writer.growth;
        if writes.last().is_some_and(|write| write.collection.0 == collection) {
            last_revision = writer.revision;
        }
    }
    transaction.add_to_size(scope, growth).await?;
    Ok(last_revision)
}

struct CollectionWriter<'a> {
    transaction: &'a mut Transaction,
    scope: &'a str,
    collection: &'a str,
    /// That of the collection's latest write.
    revision: u64,
    /// The bytes that the writes so far have added, less those that they have freed.
    growth: i64,
}

impl<'a> CollectionWriter<'a> {
    async fn begin(transaction: &'a mut Transaction, scope: &'a str, collection: &'a str) -> StoreResult<Self> {
        let revision =
            first_number(transaction.run(LATEST_REVISION, &[Value::Text(scope), Value::Text(collection)]).await?)?
                as u64;
        Ok(Self { transaction, scope, collection, revision, growth: 0 })
    }

    /// A later write to a name sees the earlier ones, and only the last is stored.
    async fn write(&mut self, writes: &[&Write]) -> StoreResult<()> {
        let mut existing =
            find(self.transaction, [Value::Text(self.scope), Value::Text(self.collection)], writes).await?;
        let mut documents = BTreeMap::new();
        for Write { name, content, expect, .. } in writes {
            let before = existing.remove(name);
            if !is_met(*expect, before) {
                return Err(StoreError::Conflict(name.clone()));
            }
            self.revision += 1;
            self.growth -= before.map_or(0, |before| before.bytes);
            if let Some(content) = content {
                self.growth += content.len() as i64;
                existing.insert(name.clone(), Existing { revision: self.revision, bytes: content.len() as i64 });
            }
            documents.insert(name, Document { name: name.clone(), content: content.clone(), revision: self.revision });
        }
        let documents: Vec<_> = documents.into_values().collect();
        put(self.transaction, self.scope, self.collection, &documents).await
    }
}

fn is_met(expect: Expect, found: Option<Existing>) -> bool {
    match expect {
        Expect::Anything => true,
        Expect::Absent => found.is_none(),
        Expect::Present => found.is_some(),
        Expect::Revision(expected) => found.is_some_and(|found| found.revision == expected),
    }
}

/// Of the documents that the writes name, those that exist.
async fn find(
    transaction: &mut Transaction,
    scope_and_collection: [Value<'_>; 2],
    writes: &[&Write],
) -> StoreResult<BTreeMap<String, Existing>> {
    // Given `name IN (…)`, PostgreSQL reads the whole of a collection that its statistics still take for small.
    const ONE: &str = "FROM documents WHERE scope = $1 AND collection = $2 AND name = column1 AND content IS NOT NULL";
    let statement = format!(
        "SELECT column1, (SELECT revision {ONE}), (SELECT CAST(length(content) AS BIGINT) {ONE})
         FROM (VALUES {}) AS wanted WHERE (SELECT revision {ONE}) > 0",
        placeholders(scope_and_collection.len(), writes.len(), 1)
    );
    let values: Vec<_> =
        scope_and_collection.into_iter().chain(writes.iter().map(|write| Value::name(&write.name))).collect();
    let rows = transaction.run(&statement, &values).await?;
    rows.iter()
        .map(|row| Ok((row.text(0)?, Existing { revision: row.number(1)? as u64, bytes: row.number(2)? })))
        .collect()
}

/// Stores up to `ROWS_A_STATEMENT` documents of different names as they are.
pub async fn put(
    transaction: &mut Transaction,
    scope: &str,
    collection: &str,
    documents: &[Document],
) -> StoreResult<()> {
    let statement = format!(
        "INSERT INTO documents (scope, collection, {DOCUMENT_COLUMNS}) VALUES {}
         ON CONFLICT (scope, collection, name) DO UPDATE SET revision = excluded.revision, content = excluded.content",
        placeholders(2, documents.len(), 3).replace('(', "($1, $2, ")
    );
    let mut values = vec![Value::Text(scope), Value::Text(collection)];
    for Document { name, content, revision } in documents {
        values.extend([Value::name(name), Value::Number(revision.cast_signed()), Value::Bytes(content.as_deref())]);
    }
    transaction.run(&statement, &values).await.map(drop)
}
