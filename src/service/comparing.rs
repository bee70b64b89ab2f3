//! Comparing two models. In each pair, the reference comes first and the target second.

use std::sync::Arc;

use sidecad_annotations::{Layer, Requirements};
use sidecad_base::cancel::Cancel;
pub use sidecad_base::roles::ROLES;
use sidecad_base::units::Units;
use sidecad_brep::model::{FaceSelector, Model, select_faces};
use sidecad_compare::{Account, BodyFace, BodyMeasures, Comparison, RequirementsByBody, Settings, Subject, Tolerances};
use sidecad_features::{Options, PartClass, Process};

use super::artefact::Artefact;
use super::{Error, RecogniseParams, Recognised, Result, Service, for_each};
use crate::store::{ModelId, Weigh};

/// Three datums fix a part in all six degrees of freedom.
const MOST_PINS: usize = 3;

impl Weigh for BodyMeasures {
    fn bytes(&self) -> usize {
        self.heap_bytes()
    }
}

#[derive(Clone)]
pub struct CompareSettings {
    pub tolerances: Tolerances,
    pub keep_coordinates: bool,
    /// As in [`Settings`]. What follows faces from one part to another leaves it off.
    pub takes_redesigns: bool,
    /// Faces that must lie on each other, the primary datum first.
    pub pins: Vec<[FaceSelector; 2]>,
    /// Those to compare by themselves, if any.
    pub bodies: [Option<u32>; 2],
    pub units: Units,
}

pub struct Compared {
    pub ids: [ModelId; 2],
    /// None where the whole models are compared.
    pub bodies: Option<[usize; 2]>,
    pub subjects: [Subject; 2],
    pub comparison: Comparison,
    pub tolerances: Tolerances,
    pub units: Units,
    /// What each side is made of, where one body is compared and that is asked of it.
    materials: [Option<String>; 2],
}

impl CompareSettings {
    pub fn usual(bodies: [Option<u32>; 2]) -> Self {
        Self {
            tolerances: Tolerances::default(),
            keep_coordinates: false,
            takes_redesigns: false,
            pins: Vec::new(),
            bodies,
            units: Units::MILLIMETRES,
        }
    }

    pub fn check(&self) -> Result<()> {
        let Tolerances { length, angle } = self.tolerances;
        if !(1e-4..=10.0).contains(&length) || !(1e-3..=45.0).contains(&angle) {
            return Err(Error::bad_request(
                "the tolerances must be from 0.0001 to 10 mm, and from 0.001 to 45 degrees",
            ));
        }
        if self.pins.len() > MOST_PINS || (self.keep_coordinates && !self.pins.is_empty()) {
            return Err(Error::bad_request("pin at most three faces, and none where the coordinates are kept"));
        }
        Ok(())
    }

    /// With the bodies and the pinned faces looked up in the models.
    fn resolve(&self, models: [&Model; 2]) -> Result<Settings> {
        let [reference, target] =
            [0, 1].map(|side| move |cause| Error::BadRequest(format!("in the {}, {cause}", ROLES[side])));
        let bodies = match self.bodies {
            [None, None] => None,
            [old, new] => {
                Some([lone_body(models[0], old).map_err(reference)?, lone_body(models[1], new).map_err(target)?])
            }
        };
        let mut pins = Vec::new();
        for faces in &self.pins {
            let [old, new] = [0, 1].map(|side| pin(models[side], &faces[side], bodies.map(|it| it[side])));
            pins.push([old.map_err(reference)?, new.map_err(target)?]);
        }
        let Self { tolerances, keep_coordinates, takes_redesigns, .. } = *self;
        Ok(Settings { bodies, tolerances, keep_coordinates, takes_redesigns, pins })
    }
}

fn lone_body(model: &Model, given: Option<u32>) -> std::result::Result<usize, String> {
    match (given, model.bodies.len()) {
        (None, 1) => Ok(0),
        (None, count) => Err(format!("there are {count} bodies; say which to compare")),
        (Some(body), count) if body as usize >= count => Err(format!("there is no body {body}")),
        (Some(body), _) => Ok(body as usize),
    }
}

fn pin(model: &Model, face: &FaceSelector, body: Option<usize>) -> std::result::Result<BodyFace, String> {
    let face = FaceSelector { body: body.or(face.body), ..face.clone() };
    let (body, face) = select_faces(model, &[face]).map_err(|cause| cause.to_string())?[0];
    Ok((body, model.bodies[body].graph.node_of[face]))
}

/// Where one body of each side is compared, the side that is sheet metal while the other is not.
fn lone_sheet(subjects: &[Subject; 2], bodies: Option<[usize; 2]>) -> Option<usize> {
    let bodies = bodies.or_else(|| subjects.iter().all(|it| it.features.len() == 1).then_some([0, 0]))?;
    match [0, 1].map(|side| subjects[side].features[bodies[side]].class == PartClass::Sheet) {
        [true, false] => Some(0),
        [false, true] => Some(1),
        [true, true] | [false, false] => None,
    }
}

