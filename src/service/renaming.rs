//! What a kind would rename, before it is taught.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, TryStreamExt, future, stream};
use sidecad_base::units::Units;
use sidecad_features::{Feature, Options, Template};

use super::{RecogniseParams, Result, Service, TeachParams};
use crate::store::{ModelId, StoreError};

/// How many parts are worked on ahead of the reader.
const AHEAD: usize = 4;

/// The answer for one body.
pub struct Preview {
    pub model: ModelId,
    pub body: usize,
    /// Its name in the library; empty for a body of the example's model.
    pub name: String,
    /// Empty where its model has no other body.
    pub product: String,
    pub renamings: Result<Vec<Renaming>>,
}

pub struct Renaming {
    pub faces: Vec<u64>,
    pub former_titles: Vec<String>,
}

impl Service {
    /// For each body of the example's model, and then for each other part of the library.
    pub async fn preview_teaching(
        self: Arc<Self>,
        params: TeachParams,
        replace: bool,
        revision: Option<u64>,
    ) -> Result<impl Stream<Item = Result<Preview>> + Send + 'static> {
        let (id, template) = (params.model, Arc::new(self.learn(params).await?));
        self.check_template(&template, replace || revision.is_some()).await?;
        if let Some(revision) = revision {
            let stored = self.templates().await?.into_iter().find(|(own, _)| own.kind == template.kind);
            if stored.map_or(0, |(_, present)| present) != revision {
                return Err(StoreError::Conflict(template.kind.clone()).into());
            }
        }
        let own = (0..self.model(id).await?.bodies.len()).map(move |body| Ok((id, body, String::new())));
        let listed =
            self.clone().each_part(Default::default()).try_filter(move |it| future::ready(it.part.model != id));
        let others = listed.map_ok(|listed| (listed.part.model, listed.part.body, listed.part.labels.name.clone()));
        let previews = stream::iter(own).chain(others).map_ok(move |(model, body, name)| {
            let (service, template) = (self.clone(), template.clone());
            self.workers.unattended(async move {
                let (product, renamings) = match service.renamings(model, body, template).await {
                    Ok((product, renamings)) => (product, Ok(renamings)),
                    Err(error) => (String::new(), Err(error)),
                };
                Ok(Preview { model, body, name, product, renamings })
            })
        });
        Ok(previews.try_buffered(AHEAD))
    }

    /// With the body's product.
    async fn renamings(&self, id: ModelId, index: usize, template: Arc<Template>) -> Result<(String, Vec<Renaming>)> {
        let inputs = self.recognition_inputs(id, Options::default()).await?;
        let present = RecogniseParams { model: id, options: inputs.options, body: Some(index as u32) };
        let (_, before) = self.recognise(present).await?.bodies.swap_remove(0);
        let compare = self.workers.run(move |cancel| {
            let (model, kind) = (&inputs.model, &template.kind);
            let others = inputs.definitions.templates.iter().filter(|other| other.kind != *kind);
            let mut templates = Vec::from_iter(others.chain([&*template]).cloned());
            templates.sort_by(|a, b| a.kind.cmp(&b.kind));
            let body = &model.bodies[index];
            let after = sidecad_features::recognise(body, &inputs.options, &templates, cancel)?;
            let mut owners = body.graph.nodes.map(|_| None);
            for (place, feature) in before.features.iter().enumerate() {
                feature.nodes().for_each(|node| owners[node] = Some((place, feature)));
            }
            let renaming = |feature: &Feature| {
                let former = std::collections::BTreeMap::from_iter(feature.nodes().filter_map(|node| owners[node]));
                Renaming {
                    faces: body.entities(body.graph.faces_of(feature.nodes())),
                    former_titles: former.into_values().map(|it| it.title(Units::MILLIMETRES)).collect(),
                }
            };
            let taught = after.features.iter().filter(|it| it.kind.is_custom() && it.kind.name() == kind);
            let product =
                if model.bodies.len() > 1 { model.part_of(index).product.name.clone() } else { String::new() };
            Ok((product, taught.map(renaming).collect()))
        });
        compare.await
    }
}
