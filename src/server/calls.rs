//! What happens around every call, until the last message of its reply: its deadline, a panic, and its log line.

use std::convert::Infallible;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::http::{HeaderMap, Uri};
use axum::middleware::Next;
use axum::response::Response;
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};
use http_body::Frame;
use http_body_util::{BodyExt, StreamBody};
use tokio::sync::mpsc;
use tokio::time::Instant;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status};

use crate::service::Error;

struct Call {
    uri: Uri,
    started: Instant,
    deadline: Option<Instant>,
}

pub async fn supervise(request: Request, next: Next) -> Response {
    let started = Instant::now();
    let limit = request.headers().get("grpc-timeout").and_then(|value| timeout(value.to_str().ok()?));
    let call =
        Call { uri: request.uri().clone(), started, deadline: limit.and_then(|limit| started.checked_add(limit)) };
    let response = call.bound(next.run(request)).await.unwrap_or_else(Status::into_http);
    match Status::from_header_map(response.headers()) {
        Some(status) => {
            call.finish(&status);
            response
        }
        None => response.map(|body| call.relay(body)),
    }
}

impl Call {
    /// Dropping work at its deadline is what cancels its CPU jobs.
    async fn bound<T>(&self, work: impl Future<Output = T>) -> Result<T, Status> {
        let work = AssertUnwindSafe(work).catch_unwind();
        let outcome = match self.deadline {
            Some(deadline) => tokio::time::timeout_at(deadline, work).await.map_err(|_| Error::Deadline)?,
            None => work.await,
        };
        Ok(outcome.map_err(|_| Error::Internal("the call panicked, and the log has the place".into()))?)
    }

    /// A task of its own makes the reply, so that the deadline holds even while the caller is not reading.
    fn relay(self, body: Body) -> Body {
        let (sender, receiver) = mpsc::channel(1);
        let ended = tokio::spawn(async move {
            let status = tokio::select! {
                status = self.bound(forward(body, &sender)) => status.unwrap_or_else(|status| status),
                () = sender.closed() => Status::cancelled("the caller went away"),
            };
            self.finish(&status);
            status
        });
        let trailers = ended.map(|status| {
            let mut trailers = HeaderMap::new();
            _ = status.unwrap_or_else(|_| Status::unavailable("the daemon is stopping")).add_header(&mut trailers);
            Frame::trailers(trailers)
        });
        let frames = ReceiverStream::new(receiver).map(Frame::data).chain(stream::once(trailers));
        Body::new(StreamBody::new(frames.map(Ok::<_, Infallible>)))
    }

    fn finish(&self, status: &Status) {
        let (method, elapsed) = (self.uri.path(), self.started.elapsed());
        match status.code() {
            Code::Ok => tracing::debug!(method, ?elapsed, "answered"),
            code => tracing::info!(method, ?elapsed, ?code, cause = status.message(), "refused"),
        }
    }
}

/// Sends a reply's messages on, and gives its status. Each frame holds whole messages.
async fn forward(mut body: Body, sender: &mpsc::Sender<Bytes>) -> Status {
    while let Some(frame) = body.frame().await {
        match frame.map(Frame::into_data) {
            Ok(Ok(data)) => _ = sender.send(data).await,
            Ok(Err(frame)) => match frame.trailers_ref().and_then(Status::from_header_map) {
                Some(status) => return status,
                None => break,
            },
            Err(error) => return Status::from_error(error.into()),
        }
    }
    Error::Internal("a reply has no status".into()).into()
}

/// gRPC writes a timeout as up to eight digits and a unit.
fn timeout(header: &str) -> Option<Duration> {
    let (digits, unit) = header.split_at_checked(header.len().checked_sub(1)?)?;
    let unit = match unit {
        "H" => Duration::from_hours(1),
        "M" => Duration::from_mins(1),
        "S" => Duration::from_secs(1),
        "m" => Duration::from_millis(1),
        "u" => Duration::from_micros(1),
        "n" => Duration::from_nanos(1),
        _ => return None,
    };
    unit.checked_mul(digits.parse().ok()?)
}
