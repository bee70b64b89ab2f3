//! Jobs of one call for each file in some folders.

use std::path::{Path, PathBuf};

use futures_util::{StreamExt, stream};
use indicatif::ProgressBar;
use prost_reflect::MethodDescriptor;
use serde_json::{Map, Value, json};

use super::table::describe;
use super::{results, watch};
use crate::cli::allowances::AllowanceFlags;
use crate::cli::client::Client;
use crate::cli::options::Options;
use crate::cli::refusal::{Outcome, Refusal};
use crate::cli::{files, print};
use crate::server::json;
use crate::server::proto::shop_service_client::ShopServiceClient;
use crate::server::proto::*;
use crate::server::protocol::POOL;

#[derive(clap::Subcommand)]
pub enum Submit {
    /// Add files and folders to the library
    Add {
        #[command(flatten)]
        flags: JobFlags,
        /// A tag for each new part; may be repeated
        #[arg(long = "tag", value_name = "TAG")]
        tags: Vec<String>,
    },
    /// Plan each part in files and folders
    Plan {
        #[command(flatten)]
        flags: JobFlags,
        /// A stored shop
        #[arg(long, value_name = "NAME")]
        shop: Option<String>,
        /// The parts in a batch
        #[arg(long, value_name = "N")]
        quantity: Option<u32>,
        /// In place of each part's own material
        #[arg(long)]
        material: Option<String>,
        #[command(flatten)]
        allowances: AllowanceFlags,
    },
    /// Call any RPC that takes a model for each file
    Call {
        /// Its name, such as Recognise or Unfold
        #[arg(value_parser = method)]
        method: MethodDescriptor,
        #[command(flatten)]
        flags: JobFlags,
        /// The request's other fields, as proto3 JSON
        #[arg(long, value_name = "JSON", default_value = "{}", value_parser = |text: &str| serde_json::from_str::<Map<_, _>>(text))]
        request: Map<String, Value>,
    },
}

#[derive(clap::Args)]
pub struct JobFlags {
    /// STEP files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The job's id [default: a hash of its calls]
    #[arg(long)]
    id: Option<String>,
    /// If there is a job of this id, delete it and run this one
    #[arg(long)]
    again: bool,
    /// Return once the job is queued
    #[arg(long)]
    detach: bool,
}

/// An RPC that takes a model and gives one reply, by its name with or without its service.
fn method(name: &str) -> Result<MethodDescriptor, String> {
    let methods = POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>());
    let fitting: Vec<_> = methods
        .filter(|method| !method.is_server_streaming() && method.input().get_field_by_name("model_id").is_some())
        .collect();
    let name = name.rsplit(['/', '.']).next().unwrap_or(name);
    fitting.iter().find(|method| method.name().eq_ignore_ascii_case(name)).cloned().ok_or_else(|| {
        format!("choose one of {}", fitting.iter().map(MethodDescriptor::name).collect::<Vec<_>>().join(", "))
    })
}

/// With `again`, in place of any job of its id.
async fn submit(client: &Client, request: SubmitJobRequest, again: bool) -> Outcome<SubmitJobResponse> {
    let job_id = match client.jobs().submit_job(request.clone()).await.map(tonic::Response::into_inner) {
        Ok(SubmitJobResponse { job: Some(job), existed: true }) if again => job.id,
        Err(status) if again && status.code() == tonic::Code::AlreadyExists => request.job_id.clone(),
        reply => return Ok(reply?),
    };
    client.jobs().delete_job(DeleteJobRequest { job_id }).await?;
    Ok(client.jobs().submit_job(request).await?.into_inner())
}

