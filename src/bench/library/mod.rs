//! Fills a library with generated parts, for `benches/library.rs`.

mod parts;
mod writer;

use std::error::Error;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};

pub use parts::part;

use crate::service::library::Labels;
use crate::service::{Service, Settings};
use crate::step::Limits;
use crate::store::{DEFAULT_PROJECT, Location, Storage};

/// Reads, recognises and indexes some of the parts as `add` does, but keeps no file and writes many parts at once.
pub async fn fill(directory: &Path, numbers: Range<u64>) -> Result<(), Box<dyn Error>> {
    const BATCH: usize = 500;
    let storage = Storage::open(&Location::Directory(directory.into())).await?;
    let store = storage.project(DEFAULT_PROJECT);
    let settings = Settings { limits: Limits::default(), cache_bytes: 64 << 20, keep_uploads: false };
    let service = Arc::new(Service::new(settings, Some(store.clone())));
    let draft = async |number: u64| {
        let labels = Labels { name: format!("part-{number}.step"), ..Labels::default() };
        let (record, _) = service.upload(labels.name.clone(), part(number).into()).await?;
        service.draft_part(record.id, 0, &labels).await.map(|(_, writes)| writes)
    };
    let mut batches = stream::iter(numbers).map(draft).buffered(16).try_chunks(BATCH);
    while let Some(batch) = batches.try_next().await? {
        store.write(batch.concat()).await?;
    }
    storage.close().await;
    Ok(())
}
