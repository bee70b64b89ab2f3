//! `sidecad diff` and `sidecad register`.

use std::path::{Path, PathBuf};

use sidecad_base::units::{Units, number};

use super::client::{Access, Client};
use super::files;
use super::options::Options;
use super::print::{self, enum_words, table};
use super::refusal::{Outcome, Refusal};
use super::values::{self, entity};
use crate::server::proto::compare_many_response::Result as Answer;
use crate::server::proto::{
    CompareManyRequest, CompareOptions, CompareRequest, CompareResponse, FacePin, RegisterRequest, RegisterResponse,
    RegistrationMethod, ReportOptions, RoutingChange, RoutingOptions,
};

#[derive(clap::Args)]
struct CompareFlags {
    /// Ignore differences of length up to this [default: 0.01]
    #[arg(long, value_name = "MM")]
    length_tolerance: Option<f64>,
    /// Ignore differences of angle up to this [default: 0.1]
    #[arg(long, value_name = "DEGREES")]
    angle_tolerance: Option<f64>,
    /// Take the files' own coordinates instead of lining the parts up
    #[arg(long, conflicts_with = "pin")]
    keep_coordinates: bool,
    /// Line up these faces, by entity number; up to three times, the primary datum first
    #[arg(long, value_name = "REFERENCE=TARGET", value_parser = pin)]
    pin: Vec<FacePin>,
    /// Leave tolerances, other PMI and annotations out
    #[arg(long)]
    shape_only: bool,
    /// Take this body of the reference by itself
    #[arg(long, value_name = "INDEX")]
    reference_body: Option<u32>,
    /// Likewise of the target
    #[arg(long, value_name = "INDEX")]
    target_body: Option<u32>,
}

fn pin(text: &str) -> Result<FacePin, String> {
    let (reference, target) = text.split_once('=').ok_or("write two faces as 12=34")?;
    let face = |text| entity(text).map(|id| Some(values::face(id, None)));
    Ok(FacePin { reference: face(reference)?, target: face(target)? })
}

impl CompareFlags {
    fn to_options(&self, inches: bool) -> CompareOptions {
        CompareOptions {
            length_tolerance: self.length_tolerance,
            angle_tolerance: self.angle_tolerance,
            keep_coordinates: self.keep_coordinates,
            pins: self.pin.clone(),
            inches,
            shape_only: self.shape_only,
            reference_body: self.reference_body,
            target_body: self.target_body,
        }
    }
}

#[derive(clap::Args)]
pub struct Register {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    reference: PathBuf,
    /// Likewise
    target: PathBuf,
    #[command(flatten)]
    flags: CompareFlags,
}

impl Register {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        let request = RegisterRequest {
            reference_id: client.model_id(&self.reference).await?,
            target_id: client.model_id(&self.target).await?,
            options: Some(self.flags.to_options(options.inches)),
        };
        let reply = client.comparisons().register(request).await?;
        print::reply(options, reply.get_ref(), describe_pose)
    }
}

fn describe_pose(reply: &RegisterResponse, units: Units) -> String {
    let Some(found) = reply.registration.as_ref().filter(|found| found.comparable) else {
        return "Not comparable: the two have too little in common.".into();
    };
    let row = |row: &[f64]| [number(row[0], 6), number(row[1], 6), number(row[2], 6), units.length(row[3])];
    let constraints = found.constraints.iter().map(|constraint| {
        [
            constraint.reference_feature.clone(),
            constraint.target_feature.clone(),
            constraint.translations.to_string(),
            constraint.rotations.to_string(),
        ]
    });
    let method = match found.method() {
        RegistrationMethod::Semantic => "the contact features".into(),
        RegistrationMethod::Overlap => {
            format!("the {}% of material in common", (100.0 * found.overlap.unwrap_or_default()).round())
        }
        other => enum_words(other.as_str_name(), "REGISTRATION_METHOD_"),
    };
    format!(
        "Lined up by {}; {}% of the faces are in common.{}{}\n\n{}\n{}",
        method,
        (100.0 * found.commonality).floor(),
        if found.mirrored { " The target is a mirror image." } else { "" },
        if found.symmetric || found.doubtful { " Other poses fit as well." } else { "" },
        table(["x", "y", "z", &format!("Shift {}", units.name)], found.transform.chunks_exact(4).take(3).map(row)),
        table(["Reference feature", "Target feature", "Translations fixed", "Rotations fixed"], constraints),
    )
}

#[derive(clap::Args)]
struct RoutingFlags {
    /// Plan both parts, and give the change in routing and cost
    #[arg(long)]
    routing: bool,
    /// The stored shop to plan them for
    #[arg(long, value_name = "NAME", requires = "routing")]
    shop: Option<String>,
    /// The parts in the batch [default: 1]
    #[arg(long, short = 'n', value_name = "N", requires = "routing", value_parser = clap::value_parser!(u32).range(1..))]
    quantity: Option<u32>,
    /// Plan both in this, in place of their own materials
    #[arg(long, value_name = "NAME", requires = "routing")]
    material: Option<String>,
}

impl RoutingFlags {
    fn to_options(&self) -> Option<RoutingOptions> {
        self.routing.then(|| RoutingOptions {
            shop: self.shop.clone().unwrap_or_default(),
            quantity: self.quantity.unwrap_or_default(),
            material: self.material.clone().unwrap_or_default(),
        })
    }
}

#[derive(clap::Args)]
pub struct Diff {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    reference: PathBuf,
    /// Likewise; with several, each gets a score
    #[arg(required_unless_present = "git")]
    targets: Vec<PathBuf>,
    #[command(flatten)]
    flags: CompareFlags,
    /// List what follows from each edit under its line
    #[arg(long)]
    details: bool,
    /// Write a change report with pictures
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    routing: RoutingFlags,
    /// Take the arguments that git gives a diff driver, and never fail
    #[arg(long)]
    git: bool,
}

