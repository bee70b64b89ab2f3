//! `sidecad queries`.

use std::path::PathBuf;

use super::{mistakes, source, tables};
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::print;
use crate::cli::refusal::Outcome;
use crate::server::proto::query_source::Form;
use crate::server::proto::{
    CheckQueryRequest, DeleteQueryRequest, DescribeQueryLanguageRequest, GetQueryRequest, ListQueriesRequest,
    QuerySource, RegisterQueryRequest, SaveQueryRequest, SavedQuery,
};

#[derive(clap::Subcommand)]
pub enum Queries {
    /// List the operations, attributes and groupings that a query can use
    Language,
    /// Look for mistakes in a query file or a saved query
    Check { query: PathBuf },
    /// Store a query file
    Save {
        file: PathBuf,
        /// Its name on the server [default: the file's]
        #[arg(long)]
        name: Option<String>,
        /// Replace a query of this name
        #[arg(long)]
        replace: bool,
    },
    /// List the saved queries
    List,
    /// Print a saved query
    Show { name: String },
    /// Make a saved query a kind of feature, for `features`, `diff`, `search` and `plan`
    Register {
        name: String,
        /// The name of the kind [default: the query's]
        #[arg(long)]
        kind: Option<String>,
    },
    /// Keep a saved query, but not as a kind of feature
    Unregister { name: String },
    /// Remove a saved query, and its kind
    Delete { name: String },
}

fn stored(query: Option<&SavedQuery>) -> String {
    query.map_or_else(String::new, |SavedQuery { name, kind, .. }| match kind.as_str() {
        "" => format!("The query `{name}` is saved."),
        kind => format!("The query `{name}` is saved, and registered as the kind `{kind}`."),
    })
}

fn list(queries: &[SavedQuery]) -> String {
    let row = |query: &SavedQuery| [&query.name, &query.kind, &query.description].map(String::clone);
    print::table(["Query", "Kind", "Description"], queries.iter().map(row))
}

/// Its lines are kept, however they end, and all other control characters go.
fn text(query: &SavedQuery) -> String {
    let lines = query.text.lines().flat_map(|line| line.split('\r'));
    lines.map(|line| print::printable(line) + "\n").collect()
}

impl Queries {
    pub async fn run(self, options: &Options) -> Outcome {
        let access = if let Self::Save { .. } = self { Access::Write } else { Access::Read };
        let client = Client::connect(options, access).await?;
        let mut queries = client.queries();
        let register = async |name, kind| {
            let reply = client.queries().register_query(RegisterQueryRequest { name, kind, revision: None }).await?;
            print::reply(options, reply.get_ref(), |reply, _| stored(reply.query.as_ref()))
        };
        match self {
            Self::Language => {
                let reply = queries.describe_query_language(DescribeQueryLanguageRequest {}).await?;
                print::reply(options, reply.get_ref(), |reply, _| tables::language(reply))
            }
            Self::Check { query } => {
                let reply = queries
                    .check_query(CheckQueryRequest { query: Some(source::resolve(&query)?) })
                    .await?
                    .into_inner();
                let verdict = if reply.problems.is_empty() { "The query has no mistake." } else { "" };
                print::reply(options, &reply, |_, _| verdict.into())?;
                mistakes::refuse_any(&query, &reply.problems)
            }
            Self::Save { file, name, replace } => {
                let name = name.unwrap_or_else(|| file.file_stem().unwrap_or_default().to_string_lossy().into_owned());
                let query = QuerySource { form: Some(Form::Text(source::read(&file)?)), ..QuerySource::default() };
                mistakes::check(&client, &file, query.clone()).await?;
                let reply = queries
                    .save_query(SaveQueryRequest { name, query: Some(query), replace, ..Default::default() })
                    .await?;
                print::reply(options, reply.get_ref(), |reply, _| stored(reply.query.as_ref()))
            }
            Self::List => {
                let reply = queries.list_queries(ListQueriesRequest {}).await?;
                print::reply(options, reply.get_ref(), |reply, _| list(&reply.queries))
            }
            Self::Show { name } => {
                let reply = queries.get_query(GetQueryRequest { name }).await?;
                print::reply(options, reply.get_ref(), |reply, _| reply.query.as_ref().map(text).unwrap_or_default())
            }
            Self::Register { name, kind } => register(name.clone(), kind.unwrap_or(name)).await,
            Self::Unregister { name } => register(name, String::new()).await,
            Self::Delete { name } => {
                let reply = queries.delete_query(DeleteQueryRequest { name, revision: None }).await?;
                print::reply(options, reply.get_ref(), |_, _| "Deleted.".into())
            }
        }
    }
}
