//! What happens around every call: its deadline and its log line.

use std::time::{Duration, Instant};

use axum::extract::Request;
use axum::middleware::Next;
use axum::response::Response;
use tonic::Status;

use crate::service::Error;

/// Dropping a call at its deadline is what cancels its CPU work.
pub async fn supervise(request: Request, next: Next) -> Response {
    let (method, started) = (request.uri().clone(), Instant::now());
    let response = match request.headers().get("grpc-timeout").and_then(|value| timeout(value.to_str().ok()?)) {
        Some(limit) => tokio::time::timeout(limit, next.run(request))
            .await
            .unwrap_or_else(|_| Status::from(Error::Deadline).into_http()),
        None => next.run(request).await,
    };
    let (method, elapsed) = (method.path(), started.elapsed());
    match Status::from_header_map(response.headers()) {
        Some(status) => tracing::info!(method, ?elapsed, code = ?status.code(), cause = status.message(), "refused"),
        None => tracing::debug!(method, ?elapsed, "answered"),
    }
    response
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

#[cfg(test)]
mod tests {
    use tower::ServiceExt;

    use super::*;

    #[tokio::test]
    async fn a_call_ends_at_its_deadline() {
        let endless =
            axum::Router::new().fallback(std::future::pending::<()>).layer(axum::middleware::from_fn(supervise));
        let request = Request::builder().header("grpc-timeout", "5m").body(axum::body::Body::empty()).unwrap();
        let status = Status::from_header_map(endless.oneshot(request).await.unwrap().headers()).unwrap();
        assert_eq!(status.code(), tonic::Code::DeadlineExceeded);
    }
}
