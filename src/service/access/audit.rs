//! Who wrote what, and when. Entries are only ever added.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{decode, encode};
use crate::service::Result;
use crate::store::{Collection, Expect, Store, Write};

/// Named `PROJECT/TIME-RANDOM`, so that a project's entries lie together in the order of time.
const AUDIT: Collection = Collection("audit");

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AuditEntry {
    /// Microseconds since 1970.
    pub time: u64,
    pub caller: String,
    pub method: String,
    pub subjects: Vec<String>,
    pub outcome: String,
    pub request_id: String,
}

/// One project's log.
#[derive(Clone)]
pub struct AuditLog {
    store: Arc<dyn Store>,
    prefix: String,
}

impl AuditLog {
    pub fn new(store: Arc<dyn Store>, project: &str) -> Self {
        Self { store, prefix: format!("{project}/") }
    }

    /// The place that `page` takes, just before the entries from this time on.
    pub fn place(time: u64) -> String {
        format!("{time:020}")
    }

    pub async fn append(&self, entry: &AuditEntry) -> Result<()> {
        let name = format!("{}{}-{:016x}", self.prefix, Self::place(entry.time), fastrand::u64(..));
        self.store.write(vec![Write::put(AUDIT, name, encode(entry)?, Expect::Absent)]).await?;
        Ok(())
    }

    /// The entries after a place, and the place of the last if there are more.
    pub async fn page(&self, after: &str, size: u32) -> Result<(Vec<AuditEntry>, Option<String>)> {
        let size = if size == 0 { 100 } else { size.min(1000) };
        let mut documents = self.store.documents(AUDIT, &format!("{}{after}", self.prefix), size + 1).await?;
        documents.retain(|document| document.name.starts_with(&self.prefix));
        let more = documents.len() > size as usize;
        documents.truncate(size as usize);
        let next = documents.last().filter(|_| more).map(|last| last.name[self.prefix.len()..].to_owned());
        let entries = documents.iter().map(|document| decode(document.content.as_deref().unwrap_or_default()));
        Ok((entries.collect::<Result<_>>()?, next))
    }
}
