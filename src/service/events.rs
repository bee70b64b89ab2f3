//! A project's events. Each is written with its change, and its document's revision is its place in their order.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sidecad_base::stored::Envelope;

use super::{Error, Result, Service};
use crate::store::{Collection, Document, Expect, ModelId, Store, Write, now};

const EVENTS: Collection = Collection("events");
/// One document: the place of the last event that was deleted for its age.
const HORIZON: Collection = Collection("event-horizon");
const ENVELOPE: Envelope = Envelope::flat(1);
const PAGE: u32 = 500;

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    PartAdded,
    RevisionAdded,
    RevisionDeleted,
    PlanApproved,
    PlanStale,
    PlanRestored,
    PlanWithdrawn,
    JobEnded,
}

/// Texts that do not apply are empty.
#[derive(Serialize, Deserialize)]
pub struct Event {
    pub kind: EventKind,
    /// Seconds since 1970.
    pub time: i64,
    pub model: Option<ModelId>,
    pub body: Option<usize>,
    pub number: String,
    pub revision: String,
    /// Of the library part or the job.
    pub id: String,
    pub causes: Vec<String>,
}

impl Event {
    pub fn new(kind: EventKind) -> Self {
        let [number, revision, id] = Default::default();
        Self { kind, time: now(), model: None, body: None, number, revision, id, causes: Vec::new() }
    }

    pub fn write(&self) -> Result<Write> {
        let content = ENVELOPE.write(self).map_err(Error::internal)?;
        let name = format!("{:016x}{:016x}", self.time, getrandom::u64().map_err(Error::internal)?);
        Ok(Write::put(EVENTS, name, content, Expect::Anything))
    }
}

/// Where to go on from: an event's place, and the end of its name. After a restore another event may have that place.
#[derive(Clone, Default)]
pub struct Cursor {
    pub place: u64,
    /// Empty if no event that is kept has the place.
    tag: String,
}

impl Cursor {
    fn at(event: &Document) -> Self {
        let tag = event.name.get(event.name.len().saturating_sub(6)..).filter(|_| event.content.is_some());
        Self { place: event.revision, tag: tag.unwrap_or_default().into() }
    }
}

impl std::fmt::Display for Cursor {
    fn fmt(&self, text: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(text, "{}-{}", self.place, if self.tag.is_empty() { "0" } else { &self.tag })
    }
}

impl std::str::FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.trim().split_once('-').and_then(|(place, tag)| Some((place.parse().ok()?, tag)));
        let (place, tag) = parts.ok_or_else(|| Error::bad_request("the cursor is not one that WatchEvents gave"))?;
        Ok(Self { place, tag: if tag == "0" { "" } else { tag }.into() })
    }
}

async fn horizon(store: &dyn Store) -> Result<u64> {
    let content = store.document(HORIZON, "").await?.and_then(|document| document.content);
    content.map_or(Ok(0), |content| serde_json::from_slice(&content).map_err(Error::internal))
}

impl Service {
    /// The place to go on from: a caller's own, or else that before the next event or the oldest.
    pub async fn event_cursor(&self, given: Option<Cursor>, is_from_now: bool) -> Result<Cursor> {
        let store = self.store()?;
        let latest = store.latest_revision(EVENTS).await?;
        let at = async |place: u64| {
            let found = store.changes(EVENTS, place.saturating_sub(1), 1).await?;
            let own = found.first().filter(|event| event.revision == place);
            Ok::<_, Error>(own.map_or_else(|| Cursor { place, ..Cursor::default() }, Cursor::at))
        };
        let Some(given) = given else { return at(if is_from_now { latest } else { horizon(store).await? }).await };
        let is_known = given.place <= latest
            && (given.tag.is_empty()
                || at(given.place).await?.tag == given.tag
                || given.place <= horizon(store).await?);
        let cause = "the cursor is of no event here: it is another project's, or the store was restored";
        is_known.then_some(given).ok_or_else(|| Error::PastLimit(cause.into()))
    }

