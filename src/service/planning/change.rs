//! Planning both sides of a comparison, like for like.

use std::sync::Arc;

use sidecad_brep::model::{Model, NodeId};
use sidecad_planning::Plan;
use sidecad_planning::change::{FaceSuccessors, Footing, RoutingChange};

use super::params::check_quantity;
use super::{PlanParams, StoredShop, main_body};
use crate::service::{Compared, Error, Result, Service};

pub struct RoutingParams {
    pub shop: String,
    /// Zero stands for one.
    pub quantity: u32,
    /// For both sides, in place of their own.
    pub material: Option<String>,
}

/// A change in routing, with what both sides were planned for.
pub struct Routing {
    pub shop: String,
    pub currency: String,
    pub quantity: u32,
    pub change: RoutingChange,
}

impl Service {
    /// It fails for what is wrong with `params`, or with the daemon, but not for a side that cannot be planned.
    /// `is_identical` is whether both shape and requirements were found to be the same.
    pub async fn routing(
        self: &Arc<Self>,
        compared: Arc<Compared>,
        is_identical: bool,
        params: RoutingParams,
    ) -> Result<Routing> {
        check_quantity(params.quantity)?;
        let quantity = params.quantity.max(1);
        let StoredShop { name, shop, .. } = self.shop(&params.shop).await?;
        if let Some(material) = &params.material {
            shop.material(material).map_err(Error::bad_request)?;
        }
        let bodies = [0, 1].map(|side| compared.bodies.map(|bodies| bodies[side] as u32));
        let (old, new) =
            tokio::try_join!(Box::pin(self.annotations(compared.ids[0])), Box::pin(self.annotations(compared.ids[1])))?;
        let asked = [(&old, bodies[0]), (&new, bodies[1])]
            .map(|(annotated, body)| Some(&*annotated.requirements[main_body(&annotated.model, body).ok()?]));
        let mut footing = Footing::of(&shop, params.material.as_deref(), asked);
        if is_identical {
            footing.note_sameness();
        }
        let plan = |side: usize| {
            Box::pin(self.plan_or_cause(
                &compared.subjects[side].model,
                PlanParams {
                    body: bodies[side],
                    shop: name.clone(),
                    quantity,
                    material: footing.materials[side].clone(),
                    ..PlanParams::usual(compared.ids[side])
                },
            ))
        };
        let plans: [_; 2] = tokio::try_join!(plan(0), plan(1))?.into();
        let compare = move |_: &_| Ok(RoutingChange::between(&plans, &footing, &successors(&compared), compared.units));
        Ok(Routing { shop: name, currency: shop.currency.clone(), quantity, change: self.workers.run(compare).await? })
    }

    async fn plan_or_cause(
        self: &Arc<Self>,
        model: &Model,
        params: PlanParams,
    ) -> Result<std::result::Result<Plan, String>> {
        // A plan's own refusal advises a command, which means nothing to the reader of a change order.
        if model.parts.len() > 1 && main_body(model, params.body).is_err() {
            return Ok(Err(format!("the model has {} parts, and a routing is for one", model.parts.len())));
        }
        match self.plan(params, None).await {
            Ok(planned) => Ok(Ok(planned.plan)),
            Err(cause @ (Error::BadRequest(_) | Error::PastLimit(_) | Error::NotPossible(_) | Error::NotSheet(_))) => {
                Ok(Err(cause.to_string()))
            }
            Err(error) => Err(error),
        }
    }
}

fn successors(Compared { subjects, comparison, .. }: &Compared) -> FaceSuccessors {
    let faces = |side: usize, (body, node): (usize, NodeId)| {
        let body = &subjects[side].model.bodies[body];
        body.entities(body.graph.faces_of([node]))
    };
    let mut successors = FaceSuccessors::default();
    for &[old, new] in comparison.sure_face_map() {
        for face in faces(0, old) {
            successors.entry(face).or_default().extend(faces(1, new));
        }
    }
    successors
}
