//! `sidecad jobs`.

mod submit;
mod watch;

use std::path::{Path, PathBuf};

use super::client::{Access, Client, Transport};
use super::options::Options;
use super::print::{self, table, word};
use super::{Outcome, Refusal};
use crate::server::proto::job_service_client::JobServiceClient;
use crate::server::proto::*;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Work through folders in the background, and follow that work
    #[command(subcommand)]
    Jobs(Jobs),
}

#[derive(clap::Subcommand)]
pub enum Jobs {
    #[command(flatten)]
    Submit(submit::Submit),
    /// List the project's jobs
    List,
    /// Show a job's progress
    Show { id: String },
    /// Follow a job to its end
    Wait { id: String },
    /// List what came of each call so far
    Results {
        id: String,
        /// Save each reply in this folder, as JSON
        #[arg(long, value_name = "FOLDER")]
        out: Option<PathBuf>,
    },
    /// Stop a job, and keep its results so far
    Cancel { id: String },
    /// Stop a job, and delete it with its results
    Delete { id: String },
}

impl Client {
    fn jobs(&self) -> JobServiceClient<Transport> {
        JobServiceClient::new(self.transport()).max_decoding_message_size(usize::MAX)
    }

    /// Visits every result, a page at a time.
    async fn job_results(&self, id: &str, mut visit: impl FnMut(JobResult) -> Outcome) -> Outcome {
        let mut page_token = String::new();
        loop {
            let request = ListJobResultsRequest { job_id: id.into(), page_size: 1000, page_token };
            let page = self.jobs().list_job_results(request).await?.into_inner();
            page.results.into_iter().try_for_each(&mut visit)?;
            if page.next_page_token.is_empty() {
                return Ok(());
            }
            page_token = page.next_page_token;
        }
    }
}

impl Command {
    pub async fn run(self, options: &Options) -> Outcome {
        let Self::Jobs(command) = self;
        let access = if let Jobs::Submit(_) = command { Access::Keep } else { Access::Read };
        let client = Client::connect(options, access).await?;
        match command {
            Jobs::Submit(submit) => submit.run(client, options).await,
            Jobs::List => print::reply(options, &list(&client).await?, |reply, _| describe(&reply.jobs)),
            Jobs::Show { id } => {
                let reply = client.jobs().get_job(GetJobRequest { job_id: id }).await?;
                print::reply(options, reply.get_ref(), |reply, _| describe(reply.job.as_slice()))
            }
            Jobs::Wait { id } => {
                let job = watch::to_its_end(&client, options, &id).await?;
                let reply = GetJobResponse { job: Some(job.clone()) };
                print::reply(options, &reply, |reply, _| describe(reply.job.as_slice()))?;
                watch::verdict(&client, &job).await
            }
            Jobs::Results { id, out } => results(&client, options, &id, out.as_deref()).await,
            Jobs::Cancel { id } => {
                let reply = client.jobs().cancel_job(CancelJobRequest { job_id: id }).await?;
                print::reply(options, reply.get_ref(), |reply, _| describe(reply.job.as_slice()))
            }
            Jobs::Delete { id } => {
                let reply = client.jobs().delete_job(DeleteJobRequest { job_id: id.clone() }).await?;
                print::reply(options, reply.get_ref(), |_, _| format!("Deleted job {id}."))
            }
        }
    }
}

/// Oldest first.
async fn list(client: &Client) -> Outcome<ListJobsResponse> {
    let mut all = ListJobsResponse::default();
    loop {
        let request = ListJobsRequest { page_size: 1000, page_token: all.next_page_token };
        let page = client.jobs().list_jobs(request).await?.into_inner();
        all.jobs.extend(page.jobs);
        all.next_page_token = page.next_page_token;
        if all.next_page_token.is_empty() {
            all.jobs.sort_by_key(|job| job.create_time.map(|time| time.seconds));
            return Ok(all);
        }
    }
}

fn describe(jobs: &[Job]) -> String {
    let row = |job: &Job| {
        [
            job.id.clone(),
            word(job.state().as_str_name(), "JOB_STATE_"),
            format!("{} of {}", job.finished_count, job.call_count),
            job.failed_count.to_string(),
            job.create_time.unwrap_or_default().to_string(),
            job.submitter.clone(),
            job.title.clone(),
        ]
    };
    table(["Job", "State", "Calls", "Failed", "Submitted", "By", "Title"], jobs.iter().map(row))
}

async fn results(client: &Client, options: &Options, id: &str, folder: Option<&Path>) -> Outcome {
    if let Some(folder) = folder {
        std::fs::create_dir_all(folder).map_err(|error| Refusal::about(folder.display(), error))?;
    }
    let (mut all, mut rows) = (ListJobResultsResponse::default(), Vec::new());
    let visit = |result: JobResult| {
        let outcome = match folder {
            _ if !result.error_reason.is_empty() => result.error_message.clone(),
            Some(folder) => {
                let path = folder.join(file_name(&result));
                print::save(&path, result.response_json.as_bytes())?;
                path.display().to_string()
            }
            None => "done".into(),
        };
        rows.push([(result.index + 1).to_string(), result.label.clone(), outcome]);
        all.results.extend(options.json.then_some(result));
        Ok(())
    };
    client.job_results(id, visit).await?;
    print::reply(options, &all, |_, _| table(["Call", "Label", "Outcome"], rows))
}

/// Anyone in the project may have written the label, so it gives no folder and nothing that a file system refuses.
fn file_name(result: &JobResult) -> String {
    let name = result.label.rsplit(['/', '\\']).next().unwrap_or_default();
    let name = name[..name.floor_char_boundary(200)]
        .replace(|letter: char| !letter.is_alphanumeric() && !".-".contains(letter), "_");
    format!("{}-{name}.json", result.index + 1)
}
