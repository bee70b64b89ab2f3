//! The traveller: the set-up sheets that go round the shop with the batch, as one printable HTML file. It has no
//! prices, and shows faces in pictures.

use serde::Serialize;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::Frame;
use sidecad_brep::model::{Body, Mesh};

use super::heading::Heading;
use super::page;
use super::pictures::{Camera, Picture};
use super::setup_sheet::SetupSheet;
use crate::edits::EditKind;
use crate::plan::Plan;

/// In one list of remarks. Those beyond it share the last picture.
const MOST_PICTURES: usize = 12;

#[derive(Serialize)]
struct Traveller<'a> {
    verdict: String,
    picture: Picture,
    unmade: Vec<Remark<'a>>,
    warnings: Vec<Remark<'a>>,
    /// The steps that a planner has taken out. Other edits are marked at their operations.
    removed: Vec<&'a str>,
    sheets: Vec<SetupSheet<'a>>,
}

/// Some words, beside a picture of the faces that they are about.
#[derive(Serialize)]
struct Remark<'a> {
    lines: Vec<&'a str>,
    picture: Option<Picture>,
}

/// `frame` lies along the part, and turns each picture square to it.
pub fn traveller(
    heading: &Heading,
    plan: &Plan,
    (body, mesh): (&Body, &Mesh),
    frame: &Frame,
    cancel: &Cancel,
) -> Result<String, Cancelled> {
    let camera = Camera { body, mesh, frame, cancel };
    let unmade = plan.notes.unmade.iter().map(|unmade| (unmade.cause.as_str(), &unmade.faces[..]));
    let warnings = page::warnings(plan).map(|warning| (warning.for_the_floor(), &warning.faces[..]));
    let content = Traveller {
        verdict: verdict(plan),
        picture: camera.part()?,
        unmade: remarks(unmade, &camera)?,
        warnings: remarks(warnings, &camera)?,
        removed: removed_steps(plan),
        sheets: plan.setups.iter().map(|setup| SetupSheet::new(setup, &camera)).collect::<Result<_, _>>()?,
    };
    Ok(page::render("Set-up sheets", include_str!("traveller.html"), heading, plan, &content))
}

/// The plan's own speaks of the price where the route is incomplete.
fn verdict(plan: &Plan) -> String {
    if plan.notes.unmade.is_empty() {
        plan.verdict()
    } else {
        "INCOMPLETE: this route does not make the whole part. Ask the planner before you cut.".into()
    }
}

/// The same words are said once, with all their faces.
fn remarks<'a>(
    said: impl Iterator<Item = (&'a str, &'a [u64])>,
    camera: &Camera,
) -> Result<Vec<Remark<'a>>, Cancelled> {
    let mut groups = Vec::<(Vec<&str>, Vec<u64>)>::new();
    for (words, faces) in said {
        let known = groups.iter().position(|(lines, _)| lines.contains(&words));
        if known.is_none() && groups.len() < MOST_PICTURES {
            groups.push(Default::default());
        }
        let place = known.unwrap_or(groups.len() - 1);
        let (lines, shown) = &mut groups[place];
        if known.is_none() {
            lines.push(words);
        }
        shown.extend(faces);
    }
    groups.into_iter().map(|(lines, faces)| Ok(Remark { lines, picture: camera.faces(&faces, None)? })).collect()
}

fn removed_steps(plan: &Plan) -> Vec<&str> {
    let removed = plan.edits.iter().filter_map(|edit| match &edit.change {
        EditKind::Remove { operation } => Some(operation.step.as_str()),
        _ => None,
    });
    removed.collect()
}
