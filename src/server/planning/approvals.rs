//! Between approved plans and their messages.

use std::mem::take;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use prost::Message;
use sidecad_features::flat::Conventions;
use sidecad_planning::{Precedent, documents};

use super::{edits, for_plan_alone, reply};
use crate::server::allowances;
use crate::server::convert::timestamp;
use crate::server::handlers::Handlers;
use crate::server::proto::*;
use crate::service::planning::{Approval, Documents, Origin, Standing};
use crate::service::{Error, Result};

impl Handlers {
    pub(super) async fn approve(&self, approving: ApprovePlanRequest) -> Result<ApprovedPlan> {
        let ApprovePlanRequest { plan, note, revision, request } = approving;
        let mut plan = plan
            .filter(|plan| !plan.setups.is_empty())
            .ok_or_else(|| Error::BadRequest("there is no plan to approve".into()))?;
        let mut request = request.map(for_plan_alone);
        if let Some(request) = &mut request {
            if !request.drawing.is_empty() {
                return Err(Error::bad_request(
                    "store the drawing with `SetAnnotations`, and approve a plan that is made from that",
                ));
            }
            // `latest` may come to name another.
            request.model_id = self.service.resolve(&request.model_id).await?.to_string();
            plan = self.with_documents(request.clone(), plan.fingerprint).await?;
            // From now on the most similar approved plan is this one, so the request must name what it started from.
            (request.reuse, request.reuse_from) = (plan.reused_from.is_some(), plan.reused_from.clone());
        }
        let documents = Documents {
            csv: take(&mut plan.csv),
            traveller: take(&mut plan.traveller),
            dot: take(&mut plan.dot),
            estimate: take(&mut plan.estimate),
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
            reply: encoded(&plan),
            // Only pages that this daemon has written are given to other people.
            documents: if request.is_some() { documents } else { Documents::default() },
            request: request.as_ref().map(encoded),
            ..Approval::default()
        };
        let origin = Origin {
            model: self.service.resolve(&plan.model_id).await?,
            body: plan.body,
            is_verified: plan.verified,
            revision: plan.revision,
            shop: request.is_none_or(|it| it.shop_file.is_empty()).then_some(plan.shop),
            basis: plan.basis,
        };
        let approved = self.service.approve_plan(origin, approval, revision).await?;
        message(approved, Documents::default())
    }

    /// The plan of this fingerprint, made again.
    async fn with_documents(&self, request: PlanRequest, fingerprint: String) -> Result<PlanResponse> {
        if fingerprint.is_empty() {
            return Err(Error::BadRequest("the plan has no fingerprint; approve it as `Plan` gave it".into()));
        }
        let request = PlanRequest { csv: true, traveller: true, estimate: true, fingerprint, ..request };
        let (params, remarks) = self.plan_params(request).await?;
        Ok(reply::of(self.service.plan(params, None).await?, &remarks))
    }
}

pub fn message(approval: Approval, wanted: Documents<bool>) -> Result<ApprovedPlan> {
    let Approval { note, approved, reply, revision, request, documents, stale_causes, .. } = approval;
    if wanted.is_any() && request.is_none() {
        return Err(Error::NotPossible("this plan was approved without its documents".into()));
    }
    let if_wanted = |is_wanted: bool, text: String| if is_wanted { text } else { String::new() };
    let mut plan = PlanResponse {
        csv: if_wanted(wanted.csv, documents.csv),
        traveller: if_wanted(wanted.traveller, documents.traveller),
        estimate: if_wanted(wanted.estimate, documents.estimate),
        ..decoded(&reply)?
    };
    if !stale_causes.is_empty() {
        plan.verified = false;
        plan.verdict = format!("STALE, not to be run: {}.", stale_causes.join("; "));
        plan.csv = documents::csv_with_notice(&plan.csv, &plan.verdict);
        for page in [&mut plan.traveller, &mut plan.estimate] {
            *page = documents::page_with_notice(page, &plan.verdict);
        }
        plan.warnings
            .insert(0, PlanWarning { kind: "stale".into(), message: plan.verdict.clone(), ..Default::default() });
    }
    let request = request.as_deref().map(decoded).transpose()?;
    Ok(ApprovedPlan {
        plan: Some(plan),
        note,
        approve_time: Some(timestamp(approved)),
        revision,
        request,
        stale_causes,
    })
}

pub fn summary(
    Standing { model, body, number, revision, approved, is_verified, stale_causes, .. }: Standing,
) -> ApprovalSummary {
    let approve_time = Some(timestamp(approved));
    ApprovalSummary {
        model_id: model.to_string(),
        body: body as u32,
        number,
        revision,
        approve_time,
        stale_causes,
        verified: is_verified,
    }
}

fn encoded(message: &impl Message) -> String {
    BASE64_STANDARD.encode(message.encode_to_vec())
}

fn decoded<Stored: Message + Default>(text: &str) -> Result<Stored> {
    let message = BASE64_STANDARD.decode(text).ok().and_then(|bytes| Stored::decode(&*bytes).ok());
    message.ok_or_else(|| Error::Internal("a stored plan cannot be read".into()))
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
