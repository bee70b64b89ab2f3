//! The JSON gateway: `POST /api/SERVICE/METHOD` becomes the gRPC call of that name, so both pass the same checks.

use std::convert::Infallible;

use axum::Router;
use axum::body::Body;
use axum::extract::{Query, Request, State};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::uri::Uri;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use http_body_util::{BodyExt, LengthLimitError, Limited};
use prost::Message;
use prost_reflect::MethodDescriptor;
use sidecad_step::ReadError;
use tonic::{Code, Status, Streaming};
use tonic_types::StatusExt;
use tower::ServiceExt;

use super::framing::{Verbatim, frame};
use super::json::{self, Json};
use super::proto::UploadModelRequest;
use super::protocol::{self, LONGEST_WITH_DRAWING};
use super::status::code_name;
use crate::service::Error;

const JSON: HeaderValue = HeaderValue::from_static("application/json");
const JSON_LINES: HeaderValue = HeaderValue::from_static("application/x-ndjson");

pub fn routes(grpc: Router) -> Router {
    Router::new().route("/api/{*method}", axum::routing::any(translate)).with_state(grpc)
}

pub async fn no_such_call(uri: Uri) -> Response {
    let asked: String = uri.path().chars().take(200).collect();
    let nearest = protocol::paths().map(|path| (strsim::levenshtein(&asked, &format!("/api{path}")), path)).min();
    let advice = match nearest {
        Some((distance, path)) if distance < path.len() / 2 => format!("did you mean /api{path}?"),
        _ => "each is POST /api/sidecad.v1.SERVICE/METHOD".into(),
    };
    refuse(&Error::NotFound(format!("there is no call {asked}; {advice}")).into())
}

async fn translate(State(grpc): State<Router>, request: Request) -> Response {
    let path = request.uri().path().strip_prefix("/api").unwrap_or_default();
    let (Some(method), Ok(uri)) = (protocol::method(path), path.parse::<Uri>()) else {
        return no_such_call(request.uri().clone()).await;
    };
    if request.method() != Method::POST {
        let refusal = refuse(&Error::BadRequest("every call is a POST".into()).into());
        return (StatusCode::METHOD_NOT_ALLOWED, [("allow", "POST")], refusal).into_response();
    }
    let (mut head, body) = request.into_parts();
    let is_json = head.headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(JSON.as_bytes()));
    // Both are lazy, so that nothing is read from a caller who is then turned away.
    let body = if method.is_client_streaming() && !is_json {
        upload(&head.uri, body)
    } else {
        Body::from_stream(stream::once(message(method, body)))
    };
    head.uri = uri;
    head.headers.insert(CONTENT_TYPE, tonic::metadata::GRPC_CONTENT_TYPE);
    for header in [CONTENT_LENGTH.as_str(), "grpc-encoding", "grpc-accept-encoding"] {
        head.headers.remove(header);
    }
    let Ok(response) = grpc.oneshot(Request::from_parts(head, body)).await;
    reply(method, response).await.unwrap_or_else(|status| refuse(&status))
}

async fn message(method: &MethodDescriptor, body: Body) -> Result<Bytes, Status> {
    // Twice a message's limit leaves room for base64 and the names of fields.
    let (descriptor, longest) = (method.input(), 2 * protocol::longest_request(method).min(LONGEST_WITH_DRAWING));
    let text = Limited::new(body, longest).collect().await.map_err(|error| {
        if error.is::<LengthLimitError>() {
            Error::PastLimit(format!("the request is longer than the limit of {} MiB", longest >> 20))
        } else {
            Error::BadRequest(format!("the request was cut off: {error}"))
        }
    })?;
    let text = text.to_bytes();
    convert(text.len(), move || {
        let refuse = |cause| Error::BadRequest(format!("the body is not a {} in JSON: {cause}", descriptor.name()));
        Ok(frame(&json::read(descriptor.clone(), &text).map_err(refuse)?.encode_to_vec()))
    })
    .await
}

