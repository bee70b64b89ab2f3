//! Limits on rate, concurrency, the queue, storage and uploads.

use std::time::Duration;

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::{LIST, UPLOAD};
use crate::support::daemon::Daemon;
use crate::support::wire::{Answer, PROTOCOLS, Protocol, Wire, upload};
use crate::support::{Desk, eventually, fixture};

/// An upload that has sent these bytes and waits to send one more. The daemon has let it in when this returns.
pub async fn held_upload(daemon: &Daemon, headers: &str, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(daemon.url.trim_start_matches("http://")).await.unwrap();
    let head = format!(
        "POST /api/sidecad.v1.ModelService/UploadModel HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\
         expect: 100-continue\r\ncontent-length: {}\r\n{headers}\r\n",
        bytes.len() + 1
    );
    stream.write_all(head.as_bytes()).await.unwrap();
    let mut go_on = [0; 25];
    stream.read_exact(&mut go_on).await.unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");
    stream.write_all(bytes).await.unwrap();
    stream
}

pub async fn reply(mut stream: TcpStream) -> String {
    let mut reply = Vec::new();
    _ = stream.read_to_end(&mut reply).await;
    String::from_utf8(reply).unwrap()
}

#[track_caller]
fn assert_busy(answer: Answer, cause: &str) -> Duration {
    assert!(answer.reason == "BUSY" && answer.message.contains(cause), "{answer:?}");
    answer.retry.unwrap()
}

#[tokio::test]
async fn a_caller_past_its_rate_is_told_when_to_come_back() {
    let desk = Desk::new();
    let (ann, bob) = (desk.token("ann", "write", "default"), desk.token("bob", "read", "default"));
    let daemon = Daemon::start(&desk, &["--max-rate", "1"]);
    let wire = daemon.over(Protocol::Grpc);
    let hasty = wire.with(&ann, "default");
    let answers = futures_util::future::join_all((0..20).map(|_| hasty.call(LIST, json!({})))).await;
    let delay = assert_busy(answers.into_iter().find(|answer| answer.reason != "OK").unwrap(), "1 calls a second");
    assert_eq!(wire.with(&bob, "default").reason(LIST).await, "OK");
    tokio::time::sleep(delay).await;
    assert_eq!(hasty.reason(LIST).await, "OK");
    desk.text(&["features", &fixture("holes"), "--server", &daemon.url, "--token", &ann]);
}

#[tokio::test]
async fn calls_in_flight_are_bounded_for_each_caller_and_each_priority() {
    let desk = Desk::new();
    let [ann, bob, cyd] = ["ann", "bob", "cyd"].map(|name| desk.token(name, "write", "default"));
    let daemon = Daemon::start(&desk, &["--max-concurrency", "1", "--max-queue", "2"]);
    let batch = |token| format!("authorization: Bearer {token}\r\nsidecad-priority: batch\r\n");
    let held = [held_upload(&daemon, &batch(&ann), b"ISO").await, held_upload(&daemon, &batch(&bob), b"ISO").await];
    for wire in PROTOCOLS.map(|protocol| daemon.over(protocol)) {
        assert_busy(wire.with(&ann, "default").call(LIST, json!({})).await, "1 calls in flight");
        let third = wire.with(&cyd, "default");
        assert_busy(third.header("sidecad-priority", "batch").call(LIST, json!({})).await, "queue");
        assert_eq!(third.reason(LIST).await, "OK", "a full batch queue does not stop a click");
    }
    drop(held);
    let wire = daemon.over(Protocol::Grpc).with(&ann, "default").header("sidecad-priority", "batch");
    eventually(async || wire.reason(LIST).await == "OK").await;
}

#[tokio::test]
async fn uploads_in_flight_are_bounded_and_an_abandoned_one_leaves_nothing() {
    let desk = Desk::new();
    let part = std::fs::read(fixture("holes")).unwrap();
    let daemon = Daemon::start(&desk, &["--upload-memory", &(part.len() + 100).to_string()]);
    let holds = async |bytes| daemon.get("/metrics").await.1.contains(&format!("sidecad_upload_bytes {bytes}\n"));
    let held = held_upload(&daemon, "", &part).await;
    eventually(async || holds(part.len()).await).await;
    let wire = daemon.over(Protocol::Grpc);
    assert_busy(wire.call(UPLOAD, upload(&fixture("holes"))).await, "other uploads");
    let small = json!({"chunk": "eA=="});
    assert_busy(wire.header("sidecad-priority", "batch").call(UPLOAD, small.clone()).await, "other uploads");
    assert_eq!(wire.call(UPLOAD, small).await.reason, "NOT_STEP", "a click gets the room that batch work may not have");
    drop(held);
    eventually(async || holds(0).await).await;
    assert_eq!(wire.call(LIST, json!({})).await.reply()["models"], json!([]));
    assert_eq!(wire.call(UPLOAD, upload(&fixture("threaded"))).await.reason, "LIMIT_EXCEEDED");
    wire.call(UPLOAD, upload(&fixture("holes"))).await.reply();
}

#[tokio::test]
async fn a_stalled_or_dribbling_upload_is_dropped() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &["--upload-timeout", "0.3"]);
    assert!(reply(held_upload(&daemon, "", b"ISO").await).await.contains("TOO_SLOW"));
    let late = reply(held_upload(&daemon, "grpc-timeout: 100m\r\n", b"ISO").await).await;
    assert!(late.starts_with("HTTP/1.1 504"), "{late}");

    let byte = async |_| {
        tokio::time::sleep(Duration::from_millis(50)).await;
        crate::support::daemon::proto::UploadModelRequest { name: String::new(), chunk: " ".into() }
    };
    let dribble = futures_util::StreamExt::then(futures_util::stream::iter(0..200), byte);
    let refusal = daemon.models().upload_model(dribble).await.unwrap_err();
    assert_eq!(crate::support::daemon::reason(&refusal).1, "TOO_SLOW");
}

#[tokio::test]
async fn a_callers_files_are_bounded_across_projects_and_daemons() {
    let desk = Desk::new();
    let (ann, bob) = (desk.token("ann", "write", "*"), desk.token("bob", "write", "*"));
    let size = std::fs::metadata(fixture("holes")).unwrap().len() + 100;
    let daemons = [(); 2].map(|()| Daemon::start(&desk, &["--max-storage", &size.to_string()]));
    let [first, second] = daemons.each_ref().map(|daemon| daemon.over(Protocol::Grpc));
    let store = async |wire: Wire<'_>| wire.call(UPLOAD, upload(&fixture("holes"))).await;

    let junk = desk.path(desk.write("junk", vec![b'x'; size as usize]));
    assert_eq!(first.with(&ann, "pumps").call(UPLOAD, upload(junk.to_str().unwrap())).await.reason, "NOT_STEP");
    eventually(async || store(first.with(&ann, "pumps")).await.reason == "OK").await;
    let id = store(second.with(&ann, "pumps")).await.reply()["model"]["id"].take();
    let refusal = store(second.with(&ann, "valves")).await;
    assert!(refusal.reason == "STORAGE_QUOTA" && refusal.retry.is_some(), "{refusal:?}");
    store(second.with(&bob, "seals")).await.reply();

    first.with(&bob, "pumps").call("ModelService/DeleteModel", json!({"modelId": id})).await.reply();
    store(second.with(&ann, "valves")).await.reply();
}
