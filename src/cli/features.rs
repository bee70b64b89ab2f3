//! `sidecad features`.

use std::path::PathBuf;

use sidecad_base::units::Units;

use super::client::{Access, Client};
use super::options::Options;
use super::refusal::{Outcome, Refusal};
use super::values::{self, Process};
use super::{feature_table, files, hole_table, print};
use crate::server::proto::{DrawFeaturesRequest, RecogniseRequest};

#[derive(clap::Args)]
pub struct Features {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// Look for this family of features, whatever the part's shape says
    #[arg(long = "as", value_name = "PROCESS", ignore_case = true)]
    process: Option<Process>,
    /// Only this body
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// The size of a tooling hole in a sheet's web [default: 6.35]
    #[arg(long, env = "SIDECAD_TOOLING_DIAMETER", value_name = "MM")]
    tooling_diameter: Option<f64>,
    /// Give a hole table as CSV: into this file, or else instead of the usual table
    #[arg(long, value_name = "OUT.csv", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,
    /// Draw the part, coloured by feature
    #[arg(long, value_name = "OUT.png")]
    picture: Option<PathBuf>,
}

impl Features {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        let request = RecogniseRequest {
            model_id: client.model_id(&self.file).await?,
            process: values::process(self.process),
            body: self.body,
            tooling_diameter: self.tooling_diameter,
            inches: options.inches,
        };
        let reply = client.features().recognise(request.clone()).await?.into_inner();
        print::warn(&self.file, &reply.diagnostics);
        // Without this, the hole table of a daemon that sends no titles and marks no holes would be empty.
        if (!options.json || self.csv.is_some()) && reply.features.iter().any(|feature| feature.title.is_empty()) {
            return Err(Refusal("the daemon is older than this program, and sends no titles; update it".into()));
        }
        if let Some(path) = &self.picture {
            let picture =
                client.features().draw_features(DrawFeaturesRequest { recognise: Some(request), width: 0 }).await?;
            files::save(path, &picture.get_ref().png)?;
        }
        match self.csv {
            Some(path) if path.as_os_str() == "-" => return print::reply(options, &reply, hole_table::csv),
            Some(path) => {
                let table = hole_table::csv(&reply, Units::new(options.inches));
                // The byte-order mark tells a spreadsheet that the file is UTF-8.
                files::save(&path, format!("\u{feff}{table}").as_bytes())?;
            }
            None => {}
        }
        print::reply(options, &reply, feature_table::describe)
    }
}
