//! `sidecad library`.

use sidecad_base::units::Units;

use super::filter::{Filter, key_and_value};
use super::wording::title;
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::print;
use crate::cli::print::counted;
use crate::cli::refusal::{Outcome, Refusal};
use crate::cli::transport::PAGE_SIZE;
use crate::server::proto::{
    GetPartRequest, LibraryPart, ListPartsRequest, ListPartsResponse, PartFilter, RemovePartRequest, UpdatePartRequest,
};
use crate::service::library::PartId;

#[derive(clap::Subcommand)]
pub enum Parts {
    /// List the parts in the order of their names
    List(List),
    /// Show all that is recorded of a part
    Show {
        /// Its id or its name
        part: String,
    },
    /// Change a part's name, design revision, tags or metadata
    Edit(Edit),
    /// Take a part out of the library; its model stays
    Remove {
        /// Its id or its name
        part: String,
    },
}

#[derive(clap::Args)]
pub struct List {
    #[command(flatten)]
    filter: Filter,
}

#[derive(clap::Args)]
pub struct Edit {
    /// Its id or its name
    part: String,
    /// The new name
    #[arg(long)]
    name: Option<String>,
    /// The new design revision
    #[arg(long)]
    revision: Option<String>,
    /// A tag to give it; may be repeated
    #[arg(long = "tag", value_name = "TAG")]
    add_tags: Vec<String>,
    /// A tag to take from it; may be repeated
    #[arg(long = "untag", value_name = "TAG")]
    remove_tags: Vec<String>,
    /// Metadata to add or overwrite; may be repeated
    #[arg(long = "meta", value_name = "KEY=VALUE", value_parser = key_and_value)]
    set_metadata: Vec<(String, String)>,
    /// Metadata to take from it; may be repeated
    #[arg(long = "unmeta", value_name = "KEY")]
    remove_metadata: Vec<String>,
}

impl Parts {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        match self {
            Self::List(List { filter }) => print::reply(options, &every_page(&client, filter.into()).await?, listing),
            Self::Show { part } => {
                let reply = client.library().get_part(GetPartRequest { part_id: id_of(&client, part).await? }).await?;
                print::reply(options, reply.get_ref(), |reply, units| {
                    details(reply.part.clone().unwrap_or_default(), units)
                })
            }
            Self::Edit(Edit { part, name, revision, add_tags, remove_tags, set_metadata, remove_metadata }) => {
                let request = UpdatePartRequest {
                    part_id: id_of(&client, part).await?,
                    name,
                    design_revision: revision,
                    add_tags,
                    remove_tags,
                    set_metadata: set_metadata.into_iter().collect(),
                    remove_metadata,
                    revision: None,
                };
                let reply = client.library().update_part(request).await?;
                print::reply(options, reply.get_ref(), |reply, units| {
                    details(reply.part.clone().unwrap_or_default(), units)
                })
            }
            Self::Remove { part } => {
                let request = RemovePartRequest { part_id: id_of(&client, part).await?, revision: None };
                print::reply(options, client.library().remove_part(request).await?.get_ref(), |_, _| "Removed.".into())
            }
        }
    }
}

async fn every_page(client: &Client, filter: PartFilter) -> Outcome<ListPartsResponse> {
    let mut parts = Vec::new();
    let mut page_token = String::new();
    loop {
        let request = ListPartsRequest { filter: Some(filter.clone()), page_size: PAGE_SIZE, page_token };
        let mut page = client.library().list_parts(request).await?.into_inner();
        parts.append(&mut page.parts);
        if page.next_page_token.is_empty() {
            return Ok(ListPartsResponse { parts, ..page });
        }
        page_token = page.next_page_token;
    }
}

async fn id_of(client: &Client, part: String) -> Outcome<String> {
    if part.parse::<PartId>().is_ok() {
        return Ok(part);
    }
    let page = every_page(client, PartFilter { text: part.clone(), ..PartFilter::default() }).await?;
    match &Vec::from_iter(page.parts.into_iter().filter(|found| found.name == part.trim()))[..] {
        [found] => Ok(found.id.clone()),
        [] => Err(Refusal(format!("the library has no part named `{part}`"))),
        several => Err(Refusal(format!(
            "{} parts are named `{part}`; give an id, as `sidecad library list` shows them",
            several.len()
        ))),
    }
}

fn class(part: &LibraryPart) -> String {
    print::enum_words(part.part_class().as_str_name(), "PART_CLASS_")
}

fn size(part: &LibraryPart, units: Units) -> String {
    part.size.map(|size| units.size([size.x, size.y, size.z])).unwrap_or_default()
}

fn listing(all: &ListPartsResponse, units: Units) -> String {
    let row = |part: &LibraryPart| {
        [
            part.id.clone(),
            title(part),
            part.design_revision.clone(),
            class(part),
            size(part, units),
            part.tags.join(", "),
        ]
    };
    let heading = ["Id", "Part", "Revision", "Class", &format!("Size ({})", units.name), "Tags"];
    let table = if all.parts.is_empty() { String::new() } else { print::table(heading, all.parts.iter().map(row)) };
    table + &counted(all.parts.len(), "part")
}

fn details(part: LibraryPart, units: Units) -> String {
    let heading = print::printable(&title(&part));
    let size = format!("{} {}", size(&part, units), units.name);
    let counts = [counted(part.face_count as usize, "face"), counted(part.feature_count as usize, "feature")];
    let facts = [
        ("Shape", format!("{}, {size}, {}", class(&part), counts.join(", "))),
        ("Id", part.id),
        ("Product", part.product),
        ("Revision", part.design_revision),
        ("Tags", part.tags.join(", ")),
        ("Model", part.model_id),
        ("Source", part.source),
    ];
    let facts = facts.into_iter().filter(|(_, value)| !value.is_empty()).map(|(label, value)| (label.into(), value));
    print::table(["Part", &heading], facts.chain(part.metadata).map(<[String; 2]>::from))
}
