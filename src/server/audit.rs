//! Puts every call that writes into its project's audit log, with the names and ids that it and its reply hold.

use std::sync::{Arc, Mutex, PoisonError};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use http_body::Frame;
use http_body_util::{BodyExt, BodyStream, StreamBody};
use prost::Message;
use prost_reflect::{DynamicMessage, Kind, MessageDescriptor, MethodDescriptor, Value};
use tonic::{Code, Status};
use tracing::Instrument;

use super::caller::caller_in;
use super::calls::REQUEST_ID;
use super::framing::PREFIX;
use super::protocol;
use super::status::code_name;
use crate::service::access::{AuditEntry, AuditLog};
use crate::store::since_1970;

/// How much of a message is searched for names.
const OPENING_BYTES: usize = 16 << 10;
const MOST_SUBJECTS: usize = 16;
const LONGEST_SUBJECT: usize = 200;
/// The last words of the protocol's fields that say what a call is about, such as `model_id`.
const SUBJECT_WORDS: [&str; 8] = ["id", "ids", "name", "names", "number", "kind", "role", "projects"];

/// In a reply's extensions: the call found nothing to write.
#[derive(Clone)]
pub struct Unchanged;

/// An entry in the making. If its call is dropped, it is written all the same, since the write may have been done.
struct Pending {
    log: AuditLog,
    method: &'static MethodDescriptor,
    entry: Option<AuditEntry>,
    /// The opening of its body, copied as it passes.
    request: Arc<Mutex<Vec<u8>>>,
}

pub async fn record(State(log): State<AuditLog>, request: Request, next: Next) -> Response {
    let Some(method) = protocol::method(request.uri().path()).filter(|method| protocol::writes(method)) else {
        return next.run(request).await;
    };
    let entry = AuditEntry {
        time: 0,
        caller: caller_in(request.extensions()).map(|caller| caller.name.clone()).unwrap_or_default(),
        method: format!("{}/{}", method.parent_service().name(), method.name()),
        subjects: Vec::new(),
        outcome: String::new(),
        request_id: request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).unwrap_or_default().into(),
    };
    let opening = Arc::<Mutex<Vec<u8>>>::default();
    let mut pending = Pending { log, method, entry: Some(entry), request: opening.clone() };
    let copy = move |frame: Frame<bytes::Bytes>| {
        let mut opening = opening.lock().unwrap_or_else(PoisonError::into_inner);
        let room = OPENING_BYTES - opening.len();
        opening.extend(frame.data_ref().into_iter().flat_map(|data| data.iter()).take(room));
        frame
    };
    let (head, mut body) = next.run(request.map(|body| Body::new(body.map_frame(copy)))).await.into_parts();
    let refusal = Status::from_header_map(&head.headers);
    let mut reply = bytes::Bytes::new();
    if refusal.is_none() && !method.is_server_streaming() {
        let first = body.frame().await;
        reply = first.as_ref().and_then(|frame| frame.as_ref().ok()?.data_ref().cloned()).unwrap_or_default();
        body = Body::new(StreamBody::new(stream::iter(first).chain(BodyStream::new(body))));
    }
    if head.extensions.get::<Unchanged>().is_some() {
        pending.entry = None;
    }
    if let Some(writing) = pending.write(refusal.map_or(Code::Ok, |status| status.code()), &reply) {
        _ = writing.await;
    }
    Response::from_parts(head, body)
}

impl Pending {
    /// A log that cannot be written does not fail the call, which is done: a full disk must not stop deletions.
    fn write(&mut self, code: Code, reply: &[u8]) -> Option<tokio::task::JoinHandle<()>> {
        let mut entry = self.entry.take()?;
        let log = self.log.clone();
        let request = self.request.lock().unwrap_or_else(PoisonError::into_inner);
        for (descriptor, framed) in [(self.method.input(), &request[..]), (self.method.output(), reply)] {
            collect_subjects(&opening(descriptor, framed), 1, &mut entry.subjects);
        }
        entry.time = since_1970().as_micros() as u64;
        entry.outcome = code_name(code);
        let append = async move {
            match log.append(&entry).await {
                Ok(()) => tracing::info!(subjects = ?entry.subjects, outcome = entry.outcome, "audited"),
                Err(error) => tracing::error!(%error, ?entry, "the audit log cannot take an entry"),
            }
        };
        Some(tokio::spawn(append.in_current_span()))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        self.write(Code::Cancelled, &[]);
    }
}

/// The fields of a body's first message that lie whole within its opening.
fn opening(descriptor: MessageDescriptor, framed: &[u8]) -> DynamicMessage {
    let mut message = DynamicMessage::new(descriptor);
    if let Some((&[_, length @ ..], rest)) = framed.split_first_chunk::<PREFIX>() {
        _ = message.merge(&rest[..rest.len().min(u32::from_be_bytes(length) as usize).min(OPENING_BYTES)]);
    }
    message
}

/// Adds `field=value` for each subject of a message, and of the messages in it down to this depth.
fn collect_subjects(message: &DynamicMessage, depth: u8, subjects: &mut Vec<String>) {
    for (field, value) in message.fields() {
        let last_word = field.name().rsplit('_').next().unwrap_or_default();
        let is_subject = SUBJECT_WORDS.contains(&last_word);
        for value in value.as_list().unwrap_or(std::slice::from_ref(value)) {
            let text = match (value, field.kind()) {
                (Value::Message(inner), _) if depth > 0 => {
                    collect_subjects(inner, depth - 1, subjects);
                    continue;
                }
                (Value::String(text), _) if is_subject => text.chars().take(LONGEST_SUBJECT).collect(),
                (Value::Bool(flag), _) if is_subject => flag.to_string(),
                (&Value::EnumNumber(number), Kind::Enum(kind)) if is_subject => {
                    kind.get_value(number).map(|value| value.name().to_owned()).unwrap_or_default()
                }
                _ => continue,
            };
            let subject = format!("{}={text}", field.name());
            if subjects.len() < MOST_SUBJECTS && !subjects.contains(&subject) {
                subjects.push(subject);
            }
        }
    }
}