/// The body is the file itself, and the query names it.
fn upload(uri: &Uri, body: Body) -> Body {
    #[derive(serde::Deserialize)]
    struct Named {
        #[serde(default)]
        name: String,
    }
    let piece = |name, chunk| frame(&UploadModelRequest { name, chunk }.encode_to_vec());
    let name = match Query::<Named>::try_from_uri(uri) {
        Ok(Query(Named { name })) => Ok(piece(name, Bytes::new())),
        Err(error) => Err(Status::from(Error::BadRequest(error.body_text()))),
    };
    let pieces = body.into_data_stream().enumerate().map(move |(place, chunk)| match chunk {
        Ok(chunk) if place == 0 && chunk.starts_with(b"--") => Err(Error::from(ReadError::Foreign(
            "it is a form; send the file alone, as `curl --data-binary @FILE` does",
        ))),
        Ok(chunk) if place == 0 && chunk.starts_with(b"{\"") => {
            Err(ReadError::Foreign("it is JSON; send the file itself, or `content-type: application/json`").into())
        }
        Ok(chunk) => Ok(piece(String::new(), chunk)),
        Err(error) => Err(Error::BadRequest(format!("the upload was cut off: {error}"))),
    });
    Body::from_stream(stream::iter([name]).chain(pieces.map_err(Status::from)))
}

async fn reply(method: &'static MethodDescriptor, response: Response) -> Result<Response, Status> {
    if let Some(status) = Status::from_header_map(response.headers()).filter(|status| status.code() != Code::Ok) {
        return Err(status);
    }
    let mut messages = Streaming::new_response(Verbatim, response.into_body(), StatusCode::OK, None, Some(usize::MAX));
    let text = move |message: Bytes| {
        convert(message.len(), move || {
            let internal = |error: &dyn std::error::Error| Error::Internal(error.to_string());
            let message = Json::decode(method.output(), message).map_err(|error| internal(&error))?;
            serde_json::to_vec(&message).map_err(|error| internal(&error))
        })
    };
    if method.is_server_streaming() {
        let lines = messages.and_then(text).map(|text| {
            Ok::<_, Infallible>(match text {
                Ok(text) => [br#"{"result":"#, &text[..], b"}\n"].concat(),
                Err(status) => format!("{}\n", error(&status)).into_bytes(),
            })
        });
        return Ok(([(CONTENT_TYPE, JSON_LINES)], Body::from_stream(lines)).into_response());
    }
    let message = messages.message().await?.unwrap_or_default();
    messages.trailers().await?;
    Ok(([(CONTENT_TYPE, JSON)], text(message).await?).into_response())
}

/// Converts a message of this size, off the async threads unless that would cost more than the work.
async fn convert<T: Send + 'static>(
    bytes: usize,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Status> {
    if bytes < 16 << 10 {
        return Ok(work()?);
    }
    Ok(tokio::task::spawn_blocking(work).await.map_err(|error| Error::Internal(error.to_string()))??)
}

fn error(status: &Status) -> serde_json::Value {
    let code = code_name(status.code());
    let reason = status.get_details_error_info().map_or_else(|| code.clone(), |info| info.reason);
    serde_json::json!({"error": {"code": code, "reason": reason, "message": status.message()}})
}

/// A status as an HTTP error, by the mapping in google.rpc.Code.
pub fn refuse(status: &Status) -> Response {
    let code = match status.code() {
        Code::InvalidArgument | Code::FailedPrecondition | Code::OutOfRange | Code::Cancelled => {
            StatusCode::BAD_REQUEST
        }
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::AlreadyExists | Code::Aborted => StatusCode::CONFLICT,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        Code::Unimplemented => StatusCode::NOT_IMPLEMENTED,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Code::DeadlineExceeded => StatusCode::GATEWAY_TIMEOUT,
        Code::Ok | Code::Unknown | Code::Internal | Code::DataLoss => StatusCode::INTERNAL_SERVER_ERROR,
    };
    let mut response = (code, [(CONTENT_TYPE, JSON)], error(status).to_string()).into_response();
    if let Some(delay) = status.get_details_retry_info().and_then(|info| info.retry_delay) {
        response.headers_mut().insert(RETRY_AFTER, (delay.as_secs_f64().ceil() as u64).into());
    }
    if code == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}
