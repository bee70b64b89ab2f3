//! The browser workbench's files, and the examples that it offers. None of them needs a token.

use std::borrow::Cow;

use axum::Router;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use rust_embed::{Embed, EmbeddedFile};

/// Committed, so that building the daemon needs no Node. CI checks it against its source.
#[derive(Embed)]
#[folder = "clients/web/dist"]
struct Build;

#[derive(Embed)]
#[folder = "examples"]
struct Examples;

const PART: &str = ".step";
const QUERY: &str = ".query";

/// The page loads only the daemon's own files and calls only the daemon, so a name in a STEP file can run nothing.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

pub(super) fn pages() -> Router {
    let asset = async |Path(name): Path<String>, request: HeaderMap| {
        send(&name, Build::get(&format!("assets/{name}")), &request)
    };
    let example = async |Path(name): Path<String>, request: HeaderMap| {
        send(&name, Examples::get(&name).filter(|_| name.ends_with(PART) || name.ends_with(QUERY)), &request)
    };
    Router::new()
        .route("/", get(async |request: HeaderMap| send("index.html", Build::get("index.html"), &request)))
        .route("/assets/{name}", get(asset))
        .route("/examples", get(list_examples))
        .route("/examples/{*name}", get(example))
}

async fn list_examples() -> impl IntoResponse {
    let ending_in = |suffix: &str| Examples::iter().filter(|name| name.ends_with(suffix)).collect::<Vec<Cow<str>>>();
    let list = serde_json::json!({ "parts": ending_in(PART), "queries": ending_in(QUERY) });
    ([(header::CONTENT_TYPE, "application/json")], list.to_string())
}

/// A browser asks each time whether its copy is current, so that it never runs an old page against a new daemon.
fn send(name: &str, file: Option<EmbeddedFile>, request: &HeaderMap) -> Response {
    let Some(file) = file else { return (StatusCode::NOT_FOUND, "The workbench has no such file.").into_response() };
    let tag = format!("\"{}\"", BASE64_URL_SAFE_NO_PAD.encode(file.metadata.sha256_hash()));
    let headers = [
        (header::CONTENT_TYPE, media_type(name)),
        (header::ETAG, tag.as_str()),
        (header::CACHE_CONTROL, "no-cache"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
    ];
    // A proxy that compresses marks the tag as weak, and a browser may send several.
    let held = request.get(header::IF_NONE_MATCH).and_then(|tags| tags.to_str().ok());
    if held.is_some_and(|tags| tags.contains(&tag)) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, file.data).into_response()
    }
}

fn media_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("step") => "model/step",
        _ => "text/plain; charset=utf-8",
    }
}