impl Submit {
    pub async fn run(self, client: Client, options: &Options) -> Outcome {
        let flags = self.flags();
        let (method, request) = self.common_request()?;
        if let Self::Plan { shop: Some(name), .. } = &self {
            ShopServiceClient::new(client.transport()).get_shop(GetShopRequest { name: name.clone() }).await?;
        }
        let (calls, refused) = self.upload(client.clone().batch(), &method, &request).await?;
        if calls.is_empty() {
            return Err(Refusal("there is no STEP file that can be read".into()));
        }
        let others = if flags.paths.len() > 1 { format!(" and {} more", flags.paths.len() - 1) } else { String::new() };
        let title = format!("{} {}{others}", method.name(), flags.paths[0].display());
        let request = SubmitJobRequest { calls, title, job_id: flags.id.clone().unwrap_or_default() };
        let mut reply = submit(&client, request, flags.again).await?;
        let Job { id, create_time, .. } = reply.job.clone().unwrap_or_default();
        if reply.existed {
            let time = create_time.unwrap_or_default();
            print::note(format_args!("This job was submitted at {time}; --again runs it anew."));
        }
        if !flags.detach {
            print::note(format!(
                "Following job {id}. If you stop this command, `sidecad jobs wait {id}` goes on from there."
            ));
            reply.job = Some(watch::to_its_end(&client, options, &id).await?);
        }
        print::reply(options, &reply, |reply, _| describe(reply.job.as_slice()))?;
        if let Some(job) = reply.job.filter(|_| !flags.detach) {
            results::require_success(&client, &job).await?;
        }
        if refused == 0 { Ok(()) } else { Err(Refusal(format!("files left out of the job: {refused}"))) }
    }

    fn flags(&self) -> &JobFlags {
        let (Self::Add { flags, .. } | Self::Plan { flags, .. } | Self::Call { flags, .. }) = self;
        flags
    }

    /// The RPC, and what all of its requests have in common. A mistake shows here, before any file is uploaded.
    fn common_request(&self) -> Outcome<(MethodDescriptor, Value)> {
        let (method, request) = match self {
            Self::Add { tags, .. } => (method("AddParts").map_err(Refusal)?, json!({"tags": tags})),
            Self::Plan { shop, quantity, material, allowances, .. } => {
                let mut request = json!({"shop": shop, "quantity": quantity, "material": material});
                allowances.add_to(&mut request)?;
                (method("Plan").map_err(Refusal)?, request)
            }
            Self::Call { method, request, .. } => (method.clone(), Value::Object(request.clone())),
        };
        json::read(method.input(), request.to_string().as_bytes())
            .map_err(|cause| Refusal::about("--request", cause))?;
        Ok((method, request))
    }

    /// Gives the calls, and how many files were refused.
    async fn upload(
        &self,
        client: Client,
        method: &MethodDescriptor,
        common: &Value,
    ) -> Outcome<(Vec<JobCall>, usize)> {
        const AT_ONCE: usize = 4;
        let files = files::step_files(&self.flags().paths);
        if let drawn @ 1.. = files::drawings_beside(files.iter().flatten()).0.len() {
            print::note(format_args!(
                "warning: a job reads no drawings, and {drawn} of the files have one; `sidecad add` stores them"
            ));
        }
        let bar = ProgressBar::new(files.len() as u64);
        let mut calls = Vec::new();
        let mut refused = 0;
        let method = format!("{}/{}", method.parent_service().full_name(), method.name());
        let upload = async |file: Outcome<PathBuf>| self.requests(&client, &file?, common.clone()).await;
        let mut uploads = stream::iter(files).map(upload).buffered(AT_ONCE);
        while let Some(requests) = uploads.next().await {
            bar.inc(1);
            match requests {
                Ok(requests) => calls.extend(requests.into_iter().map(|(label, request)| JobCall {
                    method: method.clone(),
                    request_json: request.to_string(),
                    label,
                })),
                Err(Refusal(cause)) => {
                    refused += 1;
                    bar.suspend(|| print::note(cause));
                }
            }
        }
        bar.finish_and_clear();
        Ok((calls, refused))
    }

    /// Stores a file, and gives its requests with their labels.
    async fn requests(&self, client: &Client, file: &Path, mut request: Value) -> Outcome<Vec<(String, Value)>> {
        let model = client.stored_model(file).await??;
        let label = file.display().to_string();
        request["modelId"] = json!(model.id);
        match self {
            Self::Add { .. } => {
                request["name"] = json!(file.file_name().unwrap_or_default().to_string_lossy());
                request["source"] = json!(std::path::absolute(file).as_deref().unwrap_or(file).to_string_lossy());
            }
            Self::Plan { .. } => {
                if let bodies @ 2.. = model.body_count {
                    let of_body = |body| {
                        request["body"] = json!(body);
                        (format!("{label}, body {body}"), request.clone())
                    };
                    return Ok((0..bodies).map(of_body).collect());
                }
            }
            Self::Call { .. } => {}
        }
        Ok(vec![(label, request)])
    }
}
