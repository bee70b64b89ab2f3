//! `sidecad plan`.

mod approved;
mod fields;
mod fit_times;
mod import_tools;
mod routing_sheet;
mod shops;
mod stock_models;

use std::path::PathBuf;

use super::allowances::AllowanceFlags;
use super::client::{Access, Client};
use super::options::Options;
use super::refusal::{Outcome, Refusal};
use super::values::{self, Process};
use super::{files, print};
use crate::server::proto::*;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Plan how to make a part: set-ups, operations, tools, time and cost
    Plan(Box<Plan>),
    /// Show or withdraw a part's approved plan, or list all
    Approved(approved::Approved),
    /// Print, store, tune and delete the shops that plans are made for
    #[command(subcommand)]
    Shops(shops::Shops),
}

#[derive(clap::Args)]
pub struct Plan {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// The body to plan, where there are several parts
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// A stored shop's name, or a TOML file
    #[arg(long, value_name = "NAME|FILE.toml")]
    shop: Option<PathBuf>,
    /// The parts in the batch
    #[arg(long, short = 'n', default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    quantity: u32,
    /// In place of the part's own material
    #[arg(long, value_name = "NAME")]
    material: Option<String>,
    /// A block such as 150x90x20, a bar such as 40x120, or the STEP file of a casting
    #[arg(long, value_name = "SIZES|FILE")]
    stock: Option<String>,
    /// Plan it as this, whatever its shape suggests
    #[arg(long = "as", value_name = "PROCESS", ignore_case = true)]
    process: Option<Process>,
    /// Plan only this process: sawing, laser, waterjet, plasma, turning or milling
    #[arg(long, value_name = "PROCESS")]
    route: Option<String>,
    /// Leave no radius in any corner that is drawn sharp, by EDM if need be
    #[arg(long)]
    sharp_corners: bool,
    /// Change the plan: op=50,remove; op=50,minutes=2; op=50,tool=T3; op=50,after=20; after=50,add=Wash
    #[arg(long, value_name = "KEY=VALUE,…", value_parser = fields::edit)]
    edit: Vec<PlanEdit>,
    /// Tolerances, finishes and threads for this plan alone
    #[arg(long, value_name = "FILE.csv|FILE.json")]
    annotations: Option<PathBuf>,
    /// Plan for what this drawing asks; with --approve, it is stored too
    #[arg(long, value_name = "FILE.pdf")]
    drawing: Option<PathBuf>,
    #[command(flatten)]
    allowances: AllowanceFlags,
    /// Search this long for a cheaper route, unless one is proven sooner
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// A choice to make: some of feature, step, scheme, machine, tool and side
    #[arg(long, value_name = "KEY=VALUE,…", value_parser = fields::choice)]
    pin: Vec<PlanChoice>,
    /// A choice not to make
    #[arg(long, value_name = "KEY=VALUE,…", value_parser = fields::choice)]
    forbid: Vec<PlanChoice>,
    /// Machines that cannot be used
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    down: Vec<String>,
    /// Start from the approved plan of the most similar part
    #[arg(long)]
    reuse: bool,
    /// Keep the plan as this part's approved one, with a remark
    #[arg(long, value_name = "NOTE", num_args = 0..=1, default_missing_value = "", require_equals = true)]
    approve: Option<String>,
    /// Refuse to approve if the stored plan is no longer at this revision; 0 for none
    #[arg(long, value_name = "N", requires = "approve")]
    if_revision: Option<u64>,
    /// In place of the part's own number
    #[arg(long, value_name = "TEXT")]
    part_number: Option<String>,
    /// In place of the part's own revision
    #[arg(long, value_name = "TEXT")]
    revision: Option<String>,
    /// Print the reason for each operation with its speeds and its path, and each set-up's charges
    #[arg(long)]
    why: bool,
    /// Write a row for each operation and one for the stock, which add up to the cost
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the set-up sheets, with pictures and no prices
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
    /// Write the estimator's sheet
    #[arg(long, value_name = "OUT.html")]
    estimate: Option<PathBuf>,
    /// Write the precedence graph for Graphviz
    #[arg(long, value_name = "OUT.dot")]
    dot: Option<PathBuf>,
    /// Write the stock after each machining set-up, and its fixture, as STL files
    #[arg(long, value_name = "DIR")]
    stock_models: Option<PathBuf>,
}

impl Command {
    pub async fn run(self, options: &Options) -> Outcome {
        match self {
            Self::Plan(command) => command.run(options).await,
            Self::Approved(command) => command.run(options).await,
            Self::Shops(command) => command.run(options).await,
        }
    }
}

