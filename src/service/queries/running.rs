//! Running a query on one model, or on each part of the library.

use std::sync::Arc;

use futures_util::{Stream, TryStreamExt};
use sidecad_brep::model::Model;
use sidecad_features::Options;
use sidecad_query::{Facts, Instance, Outcome, Problem, Program, Stopped};
use sidecad_space::Workpiece;

use super::checking::refusal;
use crate::service::artefact::{Artefact, hash_requirements};
use crate::service::features::RecognitionInputs;
use crate::service::library::{Filter, ListedPart};
use crate::service::{Error, Result, Service};
use crate::store::{ModelId, Weigh};

pub struct QueryResult {
    pub id: ModelId,
    pub model: Arc<Model>,
    pub program: Arc<Program>,
    /// With each body's index.
    pub bodies: Vec<(usize, Arc<Outcome>)>,
}

impl Weigh for Outcome {
    fn bytes(&self) -> usize {
        let own = |Instance { faces, edges, vertices, measures, .. }: &Instance| {
            size_of::<Instance>()
                + size_of_val(&**faces)
                + size_of_val(&**edges)
                + size_of_val(&**vertices)
                + size_of_val(&**measures)
        };
        let survivors = self.nodes.iter().filter_map(|(_, survivors)| survivors.as_ref());
        self.instances.iter().chain(survivors).map(own).sum::<usize>() + size_of_val(&*self.nodes)
    }
}

impl From<Stopped> for Error {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Cancelled(cancelled) => cancelled.into(),
            Stopped::Spent => Self::PastLimit(stopped.to_string()),
        }
    }
}

impl Service {
    /// The answer for each part in turn, or why it has none. Only a few parts ahead of the reader are worked on, so
    /// a caller who leaves stops the rest.
    pub fn query_library(
        self: Arc<Self>,
        filter: Filter,
        program: Arc<Program>,
    ) -> impl Stream<Item = Result<(ListedPart, Result<QueryResult>)>> + Send + 'static {
        const AHEAD: usize = 4;
        let answers = self.clone().each_part(filter).map_ok(move |listed: ListedPart| {
            let (service, program) = (self.clone(), program.clone());
            self.workers.unattended(async move {
                let answer = service.run_query(listed.part.model, Some(listed.part.body as u32), program, &[]).await;
                Ok((listed, answer))
            })
        });
        answers.try_buffered(AHEAD)
    }

    /// `shown` are the ids of the nodes whose survivors are wanted.
    pub async fn run_query(
        &self,
        id: ModelId,
        only: Option<u32>,
        program: Arc<Program>,
        shown: &[String],
    ) -> Result<QueryResult> {
        let ids = || program.nodes.iter().map(|node| node.id.as_str());
        if let Some(unknown) = shown.iter().find(|&wanted| ids().all(|id| id != wanted)) {
            return Err(refusal(vec![Problem::unknown("node", unknown, ids())]));
        }
        let shown: Vec<_> = ids().map(|id| shown.iter().any(|wanted| wanted == id)).collect();
        let inputs = self.recognition_inputs(id, Options::default()).await?;
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{:?}", (&program, &shown, inputs.definitions.templates_hash)).as_bytes());
        let mut bodies = Vec::new();
        for body in Self::bodies(&inputs.model, only)? {
            bodies.push((body, self.query_body(&inputs, body, &program, &shown, hasher.clone()).await?));
        }
        Ok(QueryResult { id, model: inputs.model, program, bodies })
    }

    /// `hasher` holds all that the outcome depends on, but for the body's requirements.
    async fn query_body(
        &self,
        inputs: &RecognitionInputs,
        body: usize,
        program: &Arc<Program>,
        shown: &[bool],
        mut hasher: blake3::Hasher,
    ) -> Result<Arc<Outcome>> {
        let requirements = if program.needs_annotations() {
            Some(self.requirements(inputs.id, &inputs.model, body).await?)
        } else {
            None
        };
        hash_requirements(&mut hasher, requirements.as_deref());
        let run = async {
            let features =
                if program.needs_features() { Some(self.recognise_without_queries(inputs, body).await?) } else { None };
            let (model, program, shown) = (inputs.model.clone(), program.clone(), shown.to_vec());
            let job = self.workers.run(move |cancel| {
                let facts = Facts { features: features.as_deref(), requirements: requirements.as_deref() };
                Ok(sidecad_query::run(&program, &Workpiece::new(&model.bodies[body], cancel), facts, &shown)?)
            });
            job.await
        };
        self.cache.get_or((inputs.id, Artefact::derived::<Outcome>(body, hasher.finalize())), run).await
    }
}
