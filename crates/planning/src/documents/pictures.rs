//! The pictures of the set-up sheets, which show faces where other documents give their numbers.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use foldhash::HashSet;
use nalgebra::Affine3;
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::{Frame, Point};
use sidecad_brep::model::{Body, FaceId, Mesh, NodeId, Table};
use sidecad_picture::{Colour, Marks, Subject};

use crate::plan::{Setup, StockModel};

const CUT: Colour = [238, 153, 0];
const LOCATES: Colour = [0, 119, 187];
const HOLDS: Colour = [0, 153, 136];
const MEANT: Colour = [204, 51, 17];
const OTHER: Colour = [221, 221, 221];
const FIXTURE: Colour = [120, 150, 175];
/// Pixels, of a picture across the page and of one in a table.
const WIDTH: u32 = 760;
const SMALL_WIDTH: u32 = 560;

/// A PNG in base 64.
pub type Picture = String;

pub struct Camera<'a> {
    pub body: &'a Body,
    pub mesh: &'a Mesh,
    /// It lies along the part, and turns each picture square to it.
    pub frame: &'a Frame,
    pub cancel: &'a Cancel,
}

impl Camera<'_> {
    /// The part alone.
    pub fn part(&self) -> Result<Picture, Cancelled> {
        self.draw(self.body.faces.map(|_| OTHER), self.frame, Marks::default(), &[], WIDTH)
    }

    /// The part with some faces picked out, if there are any. It lies as in `setup`.
    pub fn faces(&self, faces: &[u64], setup: Option<&Setup>) -> Result<Option<Picture>, Cancelled> {
        if faces.is_empty() {
            return Ok(None);
        }
        let faces: HashSet<_> = faces.iter().collect();
        let colours = self.body.faces.map(|face| if faces.contains(&face.origin.entity) { MEANT } else { OTHER });
        let view = setup.map_or(*self.frame, |setup| self.view(setup));
        self.draw(colours, &view, Marks { stressed: Some(MEANT), ..Marks::default() }, &[], SMALL_WIDTH).map(Some)
    }

    /// The part with the faces that a set-up works on, rests on and grips. None if it has no such faces.
    pub fn roles(&self, setup: &Setup) -> Result<Option<Picture>, Cancelled> {
        let cut: HashSet<_> = setup.operations.iter().flat_map(|operation| &operation.faces).collect();
        let colours = self.body.faces.map(|face| match &face.origin.entity {
            entity if setup.holding.locating.contains(entity) => LOCATES,
            entity if setup.holding.clamped.contains(entity) => HOLDS,
            entity if cut.contains(entity) => CUT,
            _ => OTHER,
        });
        let roles = [("worked on", CUT), ("rests on", LOCATES), ("held by", HOLDS)];
        let legend = Vec::from_iter(roles.into_iter().filter(|(_, colour)| colours.contains(colour)));
        if legend.is_empty() {
            return Ok(None);
        }
        self.draw(colours, &self.view(setup), marks_of(setup), &legend, WIDTH).map(Some)
    }

    /// The stock as a set-up leaves it, in its fixture and with its work zero.
    pub fn stock(&self, setup: &Setup, model: &StockModel) -> Result<Picture, Cancelled> {
        let solids = model.fixture.faces.last().map_or(0, |last| last.0 + 1);
        let faces: Table<_, _> = (0..solids.max(2)).map(NodeId).collect();
        let subject =
            |mesh, colours| Subject { logical_faces: &faces, mesh, places: vec![Affine3::identity()], colours };
        let cut = faces.ids().map(|face| if face == sidecad_space::FRESHLY_CUT { CUT } else { OTHER });
        let subjects = [subject(&model.stock, cut.collect()), subject(&model.fixture, faces.map(|_| FIXTURE))];
        let legend = owned(&[("cut in this set-up", CUT), ("as it was", OTHER), ("fixture", FIXTURE)]);
        let png =
            sidecad_picture::draw_in_place(&subjects, &self.view(setup), marks_of(setup), &legend, WIDTH, self.cancel)?;
        Ok(BASE64_STANDARD.encode(png))
    }

    /// With the side that faces the tool on top.
    fn view(&self, setup: &Setup) -> Frame {
        Frame::new(Point::origin(), setup.direction.unwrap_or(self.frame.z), self.frame.x)
    }

    fn draw(
        &self,
        colours: Table<FaceId, Colour>,
        view: &Frame,
        marks: Marks,
        legend: &[(&str, Colour)],
        width: u32,
    ) -> Result<Picture, Cancelled> {
        let logical_faces = &self.body.graph.node_of;
        let subject = Subject { logical_faces, mesh: self.mesh, places: vec![Affine3::identity()], colours };
        let png = sidecad_picture::draw_marked(&[subject], view, marks, &owned(legend), width, self.cancel)?;
        Ok(BASE64_STANDARD.encode(png))
    }
}

/// The words of a machining set-up name the part's sides by the model's axes.
fn marks_of(setup: &Setup) -> Marks {
    let zero = setup.holding.zero.as_ref().map(|zero| zero.place.into());
    Marks { zero, stressed: Some(CUT), axes: setup.direction.is_some() }
}

fn owned(legend: &[(&str, Colour)]) -> Vec<(String, Colour)> {
    legend.iter().map(|&(name, colour)| (name.into(), colour)).collect()
}