    /// The next events after a place, and the last place that was looked at. That stays as it was if there are no more.
    pub async fn events_after(&self, cursor: u64) -> Result<(Vec<(Cursor, Event)>, u64)> {
        let store = self.store()?;
        let documents = store.changes(EVENTS, cursor, PAGE).await?;
        // Read after the events, so that it is past any that were missing from them.
        if !documents.is_empty() && horizon(store).await? > cursor {
            let cause = "events after this cursor are no longer kept; list what is stored, and go on from now";
            return Err(Error::PastLimit(cause.into()));
        }
        let mut events = Vec::new();
        for document in &documents {
            if let Some(content) = &document.content {
                let unreadable = |_| Error::NotPossible("an event was stored by a newer sidecad".into());
                events.push((Cursor::at(document), ENVELOPE.read(content).map_err(unreadable)?));
            }
        }
        Ok((events, documents.last().map_or(cursor, |last| last.revision)))
    }

    /// Waits a moment before the store is asked again. False if the daemon is stopping.
    pub async fn pause(&self) -> bool {
        const PAUSE: Duration = Duration::from_millis(200);
        tokio::time::timeout(PAUSE, self.shared.stopping.cancelled()).await.is_err()
    }
}

/// Deletes a project's events from before a time since 1970.
pub async fn expire(store: &dyn Store, before: Duration) -> Result<()> {
    let mut cursor = horizon(store).await?;
    while let page @ [.., last] = &store.changes(EVENTS, cursor, 128).await?[..] {
        cursor = last.revision;
        let live =
            Vec::from_iter(page.iter().filter_map(|it| Some((it, ENVELOPE.read::<Event>(it.content.as_ref()?)))));
        let is_old = |event: &Event| event.time < before.as_secs().cast_signed();
        let old =
            Vec::from_iter(live.iter().take_while(|(_, event)| event.as_ref().is_ok_and(is_old)).map(|(it, _)| *it));
        if let Some(last) = old.last() {
            // Each must be there, so that a slower replica cannot put the horizon back.
            let deletions = old.iter().map(|event| Write::delete(EVENTS, &event.name, Expect::Present));
            let writes = deletions.chain([Write::put(HORIZON, "", last.revision.to_string(), Expect::Anything)]);
            match store.write(writes.collect()).await {
                Err(crate::store::StoreError::Conflict(_)) => break,
                written => written?,
            };
        }
        if old.len() < live.len() {
            break;
        }
    }
    Ok(store.forget_deletions(EVENTS).await?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::{Settings, Shared};
    use crate::store::{Location, Storage};

    #[tokio::test]
    async fn a_cursor_that_has_missed_events_is_refused_and_any_other_goes_on() {
        let folder = tempfile::tempdir().unwrap();
        let store = Storage::open(&Location::Directory(folder.path().into())).await.unwrap().project("a");
        let at = |time| Event { time, ..Event::new(EventKind::JobEnded) }.write().unwrap();
        store.write([1, 2, 30].map(at).into()).await.unwrap();
        expire(&*store, Duration::from_secs(10)).await.unwrap();
        store.write(vec![at(40)]).await.unwrap();

        let settings = Settings { limits: Default::default(), cache_bytes: 0, keep_uploads: true };
        let service = Service::in_project(Shared::new(settings, 0, None), "a", Some(store));
        assert!(matches!(service.events_after(1).await, Err(Error::PastLimit(_))));
        let (events, last) =
            service.events_after(service.event_cursor(None, false).await.unwrap().place).await.unwrap();
        assert_eq!(Vec::from_iter(events.iter().map(|(_, event)| event.time)), [30, 40]);
        assert_eq!(service.event_cursor(None, true).await.unwrap().to_string(), events[1].0.to_string());
        assert!(service.event_cursor(events[0].0.to_string().parse().ok(), false).await.is_ok());
        // As after a restore: past the last event, or at another in its place.
        for foreign in [format!("{}-0", last + 1), format!("{last}-other")] {
            assert!(service.event_cursor(foreign.parse().ok(), false).await.is_err());
        }
    }
}
