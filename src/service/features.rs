//! Recognising features.

use std::collections::HashSet;
use std::sync::Arc;

use sidecad_annotations::Requirements;
use sidecad_brep::model::Model;
use sidecad_features::{Feature, Kind, Options, Recognition};
use sidecad_query::{Facts, Program};
use sidecad_space::Workpiece;

use super::artefact::{Artefact, hash_requirements};
use super::queries::Definitions;
use super::{Result, Service, for_each};
use crate::store::{ModelId, Weigh};

impl Weigh for Recognition {
    fn bytes(&self) -> usize {
        let own = |feature: &Feature| {
            size_of::<Feature>()
                + size_of_val(&*feature.faces)
                + size_of_val(&*feature.sizes)
                + size_of_val(&*feature.approaches)
                + size_of_val(&*feature.meets)
        };
        let features = self.features.iter().flat_map(|feature| feature.alternatives.iter().chain([feature]));
        let stocks = self.made_from.iter().map(|stock| size_of_val(stock) + size_of_val(&*stock.to_machine));
        features.map(own).chain(stocks).sum::<usize>() + size_of_val(&*self.unexplained) + size_of_val(&*self.patterns)
    }
}

/// Which features are wanted.
#[derive(Clone, Copy)]
pub struct RecogniseParams {
    pub model: ModelId,
    pub options: Options,
    /// None for all.
    pub body: Option<u32>,
}

/// The features of some of a model's bodies.
pub struct Recognised {
    pub model: Arc<Model>,
    /// With each body's index.
    pub bodies: Vec<(usize, Arc<Recognition>)>,
}

impl Recognised {
    /// The kinds that were found, in the order of their names. A built-in kind comes before a user's of the same name.
    pub fn legend(&self) -> Vec<Kind> {
        let mut kinds = HashSet::new();
        for (_, found) in &self.bodies {
            kinds.extend(found.features.iter().flat_map(|feature| [&feature.kind, feature.drawn_as()]));
            if !found.unexplained.is_empty() {
                kinds.insert(&Kind::Unexplained);
            }
        }
        let mut legend: Vec<_> = kinds.into_iter().cloned().collect();
        legend.sort_by(|a, b| (a.name(), a.is_custom()).cmp(&(b.name(), b.is_custom())));
        legend
    }
}

/// All that the recognition of a model's bodies follows from, read once so that every body sees the same.
pub(super) struct RecognitionInputs {
    pub id: ModelId,
    pub model: Arc<Model>,
    pub options: Options,
    pub definitions: Arc<Definitions>,
}

impl Service {
    /// The built-in, taught and registered kinds.
    pub async fn recognise(&self, params: RecogniseParams) -> Result<Recognised> {
        let inputs = self.recognition_inputs(params.model, params.options).await?;
        let needs_annotations = inputs.definitions.kinds.iter().any(|kind| kind.needs_annotations);
        self.recognise_bodies(inputs, params.body, needs_annotations).await
    }

    /// Leaves out the registered kinds that read annotations. An annotation that names a feature is resolved against
    /// these, or its meaning would depend on itself.
    pub async fn recognise_without_annotations(&self, params: RecogniseParams) -> Result<Recognised> {
        let inputs = self.recognition_inputs(params.model, params.options).await?;
        self.recognise_bodies(inputs, params.body, false).await
    }

    pub(super) async fn recognition_inputs(&self, id: ModelId, options: Options) -> Result<RecognitionInputs> {
        // Each reads the store, and they need not wait for each other.
        let (model, definitions) = tokio::try_join!(self.model(id), self.definitions())?;
        Ok(RecognitionInputs { id, model, options, definitions })
    }

    async fn recognise_bodies(
        &self,
        inputs: RecognitionInputs,
        only: Option<u32>,
        with_annotations: bool,
    ) -> Result<Recognised> {
        let mut bodies = Vec::new();
        for body in Self::bodies(&inputs.model, only)? {
            let requirements =
                if with_annotations { Some(self.requirements(inputs.id, &inputs.model, body).await?) } else { None };
            bodies.push((body, requirements));
        }
        let inputs = &inputs;
        let recognise =
            |(body, requirements)| async move { Ok((body, self.recognise_body(inputs, body, requirements).await?)) };
        Ok(Recognised { bodies: for_each(bodies, recognise).await?, model: inputs.model.clone() })
    }

    /// The built-in and the taught kinds alone, which is what a query sees.
    pub(super) async fn recognise_without_queries(
        &self,
        inputs: &RecognitionInputs,
        body: usize,
    ) -> Result<Arc<Recognition>> {
        let options = inputs.options;
        let definitions = inputs.definitions.clone();
        let key = (inputs.id, Artefact::features(body, options, definitions.templates_hash));
        self.derive_from_body(key, &inputs.model, body, move |body, cancel| {
            sidecad_features::recognise(body, &options, &definitions.templates, cancel)
        })
        .await
    }

    /// With the registered kinds too; those that read annotations only if `requirements` are given.
    async fn recognise_body(
        &self,
        inputs: &RecognitionInputs,
        body: usize,
        requirements: Option<Arc<Requirements>>,
    ) -> Result<Arc<Recognition>> {
        let runnable = inputs.definitions.kinds.iter().filter(|kind| requirements.is_some() || !kind.needs_annotations);
        let kinds: Vec<_> = runnable.cloned().collect();
        if kinds.is_empty() {
            return self.recognise_without_queries(inputs, body).await;
        }
        let options = inputs.options;
        let mut hasher = inputs.definitions.hasher_with(&kinds);
        hash_requirements(&mut hasher, requirements.as_deref());
        let recognise = async {
            let needs_features = kinds.iter().any(|kind| kind.program.as_ref().is_ok_and(Program::needs_features));
            let features =
                if needs_features { Some(self.recognise_without_queries(inputs, body).await?) } else { None };
            let model = inputs.model.clone();
            let definitions = inputs.definitions.clone();
            let job = self.workers.run(move |cancel| {
                let facts = Facts { features: features.as_deref(), requirements: requirements.as_deref() };
                let work = Workpiece::new(&model.bodies[body], cancel);
                let programs = kinds.iter().map(|kind| (kind.name.as_str(), kind.program.as_ref()));
                let claims = sidecad_query::features(programs, &work, facts)?;
                Ok(sidecad_features::recognise_with(&work, &options, &definitions.templates, claims)?)
            });
            job.await
        };
        self.cache.get_or((inputs.id, Artefact::features(body, options, hasher.finalize())), recognise).await
    }
}
