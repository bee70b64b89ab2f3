//! Going through every part of the library.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, TryStreamExt, stream};

use super::{Filter, ListedPart};
use crate::service::{Error, Result, Service};

impl Service {
    /// In the order of their names. A page is listed only when the reader comes to it.
    pub fn each_part(self: Arc<Self>, filter: Filter) -> impl Stream<Item = Result<ListedPart>> + Send + 'static {
        const PAGE: u32 = 1000;
        // The state is where the next page starts: `Some(None)` before the first, and `None` after the last.
        let pages = stream::try_unfold(Some(None), move |next| {
            let (service, filter) = (self.clone(), filter.clone());
            async move {
                let Some(after) = next else { return Ok::<_, Error>(None) };
                let workers = service.workers.clone();
                let page = workers.unattended(async move { service.list_parts(filter, after, PAGE).await }).await?;
                Ok(Some((stream::iter(page.parts).map(Ok::<_, Error>), page.next.map(Some))))
            }
        });
        pages.try_flatten()
    }
}
