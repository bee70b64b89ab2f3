//! Recognising features, and drawing them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Artefact, Error, MeshQuality, Result, Service};
use crate::features::{self, Feature, Options, Recognition, Stock};
use crate::geometry::Frame;
use crate::model::Model;
use crate::picture::{self, Colour, Subject};
use crate::store::{ModelId, Weigh};

impl Weigh for Recognition {
    fn bytes(&self) -> usize {
        let own = |feature: &Feature| {
            size_of::<Feature>()
                + size_of_val(&*feature.faces)
                + size_of_val(&*feature.parameters)
                + size_of_val(&*feature.approaches)
                + size_of_val(&*feature.meets)
        };
        let features = self.features.iter().flat_map(|feature| feature.alternatives.iter().chain([feature]));
        features.map(own).sum::<usize>() + size_of_val(&*self.unexplained) + size_of_val(&*self.patterns)
    }
}

#[derive(Clone, Copy)]
pub struct Question {
    pub model: ModelId,
    pub options: Options,
    pub body: Option<u32>,
}

pub struct Recognised {
    pub model: Arc<Model>,
    /// With each body's index.
    pub bodies: Vec<(usize, Arc<Recognition>)>,
}

pub struct Picture {
    pub png: Vec<u8>,
    pub legend: Vec<(String, Colour)>,
}

/// One part lies as it would on a table; an assembly stands as it was drawn.
pub(super) fn viewing_frame(model: &Model, first: &Recognition) -> Frame {
    match first.stock {
        _ if model.bodies.len() > 1 => Frame::WORLD,
        Stock::Block(block) => block.frame,
        Stock::Bar { axis, .. } => Frame::new(axis.origin, Frame::along(axis).x, axis.direction),
    }
}

impl Service {
    pub async fn recognise(&self, Question { model: id, options, body }: Question) -> Result<Recognised> {
        let (model, (templates, edition)) = (self.model(id).await?, self.templates().await?);
        let (templates, mut bodies) = (Arc::new(templates), Vec::new());
        for body in Self::bodies(&model, body)? {
            let (key, templates) = (
                (
                    id,
                    Artefact::Features {
                        body,
                        process: options.process,
                        tooling_diameter: options.tooling_diameter.to_bits(),
                        templates: edition,
                    },
                ),
                templates.clone(),
            );
            bodies.push((
                body,
                self.derive(key, &model, body, move |body, cancel| {
                    features::recognise(body, &options, &templates, cancel)
                })
                .await?,
            ));
        }
        Ok(Recognised { model, bodies })
    }

    /// As `recognise`, without the registered kinds that read annotations: what annotations are resolved against.
    pub async fn recognise_shapes(&self, question: Question) -> Result<Recognised> {
        self.recognise(question).await
    }

    /// A hash that changes with the built-in rules, the templates and the registered queries.
    pub async fn edition(&self) -> Result<blake3::Hash> {
        let taught = self.templates().await?.1;
        Ok(blake3::Hasher::new().update(&features::VERSION.to_le_bytes()).update(taught.as_bytes()).finalize())
    }

    pub async fn draw(&self, question: Question, width: u32) -> Result<Picture> {
        let width = if width == 0 { 1400 } else { width };
        if !(64..=4096).contains(&width) {
            return Err(Error::BadRequest("a picture is from 64 to 4096 pixels wide".into()));
        }
        let Recognised { model, bodies } = self.recognise(question).await?;
        let mut meshes = Vec::new();
        for &(body, _) in &bodies {
            meshes.push(self.mesh(question.model, &model, body, MeshQuality::FOR_PICTURES).await?);
        }
        self.workers
            .run(move |cancel| {
                let (mut legend, mut subjects) = (BTreeMap::new(), Vec::new());
                for ((index, found), mesh) in bodies.iter().zip(&meshes) {
                    let body = &model.bodies[*index];
                    let mut colours = body.graph.nodes.map(|_| picture::UNEXPLAINED);
                    for feature in &found.features {
                        let colour =
                            *legend.entry(feature.kind.to_string()).or_insert(picture::colour_of(&feature.kind));
                        feature.nodes().for_each(|node| colours[node] = colour);
                    }
                    legend.extend(found.unexplained.first().map(|_| ("unexplained".to_owned(), picture::UNEXPLAINED)));
                    let places = model.part_of(*index).instances.iter().map(|instance| instance.transform).collect();
                    subjects.push(Subject {
                        body,
                        mesh,
                        places,
                        colours: body.graph.node_of.map(|&node| colours[node]),
                    });
                }
                let frame = viewing_frame(&model, &bodies[0].1);
                let legend: Vec<_> = legend.into_iter().collect();
                Ok(Picture { png: picture::draw(&subjects, &frame, &legend, width, cancel)?, legend })
            })
            .await
    }
}
