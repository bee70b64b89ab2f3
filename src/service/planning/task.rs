//! The work of making one plan, once all that it needs has been fetched.

use std::sync::Arc;
use std::time::Duration;

use sidecad_annotations::Requirements;
use sidecad_base::cancel::Cancel;
use sidecad_brep::model::{Mesh, Model};
use sidecad_features::{Process, Recognition};
use sidecad_planning::documents::{self, Heading};
use sidecad_planning::plan::{Warning, WarningKind};
use sidecad_planning::shop::Shop;
use sidecad_planning::{Failure, Models, Plan, PlanInput, SuppliedStock, USUAL_SEARCH};
use sidecad_route::Limits;

use super::approved::ReusedPlan;
use super::main_body::main_body;
use super::params::{Documents, PlanParams, StockChoice};
use crate::service::pictures::viewing_frame;
use crate::service::{Error, Result};
use crate::store::{ModelId, Weigh};

/// A plan, with all that its reply says beside it.
#[derive(Clone)]
pub struct Planned {
    pub model: ModelId,
    pub body: usize,
    pub heading: Heading,
    pub source: Option<ReusedPlan>,
    pub plan: Plan,
    pub fingerprint: String,
    /// A hash of the stored annotations and shop that it was made from.
    pub basis: String,
    pub documents: Documents<String>,
}

impl Weigh for Planned {
    /// Beside its meshes, a kilobyte for each operation.
    fn bytes(&self) -> usize {
        let models = self.plan.setups.iter().flat_map(|setup| &setup.model).flat_map(|it| [&it.stock, &it.fixture]);
        let meshes = models.chain(self.plan.history.iter().map(|history| &history.mesh));
        meshes.map(Weigh::bytes).sum::<usize>() + 1024 * self.plan.operations().count()
    }
}

pub type Progress = Box<dyn FnMut(Planned) + Send>;

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refused(cause) => Self::bad_request(cause),
            Failure::TooLarge(cause) => Self::PastLimit(cause.to_string()),
            Failure::Cancelled => Self::Deadline,
        }
    }
}

pub struct PlanTask {
    pub params: PlanParams,
    pub model: Arc<Model>,
    pub body: usize,
    pub shop_name: String,
    pub shop: Arc<Shop>,
    pub found: Arc<Recognition>,
    /// Of a body that is taken for sheet metal, its features as they would be machined.
    pub as_solid: Option<Arc<Recognition>>,
    pub requirements: Arc<Requirements>,
    pub casting: Option<Arc<Model>>,
    pub source: Option<ReusedPlan>,
    pub basis: String,
    /// Warnings, with their faces.
    pub open_callouts: Vec<(String, Vec<u64>)>,
    /// About where it starts from, which leave the plan itself as it is.
    pub remarks: Vec<String>,
    /// Only for a traveller.
    pub mesh: Option<Arc<Mesh>>,
    /// Has been given the request, and what is stored of the shop and the part.
    pub inputs: blake3::Hasher,
}

impl PlanTask {
    /// Without its documents.
    pub fn search(&self, progress: Option<Progress>, cancel: &Cancel) -> Result<Planned> {
        let mut report = progress.map(|mut progress| move |plan| progress(self.planned(plan)));
        let on_better = report.as_mut().map(|report| report as &mut dyn FnMut(Plan));
        let best = self.planned(sidecad_planning::plan(&self.input()?, cancel, on_better)?);
        if !self.params.fingerprint.is_empty() && self.params.fingerprint != best.fingerprint {
            let cause = "this is no longer the plan that was given: the annotations, the shop or the plan that it \
                         starts from have changed, or a timed search has found another";
            return Err(Error::Outdated(cause.into()));
        }
        Ok(best)
    }

