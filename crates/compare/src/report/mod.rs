//! The change report: one HTML file that needs nothing else.

mod figures;
mod painting;

use std::sync::Arc;

use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::Serialize;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::roles::ROLES;
use sidecad_base::units::{Units, number};
use sidecad_brep::geometry::Frame;
use sidecad_brep::model::Mesh;
use sidecad_picture::PairedView;

use crate::account::{Account, Line};
use crate::change::Status;
use crate::comparison::Comparison;
use crate::registration::Method;
use crate::settings::Tolerances;
use crate::subject::{SIDES, Subject};

pub struct Report<'a> {
    pub subjects: [&'a Subject; 2],
    pub sides: [ReportSide; 2],
    /// Whether one body of each model was compared by itself, and is drawn so.
    pub is_of_lone_bodies: bool,
    pub comparison: &'a Comparison,
    pub account: &'a Account,
    /// What was left out of the comparison, each as a clause.
    pub uncompared: Vec<String>,
    pub routing: Option<RoutingSection>,
    /// In the reference's coordinates. Its z is up in the pictures.
    pub frame: Frame,
    pub tolerances: Tolerances,
    pub units: Units,
}

/// Any text but the id may be empty.
#[derive(Serialize)]
pub struct ReportSide {
    /// What the caller calls it, such as its file's name.
    pub name: String,
    pub id: String,
    pub number: String,
    pub revision: String,
    /// Of the bodies that were compared, each with its index.
    #[serde(skip)]
    pub meshes: Vec<(usize, Arc<Mesh>)>,
}

/// The change in routing and cost.
#[derive(Serialize)]
pub struct RoutingSection {
    pub shop: String,
    pub quantity: u32,
    pub lines: Vec<String>,
}

#[derive(Serialize)]
struct Row<'a> {
    text: &'a str,
    place: &'a str,
    details: &'a [String],
    colours: Vec<String>,
    is_hidden: bool,
}

impl Report<'_> {
    pub fn to_html(&self, cancel: &Cancel) -> Result<String, Cancelled> {
        let views = sidecad_picture::draw_pair(&painting::sides(self, cancel)?, &self.frame, cancel)?;
        let registration = &self.comparison.registration;
        let rows = (1..).zip(&self.account.lines).map(|(number, line)| self.row(number, line, &views));
        let values = context! {
            sides => Serde(&self.sides),
            overall => Serde(self.account.overall.as_ref().map(|overall| &overall.text)),
            cautions => Serde(self.cautions()),
            is_partial => !self.uncompared.is_empty(),
            is_comparable => registration.comparable,
            is_mirrored => registration.mirrored(),
            rows => Serde(Vec::from_iter(rows)),
            legend => Serde(self.legend()),
            views => Serde(Vec::from_iter(views.iter().map(figures::View::of))),
            routing => Serde(&self.routing),
            method => method_words(registration.method),
            has_equals => !registration.equals.is_empty() || registration.free > 0,
            // In an assembly, the share takes no account of parts that moved.
            commonality => (!self.comparison.is_of_assemblies()).then_some((100.0 * registration.commonality) as u32),
            unit => self.units.name,
            unit_plural => self.units.plural,
            length_tolerance => self.units.length(self.tolerances.length),
            angle_tolerance => number(self.tolerances.angle, 3),
            version => env!("CARGO_PKG_VERSION"),
        };
        let mut environment = Environment::new();
        environment.add_filter("figure", |value: f64| number(value, 1));
        // The name's ending makes the template escape every value.
        let page = environment.render_named_str("report.html", include_str!("report.html"), values);
        Ok(page.expect("the template suits every comparison"))
    }

    /// The account's, what was not compared, and what either model lacks.
    fn cautions(&self) -> Vec<String> {
        let mut cautions = self.account.cautions.clone();
        cautions.extend(self.uncompared.iter().map(|clause| format!("Not everything was compared: {clause}")));
        for side in SIDES {
            let omissions = self.subjects[side].model.omissions.iter();
            cautions.extend(omissions.map(|omission| format!("In the {}, {}", ROLES[side], omission.message)));
        }
        cautions
    }

    /// Each colour with its meaning.
    fn legend(&self) -> Vec<(String, String)> {
        let lines = &self.account.lines;
        if lines.iter().all(|line| line.faces.is_empty() && line.parts.is_empty()) {
            return Vec::new();
        }
        let has_parts = lines.iter().any(|line| !line.parts.is_empty());
        let what = if has_parts { "Material or part" } else { "Material" };
        let mut both = "Both added and removed".to_owned();
        if has_parts {
            both += ", or moved";
        }
        if lines.iter().any(|line| self.is_of_loose_surfaces(line)) {
            both += ", or a loose surface";
        }
        if lines.iter().any(|line| line.requirement.is_some() && !line.faces.is_empty()) {
            both += ", or a changed requirement";
        }
        let meanings = [
            (Status::Added, format!("{what} added")),
            (Status::Removed, format!("{what} removed")),
            (Status::Differed, both),
            (Status::Common, "Unchanged".into()),
        ];
        meanings.map(|(status, meaning)| (css_colour(status), meaning)).into()
    }

    /// The parts of one line are alike, so the first speaks for all.
    fn is_of_loose_surfaces(&self, line: &Line) -> bool {
        let Some(&part) = line.parts.first() else { return false };
        let ends = self.comparison.parts[part].ends;
        SIDES
            .into_iter()
            .any(|side| ends[side].is_some_and(|(body, _)| crate::subject::is_loose(&self.subjects[side].model, body)))
    }

    fn row<'a>(&self, number: usize, line: &'a Line, views: &[PairedView]) -> Row<'a> {
        let of_parts = if self.is_of_loose_surfaces(line) { Status::Differed } else { line.status };
        let is_painted = |&status: &Status| {
            line.faces.iter().any(|faces| faces.material == status) || !line.parts.is_empty() && of_parts == status
        };
        let mut balloons = views.iter().flat_map(|view| &view.pictures).flat_map(|picture| &picture.balloons);
        Row {
            text: &line.text,
            place: &line.place,
            details: &line.details,
            colours: [Status::Added, Status::Removed, Status::Differed]
                .into_iter()
                .filter(is_painted)
                .map(css_colour)
                .collect(),
            is_hidden: balloons.any(|balloon| balloon.pointer.number == number && balloon.pointer.is_hidden),
        }
    }
}

fn css_colour(status: Status) -> String {
    let [red, green, blue] = painting::colour_of(status);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn method_words(method: Method) -> &'static str {
    match method {
        Method::Semantic => "by the web, the attachment flanges and the attachment holes",
        Method::Faces => "on the faces that did not change",
        Method::BestFit => "by a best fit",
        Method::Overlap => "by the material that they have in common",
        Method::Pinned => "on the pinned faces",
        Method::FileCoordinates => "in the files' own coordinates",
    }
}
