//! `sidecad query` and `sidecad queries`.

mod mistakes;
mod saved;
mod source;
mod tables;

use std::path::PathBuf;

use super::client::{Access, Client};
use super::options::Options;
use super::print;
use super::refusal::{Outcome, Refusal};
use crate::server::proto::{QueryLibraryRequest, QuerySource, RunQueryRequest};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find a shape of your own, as a query file describes it
    Query(Run),
    /// Check, save and register queries
    #[command(subcommand)]
    Queries(saved::Queries),
}

#[derive(clap::Args)]
pub struct Run {
    /// A query file, or the name of a saved query
    query: PathBuf,
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    #[arg(required_unless_present = "library")]
    file: Option<PathBuf>,
    /// Run it on every part of the library; with --json, one reply a part
    #[arg(long, conflicts_with_all = ["file", "body", "show"])]
    library: bool,
    /// Give a parameter a value, such as thickness=2 or thickness=0.08in
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = setting)]
    parameters: Vec<(String, f64)>,
    /// Only this body
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// List what this node keeps
    #[arg(long, value_name = "NODE")]
    show: Vec<String>,
}

fn setting(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
    if value.contains(',') {
        return Err("write one number, with a decimal point".into());
    }
    let value = sidecad_query::figure(value).map_err(|problem| problem.message)?.ok_or("write a number")?;
    Ok((name.trim().to_lowercase(), value))
}

impl Command {
    pub async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Query(command) => command.run(options).await,
            Self::Queries(command) => command.run(options).await,
        }
    }
}

impl Run {
    async fn run(self, options: &Options) -> Outcome {
        let query = QuerySource { parameters: self.parameters.into_iter().collect(), ..source::resolve(&self.query)? };
        let client = Client::connect(options, Access::Read).await?;
        mistakes::check(&client, &self.query, query.clone()).await?;
        let Some(file) = &self.file else { return over_library(&client, query, options).await };
        let model_id = client.model_id(file).await?;
        let request = RunQueryRequest { model_id, query: Some(query), body: self.body, survivors_of: self.show };
        let reply = client.queries().run_query(request).await?.into_inner();
        print::warn(file, &reply.diagnostics);
        // Without units, millimetres would be printed as if they were inches.
        if options.inches && !options.json && reply.measure_units.len() < reply.measure_names.len() {
            return Err(Refusal("the daemon is older than this program, and sends no units; update it".into()));
        }
        print::reply(options, &reply, tables::outcome)
    }
}

async fn over_library(client: &Client, query: QuerySource, options: &Options) -> Outcome {
    let request = QueryLibraryRequest { query: Some(query), ..QueryLibraryRequest::default() };
    let mut parts = client.queries().query_library(request).await?.into_inner();
    let mut found = 0;
    while let Some(part) = parts.message().await? {
        found += usize::from(part.error.is_empty());
        print::reply(options, &part, tables::part)?;
    }
    if options.json { Ok(()) } else { print::text(&format!("Parts with an instance: {found}")) }
}
