//! `sidecad parts`.

use super::client::{Access, Client};
use super::options::Options;
use super::print::{self, counted};
use super::refusal::Outcome;
use super::transport::PAGE_SIZE;
use crate::server::proto::{
    DeleteRevisionRequest, GetRecordRequest, ListRecordsRequest, ListRecordsResponse, PartRecord, PartRevision,
};

#[derive(clap::Subcommand)]
pub enum Parts {
    /// List the part numbers, each with its revisions
    List {
        /// Only those that start so
        prefix: Option<String>,
    },
    /// Show a part's revisions
    Show {
        /// The part's number
        number: String,
    },
    /// Remove a revision with its drawing, annotations and approved plans
    Remove {
        #[arg(value_name = "NUMBER@REVISION", help = "The revision")]
        revision: String,
        /// Even if it has an approved plan
        #[arg(long)]
        force: bool,
    },
}

impl Parts {
    pub async fn run(self, options: &Options) -> Outcome {
        let mut service = Client::connect(options, Access::Read).await?.records();
        match self {
            Self::List { prefix } => {
                let mut all = ListRecordsResponse::default();
                loop {
                    let (prefix, page_token) = (prefix.clone().unwrap_or_default(), all.next_page_token);
                    let page = service
                        .list_records(ListRecordsRequest { page_size: PAGE_SIZE, page_token, prefix })
                        .await?
                        .into_inner();
                    all.records.extend(page.records);
                    all.next_page_token = page.next_page_token;
                    if all.next_page_token.is_empty() {
                        return print::reply(options, &all, |all, _| listing(&all.records));
                    }
                }
            }
            Self::Show { number } => {
                let reply = service.get_record(GetRecordRequest { number }).await?;
                let row = |it: &PartRevision| {
                    [it.name.clone(), it.create_time.unwrap_or_default().to_string(), it.model_id.clone()]
                };
                print::reply(options, reply.get_ref(), |reply, _| {
                    print::table(["Revision", "Added", "Id"], reply.record.iter().flat_map(|it| &it.revisions).map(row))
                })
            }
            Self::Remove { revision, force } => {
                let reply = service.delete_revision(DeleteRevisionRequest { model_id: revision, force }).await?;
                print::reply(options, reply.get_ref(), |_, _| "Removed.".into())
            }
        }
    }
}

fn listing(records: &[PartRecord]) -> String {
    let row = |record: &PartRecord| {
        let labels = record.revisions.iter().map(|it| if it.revision.is_empty() { "-" } else { &it.revision });
        [record.number.clone(), Vec::from_iter(labels).join(", ")]
    };
    let table =
        if records.is_empty() { String::new() } else { print::table(["Number", "Revisions"], records.iter().map(row)) };
    table + &counted(records.len(), "part")
}
