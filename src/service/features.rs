//! Recognising features, and drawing them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::queries::{Shelf, hash_requirements};
use super::{Artefact, Error, MeshQuality, Result, Service};
use crate::annotations::Requirements;
use crate::features::{self, Feature, Options, Recognition, Stock, Workpiece};
use crate::geometry::Frame;
use crate::model::Model;
use crate::picture::{self, Colour, Subject};
use crate::query::{self, Facts, Program};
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

impl Recognised {
    /// The colour of each kind that was found, by name.
    pub fn legend(&self) -> Vec<(String, Colour)> {
        let kinds = self.bodies.iter().flat_map(|(_, found)| &found.features).map(|feature| &*feature.kind);
        let mut legend = BTreeMap::new();
        kinds.for_each(|kind| _ = legend.entry(kind).or_insert_with(|| picture::colour_of(kind)));
        if self.bodies.iter().any(|(_, found)| !found.unexplained.is_empty()) {
            legend.insert("unexplained", picture::UNEXPLAINED);
        }
        legend.into_iter().map(|(label, colour)| (label.to_owned(), colour)).collect()
    }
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

fn artefact(body: usize, Options { process, tooling_diameter }: Options, edition: blake3::Hash) -> Artefact {
    Artefact::Features { body, process, tooling_diameter: tooling_diameter.to_bits(), templates: edition }
}

impl Service {
    pub async fn recognise(&self, Question { model: id, options, body }: Question) -> Result<Recognised> {
        let (model, shelf) = (self.model(id).await?, self.shelf().await?);
        let (is_annotated, mut bodies) = (shelf.kinds.iter().any(|kind| kind.needs_annotations), Vec::new());
        for body in Self::bodies(&model, body)? {
            let requirements = if is_annotated { Some(self.requirements(id, &model, body).await?) } else { None };
            bodies.push((body, self.recognise_kinds(id, &model, body, options, &shelf, requirements).await?));
        }
        Ok(Recognised { model, bodies })
    }

    /// As `recognise`, without the registered kinds that read annotations: what annotations are resolved against.
    pub async fn recognise_shapes(&self, Question { model: id, options, body }: Question) -> Result<Recognised> {
        let (model, shelf, mut bodies) = (self.model(id).await?, self.shelf().await?, Vec::new());
        for body in Self::bodies(&model, body)? {
            bodies.push((body, self.recognise_kinds(id, &model, body, options, &shelf, None).await?));
        }
        Ok(Recognised { model, bodies })
    }

    /// The built-in and the taught kinds alone, which is what a query sees.
    pub(super) async fn recognise_plainly(
        &self,
        id: ModelId,
        model: &Arc<Model>,
        body: usize,
        options: Options,
        shelf: &Arc<Shelf>,
    ) -> Result<Arc<Recognition>> {
        let (key, shelf) = ((id, artefact(body, options, shelf.taught_edition)), shelf.clone());
        self.derive(key, model, body, move |body, cancel| features::recognise(body, &options, &shelf.templates, cancel))
            .await
    }

    /// With the registered kinds too; those that read annotations only if `requirements` are given.
    async fn recognise_kinds(
        &self,
        id: ModelId,
        model: &Arc<Model>,
        body: usize,
        options: Options,
        shelf: &Arc<Shelf>,
        requirements: Option<Arc<Requirements>>,
    ) -> Result<Arc<Recognition>> {
        let is_annotated = requirements.is_some();
        let kinds: Vec<_> =
            shelf.kinds.iter().filter(|kind| is_annotated || !kind.needs_annotations).cloned().collect();
        if kinds.is_empty() {
            return self.recognise_plainly(id, model, body, options, shelf).await;
        }
        let mut edition = shelf.edition(&kinds);
        hash_requirements(&mut edition, requirements.as_deref());
        let recognise = async {
            let plain = match kinds.iter().any(|kind| kind.program.as_ref().is_ok_and(Program::needs_features)) {
                true => Some(self.recognise_plainly(id, model, body, options, shelf).await?),
                false => None,
            };
            let (model, shelf) = (model.clone(), shelf.clone());
            let job = self.workers.run(move |cancel| {
                let facts = Facts { features: plain.as_deref(), requirements: requirements.as_deref() };
                let work = Workpiece::new(&model.bodies[body], cancel);
                let programs = kinds.iter().map(|kind| (kind.name.as_str(), kind.program.as_ref()));
                Ok(features::recognise_with(
                    &work,
                    &options,
                    &shelf.templates,
                    query::features(programs, &work, facts)?,
                )?)
            });
            job.await
        };
        self.cache.get_or((id, artefact(body, options, edition.finalize())), recognise).await
    }

    /// A hash that changes with the built-in rules, the templates and the registered queries.
    pub async fn edition(&self) -> Result<blake3::Hash> {
        let shelf = self.shelf().await?;
        Ok(shelf.edition(&shelf.kinds).finalize())
    }

    pub async fn draw(&self, question: Question, width: u32) -> Result<Picture> {
        let width = if width == 0 { 1400 } else { width };
        if !(64..=4096).contains(&width) {
            return Err(Error::BadRequest("a picture is from 64 to 4096 pixels wide".into()));
        }
        let recognised = self.recognise(question).await?;
        let (legend, Recognised { model, bodies }) = (recognised.legend(), recognised);
        let mut meshes = Vec::new();
        for &(body, _) in &bodies {
            meshes.push(self.mesh(question.model, &model, body, MeshQuality::FOR_PICTURES).await?);
        }
        self.workers
            .run(move |cancel| {
                let mut subjects = Vec::new();
                for ((index, found), mesh) in bodies.iter().zip(&meshes) {
                    let body = &model.bodies[*index];
                    let mut colours = body.graph.nodes.map(|_| picture::UNEXPLAINED);
                    for feature in &found.features {
                        let colour = picture::colour_of(&feature.kind);
                        feature.nodes().for_each(|node| colours[node] = colour);
                    }
                    let places = model.part_of(*index).instances.iter().map(|instance| instance.transform).collect();
                    subjects.push(Subject {
                        body,
                        mesh,
                        places,
                        colours: body.graph.node_of.map(|&node| colours[node]),
                    });
                }
                let frame = viewing_frame(&model, &bodies[0].1);
                Ok(Picture { png: picture::draw(&subjects, &frame, &legend, width, cancel)?, legend })
            })
            .await
    }
}
