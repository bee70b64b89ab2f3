//! `sidecad events`.

use std::time::Duration;

use tonic::Code;

use super::client::{Access, Client};
use super::options::Options;
use super::print;
use super::refusal::Outcome;
use crate::server::proto::event_service_client::EventServiceClient;
use crate::server::proto::{Event, WatchEventsRequest};

#[derive(clap::Args)]
pub struct Events {
    /// Start after this event [default: with the oldest that is kept]
    #[arg(long, value_name = "CURSOR")]
    after: Option<String>,
    /// Go on printing events as they happen
    #[arg(long)]
    follow: bool,
}

impl Events {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Write).await?;
        let mut cursor = self.after.unwrap_or_default();
        loop {
            match watch(&client, options, &mut cursor, self.follow).await? {
                Ok(true) if self.follow => {}
                Ok(_) => return Ok(()),
                // The daemon is being restarted.
                Err(status) if self.follow && matches!(status.code(), Code::Unavailable | Code::Unknown) => {}
                Err(status) => return Err(status.into()),
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }
}

/// One call, and whether anyone still reads what is printed.
async fn watch(client: &Client, options: &Options, cursor: &mut String, waits: bool) -> Outcome<tonic::Result<bool>> {
    let request = WatchEventsRequest { cursor: cursor.clone(), from_now: false, no_wait: !waits };
    let mut replies = match EventServiceClient::new(client.transport()).watch_events(request).await {
        Ok(replies) => replies.into_inner(),
        Err(status) => return Ok(Err(status)),
    };
    loop {
        let reply = match replies.message().await {
            Ok(Some(reply)) => reply,
            ended => return Ok(ended.map(|_| true)),
        };
        for event in &reply.events {
            if !print::line(options, event, line)? {
                return Ok(Ok(false));
            }
        }
        *cursor = reply.cursor;
    }
}

fn line(event: &Event) -> String {
    let subject = match event {
        Event { job_id, .. } if !job_id.is_empty() => job_id.clone(),
        Event { number, .. } if number.is_empty() => event.model_id.clone(),
        Event { number, revision, .. } => format!("{number} {revision}").trim().into(),
    };
    let causes = String::from_iter(event.causes.iter().map(|cause| format!("; {cause}")));
    let what = print::enum_words(event.kind().as_str_name(), "EVENT_KIND_");
    print::printable(&format!("{}  {}  {what}: {subject}{causes}", event.cursor, event.time.unwrap_or_default()))
}
