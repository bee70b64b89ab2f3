//! Any RPC over each of the daemon's three protocols, with JSON in and out.

use std::sync::LazyLock;
use std::time::Duration;

use axum::body::HttpBody;
use axum::http::{HeaderMap, HeaderName, Request};
use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::{Buf, Bytes};
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, MethodDescriptor, SerializeOptions};
use serde_json::{Value, json};
use tonic::Status;
use tonic_types::StatusExt;
use tower::ServiceExt;

use super::Desk;
use super::daemon::Daemon;

pub static POOL: LazyLock<DescriptorPool> = LazyLock::new(|| {
    DescriptorPool::decode(&include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"))[..]).unwrap()
});

#[derive(Clone, Copy, Debug)]
pub enum Protocol {
    Grpc,
    GrpcWeb,
    Json,
}

pub const PROTOCOLS: [Protocol; 3] = [Protocol::Grpc, Protocol::GrpcWeb, Protocol::Json];

#[derive(Debug, Default, PartialEq)]
pub struct Answer {
    pub messages: Vec<Value>,
    /// The `ErrorInfo`'s, or `OK`.
    pub reason: String,
    pub message: String,
    pub retry: Option<Duration>,
}

impl Answer {
    #[track_caller]
    pub fn reply(mut self) -> Value {
        assert_eq!(self.reason, "OK", "{}", self.message);
        self.messages.remove(0)
    }
}

/// Each as `ModelService/Inspect`.
pub fn methods() -> Vec<(String, MethodDescriptor)> {
    let methods = POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>());
    methods.map(|method| (format!("{}/{}", method.parent_service().name(), method.name()), method)).collect()
}

/// The request of `UploadModel`.
pub fn upload(file: &str) -> Value {
    json!({"name": "part", "chunk": BASE64_STANDARD.encode(std::fs::read(file).unwrap())})
}

pub fn http() -> reqwest::Client {
    reqwest::Client::builder().no_proxy().tls_certs_only([]).build().unwrap()
}

impl Desk {
    /// A token from the command line; `*` is every project.
    pub fn token(&self, name: &str, role: &str, project: &str) -> String {
        let scope = if project == "*" { "--all-projects".into() } else { format!("--project={project}") };
        self.text(&["token", "create", name, "--role", role, &scope]).trim().to_owned()
    }
}

#[derive(Clone)]
pub struct Wire<'a> {
    daemon: &'a Daemon,
    http: reqwest::Client,
    protocol: Protocol,
    headers: HeaderMap,
}

impl Daemon {
    pub fn over(&self, protocol: Protocol) -> Wire<'_> {
        Wire { daemon: self, http: http(), protocol, headers: HeaderMap::new() }
    }

    /// The status and the body of a GET.
    pub async fn get(&self, path: &str) -> (u16, String) {
        let response = http().get(format!("{}{path}", self.url)).send().await.unwrap();
        (response.status().as_u16(), response.text().await.unwrap())
    }
}

impl Wire<'_> {
    pub fn header(&self, name: &'static str, value: &str) -> Self {
        let mut wire = self.clone();
        wire.headers.insert(name, value.parse().unwrap());
        wire
    }

    pub fn with(&self, token: &str, project: &str) -> Self {
        self.header("authorization", &format!("Bearer {token}")).header("sidecad-project", project)
    }

    pub async fn reason(&self, method: &str) -> String {
        self.call(method, if method.ends_with("WatchEvents") { json!({"noWait": true}) } else { json!({}) })
            .await
            .reason
    }

    pub async fn call(&self, name: &str, request: Value) -> Answer {
        let (_, method) = methods().into_iter().find(|(known, _)| known == name).unwrap();
        let url = |prefix| format!("{}{prefix}/sidecad.v1.{name}", self.daemon.url);
        let post =
            |prefix, kind| self.http.post(url(prefix)).headers(self.headers.clone()).header("content-type", kind);
        let encoded = DynamicMessage::deserialize(method.input(), &request).unwrap().encode_to_vec();
        let framed = Bytes::from([&[0], &(encoded.len() as u32).to_be_bytes()[..], &encoded].concat());
        match self.protocol {
            Protocol::Grpc => {
                let mut request = Request::post(url("")).body(tonic::body::Body::new(Full::new(framed))).unwrap();
                request.headers_mut().extend(self.headers.clone());
                request.headers_mut().insert("content-type", tonic::metadata::GRPC_CONTENT_TYPE);
                let (head, body) = self.daemon.channel.clone().oneshot(request).await.unwrap().into_parts();
                let (alone, body) = (body.is_end_stream(), body.collect().await.unwrap());
                assert_eq!(alone, head.headers.contains_key("grpc-status"), "a status in the headers ends the stream");
                unframe(&method, body.trailers().cloned().unwrap_or(head.headers), body.to_bytes())
            }
            Protocol::GrpcWeb => {
                let response = post("", "application/grpc-web+proto").body(framed).send().await.unwrap();
                unframe(&method, response.headers().clone(), response.bytes().await.unwrap())
            }
            Protocol::Json => {
                let response = post("/api", "application/json").body(request.to_string()).send().await.unwrap();
                let retry = response.headers().get("retry-after").map(|wait| wait.to_str().unwrap().parse().unwrap());
                let mut answer =
                    Answer { reason: "OK".into(), retry: retry.map(Duration::from_secs), ..Answer::default() };
                for line in response.text().await.unwrap().lines() {
                    let mut line: Value = serde_json::from_str(line).unwrap();
                    match line["error"]["reason"].as_str().zip(line["error"]["message"].as_str()) {
                        Some((reason, message)) => (answer.reason, answer.message) = (reason.into(), message.into()),
                        None if method.is_server_streaming() => answer.messages.push(line["result"].take()),
                        None => answer.messages.push(line),
                    }
                }
                answer
            }
        }
    }
}

/// gRPC-Web sends its trailers as a last frame, with the top bit of its flags set.
fn unframe(method: &MethodDescriptor, mut trailers: HeaderMap, mut body: Bytes) -> Answer {
    let mut messages = Vec::new();
    while body.has_remaining() {
        let (flags, length) = (body.get_u8(), body.get_u32());
        let frame = body.split_to(length as usize);
        if flags == 0 {
            let message = DynamicMessage::decode(method.output(), frame).unwrap();
            let mut text = serde_json::Serializer::new(Vec::new());
            message.serialize_with_options(&mut text, &SerializeOptions::new().skip_default_fields(false)).unwrap();
            messages.push(serde_json::from_slice(&text.into_inner()).unwrap());
        } else {
            for (name, value) in str::from_utf8(&frame).unwrap().lines().filter_map(|line| line.split_once(':')) {
                trailers.insert(name.parse::<HeaderName>().unwrap(), value.parse().unwrap());
            }
        }
    }
    let status = Status::from_header_map(&trailers).unwrap();
    let code = || format!("{:?}", status.code()).to_uppercase();
    Answer {
        messages,
        reason: status.get_details_error_info().map_or_else(code, |info| info.reason),
        message: status.message().into(),
        retry: status.get_details_retry_info().and_then(|info| info.retry_delay),
    }
}
