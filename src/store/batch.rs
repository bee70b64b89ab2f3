//! Many writes to documents in few statements.

use std::collections::BTreeMap;

use super::scope::DOCUMENT;
use super::sql::{Transaction, Value, number, placeholders};
use super::{Document, Expect, StoreError, Stored, Write};

/// An entry of a PostgreSQL index holds about 2,700 bytes.
pub const LONGEST_NAME: usize = 2048;

/// More rows in a statement gain nothing, as SQLite finds each numbered value by a linear search.
pub const ROWS: usize = 32;

/// What a write finds of a document that exists.
#[derive(Clone, Copy)]
struct Found {
    revision: u64,
    bytes: i64,
}

/// Does the writes in a scope that is locked, and gives the revision of the last.
pub async fn apply(transaction: &mut Transaction, scope: &str, writes: &[Write]) -> Stored<u64> {
    if writes.iter().any(|write| write.name.len() > LONGEST_NAME) {
        return Err(StoreError::LongName);
    }
    // The order of writes matters only within a collection.
    let mut collections = BTreeMap::<_, Vec<_>>::new();
    writes.iter().for_each(|write| collections.entry(write.collection.0).or_default().push(write));
    let (mut growth, mut last) = (0, 0);
    for (collection, members) in collections {
        let place = [Value::Text(scope), Value::Text(collection)];
        let latest =
            "SELECT revision FROM documents WHERE scope = $1 AND collection = $2 ORDER BY revision DESC LIMIT 1";
        let mut revision = number(transaction.run(latest, &place).await?)? as u64;
        for chunk in members.chunks(ROWS) {
            let (mut found, mut documents) = (find(transaction, place, chunk).await?, BTreeMap::new());
            for Write { name, content, expect, .. } in chunk {
                let before = found.remove(name);
                if !holds(*expect, before) {
                    return Err(StoreError::Conflict(name.clone()));
                }
                revision += 1;
                growth -= before.map_or(0, |before| before.bytes);
                if let Some(content) = content {
                    growth += content.len() as i64;
                    found.insert(name.clone(), Found { revision, bytes: content.len() as i64 });
                }
                documents.insert(name, Document { name: name.clone(), content: content.clone(), revision });
            }
            put(transaction, scope, collection, &documents.into_values().collect::<Vec<_>>()).await?;
        }
        if writes.last().is_some_and(|write| write.collection.0 == collection) {
            last = revision;
        }
    }
    transaction.grow(scope, growth).await.map(|()| last)
}

fn holds(expect: Expect, found: Option<Found>) -> bool {
    match expect {
        Expect::Anything => true,
        Expect::Absent => found.is_none(),
        Expect::Present => found.is_some(),
        Expect::Revision(expected) => found.is_some_and(|found| found.revision == expected),
    }
}

async fn find(
    transaction: &mut Transaction,
    place: [Value<'_>; 2],
    writes: &[&Write],
) -> Stored<BTreeMap<String, Found>> {
    // Given `name IN (…)`, PostgreSQL reads the whole of a collection that its statistics still take for small.
    const ONE: &str = "FROM documents WHERE scope = $1 AND collection = $2 AND name = column1 AND content IS NOT NULL";
    let statement = format!(
        "SELECT column1, (SELECT revision {ONE}), (SELECT CAST(length(content) AS BIGINT) {ONE})
         FROM (VALUES {}) AS wanted WHERE (SELECT revision {ONE}) > 0",
        placeholders(place.len(), writes.len(), 1)
    );
    let values: Vec<_> = place.into_iter().chain(writes.iter().map(|write| Value::name(&write.name))).collect();
    let rows = transaction.run(&statement, &values).await?;
    rows.iter()
        .map(|row| Ok((row.text(0)?, Found { revision: row.number(1)? as u64, bytes: row.number(2)? })))
        .collect()
}

/// Stores up to `ROWS` documents of different names as they are.
pub async fn put(transaction: &mut Transaction, scope: &str, collection: &str, documents: &[Document]) -> Stored<()> {
    let statement = format!(
        "INSERT INTO documents (scope, collection, {DOCUMENT}) VALUES {}
         ON CONFLICT (scope, collection, name) DO UPDATE SET revision = excluded.revision, content = excluded.content",
        placeholders(2, documents.len(), 3).replace('(', "($1, $2, ")
    );
    let mut values = vec![Value::Text(scope), Value::Text(collection)];
    for Document { name, content, revision } in documents {
        values.extend([Value::name(name), Value::Number(revision.cast_signed()), Value::Bytes(content.as_deref())]);
    }
    transaction.run(&statement, &values).await.map(drop)
}
