//! Jobs: lists of calls that are kept in the store, for whichever daemon claims them.

mod expiry;
mod job;
mod lease;

use std::time::Duration;

pub use expiry::expire;
use job::{CALLS, JOBS, RESULTS, decode, encode, result_name};
pub use job::{Call, CallResult, Job, Outcome, QUEUE, State};
pub use lease::{Lease, QueueWatcher};

use super::paging::{cut_to_page, page_size};
use super::{Error, Result, Service};
use crate::store::{Expect, Write, now};

pub const MOST_CALLS: usize = 100_000;
const MOST_QUEUED: u32 = 1000;
const LONGEST_TEXT: usize = 1024;

/// A job as its caller sends it.
pub struct Submission {
    /// Empty for a hash of the calls.
    pub id: String,
    pub title: String,
    pub submitter: String,
    pub calls: Vec<Call>,
}

impl Submission {
    fn check(&self) -> Result<()> {
        let allowed = |letter: char| letter.is_ascii_alphanumeric() || "._-".contains(letter);
        if self.id.len() > 64 || !self.id.chars().all(allowed) {
            Err(Error::BadRequest("a job's id has up to 64 letters, digits, `.`, `_` and `-`".into()))
        } else if self.calls.is_empty() {
            Err(Error::BadRequest("the job has no calls".into()))
        } else if self.calls.len() > MOST_CALLS {
            Err(Error::PastLimit(format!("the job has more calls than the limit of {MOST_CALLS}")))
        } else if self.calls.iter().map(|call| &call.label).chain([&self.title]).any(|text| text.len() > LONGEST_TEXT) {
            Err(Error::PastLimit(format!("a title or a label is longer than the limit of {LONGEST_TEXT} bytes")))
        } else {
            Ok(())
        }
    }
}

impl Service {
    /// Gives the job, and whether it was there already. `check` refuses a call that could never be made.
    pub async fn submit_job(&self, submission: Submission, check: fn(&Call) -> Result<()>) -> Result<(Job, bool)> {
        submission.check()?;
        let Submission { id, title, submitter, calls } = submission;
        let count = calls.len() as u32;
        let prepare = self.workers.run(move |cancel| {
            for (index, call) in calls.iter().enumerate() {
                cancel.check()?;
                check(call).map_err(|error| Error::BadRequest(format!("call {}: {error}", index + 1)))?;
            }
            let calls = encode(&calls)?;
            Ok((blake3::hash(&calls).to_string(), calls))
        });
        let (digest, calls) = prepare.await?;
        let mut job = Job {
            id: if id.is_empty() { digest[..16].to_owned() } else { id },
            title,
            submitter,
            state: State::Queued,
            calls: count,
            finished: 0,
            failed: 0,
            created: now(),
            updated: now(),
            digest,
            leased: false,
            takeovers: 0,
            expires: true,
            revision: 0,
        };
        if self.store()?.document(JOBS, &job.id).await?.is_none() {
            if self.store()?.documents(QUEUE, "", MOST_QUEUED).await?.len() >= MOST_QUEUED as usize {
                let cause = format!("the project has {MOST_QUEUED} jobs that have not ended, which is the limit");
                return Err(Error::Busy(cause, Duration::from_mins(1)));
            }
            let writes = vec![
                Write::put(CALLS, &job.id, calls, Expect::Anything),
                Write::put(QUEUE, job.queue_name(), job.id.clone(), Expect::Anything),
            ];
            if job.save(self.store()?, writes).await? {
                return Ok((job, false));
            }
        }
        // The same calls under the same id are a retry, which gets the job that is there.
        match self.job(&job.id).await? {
            earlier if earlier.digest == job.digest => Ok((earlier, true)),
            _ => Err(Error::AlreadyExists(format!("there is a job `{}` with other calls; choose another id", job.id))),
        }
    }

    pub async fn job(&self, id: &str) -> Result<Job> {
        let document = self.store()?.document(JOBS, id).await?;
        Job::from_document(&document.ok_or_else(|| Error::NotFound(format!("there is no job `{id}`")))?)
    }

    /// The job once it has ended, or as it is when the time is up or the daemon stops.
    pub async fn wait_for_job(&self, id: &str, longest: Duration) -> Result<Job> {
        let started = tokio::time::Instant::now();
        loop {
            let job = self.job(id).await?;
            if job.has_ended() || started.elapsed() >= longest || !self.pause().await {
                return Ok(job);
            }
        }
    }

    /// A page of jobs, and where the next one starts.
    pub async fn jobs(&self, after: &str, size: u32) -> Result<(Vec<Job>, Option<String>)> {
        let Some(store) = &self.store else { return Ok(Default::default()) };
        let size = page_size(size);
        let mut documents = store.documents(JOBS, after, size + 1).await?;
        let next = cut_to_page(&mut documents, size).map(|last| last.name.clone());
        Ok((documents.iter().map(Job::from_document).collect::<Result<_>>()?, next))
    }

    /// Results from an index on, and whether there are more.
    pub async fn job_results(&self, id: &str, first: u32, size: u32) -> Result<(Vec<CallResult>, bool)> {
        /// Half of the 4 MiB that a gRPC client takes by default.
        const PAGE_BYTES: usize = 2 << 20;
        /// Few, since each may be large.
        const READ_AT_ONCE: usize = 16;
        let finished = self.job(id).await?.finished;
        let wanted = page_size(size).min(finished.saturating_sub(first)) as usize;
        let mut after = first.checked_sub(1).map_or_else(|| format!("{id}/"), |index| result_name(id, index));
        let mut results = Vec::new();
        let mut bytes = 0;
        while results.len() < wanted {
            let count = (wanted - results.len()).min(READ_AT_ONCE) as u32;
            let documents = self.store()?.documents(RESULTS, &after, count).await?;
            if documents.len() < count as usize
                || !documents.iter().all(|found| found.name.split('/').next() == Some(id))
            {
                return Err(Error::NotFound(format!("job `{id}` has just been deleted")));
            }
            for document in documents {
                bytes += document.content.as_ref().map_or(0, |content| content.len());
                if bytes > PAGE_BYTES && !results.is_empty() {
                    return Ok((results, true));
                }
                results.push(decode(&document)?);
                after = document.name;
            }
        }
        Ok((results, (first as usize + wanted) < finished as usize))
    }

    /// The daemon that runs the job learns of this at its next write, which fails.
    pub async fn cancel_job(&self, id: &str) -> Result<Job> {
        loop {
            let mut job = self.job(id).await?;
            if job.has_ended() {
                return Ok(job);
            }
            job.state = State::Cancelled;
            job.leased = false;
            if job.save(self.store()?, Vec::new()).await? {
                return Ok(job);
            }
        }
    }

    pub async fn delete_job(&self, id: &str) -> Result<()> {
        self.cancel_job(id).await?.delete(self.store()?).await
    }
}