impl Diff {
    /// Whether a difference was found that the exit status should show.
    pub async fn run(self, options: &Options) -> Outcome<bool> {
        if self.git {
            self.run_as_git_driver(options).await?;
            return Ok(false);
        }
        self.compare(&self.reference, &self.targets, options).await
    }

    /// Git gives the path, and then the file, hash and mode of each side. An unmerged path comes alone.
    async fn run_as_git_driver(&self, options: &Options) -> Outcome {
        let path = print::printable(&self.reference.to_string_lossy());
        print::text(&format!("sidecad diff {path}"))?;
        match &self.targets[..] {
            [old, ..] if old == Path::new("/dev/null") => print::text("added"),
            [_, _, _, new, ..] if new == Path::new("/dev/null") => print::text("removed"),
            [old, _, _, new, ..] => match self.compare(old, std::slice::from_ref(new), options).await {
                Ok(_) => Ok(()),
                // Git would stop at a failure, and show no later file.
                Err(Refusal(cause)) => print::text(&print::printable(&cause)),
            },
            _ => print::text("unmerged"),
        }
    }

    async fn compare(&self, reference: &Path, targets: &[PathBuf], options: &Options) -> Outcome<bool> {
        let client = Client::connect(options, Access::Read).await?;
        let reference_id = client.model_id(reference).await?;
        let settings = Some(self.flags.to_options(options.inches));
        let [target] = targets else {
            if self.report.is_some() {
                return Err(Refusal("a report is of one target".into()));
            }
            if self.routing.routing {
                return Err(Refusal("the change in routing is of one target".into()));
            }
            let request = CompareManyRequest { reference_id, target_ids: Vec::new(), options: settings };
            return compare_many(&client, options, request, targets, self.details).await;
        };
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let names = ReportOptions { reference_name: name(reference), target_name: name(target) };
        let request = CompareRequest {
            reference_id,
            target_id: client.model_id(target).await?,
            options: settings,
            report: self.report.is_some().then_some(names),
            routing: self.routing.to_options(),
        };
        let mut reply = client.comparisons().compare(request).await?.into_inner();
        print::warn(target, &reply.diagnostics);
        // It is taken out, so that --json does not print it too.
        let report = std::mem::take(&mut reply.report_html);
        files::save_if_named(self.report.as_deref(), &report)?;
        print::reply(options, &reply, |reply, _| {
            let lines = summary(reply, self.details, "");
            match &reply.routing {
                Some(routing) if lines.is_empty() => routing_summary(routing),
                Some(routing) => format!("{lines}\n{}", routing_summary(routing)),
                None => lines,
            }
        })?;
        if self.routing.routing && reply.routing.is_none() {
            return Err(Refusal("the daemon is of an earlier release, which gives no change in routing".into()));
        }
        Ok(!reply.identical)
    }
}

/// A file that cannot be read is named, and the others are still compared.
async fn compare_many(
    client: &Client,
    options: &Options,
    mut request: CompareManyRequest,
    targets: &[PathBuf],
    has_details: bool,
) -> Outcome<bool> {
    let mut sent = Vec::new();
    let mut failures = Vec::new();
    for target in targets {
        match client.model_id(target).await {
            Ok(id) => {
                request.target_ids.push(id);
                sent.push(target);
            }
            Err(Refusal(cause)) => failures.push(cause),
        }
    }
    let mut replies = client.comparisons().compare_many(request).await?.into_inner();
    let mut differs = false;
    for target in sent {
        let Some(reply) = replies.message().await? else { break };
        match &reply.result {
            Some(Answer::Comparison(found)) => {
                differs |= !found.identical;
                print::warn(target, &found.diagnostics);
                print::reply(options, &reply, |_, _| score_line(target, found) + &summary(found, has_details, "  "))?;
            }
            Some(Answer::Failure(cause)) => failures.push(format!("{}: {cause}", target.display())),
            None => {}
        }
    }
    if failures.is_empty() { Ok(differs) } else { Err(Refusal(failures.join("; "))) }
}

fn score_line(target: &Path, reply: &CompareResponse) -> String {
    let name = print::printable(&target.to_string_lossy());
    let score = reply.registration.as_ref().map_or(0.0, |found| (100.0 * found.commonality).floor());
    format!("{name}: {score}% in common{}\n", if reply.identical { ", no change" } else { "" })
}

/// The lines have the numbers of the report's balloons.
fn summary(reply: &CompareResponse, has_details: bool, indent: &str) -> String {
    let mut rows = Vec::from_iter(reply.overall.iter().map(|it| it.text.clone()).chain(reply.cautions.iter().cloned()));
    let sentences = &reply.summary[reply.summary.len().saturating_sub(reply.lines.len())..];
    for (number, (line, sentence)) in (1..).zip(reply.lines.iter().zip(sentences)) {
        rows.push(format!("{number}. {sentence}"));
        if has_details {
            rows.extend(line.details.iter().map(|detail| format!("   - {detail}")));
        }
    }
    // A daemon of an earlier release sends the summary alone.
    let rows = if rows.is_empty() { &reply.summary } else { &rows };
    rows.iter().map(|row| format!("{indent}{}\n", print::printable(row))).collect()
}

fn routing_summary(RoutingChange { summary, shop, quantity, .. }: &RoutingChange) -> String {
    let rows: String = summary.iter().map(|row| format!("  {}\n", print::printable(row))).collect();
    format!("Routing for a batch of {quantity}, in the shop `{}`:\n{rows}", print::printable(shop))
}
