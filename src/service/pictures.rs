//! Drawing a model's features.

use sidecad_brep::geometry::Frame;
use sidecad_brep::model::{Mesh, Model};
use sidecad_features::{Kind, Recognition, Stock};
use sidecad_picture::Subject;

use super::{Error, MeshQuality, RecogniseParams, Recognised, Result, Service};

/// In pixels.
const USUAL_WIDTH: u32 = 1400;

pub struct Picture {
    pub png: Vec<u8>,
    pub legend: Vec<Kind>,
}

/// One part lies as it would on a table; an assembly stands as it was drawn.
pub(super) fn viewing_frame(model: &Model, first: &Recognition) -> Frame {
    match first.stock {
        _ if model.bodies.len() > 1 => Frame::WORLD,
        Stock::Block(block) => block.frame,
        Stock::Bar { axis, .. } => Frame::new(axis.origin, Frame::along(axis).x, axis.direction),
    }
}

/// A body at each of its instances, with every face in the colour of its feature's kind.
fn coloured<'a>(model: &'a Model, index: usize, found: &Recognition, mesh: &'a Mesh) -> Subject<'a> {
    let body = &model.bodies[index];
    let mut colours = body.graph.nodes.map(|_| Kind::Unexplained.colour());
    for feature in &found.features {
        let colour = feature.drawn_as().colour();
        for node in feature.nodes() {
            colours[node] = colour;
        }
    }
    let places = model.part_of(index).instances.iter().map(|instance| instance.transform).collect();
    Subject { logical_faces: &body.graph.node_of, mesh, places, colours: body.graph.node_of.map(|&node| colours[node]) }
}

impl Service {
    /// A width of zero asks for the usual one.
    pub async fn draw(&self, params: RecogniseParams, width: u32) -> Result<Picture> {
        let width = if width == 0 { USUAL_WIDTH } else { width };
        if !(64..=4096).contains(&width) {
            return Err(Error::BadRequest("a picture is from 64 to 4096 pixels wide".into()));
        }
        let recognised = self.recognise(params).await?;
        let legend = recognised.legend();
        let Recognised { model, bodies } = recognised;
        let meshes = self.meshes(params.model, &model, params.body, MeshQuality::FOR_PICTURES).await?;
        let draw = self.workers.run(move |cancel| {
            let subjects =
                bodies.iter().zip(&meshes).map(|((index, found), (_, mesh))| coloured(&model, *index, found, mesh));
            let subjects: Vec<_> = subjects.collect();
            let frame = viewing_frame(&model, &bodies[0].1);
            let swatches: Vec<_> = legend.iter().map(|kind| (kind.name().to_owned(), kind.colour())).collect();
            Ok(Picture { png: sidecad_picture::draw(&subjects, &frame, &swatches, width, cancel)?, legend })
        });
        draw.await
    }
}
