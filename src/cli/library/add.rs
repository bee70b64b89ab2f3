//! `sidecad add`.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use futures_util::{StreamExt, stream};
use tonic::Code;

use super::filter::key_and_value;
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::print::counted;
use crate::cli::refusal::{Outcome, Refusal};
use crate::cli::{callouts, files, print};
use crate::server::proto::{AddPartsRequest, AddPartsResponse, AddRevisionResponse, Fate};

#[derive(clap::Args)]
pub struct Add {
    /// STEP files, folders to look through for them, or the ids of stored models
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// A tag for each new part; may be repeated
    #[arg(long = "tag", value_name = "TAG")]
    tags: Vec<String>,
    /// Metadata for each new part; may be repeated
    #[arg(long = "meta", value_name = "KEY=VALUE", value_parser = key_and_value)]
    metadata: Vec<(String, String)>,
    /// The design revision of each new part [default: its drawing's, or the file's own]
    #[arg(long)]
    revision: Option<String>,
    /// The number of the one part [default: its drawing's, or the file's own if that has a revision]
    #[arg(long)]
    number: Option<String>,
    /// The drawing of the one part [default: the PDF beside each file that has its name]
    #[arg(long, value_name = "FILE.pdf")]
    drawing: Option<PathBuf>,
    /// Read no drawings
    #[arg(long, conflicts_with = "drawing")]
    no_drawings: bool,
}

/// What came of one file. Its refusal does not keep the others from being added.
type FileOutcome = Outcome<AddPartsResponse>;

impl Add {
    pub async fn run(self, options: &Options) -> Outcome {
        let files = files::step_files(&self.paths);
        let total = files.len();
        if total == 0 {
            return Err(Refusal("there is no STEP file (.step, .stp, .p21, .stpZ, .step.gz, .stp.gz) to add".into()));
        }
        if total > 1 && (self.number.is_some() || self.drawing.is_some()) {
            return Err(Refusal(format!("--number and --drawing are for one file, and there are {total}")));
        }
        let client = Client::connect(options, Access::KeepUploads).await?;
        let client = if options.server.is_some() { client.batch() } else { client };
        let mut all = AddPartsResponse::default();
        let mut unread = 0;
        for outcome in self.add_all(&client, files).await? {
            match outcome {
                Ok(AddPartsResponse { added, skipped, diagnostics, records }) => {
                    all.records.extend(records);
                    all.added.extend(added);
                    all.skipped.extend(skipped);
                    all.diagnostics.extend(diagnostics);
                }
                Err(refusal) if total == 1 => return Err(refusal),
                Err(Refusal(cause)) => {
                    print::note(format_args!("warning: {cause}"));
                    unread += 1;
                }
            }
        }
        if unread == total {
            return Err(Refusal(format!("none of the {total} files could be added")));
        }
        print::reply(options, &all, |all, _| summary(all, unread))
    }

    /// Works on several at once, and gives their outcomes in the files' order.
    async fn add_all(&self, client: &Client, files: Vec<Outcome<PathBuf>>) -> Outcome<Vec<FileOutcome>> {
        let bar = print::progress("Adding", files.len() as u64);
        // Two a core, so that a core has work while a file is being read or sent.
        let at_once = (2 * std::thread::available_parallelism().map_or(1, NonZero::get)).clamp(4, 32);
        let is_pairing = self.drawing.is_none() && !self.no_drawings;
        let (pairs, others) = files::drawings_beside(files.iter().flatten().filter(|_| is_pairing));
        for pdf in others.iter().filter(|_| self.paths.iter().all(|path| path.is_dir())) {
            print::note(format_args!("warning: {} is not read, since no STEP file has its name", pdf.display()));
        }
        let add = async |(index, file): (usize, Outcome<PathBuf>)| match file {
            Ok(file) => (index, self.add(client, &file, pairs.get(&file)).await),
            Err(unreadable) => (index, Ok(Err(unreadable))),
        };
        let mut under_way = stream::iter(files.into_iter().enumerate()).map(add).buffer_unordered(at_once);
        let mut outcomes = BTreeMap::new();
        while let Some((index, outcome)) = under_way.next().await {
            outcomes.insert(index, outcome?);
            bar.inc(1);
        }
        bar.finish_and_clear();
        Ok(outcomes.into_values().collect())
    }

