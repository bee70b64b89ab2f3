//! `PlanService`.

mod approvals;
mod edits;
mod meshes;
mod reply;
mod shops;

use futures_util::{StreamExt, future, stream};
use prost::Message;
use sidecad_planning::{Choice, Choices, Models};
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response};

use super::allowances;
use super::convert::process;
use super::handlers::{Handlers, Reply};
use super::proto::plan_service_server::PlanService;
use super::proto::*;
use crate::service::planning::{Documents, PlanParams, Planned, StockChoice};
use crate::service::{Error, Result};
use crate::store::ModelId;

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
        let PlanWithStockRequest { request, by_operation } = request.into_inner();
        let (params, remarks) = self.plan_params(request.unwrap_or_default()).await?;
        let models = if by_operation { Models::ByOperation } else { Models::BySetup };
        let planned = self.service.plan(PlanParams { models, ..params }, None).await?;
        let meshes = meshes::of(&planned.plan).into_iter().map(Content::Mesh);
        let contents = [Content::Plan(reply::of(planned, &remarks))].into_iter().chain(meshes);
        Ok(Response::new(Box::pin(stream::iter(contents.map(|it| Ok(PlanWithStockResponse { content: Some(it) }))))))
    }

    async fn approve_plan(&self, request: Request<ApprovePlanRequest>) -> Reply<ApprovePlanResponse> {
        Ok(Response::new(ApprovePlanResponse { approved: Some(self.approve(request.into_inner()).await?) }))
    }

    async fn get_approved_plan(&self, request: Request<GetApprovedPlanRequest>) -> Reply<GetApprovedPlanResponse> {
        let GetApprovedPlanRequest { model_id, body, csv, traveller, estimate, accept_stale } = request.into_inner();
        let approval = self.service.approved_plan(self.service.resolve(&model_id).await?, body).await?;
        let wanted = Documents { csv, traveller, estimate, dot: false };
        // A program from before plans could be stale gets its plan, marked in the fields that it knows.
        let may_be_old = model_id.parse::<ModelId>().is_ok() && !wanted.is_any();
        if !approval.stale_causes.is_empty() && !accept_stale.unwrap_or(may_be_old) {
            return Err(Error::Stale(approval.stale_causes.join("; ")).into());
        }
        Ok(Response::new(GetApprovedPlanResponse { approved: Some(approvals::message(approval, wanted)?) }))
    }

    async fn list_approved_plans(
        &self,
        request: Request<ListApprovedPlansRequest>,
    ) -> Reply<ListApprovedPlansResponse> {
        let ListApprovedPlansRequest { page_size, page_token, only_stale } = request.into_inner();
        let (found, next) = self.service.approvals(&page_token, page_size, only_stale).await?;
        let approvals = found.into_iter().map(approvals::summary).collect();
        Ok(Response::new(ListApprovedPlansResponse { approvals, next_page_token: next.unwrap_or_default() }))
    }

    async fn delete_approved_plan(
        &self,
        request: Request<DeleteApprovedPlanRequest>,
    ) -> Reply<DeleteApprovedPlanResponse> {
        let DeleteApprovedPlanRequest { model_id: id, body, revision } = request.into_inner();
        self.service.withdraw_plan(self.service.resolve(&id).await?, body, revision).await?;
        Ok(Response::new(DeleteApprovedPlanResponse {}))
    }
}

impl Handlers {
    /// With the remarks on its annotation file.
    async fn plan_params(&self, request: PlanRequest) -> Result<(PlanParams, Vec<sidecad_brep::model::Diagnostic>)> {
        let model = self.service.resolve(&request.model_id).await?;
        let request = PlanRequest { model_id: model.to_string(), ..request };
        let hash = blake3::hash(&for_plan_alone(request.clone()).encode_to_vec());
        let process = process(request.process)?;
        let stock = match request.stock.and_then(|stock| stock.form) {
            None => None,
            Some(given_stock::Form::Block(Vector3 { x, y, z })) => Some(StockChoice::Block([x, y, z])),
            Some(given_stock::Form::Bar(GivenBar { diameter, length })) => Some(StockChoice::Bar { diameter, length }),
            Some(given_stock::Form::ModelId(id)) => Some(StockChoice::Casting(self.service.resolve(&id).await?)),
        };
        let (annotations, remarks) = self.annotations(request.annotations, request.annotation_file).await?;
        let params = PlanParams {
            model,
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
                    .map(edits::requested)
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
            reuse_from: match request.reuse_from {
                Some(source) => Some((self.service.resolve_name(&source.model_id).await?, source.body as usize)),
                None => None,
            },
            drawing: request.drawing,
            part_number: request.part_number,
            revision: request.revision,
            models: Models::None,
            fingerprint: request.fingerprint,
            hash,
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

/// Without the fields that leave the plan itself as it is.
fn for_plan_alone(request: PlanRequest) -> PlanRequest {
    PlanRequest { csv: false, traveller: false, dot: false, estimate: false, fingerprint: String::new(), ..request }
}

impl From<PlanChoice> for Choice {
    fn from(PlanChoice { feature_id, step, scheme, machine, tool, side }: PlanChoice) -> Self {
        Self { feature: feature_id, step, scheme, machine, tool, side }
    }
}
