//! `sidecad shops fit`.

use std::path::PathBuf;

use sidecad_base::units::number;
use sidecad_planning::shop::fit::{FEWEST_ROWS, FitError, MOST_BYTES};

use crate::cli::client::Client;
use crate::cli::options::Options;
use crate::cli::refusal::{Outcome, Refusal};
use crate::cli::{files, print};
use crate::server::proto::shop_service_client::ShopServiceClient;
use crate::server::proto::{FactorFit, FitTimesRequest, FitTimesResponse};

/// How many of the skipped lines are printed.
const MOST_LINES: usize = 10;

#[derive(clap::Args)]
pub struct FitTimes {
    /// The shop
    name: String,
    /// Plans' CSV, with a column real_minutes_each, real_setup_minutes or both
    #[arg(value_name = "JOBS.csv")]
    jobs: PathBuf,
    /// Write the new factors into the shop
    #[arg(long)]
    pub save: bool,
    /// Refuse if the stored shop is no longer at this revision
    #[arg(long, value_name = "N", requires = "save")]
    if_revision: Option<u64>,
}

impl FitTimes {
    pub async fn run(self, client: &Client, options: &Options) -> Outcome {
        let jobs = files::load_non_empty(&self.jobs)?;
        if jobs.len() > MOST_BYTES {
            return Err(Refusal::about(self.jobs.display(), FitError::TooLarge));
        }
        let request = FitTimesRequest { name: self.name, jobs, save: self.save, revision: self.if_revision };
        let reply = ShopServiceClient::new(client.transport()).fit_times(request).await?;
        print::reply(options, reply.get_ref(), |reply, _| describe(reply, self.save))
    }
}

fn describe(reply: &FitTimesResponse, is_saved: bool) -> String {
    let mut rows = Vec::new();
    let mut has_changes = false;
    for machine in &reply.machines {
        for (time, fit) in [("run", &machine.run), ("set-up", &machine.setup)] {
            if let Some(fit) = fit {
                rows.push(row(&machine.code, time, fit));
                has_changes |= fit.new_factor != fit.old_factor;
            }
        }
    }
    let mut text = print::table(["Machine", "Time", "Rows", "Old", "New", "Error before", "After", ""], rows) + "\n";
    if !reply.skipped_lines.is_empty() {
        let shown: Vec<_> = reply.skipped_lines.iter().take(MOST_LINES).map(u32::to_string).collect();
        let more = if reply.skipped_lines.len() > MOST_LINES { " and more" } else { "" };
        text += &format!("Lines skipped for a planned or a real time of 0: {}{more}.\n", shown.join(", "));
    }
    text + match (has_changes, is_saved) {
        (false, _) => "No factor changes.",
        (true, true) => "The new factors are saved.",
        (true, false) => "Add --save to keep the new factors.",
    }
}

fn row(code: &str, time: &str, fit: &FactorFit) -> [String; 8] {
    let percent = |share: f64| format!("{}%", number(100.0 * share, 0));
    [
        code.into(),
        time.into(),
        fit.rows.to_string(),
        number(fit.old_factor, 3),
        number(fit.new_factor, 3),
        percent(fit.error_before),
        percent(fit.error_after),
        if fit.too_few_rows { format!("unchanged: fewer than {FEWEST_ROWS} rows") } else { String::new() },
    ]
}
