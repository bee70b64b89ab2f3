//! `sidecad unfold`.

use std::path::PathBuf;

use sidecad_base::units::{Units, number};

use super::allowances::AllowanceFlags;
use super::client::{Access, Client};
use super::files;
use super::options::Options;
use super::print::{self, table};
use super::refusal::Outcome;
use crate::server::proto::{BendLine, DxfVersion, UnfoldRequest, UnfoldResponse};

#[derive(clap::Args)]
pub struct Unfold {
    /// A STEP file, NUMBER@REVISION, or the id of a stored model
    file: PathBuf,
    /// The body to unfold, where there are several
    #[arg(long, value_name = "INDEX")]
    body: Option<u32>,
    /// Take the bend allowances of this stored shop, as its plan would
    #[arg(long, value_name = "NAME")]
    shop: Option<String>,
    #[command(flatten)]
    allowances: AllowanceFlags,
    /// Write the pattern for a cutter
    #[arg(long, value_name = "OUT.dxf")]
    dxf: Option<PathBuf>,
    /// The version of that file
    #[arg(long, value_name = "VERSION", default_value = "r12", ignore_case = true)]
    dxf_version: Version,
    /// Write the pattern as a picture
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Version {
    /// Every cutter's software reads it, but it has no units
    R12,
    /// It says that it is in millimetres
    R2000,
}

impl Unfold {
    pub async fn run(self, options: &Options) -> Outcome {
        let client = Client::connect(options, Access::Read).await?;
        let request = UnfoldRequest {
            model_id: client.model_id(&self.file).await?,
            body: self.body,
            shop: self.shop.clone(),
            k_factor: self.allowances.k_factor,
            bend_table: Vec::new(),
            bend_table_file: self.allowances.table_file()?,
            bend_conventions: self.allowances.conventions(),
            dxf_version: match self.dxf_version {
                Version::R12 => DxfVersion::R12.into(),
                Version::R2000 => DxfVersion::R2000.into(),
            },
        };
        let reply = client.sheets().unfold(request).await?.into_inner();
        print::warn(&self.file, &reply.diagnostics);
        files::save_if_named(self.dxf.as_deref(), &reply.dxf)?;
        files::save_if_named(self.svg.as_deref(), &reply.svg)?;
        print::reply(options, &reply, describe)
    }
}

fn describe(reply: &UnfoldResponse, units: Units) -> String {
    let blank = reply.blank_size.unwrap_or_default();
    let unit = units.name;
    let row = |(count, bend): (usize, &BendLine)| {
        let (start, end) = (bend.start.unwrap_or_default(), bend.end.unwrap_or_default());
        let direction = if bend.up { "up" } else { "down" };
        let length = (end.x - start.x).hypot(end.y - start.y);
        [
            count.to_string(),
            direction.into(),
            format!("{}°", number(bend.angle, 2)),
            units.length(bend.radius),
            units.length(length),
            number(bend.k_factor, 3),
            units.length(bend.allowance),
        ]
    };
    let bends =
        table(["Bend", "Direction", "Angle", "Radius", "Length", "K", "Allowance"], (1..).zip(&reply.bends).map(row));
    let flaw = match (reply.overlaps.is_empty(), reply.undeveloped_features.is_empty()) {
        (false, _) => ", not whole: it overlaps itself",
        (true, false) => ", not whole: without the formed features",
        (true, true) => "",
    };
    format!(
        "Blank    {} {unit}{}\nArea     {} {unit}²\nCut      {} {unit}\nPierces  {}\n\n{}",
        units.size([blank.x, blank.y, reply.thickness]),
        flaw,
        units.power(reply.area, 2),
        units.length(reply.cut_length),
        reply.pierce_count,
        if reply.bends.is_empty() { "" } else { &bends },
    )
}
