//! `PlanService`.

mod edits;
mod reply;
mod shops;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures_util::{StreamExt, future, stream};
use prost::Message;
use sidecad_features::flat::Conventions;
use sidecad_planning::{Choice, Choices, Precedent};
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response};

use super::allowances;
use super::convert::{model_id, process, timestamp};
use super::handlers::{Handlers, Reply};
use super::proto::plan_service_server::PlanService;
use super::proto::*;
use crate::service::planning::{Approval, Documents, PlanParams, Planned, StockChoice};
use crate::service::{Error, Result};

#[tonic::async_trait]
impl PlanService for Handlers {
    async fn plan(&self, request: Request<PlanRequest>) -> Reply<PlanResponse> {
        let (params, remarks) = self.plan_params(request.into_inner()).await?;
        Ok(Response::new(reply::of(self.service.plan(params, None).await?, &remarks)))
    }

    type PlanProgressivelyStream = BoxStream<PlanProgressivelyResponse>;

    async fn plan_progressively(
        &self,
        request: Request<PlanProgressivelyRequest>,
    ) -> Reply<Self::PlanProgressivelyStream> {
        let (params, remarks) = self.plan_params(request.into_inner().request.unwrap_or_default()).await?;
        let service = self.service.clone();
        // Each plan goes with whether it is the last.
        let (sender, receiver) = tokio::sync::mpsc::channel::<(Result<Planned>, bool)>(2);
        // The stream itself drives the search, so that a caller who goes away stops it. A slow one misses plans.
        let search = async move {
            let early = sender.clone();
            let best = service.plan(params, Some(Box::new(move |plan| _ = early.try_send((Ok(plan), false))))).await;
            _ = sender.send((best, true)).await;
        };
        let replies = ReceiverStream::new(receiver)
            .map(move |(plan, last)| Ok(PlanProgressivelyResponse { plan: Some(reply::of(plan?, &remarks)), last }));
        Ok(Response::new(Box::pin(stream::select(replies, stream::once(search).filter_map(|()| future::ready(None))))))
    }

    type PlanWithStockStream = BoxStream<PlanWithStockResponse>;

    async fn plan_with_stock(&self, request: Request<PlanWithStockRequest>) -> Reply<Self::PlanWithStockStream> {
        use plan_with_stock_response::Content;
        let (params, remarks) = self.plan_params(request.into_inner().request.unwrap_or_default()).await?;
        let planned = self.service.plan(PlanParams { wants_models: true, ..params }, None).await?;
        let meshes = reply::stock_meshes(&planned.plan).into_iter().map(Content::Mesh);
        let contents = [Content::Plan(reply::of(planned, &remarks))].into_iter().chain(meshes);
        Ok(Response::new(Box::pin(stream::iter(contents.map(|it| Ok(PlanWithStockResponse { content: Some(it) }))))))
    }

    async fn approve_plan(&self, request: Request<ApprovePlanRequest>) -> Reply<ApprovePlanResponse> {
        let ApprovePlanRequest { plan, note, revision } = request.into_inner();
        let plan = plan
            .filter(|plan| !plan.setups.is_empty())
            .ok_or_else(|| Error::BadRequest("there is no plan to approve".into()))?;
        let plan = PlanResponse {
            csv: String::new(),
            traveller: String::new(),
            dot: String::new(),
            estimate: String::new(),
            ..plan
        };
        let bend = |&bend| allowances::row(bend).rule(Conventions::default()).map_err(Error::bad_request);
        let approval = Approval {
            part_number: plan.part_number.clone(),
            note,
            operations: plan.setups.iter().flat_map(precedents).collect::<Result<_>>()?,
            material: plan.material.clone(),
            bends: plan.bends.iter().map(bend).collect::<Result<_>>()?,
            process: plan.routes.iter().find(|route| route.chosen).map(|route| route.process.clone()),
            sharp_corners: plan.sharp_corners,
            edits: plan.edits.iter().cloned().map(edits::read).collect::<Result<_>>()?,
            reply: BASE64_STANDARD.encode(plan.encode_to_vec()),
            ..Approval::default()
        };
        let approved = self.service.approve_plan(model_id(&plan.model_id)?, plan.body, approval, revision).await?;
        Ok(Response::new(ApprovePlanResponse { approved: Some(approved.try_into()?) }))
    }

