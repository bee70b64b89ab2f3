//! The stream of a project's events, and waiting for a job.

use serde_json::json;
use tonic::Streaming;

use crate::support::daemon::Daemon;
use crate::support::daemon::proto::event_service_client::EventServiceClient;
use crate::support::daemon::proto::{Event, EventKind, WatchEventsRequest, WatchEventsResponse};
use crate::support::wire::Protocol;
use crate::support::{Desk, fixture};

async fn watch(daemon: &Daemon, cursor: &str) -> Streaming<WatchEventsResponse> {
    let request = WatchEventsRequest { cursor: cursor.into(), ..Default::default() };
    EventServiceClient::new(daemon.channel.clone()).watch_events(request).await.unwrap().into_inner()
}

async fn next(stream: &mut Streaming<WatchEventsResponse>) -> Event {
    loop {
        if let Some(event) = stream.message().await.unwrap().unwrap().events.into_iter().next() {
            return event;
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_hears_of_another_process_s_writes_and_goes_on_after_a_restart() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let mut stream = watch(&daemon, "").await;
    desk.text(&["add", &fixture("holes"), "--project", "other"]);
    let part = desk.json(&["add", &fixture("slots")])["added"][0]["id"].take();
    let first = next(&mut stream).await;
    assert_eq!((first.kind(), json!(first.part_id)), (EventKind::PartAdded, part));

    // The stream ends by itself, so that it does not hold the daemon up.
    let (_, ended) = tokio::join!(daemon.stop(), stream.message());
    assert_eq!(ended.unwrap(), None);
    let part = desk.json(&["add", &fixture("sharp")])["added"][0]["id"].take();
    let daemon = Daemon::start(&desk, &[]);
    assert_eq!(json!(next(&mut watch(&daemon, &first.cursor).await).await.part_id), part);
    desk.refuses(&["events", "--after", "99-abcdef"], "of no event here");
    desk.refuses(&["events", "--after", "yesterday"], "not one that");
}

#[tokio::test]
async fn a_job_s_end_is_waited_for_and_is_one_event() {
    let desk = Desk::new();
    let daemon = Daemon::start(&desk, &[]);
    let (wire, request) =
        (daemon.over(Protocol::Json), json!({"modelId": daemon.upload(&fixture("slots")).await}).to_string());
    let calls = json!([{"method": "sidecad.v1.PlanService/Plan", "requestJson": request}]);
    wire.call("JobService/SubmitJob", json!({"jobId": "night", "calls": calls})).await.reply();
    let waited = wire.call("JobService/WaitForJob", json!({"jobId": "night"})).await.reply();
    assert_eq!(waited["job"]["state"], "JOB_STATE_DONE");
    wire.call("JobService/DeleteJob", json!({"jobId": "night"})).await.reply();
    let events = wire.call("EventService/WatchEvents", json!({"noWait": true})).await.reply()["events"].take();
    assert_eq!(
        (&events[0]["kind"], &events[0]["jobId"], &events[1]),
        (&json!("EVENT_KIND_JOB_ENDED"), &json!("night"), &json!(null))
    );
    assert_eq!(
        wire.call("JobService/WaitForJob", json!({"jobId": "night", "seconds": 301})).await.reason,
        "BAD_REQUEST"
    );
}
