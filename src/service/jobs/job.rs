//! A job, its calls and its results, as they are stored.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sidecad_base::stored::Envelope;

use crate::service::events::{Event, EventKind};
use crate::service::{Error, Result};
use crate::store::{Collection, Document, Expect, Store, StoreError, Write, now};

pub const JOBS: Collection = Collection("jobs");
pub const CALLS: Collection = Collection("job-calls");
pub const RESULTS: Collection = Collection("job-results");
/// An entry for each job that has not ended, oldest first.
pub const QUEUE: Collection = Collection("job-queue");

const ENVELOPE: Envelope = Envelope::nested(1, "content");

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Queued,
    Running,
    Done,
    Cancelled,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub id: String,
    pub title: String,
    pub submitter: String,
    pub state: State,
    pub calls: u32,
    /// Results are stored in order, so this is also where the work goes on.
    pub finished: u32,
    pub failed: u32,
    /// Seconds since 1970, as is `updated`.
    pub created: i64,
    pub updated: i64,
    /// A hash of the calls.
    pub(super) digest: String,
    /// Whether a daemon has claimed it and not let go.
    pub(super) leased: bool,
    /// How many daemons in a row have stopped while they held it, before they stored a result.
    pub(super) takeovers: u32,
    /// Whether the default retention holds for it. Not so for a job from a release that kept all by default.
    #[serde(default)]
    pub(super) expires: bool,
    #[serde(skip)]
    pub(super) revision: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call {
    pub method: String,
    /// JSON.
    pub request: String,
    pub label: String,
}

#[derive(Serialize, Deserialize)]
pub struct CallResult {
    pub label: String,
    pub outcome: Outcome,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// JSON.
    Reply(String),
    Error {
        reason: String,
        message: String,
    },
}

pub fn encode(content: &impl Serialize) -> Result<Vec<u8>> {
    ENVELOPE.write(content).map_err(Error::internal)
}

pub fn decode<T: DeserializeOwned>(document: &Document) -> Result<T> {
    let unreadable =
        |_| Error::NotPossible(format!("job `{}` was stored by a newer sidecad, or is damaged", document.name));
    ENVELOPE.read(document.content.as_deref().unwrap_or_default()).map_err(unreadable)
}

pub fn result_name(job: &str, index: u32) -> String {
    format!("{job}/{index:010}")
}

impl Job {
    pub(super) fn from_document(document: &Document) -> Result<Self> {
        Ok(Self { revision: document.revision, ..decode(document)? })
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(self.state, State::Done | State::Cancelled)
    }

    /// Stores the job together with other writes. False if someone else has changed it since it was read.
    pub(super) async fn save(&mut self, store: &dyn Store, mut writes: Vec<Write>) -> Result<bool> {
        self.updated = now();
        if self.has_ended() {
            writes.push(Write::delete(QUEUE, self.queue_name(), Expect::Anything));
            writes.push(Event { id: self.id.clone(), ..Event::new(EventKind::JobEnded) }.write()?);
        }
        let expect = Expect::from_revision(Some(self.revision));
        writes.push(Write::put(JOBS, &self.id, encode(self)?, expect));
        match store.write(writes).await {
            Err(StoreError::Conflict(_)) => Ok(false),
            written => {
                self.revision = written?;
                Ok(true)
            }
        }
    }

    /// Deletes a job that has ended, with its calls and results. Those go in steps from the last, since a full disk has
    /// room only for small writes. Between two steps, it is a job that was cancelled with fewer results.
    pub(super) async fn delete(mut self, store: &dyn Store) -> Result<()> {
        const RESULTS_A_STEP: u32 = 256;
        loop {
            let kept = self.finished.saturating_sub(RESULTS_A_STEP);
            let result = |index| Write::delete(RESULTS, result_name(&self.id, index), Expect::Anything);
            let mut writes: Vec<_> = (kept..self.finished).map(result).collect();
            let expect = Expect::Revision(self.revision);
            if kept == 0 {
                writes
                    .extend([Write::delete(CALLS, &self.id, Expect::Anything), Write::delete(JOBS, &self.id, expect)]);
                return Ok(store.write(writes).await.map(drop)?);
            }
            let failed = self.failed.saturating_sub(self.failures_after(store, kept).await?);
            self = Self { state: State::Cancelled, finished: kept, failed, ..self };
            writes.push(Write::put(JOBS, &self.id, encode(&self)?, expect));
            self.revision = store.write(writes).await?;
        }
    }

    /// How many of the results after the first `kept` are errors. They are read singly, since one may be large.
    async fn failures_after(&self, store: &dyn Store, kept: u32) -> Result<u32> {
        let mut failures = 0;
        for index in kept..self.finished {
            if failures == self.failed {
                break;
            }
            let result = store.document(RESULTS, &result_name(&self.id, index)).await?;
            let result = result.and_then(|result| decode::<CallResult>(&result).ok());
            failures += u32::from(result.is_some_and(|result| matches!(result.outcome, Outcome::Error { .. })));
        }
        Ok(failures)
    }

    /// The names in the queue sort by age.
    pub(super) fn queue_name(&self) -> String {
        format!("{:012}/{}", self.created, self.id)
    }
}
