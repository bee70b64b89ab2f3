//! `sidecad backup`, `restore` and `verify`. They work on the store itself, whether or not a daemon is using it.

use std::path::PathBuf;

use indicatif::DecimalBytes;

use super::options::Options;
use super::{Outcome, Refusal, print};
use crate::store::{Inventory, Location, Storage, Survey};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Copy the store, with all its projects, to a new folder; the daemon may be running
    Backup {
        /// A new or empty folder
        folder: PathBuf,
    },
    /// Fill an empty store from a backup, or from another data directory
    Restore {
        /// The backup
        folder: PathBuf,
    },
    /// Check the store's catalogue, and every file against its hash
    Verify {
        /// A backup to check instead
        folder: Option<PathBuf>,
    },
}

impl Command {
    pub async fn run(self, options: &Options) -> Outcome {
        if options.server.is_some() {
            return Err(Refusal(
                "this works on the store, not through a daemon; leave out --server (or SIDECAD_SERVER), and give the \
                 daemon's --config or --data-dir"
                    .into(),
            ));
        }
        let source = match &self {
            Self::Restore { folder } | Self::Verify { folder: Some(folder) } => Location::Directory(folder.clone()),
            _ => options.location()?,
        };
        let mut survey = Survey::begin(&source).await.map_err(|error| Refusal::about(&source, error))?;
        let outcome = self.work(&mut survey, &source, options).await;
        survey.end().await;
        let (done, inventory) = outcome?;
        report(options, &done, &inventory)?;
        match inventory.faults.len() {
            0 => Ok(()),
            count => {
                Err(Refusal::about(source, format_args!("faults found: {count}; uploading a file again mends it")))
            }
        }
    }

    async fn work(&self, survey: &mut Survey, source: &Location, options: &Options) -> Outcome<(String, Inventory)> {
        let (done, task, outcome) = match self {
            Self::Verify { .. } => ("Checked", source.to_string(), survey.verify().await),
            Self::Backup { folder } => {
                ("Copied", format!("{source} to {}", folder.display()), survey.back_up(folder).await)
            }
            Self::Restore { .. } => {
                let location = options.location()?;
                let target = Storage::open(&location).await.map_err(|error| Refusal::about(&location, error))?;
                let outcome = survey.restore(&target).await;
                target.close().await;
                ("Restored", format!("{source} to {location}"), outcome)
            }
        };
        Ok((format!("{done} {task}"), outcome.map_err(|error| Refusal::about(&task, error))?))
    }
}

fn report(options: &Options, done: &str, inventory: &Inventory) -> Outcome {
    if options.json {
        return print::text(&format!("{:#}", serde_json::json!(inventory)));
    }
    let Inventory { projects, models, documents, bytes, faults } = inventory;
    let counts = [projects.to_string(), models.to_string(), documents.to_string(), DecimalBytes(*bytes).to_string()];
    let table = print::table(["Projects", "Models", "Documents", "Size"], [counts]);
    let faults: Vec<_> = faults.iter().map(|fault| print::plain(fault)).collect();
    print::text(&format!("{}\n\n{table}\n{}", print::plain(done), faults.join("\n")))
}
