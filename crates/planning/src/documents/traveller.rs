//! The traveller: one printable HTML file that goes round the shop with the batch.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use foldhash::HashSet;
use minijinja::value::Serde;
use minijinja::{Environment, context};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::units::number;
use sidecad_brep::geometry::{Frame, Point};
use sidecad_brep::model::{Body, Mesh, NodeId, Table};
use sidecad_picture::{Colour, Subject};

use super::heading::Heading;
use crate::plan::{Plan, Setup, StockModel};

const CUT: Colour = [238, 153, 0];
const LOCATES: Colour = [0, 119, 187];
const HOLDS: Colour = [0, 153, 136];
const OTHER: Colour = [221, 221, 221];
const FIXTURE: Colour = [120, 150, 175];
/// Pixels.
const WIDTH: u32 = 900;

/// `frame` lies along the part, and turns each picture square to it.
pub fn traveller(
    heading: &Heading,
    plan: &Plan,
    (body, mesh): (&Body, &Mesh),
    frame: &Frame,
    cancel: &Cancel,
) -> Result<String, Cancelled> {
    let draw = |setup: &Setup| {
        let view = Frame::new(Point::origin(), setup.direction.unwrap_or(frame.z), frame.x);
        if let Some(model) = &setup.model {
            return Ok(BASE64_STANDARD.encode(stock_picture(model, &view, cancel)?));
        }
        let cut: HashSet<_> = setup.operations.iter().flat_map(|operation| &operation.faces).collect();
        let colours = body.faces.map(|face| match &face.origin.entity {
            entity if cut.contains(entity) => CUT,
            entity if setup.holding.locating.contains(entity) => LOCATES,
            entity if setup.holding.clamped.contains(entity) => HOLDS,
            _ => OTHER,
        });
        let legend = [("worked on", CUT), ("locates", LOCATES), ("holds", HOLDS)]
            .into_iter()
            .filter(|(_, colour)| colours.contains(colour));
        let legend: Vec<_> = legend.map(|(name, colour)| (name.to_owned(), colour)).collect();
        let subject =
            Subject { logical_faces: &body.graph.node_of, mesh, places: vec![nalgebra::Affine3::identity()], colours };
        Ok(BASE64_STANDARD.encode(sidecad_picture::draw(&[subject], &view, &legend, WIDTH, cancel)?))
    };
    let shows = |setup: &Setup| setup.operations.iter().any(|operation| !operation.faces.is_empty());
    let pictures = plan
        .setups
        .iter()
        .map(|setup| shows(setup).then(|| draw(setup)).transpose())
        .collect::<Result<Vec<_>, Cancelled>>()?;
    // The notice of the material has a place of its own.
    let warnings = plan.notes.warnings.iter().filter(|warning| Some(&warning.message) != plan.material.notice.as_ref());
    let mut environment = Environment::new();
    environment.add_filter("figure", |value: f64, decimals: usize| number(value, decimals));
    let values = context! {
        heading => Serde(heading),
        plan => Serde(plan),
        warnings => Serde(warnings.collect::<Vec<_>>()),
        pictures => Serde(&pictures),
        verified => plan.is_verified(),
        verdict => plan.verdict(),
        minutes => plan.minutes(),
        cost => plan.cost(),
        version => env!("CARGO_PKG_VERSION"),
    };
    // The name's ending makes the template escape every value.
    Ok(environment
        .render_named_str("traveller.html", include_str!("traveller.html"), values)
        .expect("the template suits every plan"))
}

fn stock_picture(model: &StockModel, view: &Frame, cancel: &Cancel) -> Result<Vec<u8>, Cancelled> {
    let solids = model.fixture.faces.last().map_or(0, |last| last.0 + 1);
    let faces: Table<_, _> = (0..solids.max(2)).map(NodeId).collect();
    let subject =
        |mesh, colours| Subject { logical_faces: &faces, mesh, places: vec![nalgebra::Affine3::identity()], colours };
    let subjects = [
        subject(
            &model.stock,
            faces.ids().map(|face| if face == sidecad_space::FRESHLY_CUT { CUT } else { OTHER }).collect(),
        ),
        subject(&model.fixture, faces.map(|_| FIXTURE)),
    ];
    let legend = [("cut in this set-up", CUT), ("as it was", OTHER), ("fixture", FIXTURE)];
    sidecad_picture::draw_in_place(&subjects, view, &legend.map(|(name, colour)| (name.into(), colour)), WIDTH, cancel)
}