/// The sizes of a block or a bar, or else a casting's file or model.
async fn stock(client: &Client, text: &str) -> Outcome<GivenStock> {
    /// An id is hexadecimal, so it can happen to read as one long number.
    const MODEL_ID_LENGTH: usize = 64;
    let sizes =
        text.trim_start_matches(['Ø', 'ø', 'd', 'D']).split(['x', 'X', '×', '*']).map(|size| size.trim().parse().ok());
    let form = match sizes.collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y, z]) => given_stock::Form::Block(Vector3 { x, y, z }),
        Some(&[diameter, length]) => given_stock::Form::Bar(GivenBar { diameter, length }),
        Some(_) if text.len() < MODEL_ID_LENGTH => {
            return Err(Refusal::about(text, "a block has three sizes, and a bar two"));
        }
        _ => given_stock::Form::ModelId(client.model_id(text.as_ref()).await?),
    };
    Ok(GivenStock { form: Some(form) })
}

impl Plan {
    async fn run(self, options: &Options) -> Outcome {
        let client =
            Client::connect(options, if self.approve.is_some() { Access::KeepUploads } else { Access::Read }).await?;
        let shop_file = self
            .shop
            .as_deref()
            .filter(|shop| shop.is_file() || shop.extension().is_some_and(|ending| ending == "toml"));
        let shop = shop_file.and_then(|file| file.file_stem()).or(self.shop.as_ref().map(|name| name.as_os_str()));
        let model_id = client.model_id(&self.file).await?;
        let (drawing_name, mut drawing) = files::load_drawing(self.drawing.as_deref())?;
        if self.approve.is_some() && !drawing.is_empty() {
            let (model_id, drawing) = (model_id.clone(), std::mem::take(&mut drawing));
            let request = SetAnnotationsRequest {
                model_id,
                drawing,
                drawing_name,
                drawing_body: self.body,
                ..Default::default()
            };
            client.annotations().set_annotations(request).await?;
        }
        let request = PlanRequest {
            model_id,
            drawing,
            body: self.body,
            shop: shop.unwrap_or_default().to_string_lossy().into(),
            shop_file: shop_file.map(files::load_non_empty).transpose()?.unwrap_or_default(),
            quantity: self.quantity,
            material: self.material.unwrap_or_default(),
            stock: match &self.stock {
                Some(text) => Some(stock(&client, text).await?),
                None => None,
            },
            process: values::process(self.process),
            time_limit: self.time_limit.unwrap_or_default(),
            pins: self.pin,
            forbidden: self.forbid,
            machines_down: self.down,
            annotations: Vec::new(),
            annotation_file: self.annotations.as_deref().map(files::load_non_empty).transpose()?.unwrap_or_default(),
            k_factor: self.allowances.k_factor,
            bend_table: Vec::new(),
            bend_table_file: self.allowances.table_file()?,
            bend_conventions: self.allowances.conventions(),
            reuse: self.reuse,
            part_number: self.part_number.unwrap_or_default(),
            revision: self.revision.unwrap_or_default(),
            csv: self.csv.is_some(),
            traveller: self.html.is_some(),
            dot: self.dot.is_some(),
            estimate: self.estimate.is_some(),
            route: self.route.unwrap_or_default(),
            sharp_corners: self.sharp_corners,
            edits: self.edit,
            fingerprint: String::new(),
            reuse_from: None,
        };
        let reply = match &self.stock_models {
            Some(folder) => stock_models::plan_and_save(&client, request.clone(), folder).await?,
            None => client.plans().plan(request.clone()).await?.into_inner(),
        };
        for (path, text) in [
            (&self.csv, &reply.csv),
            (&self.html, &reply.traveller),
            (&self.dot, &reply.dot),
            (&self.estimate, &reply.estimate),
        ] {
            files::save_if_named(path.as_deref(), text)?;
        }
        let mut ending = "";
        if let Some(note) = self.approve {
            // An older daemon gives no fingerprint, and keeps no documents.
            let request = Some(request).filter(|_| !reply.fingerprint.is_empty());
            let plan = Some(reply.clone());
            client.plans().approve_plan(ApprovePlanRequest { plan, note, revision: self.if_revision, request }).await?;
            ending = "\nApproved.";
        }
        print::reply(options, &reply, |reply, units| routing_sheet::describe(reply, units, self.why) + ending)
    }
}
