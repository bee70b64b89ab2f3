//! `JobService`.

mod call;
mod runner;
mod size;

use std::time::Duration;

pub use runner::run;
pub use size::check as check_size;
use tonic::{Request, Response};

use super::caller::caller;
use super::convert::timestamp;
use super::handlers::{Handlers, Reply};
use super::proto::job_service_server::JobService;
use super::proto::{self, *};
use crate::service::Error;
use crate::service::jobs::{Call, CallResult, Job, Outcome, State, Submission};

#[tonic::async_trait]
impl JobService for Handlers {
    async fn submit_job(&self, request: Request<SubmitJobRequest>) -> Reply<SubmitJobResponse> {
        let submitter = caller(&request)?.name.clone();
        let SubmitJobRequest { calls, title, job_id } = request.into_inner();
        let calls = calls.into_iter().map(|JobCall { method, request_json, label }| Call {
            method: method.trim_start_matches('/').into(),
            request: request_json,
            label,
        });
        let submission = Submission { id: job_id, title, submitter, calls: calls.collect() };
        let (job, existed) = self.service.submit_job(submission, call::check).await?;
        Ok(Response::new(SubmitJobResponse { job: Some(job.into()), existed }))
    }

    async fn get_job(&self, request: Request<GetJobRequest>) -> Reply<GetJobResponse> {
        Ok(Response::new(GetJobResponse { job: Some(self.service.job(&request.get_ref().job_id).await?.into()) }))
    }

    async fn wait_for_job(&self, request: Request<WaitForJobRequest>) -> Reply<WaitForJobResponse> {
        const USUAL_SECONDS: f64 = 60.0;
        const MOST_SECONDS: f64 = 300.0;
        let WaitForJobRequest { job_id, seconds } = request.into_inner();
        if !(0.0..=MOST_SECONDS).contains(&seconds) {
            return Err(Error::BadRequest(format!("the wait is from 0 to {MOST_SECONDS} seconds")).into());
        }
        let longest = Duration::from_secs_f64(if seconds == 0.0 { USUAL_SECONDS } else { seconds });
        Ok(Response::new(WaitForJobResponse { job: Some(self.service.wait_for_job(&job_id, longest).await?.into()) }))
    }

    async fn list_jobs(&self, request: Request<ListJobsRequest>) -> Reply<ListJobsResponse> {
        let (jobs, next) = self.service.jobs(&request.get_ref().page_token, request.get_ref().page_size).await?;
        let next_page_token = next.unwrap_or_default();
        Ok(Response::new(ListJobsResponse { jobs: jobs.into_iter().map(Into::into).collect(), next_page_token }))
    }

    async fn list_job_results(&self, request: Request<ListJobResultsRequest>) -> Reply<ListJobResultsResponse> {
        let ListJobResultsRequest { job_id, page_size, page_token } = request.into_inner();
        let first = if page_token.is_empty() { Ok(0) } else { page_token.parse() };
        let first = first.map_err(|_| Error::BadRequest("the page token is not one that this call gave".into()))?;
        let (results, more) = self.service.job_results(&job_id, first, page_size).await?;
        let next_page_token = if more { (first as usize + results.len()).to_string() } else { String::new() };
        let results = results.into_iter().zip(first..).map(|(result, index)| JobResult { index, ..result.into() });
        Ok(Response::new(ListJobResultsResponse { results: results.collect(), next_page_token }))
    }

    async fn cancel_job(&self, request: Request<CancelJobRequest>) -> Reply<CancelJobResponse> {
        Ok(Response::new(CancelJobResponse {
            job: Some(self.service.cancel_job(&request.get_ref().job_id).await?.into()),
        }))
    }

    async fn delete_job(&self, request: Request<DeleteJobRequest>) -> Reply<DeleteJobResponse> {
        self.service.delete_job(&request.get_ref().job_id).await?;
        Ok(Response::new(DeleteJobResponse {}))
    }
}

impl From<Job> for proto::Job {
    fn from(job: Job) -> Self {
        let state = match job.state {
            State::Queued => JobState::Queued,
            State::Running => JobState::Running,
            State::Done => JobState::Done,
            State::Cancelled => JobState::Cancelled,
        };
        Self {
            id: job.id,
            title: job.title,
            state: state.into(),
            call_count: job.calls,
            finished_count: job.finished,
            failed_count: job.failed,
            submitter: job.submitter,
            create_time: Some(timestamp(job.created)),
            update_time: Some(timestamp(job.updated)),
        }
    }
}

impl From<CallResult> for JobResult {
    fn from(CallResult { label, outcome }: CallResult) -> Self {
        match outcome {
            Outcome::Reply(response_json) => Self { label, response_json, ..Self::default() },
            Outcome::Error { reason, message } => {
                Self { label, error_reason: reason, error_message: message, ..Self::default() }
            }
        }
    }
}