impl Service {
    /// Compares shape alone.
    pub async fn compare_shapes(&self, ids: [ModelId; 2], settings: CompareSettings) -> Result<Arc<Compared>> {
        self.compare_with(ids, settings, None).await
    }

    /// Compares shape, and the files' own PMI.
    pub async fn compare_files(&self, ids: [ModelId; 2], settings: CompareSettings) -> Result<Arc<Compared>> {
        let models = <[_; 2]>::from(tokio::try_join!(self.model(ids[0]), self.model(ids[1]))?);
        let asked = |model: Arc<Model>| {
            (0..model.bodies.len()).map(|body| Requirements::of(&model, body, &Layer::default()).into()).collect()
        };
        let requirements = self.workers.run(move |_| Ok(models.map(asked))).await?;
        self.compare_with(ids, settings, Some(requirements)).await
    }

    /// Compares shape, and the requirements of the files and their annotations.
    pub async fn compare(&self, ids: [ModelId; 2], settings: CompareSettings) -> Result<Arc<Compared>> {
        let (reference, target) =
            tokio::try_join!(Box::pin(self.annotations(ids[0])), Box::pin(self.annotations(ids[1])))?;
        let requirements = [reference.requirements, target.requirements];
        let has_any = requirements.iter().flatten().any(|body| !body.is_empty());
        self.compare_with(ids, settings, has_any.then_some(requirements)).await
    }

    /// The material that came and went, and the edits in a designer's words.
    pub async fn account(&self, compared: Arc<Compared>) -> Result<Account> {
        let mut densities = None;
        if compared.materials.iter().any(Option::is_some) {
            let shop = self.shop("").await?.shop;
            // A material that only one side names is taken for both.
            let density = |side: usize| {
                let name = compared.materials[side].as_ref().or(compared.materials[1 - side].as_ref())?;
                Some(shop.material(name).ok()?.density)
            };
            densities = density(0).zip(density(1)).map(Into::into);
        }
        let account = move |cancel: &Cancel| {
            let Compared { subjects, comparison, tolerances, units, .. } = &*compared;
            Ok(sidecad_compare::account(subjects.each_ref(), comparison, densities, *tolerances, *units, cancel)?)
        };
        self.workers.run(account).await
    }

    async fn compare_with(
        &self,
        ids: [ModelId; 2],
        settings: CompareSettings,
        requirements: Option<[RequirementsByBody; 2]>,
    ) -> Result<Arc<Compared>> {
        settings.check()?;
        let mut subjects: [Subject; 2] =
            tokio::try_join!(Box::pin(self.subject(ids[0], None)), Box::pin(self.subject(ids[1], None)))?.into();
        let (models, given) = (subjects.each_ref().map(|subject| subject.model.clone()), settings.clone());
        let resolved = self.workers.run(move |_| given.resolve(models.each_ref().map(|it| &**it))).await?;
        // An edit may tip a plate from sheet metal into a machined part. Unless both are then read as machined, no
        // feature of one has its like in the other.
        if let Some(side) = lone_sheet(&subjects, resolved.bodies) {
            subjects[side] = Box::pin(self.subject(ids[side], Some(Process::Machined))).await?;
        }
        let compare = move |cancel: &Cancel| {
            let CompareSettings { tolerances, units, .. } = settings;
            let sides = subjects.each_ref();
            let mut comparison = sidecad_compare::compare(sides, &resolved, cancel)?;
            if let Some(requirements) = &requirements {
                sidecad_compare::compare_requirements(
                    sides,
                    requirements.each_ref(),
                    &mut comparison,
                    tolerances,
                    cancel,
                )?;
            }
            let materials = [0, 1].map(|side| {
                let body = resolved.bodies.map(|bodies| bodies[side]).or_else(|| sides[side].lone_solid())?;
                requirements.as_ref()?[side][body].material.clone()
            });
            Ok(Arc::new(Compared { ids, bodies: resolved.bodies, subjects, comparison, tolerances, units, materials }))
        };
        self.workers.run(compare).await
    }

    async fn subject(&self, id: ModelId, process: Option<Process>) -> Result<Subject> {
        let params = RecogniseParams { model: id, options: Options { process, ..Options::default() }, body: None };
        let Recognised { model, bodies } = self.recognise(params).await?;
        let measure = |body| self.derive_from_body((id, Artefact::Measures { body }), &model, body, BodyMeasures::of);
        let measures = for_each(0..bodies.len(), measure).await?;
        Ok(Subject { model, features: bodies.into_iter().map(|(_, features)| features).collect(), measures })
    }
}