    async fn get_approved_plan(&self, request: Request<GetApprovedPlanRequest>) -> Reply<GetApprovedPlanResponse> {
        let GetApprovedPlanRequest { model_id: id, body } = request.into_inner();
        Ok(Response::new(GetApprovedPlanResponse {
            approved: Some(self.service.approved_plan(model_id(&id)?, body).await?.try_into()?),
        }))
    }

    async fn delete_approved_plan(
        &self,
        request: Request<DeleteApprovedPlanRequest>,
    ) -> Reply<DeleteApprovedPlanResponse> {
        let DeleteApprovedPlanRequest { model_id: id, body } = request.into_inner();
        self.service.withdraw_plan(model_id(&id)?, body).await?;
        Ok(Response::new(DeleteApprovedPlanResponse {}))
    }
}

impl Handlers {
    /// With the remarks on its annotation file.
    async fn plan_params(&self, request: PlanRequest) -> Result<(PlanParams, Vec<sidecad_brep::model::Diagnostic>)> {
        let process = process(request.process)?;
        let stock = match request.stock.and_then(|stock| stock.form) {
            None => None,
            Some(given_stock::Form::Block(Vector3 { x, y, z })) => Some(StockChoice::Block([x, y, z])),
            Some(given_stock::Form::Bar(GivenBar { diameter, length })) => Some(StockChoice::Bar { diameter, length }),
            Some(given_stock::Form::ModelId(id)) => Some(StockChoice::Casting(model_id(&id)?)),
        };
        let (annotations, remarks) = self.annotations(request.annotations, request.annotation_file).await?;
        let params = PlanParams {
            model: model_id(&request.model_id)?,
            body: request.body,
            shop: request.shop,
            shop_file: request.shop_file,
            quantity: request.quantity,
            material: Some(request.material).filter(|name| !name.is_empty()),
            stock,
            process,
            time_limit: request.time_limit,
            choices: Choices {
                pins: request.pins.into_iter().map(Into::into).collect(),
                forbidden: request.forbidden.into_iter().map(Into::into).collect(),
                machines_down: request.machines_down,
                route: request.route,
                keeps_sharp_corners: request.sharp_corners,
                edits: request
                    .edits
                    .into_iter()
                    .filter(|edit| !edit.carried)
                    .map(edits::read)
                    .collect::<Result<_>>()?,
                ..Choices::default()
            },
            allowances: allowances::given(
                request.k_factor,
                request.bend_table,
                request.bend_table_file,
                request.bend_conventions,
            )?,
            annotations,
            reuse: request.reuse,
            part_number: request.part_number,
            revision: request.revision,
            wants_models: request.traveller,
            documents: Documents {
                csv: request.csv,
                traveller: request.traveller,
                dot: request.dot,
                estimate: request.estimate,
            },
        };
        Ok((params, remarks))
    }
}

impl From<PlanChoice> for Choice {
    fn from(PlanChoice { feature_id, step, scheme, machine, tool, side }: PlanChoice) -> Self {
        Self { feature: feature_id, step, scheme, machine, tool, side }
    }
}

fn precedents(setup: &PlanSetup) -> impl Iterator<Item = Result<Precedent>> {
    // What a replay has added belongs to no scheme, and the next replay adds its own.
    let is_added = |operation: &PlanOperation| operation.stage > 0 && operation.scheme.is_empty();
    setup.operations.iter().filter(move |operation| !operation.faces.is_empty() && !is_added(operation)).map(
        |operation| {
            Ok(Precedent {
                number: operation.number,
                faces: operation.faces.clone(),
                scheme: operation.scheme.clone(),
                step: operation.step.clone(),
                machine: setup.work_centre.clone(),
                tool: operation.tool.clone(),
                pose: sidecad_brep::geometry::Vector::try_from(setup.direction.unwrap_or_default())?.into(),
            })
        },
    )
}

impl TryFrom<Approval> for ApprovedPlan {
    type Error = Error;

    fn try_from(Approval { note, approved, reply, revision, .. }: Approval) -> Result<Self> {
        let plan = BASE64_STANDARD.decode(reply).ok().and_then(|bytes| PlanResponse::decode(&*bytes).ok());
        let plan = plan.ok_or_else(|| Error::Internal("a stored plan cannot be read".into()))?;
        Ok(Self { plan: Some(plan), note, approve_time: Some(timestamp(approved)), revision })
    }
}
