//! `sidecad shops import-tools`.

use std::io::Read;
use std::path::{Path, PathBuf};

use sidecad_planning::shop::import::bits_named_in;

use crate::cli::client::Client;
use crate::cli::options::Options;
use crate::cli::print;
use crate::cli::refusal::{Outcome, Refusal};
use crate::server::proto::shop_service_client::ShopServiceClient;
use crate::server::proto::{ImportOutcome, ImportToolsRequest, ImportToolsResponse, ImportedTool, ToolFile};

/// Of all the files together. It leaves room for their names in a request's 4 MiB.
const MOST_BYTES: usize = 3 << 20;

#[derive(clap::Args)]
pub struct ImportTools {
    /// The shop
    name: String,
    /// Fusion's .json or .tools, or FreeCAD's .fctb or .fctl
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What the feeds that name no material are for
    #[arg(long, value_name = "NAME")]
    material: Option<String>,
    /// Remove the shop's other tools of the kinds that are imported
    #[arg(long)]
    replace: bool,
    /// Refuse if the stored shop is no longer at this revision
    #[arg(long, value_name = "N")]
    if_revision: Option<u64>,
}

impl ImportTools {
    pub async fn run(self, client: &Client, options: &Options) -> Outcome {
        let request = ImportToolsRequest {
            files: with_their_bits(&self.files)?,
            name: self.name,
            material: self.material.unwrap_or_default(),
            replace: self.replace,
            revision: self.if_revision,
        };
        let reply = ShopServiceClient::new(client.transport()).import_tools(request).await?;
        print::reply(options, reply.get_ref(), |reply, _| describe(reply))
    }
}

/// The files, and then the bits that FreeCAD libraries among them name. One that is not found is reported in the reply.
fn with_their_bits(paths: &[PathBuf]) -> Outcome<Vec<ToolFile>> {
    let mut room = MOST_BYTES;
    let mut files = Vec::new();
    for path in paths {
        files.push(ToolFile { name: path.display().to_string(), content: load(path, &mut room)?.into() });
    }
    let mut bits = Vec::<ToolFile>::new();
    for (library, file) in paths.iter().zip(&files) {
        for name in bits_named_in(&file.content) {
            let is_loaded = files.iter().chain(&bits).any(|file| Path::new(&file.name).ends_with(&name));
            if !is_loaded && let Some(path) = find_bit(library, &name) {
                bits.push(ToolFile { name, content: load(&path, &mut room)?.into() });
            }
        }
    }
    files.extend(bits);
    Ok(files)
}

/// FreeCAD keeps bits in a folder `Bit`, beside its libraries' folder. A library can have no other kind of file sent.
fn find_bit(library: &Path, name: &str) -> Option<PathBuf> {
    let path = PathBuf::from(name.replace('\\', "/"));
    let (folder, file_name) = (library.parent()?, Path::new(path.file_name()?));
    let folders = [folder.join("../Bit"), folder.to_owned()];
    let mut places = [&path, file_name].into_iter().flat_map(|path| folders.iter().map(move |it| it.join(path)));
    places.find(|place| place.extension().is_some_and(|ending| ending == "fctb") && place.is_file())
}

/// Its size is taken from the `room` that is left.
fn load(path: &Path, room: &mut usize) -> Outcome<Vec<u8>> {
    let mut content = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(*room as u64 + 1).read_to_end(&mut content))
        .map_err(|error| Refusal::about(path.display(), error))?;
    let too_large =
        "the files come to more than the limit of 3 MiB; export a Fusion library as .tools, which is zipped";
    *room = room.checked_sub(content.len()).ok_or_else(|| Refusal::about(path.display(), too_large))?;
    Ok(content)
}

fn describe(reply: &ImportToolsResponse) -> String {
    use ImportOutcome::*;
    let words = |outcome: ImportOutcome| print::enum_words(outcome.as_str_name(), "IMPORT_OUTCOME_");
    let row = |tool: &ImportedTool| [tool.name.clone(), words(tool.outcome()), tool.notes.join("; ")];
    let mut text = print::table(["Tool", "Outcome", "Notes"], reply.tools.iter().map(row));
    let counts = [Added, Updated, Unchanged, LeftOut, Removed].into_iter().filter_map(|outcome| {
        let count = reply.tools.iter().filter(|tool| tool.outcome() == outcome).count();
        (count > 0).then(|| format!("{count} {}", words(outcome)))
    });
    let counts = if reply.tools.is_empty() { "none in the files".into() } else { Vec::from_iter(counts).join(", ") };
    text += &format!("\nTools: {counts}.\n");
    if !reply.added_holders.is_empty() {
        text += &format!("Holders added: {}.\n", print::printable(&reply.added_holders.join(", ")));
    }
    text
}