    /// The outer refusal stops the command.
    async fn add(&self, client: &Client, file: &Path, beside: Option<&PathBuf>) -> Outcome<FileOutcome> {
        let model_id = match client.stored_model(file).await? {
            Ok(model) => model.id,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut request = AddPartsRequest {
            model_id,
            design_revision: self.revision.clone().unwrap_or_default(),
            tags: self.tags.clone(),
            metadata: self.metadata.iter().cloned().collect(),
            record: files::as_model_id(file).is_none(),
            number: self.number.clone().unwrap_or_default(),
            ..AddPartsRequest::default()
        };
        if files::as_model_id(file).is_none() {
            request.name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
            request.source = std::path::absolute(file).unwrap_or_else(|_| file.into()).display().to_string();
        }
        (request.drawing_name, request.drawing) = files::load_drawing(self.drawing.as_deref())?;
        if let Some(pdf) = beside {
            // A drawing that was not asked for does not keep its part out of the library.
            let cause = match files::load_drawing(Some(pdf)) {
                Ok((drawing_name, drawing)) => {
                    match client.library().add_parts(AddPartsRequest { drawing_name, drawing, ..request.clone() }).await
                    {
                        Err(status) if matches!(status.code(), Code::InvalidArgument | Code::OutOfRange) => {
                            Refusal::about(pdf.display(), status.message())
                        }
                        reply => return outcome(file, reply),
                    }
                }
                Err(refusal) => refusal,
            };
            print::note(format_args!("warning: {}; its part is added with no drawing", cause.0));
        }
        outcome(file, client.library().add_parts(request).await)
    }
}

fn outcome(file: &Path, reply: tonic::Result<tonic::Response<AddPartsResponse>>) -> Outcome<FileOutcome> {
    match reply {
        Ok(reply) => {
            print::warn(file, &reply.get_ref().diagnostics);
            Ok(Ok(reply.into_inner()))
        }
        Err(status) if matches!(status.code(), Code::Internal | Code::NotFound | Code::OutOfRange) => {
            Ok(Err(Refusal::about(file.display(), status.message())))
        }
        Err(status) => Err(Refusal::about(file.display(), status.message())),
    }
}

fn summary(all: &AddPartsResponse, unread: usize) -> String {
    let mut text = format!("Added {}.", counted(all.added.len(), "part"));
    if !all.skipped.is_empty() {
        text += &format!(" The library had {} already.", all.skipped.len());
    }
    if unread > 0 {
        text += &format!(" {} could not be read.", counted(unread, "file"));
    }
    match &all.records[..] {
        [] => text,
        [only] => {
            let heading = print::printable(&format!(
                "{}: {}",
                only.revision.as_ref().map_or("Its part", |it| &it.name),
                state(only)
            ));
            Vec::from_iter([text, heading].into_iter().chain(only.set.iter().flat_map(callouts::describe))).join("\n")
        }
        several => {
            let row = |it: &AddRevisionResponse| {
                let followed = it.set.iter().flat_map(|set| &set.following).flat_map(|it| &it.callouts);
                let drawing = it.set.as_ref().and_then(|set| set.drawing.as_ref());
                [
                    it.revision.as_ref().map(|revision| revision.name.clone()).unwrap_or_default(),
                    state(it).into(),
                    drawing.map(|drawing| drawing.name.clone()).unwrap_or_default(),
                    it.set.as_ref().map_or(0, callouts::open_count).to_string(),
                    followed.filter(|it| it.fate() == Fate::Lost).count().to_string(),
                ]
            };
            format!(
                "{text}\n{}",
                print::table(["Revision", "Is", "Drawing", "Open callouts", "Lost"], several.iter().map(row))
            )
        }
    }
}

fn state(record: &AddRevisionResponse) -> &'static str {
    match (&record.revision, record.added) {
        (None, _) => "not recorded; give its --number",
        (Some(_), true) => "new",
        (Some(_), false) => "known, with this shape",
    }
}
