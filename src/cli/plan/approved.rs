//! `sidecad approved`.

use std::path::PathBuf;

use super::routing_sheet;
use crate::cli::client::{Access, Client};
use crate::cli::options::Options;
use crate::cli::refusal::Outcome;
use crate::cli::transport::PAGE_SIZE;
use crate::cli::{files, print};
use crate::server::proto::*;

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("of_one").args(["body", "withdraw", "csv", "html", "estimate"]).multiple(true).requires("file")))]
pub struct Approved {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model [default: list all approved plans]
    file: Option<PathBuf>,
    /// Give the plan even if it is stale; with no file, list only those that are
    #[arg(long)]
    stale: bool,
    /// The body, where there are several parts
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// Withdraw the plan
    #[arg(long, conflicts_with_all = ["csv", "html", "estimate"])]
    withdraw: bool,
    /// Write its operations as they were approved
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Likewise its set-up sheets
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
    /// Likewise its estimate
    #[arg(long, value_name = "OUT.html")]
    estimate: Option<PathBuf>,
}

impl Approved {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        let Some(file) = &self.file else { return list(&client, options, self.stale).await };
        let model_id = client.model_id(file).await?;
        let body = self.body;
        if self.withdraw {
            let reply = client
                .plans()
                .delete_approved_plan(DeleteApprovedPlanRequest { model_id, body, revision: None })
                .await?;
            return print::reply(options, reply.get_ref(), |_, _| String::new());
        }
        let paths = [&self.csv, &self.html, &self.estimate];
        let [csv, traveller, estimate] = paths.map(Option::is_some);
        let request = GetApprovedPlanRequest {
            model_id,
            body,
            csv,
            traveller,
            estimate,
            accept_stale: self.stale.then_some(true),
        };
        let reply = client.plans().get_approved_plan(request).await?;
        if let Some(plan) = reply.get_ref().approved.as_ref().and_then(|approved| approved.plan.as_ref()) {
            for (path, text) in paths.into_iter().zip([&plan.csv, &plan.traveller, &plan.estimate]) {
                files::save_if_named(path.as_deref(), text)?;
            }
        }
        print::reply(options, reply.get_ref(), |reply, units| {
            let ApprovedPlan { plan, note, approve_time, revision, stale_causes, .. } =
                reply.approved.clone().unwrap_or_default();
            let note = if note.is_empty() { note } else { format!(": {}", print::printable(&note)) };
            let changes =
                String::from_iter(stale_causes.iter().map(|cause| format!("\nSTALE: {}", print::printable(cause))));
            let heading = format!("Approved {}, revision {revision}{note}{changes}", approve_time.unwrap_or_default());
            format!("{heading}\n{}", routing_sheet::describe(&plan.unwrap_or_default(), units, false))
        })
    }
}

async fn list(client: &Client, options: &Options, only_stale: bool) -> Outcome {
    let mut all = ListApprovedPlansResponse::default();
    loop {
        let request = ListApprovedPlansRequest { page_size: PAGE_SIZE, page_token: all.next_page_token, only_stale };
        let page = client.plans().list_approved_plans(request).await?.into_inner();
        all.approvals.extend(page.approvals);
        all.next_page_token = page.next_page_token;
        if all.next_page_token.is_empty() {
            break;
        }
    }
    let row = |it: &ApprovalSummary| {
        let state = match (&it.stale_causes[..], it.verified) {
            ([], Some(false)) => "current, but NOT VERIFIED".into(),
            ([], Some(true)) => "good".into(),
            ([], None) => "current".into(),
            (causes, _) => format!("STALE: {}", causes.join("; ")),
        };
        let number = if it.number.is_empty() { &it.model_id } else { &it.number };
        [
            number.clone(),
            it.revision.clone(),
            it.body.to_string(),
            it.approve_time.unwrap_or_default().to_string(),
            state,
        ]
    };
    print::reply(options, &all, |all, _| match &all.approvals[..] {
        [] => format!("No {} plans.", if only_stale { "stale" } else { "approved" }),
        some => print::table(["Number", "Revision", "Body", "Approved", "State"], some.iter().map(row)),
    })
}
