//! `EventService`.

use std::sync::Arc;
use std::time::Duration;

use futures_util::stream;
use tokio::time::Instant;
use tonic::codegen::BoxStream;
use tonic::{Request, Response};

use super::convert::timestamp;
use super::handlers::{Handlers, Reply};
use super::proto::event_service_server::EventService;
use super::proto::{self, WatchEventsRequest, WatchEventsResponse};
use crate::service::events::{Cursor, Event, EventKind};
use crate::service::{Result, Service};

/// Well within the minute for which proxies let a stream be silent.
const HEARTBEAT: Duration = Duration::from_secs(15);
/// A token is checked only when a call begins, so no stream may outlive a revoked one for long.
const LONGEST_WATCH: Duration = Duration::from_mins(5);

struct Watch {
    service: Arc<Service>,
    /// That of the last event that was sent, and the place up to which the store has been read.
    cursor: Cursor,
    place: u64,
    waits: bool,
    began: Instant,
    is_first: bool,
}

#[tonic::async_trait]
impl EventService for Handlers {
    type WatchEventsStream = BoxStream<WatchEventsResponse>;

    async fn watch_events(&self, request: Request<WatchEventsRequest>) -> Reply<Self::WatchEventsStream> {
        let WatchEventsRequest { cursor, from_now, no_wait } = request.into_inner();
        let given = (!cursor.is_empty()).then(|| cursor.parse()).transpose()?;
        let cursor = self.service.event_cursor(given, from_now).await?;
        let watch = Watch {
            service: self.service.clone(),
            place: cursor.place,
            cursor,
            waits: !no_wait,
            began: Instant::now(),
            is_first: true,
        };
        let next = async |mut watch: Watch| Ok(watch.next().await?.map(|message| (message, watch)));
        Ok(Response::new(Box::pin(stream::try_unfold(watch, next))))
    }
}

impl Watch {
    async fn next(&mut self) -> Result<Option<WatchEventsResponse>> {
        let (is_first, silent_since) = (std::mem::take(&mut self.is_first), Instant::now());
        if self.began.elapsed() > LONGEST_WATCH && self.waits {
            return Ok(None);
        }
        self.service.review_approvals().await?;
        loop {
            let (events, place) = self.service.events_after(self.place).await?;
            if place != self.place || is_first || silent_since.elapsed() > HEARTBEAT {
                self.place = place;
                self.cursor = events.last().map_or(&self.cursor, |(last, _)| last).clone();
                return Ok(Some(WatchEventsResponse {
                    events: events.into_iter().map(message).collect(),
                    cursor: self.cursor.to_string(),
                }));
            }
            if !self.waits || !self.service.pause().await {
                return Ok(None);
            }
        }
    }
}

fn message((place, Event { kind, time, model, body, number, revision, id, causes }): (Cursor, Event)) -> proto::Event {
    let is_of_job = matches!(kind, EventKind::JobEnded);
    let (job_id, part_id) = if is_of_job { (id, String::new()) } else { (String::new(), id) };
    let kind = match kind {
        EventKind::PartAdded => proto::EventKind::PartAdded,
        EventKind::RevisionAdded => proto::EventKind::RevisionAdded,
        EventKind::RevisionDeleted => proto::EventKind::RevisionDeleted,
        EventKind::PlanApproved => proto::EventKind::PlanApproved,
        EventKind::PlanStale => proto::EventKind::PlanStale,
        EventKind::PlanRestored => proto::EventKind::PlanRestored,
        EventKind::PlanWithdrawn => proto::EventKind::PlanWithdrawn,
        EventKind::JobEnded => proto::EventKind::JobEnded,
    };
    proto::Event {
        cursor: place.to_string(),
        kind: kind.into(),
        time: Some(timestamp(time)),
        model_id: model.map(|model| model.to_string()).unwrap_or_default(),
        body: body.map(|body| body as u32),
        number,
        revision,
        part_id,
        job_id,
        causes,
    }
}