    fn input(&self) -> Result<PlanInput<'_>> {
        let params = &self.params;
        let stock = match (params.stock, &self.casting) {
            (_, Some(casting)) => Some(SuppliedStock::Casting(&casting.bodies[main_body(casting, None)?])),
            (Some(StockChoice::Block(sizes)), _) => Some(SuppliedStock::Block(sizes)),
            (Some(StockChoice::Bar { diameter, length }), _) => Some(SuppliedStock::Bar { diameter, length }),
            (Some(StockChoice::Casting(_)) | None, None) => None,
        };
        let timed = Limits { time: Duration::from_secs_f64(params.time_limit), work: None };
        // A timed search is kept for its documents, which may be asked for later.
        let is_drawn = params.documents.traveller || params.time_limit > 0.0;
        Ok(PlanInput {
            body: (self.body, &self.model.bodies[self.body]),
            found: &self.found,
            as_solid: self.as_solid.as_deref(),
            is_machined: params.process == Some(Process::Machined),
            requirements: &self.requirements,
            shop: &self.shop,
            quantity: params.quantity.max(1),
            material: params.material.as_deref(),
            stock,
            choices: &params.choices,
            models: params.models.max(if is_drawn { Models::BySetup } else { Models::None }),
            limits: if params.time_limit > 0.0 { timed } else { USUAL_SEARCH },
        })
    }

    /// A plan under its heading, with what the file and the caller ask that it does not cover.
    fn planned(&self, mut plan: Plan) -> Planned {
        let Self { params, model, body, source, .. } = self;
        let part = model.part_of(*body);
        let others = part.bodies.clone().filter(|other| other != body && model.bodies[*other].is_closed()).count();
        if others > 0 && params.body.is_none() {
            plan.notes.cannot(format!("the part has {others} more solids; this plan is for body {body} alone"));
        }
        if model.pmi.drawn && !model.pmi.is_semantic() {
            let drawn = "the file's tolerances are only drawn, so none is planned for; annotate the model with them";
            plan.notes.assume(drawn.into());
        }
        for remark in model.omissions.iter().cloned().chain(model.pmi.unplaced()) {
            plan.notes.assume(remark.message);
        }
        let open = |(message, faces): &(String, Vec<u64>)| Warning {
            kind: WarningKind::OpenCallout,
            message: message.clone(),
            without_price: None,
            features: Vec::new(),
            faces: faces.clone(),
        };
        plan.notes.warnings.splice(..0, self.open_callouts.iter().map(open));
        let heading = Heading {
            part_number: params.part_number.clone(),
            revision: params.revision.clone(),
            part_name: part.product.name.clone(),
            shop: self.shop_name.clone(),
        };
        let documents = Documents::default();
        let content = serde_json::json!([params.model.to_string(), body, heading, plan]).to_string();
        let fingerprint = blake3::hash(content.as_bytes()).to_string();
        // This comes after the fingerprint, as the plan is the one that is made without `reuse`.
        if params.reuse && source.is_none() {
            plan.notes.assume("no part like this one has an approved plan, so all of it is planned anew".into());
        }
        for remark in &self.remarks {
            plan.notes.assume(remark.clone());
        }
        let (source, basis) = (source.clone(), self.basis.clone());
        Planned { model: params.model, body: *body, heading, source, plan, fingerprint, basis, documents }
    }

    pub fn documents(&self, Planned { heading, plan, .. }: &Planned, cancel: &Cancel) -> Result<Documents<String>> {
        let wanted = self.params.documents;
        let body = &self.model.bodies[self.body];
        let frame = viewing_frame(&self.model, &self.found);
        let draw = |mesh| documents::traveller(heading, plan, (body, mesh), &frame, cancel);
        Ok(Documents {
            csv: if wanted.csv { documents::csv(heading, plan) } else { String::new() },
            dot: if wanted.dot { documents::dot(plan) } else { String::new() },
            estimate: if wanted.estimate { documents::estimate(heading, plan) } else { String::new() },
            traveller: self.mesh.as_deref().map(draw).transpose()?.unwrap_or_default(),
        })
    }
}
