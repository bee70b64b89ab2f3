//! `CompareService`.

mod account;
mod reply;
mod routing;

use std::sync::Arc;

use sidecad_base::units::Units;
use sidecad_compare::{Account, Tolerances};
use tokio_stream::StreamExt;
use tonic::codegen::BoxStream;
use tonic::{Request, Response};

use super::handlers::{Handlers, Reply};
use super::proto::compare_many_response::Result as Answer;
use super::proto::compare_service_server::CompareService;
use super::proto::*;
use crate::service::{CompareSettings, Compared, Error, Result};
use crate::store::ModelId;

#[tonic::async_trait]
impl CompareService for Handlers {
    async fn register(&self, request: Request<RegisterRequest>) -> Reply<RegisterResponse> {
        let RegisterRequest { reference_id, target_id, options } = request.into_inner();
        let compared = self
            .service
            .compare_shapes(
                [self.service.resolve(&reference_id).await?, self.service.resolve(&target_id).await?],
                settings(options)?,
            )
            .await?;
        Ok(Response::new(RegisterResponse {
            registration: Some(reply::registration(&compared)),
            diagnostics: reply::diagnostics(&compared),
        }))
    }

    async fn compare(&self, request: Request<CompareRequest>) -> Reply<CompareResponse> {
        let CompareRequest { reference_id, target_id, options, report, routing } = request.into_inner();
        let shape_only = options.as_ref().is_some_and(|options| options.shape_only);
        let settings = settings(options)?;
        let ids = [self.service.resolve(&reference_id).await?, self.service.resolve(&target_id).await?];
        let (compared, account, mut reply) = self.compared(ids, settings, shape_only).await?;
        let uncompared = if shape_only {
            vec!["only the shapes were, and not tolerances, finishes or materials".into()]
        } else {
            Vec::from_iter(reply::uncompared_pmi(&compared).into_iter().map(|warning| warning.message))
        };
        let is_identical = reply.identical && uncompared.is_empty();
        let routing = match routing {
            Some(options) => {
                Some(Box::pin(self.service.routing(compared.clone(), is_identical, options.into())).await?)
            }
            None => None,
        };
        reply.routing = routing.as_ref().map(Into::into);
        if let Some(ReportOptions { reference_name, target_name }) = report {
            let names = [reference_name, target_name];
            reply.report_html =
                Box::pin(self.service.change_report(compared, account, uncompared, routing, names)).await?;
        }
        Ok(Response::new(reply))
    }

    type CompareManyStream = BoxStream<CompareManyResponse>;

    async fn compare_many(&self, request: Request<CompareManyRequest>) -> Reply<Self::CompareManyStream> {
        const MOST_TARGETS: usize = 10_000;
        let CompareManyRequest { reference_id, target_ids, options } = request.into_inner();
        if target_ids.len() > MOST_TARGETS {
            return Err(Error::PastLimit(format!("there are more targets than the limit of {MOST_TARGETS}")).into());
        }
        let shape_only = options.as_ref().is_some_and(|options| options.shape_only);
        let handlers = self.clone();
        let reference = self.service.resolve(&reference_id).await?;
        let settings = settings(options)?;
        settings.check()?;
        self.service.model(reference).await?;
        // Each is worked out only when the caller reads on, so a caller who leaves stops the rest.
        let answers = tokio_stream::iter(target_ids).then(move |target_id| {
            let (handlers, settings) = (handlers.clone(), settings.clone());
            handlers.service.workers.clone().unattended(async move {
                let compared = async {
                    handlers
                        .compared([reference, handlers.service.resolve(&target_id).await?], settings, shape_only)
                        .await
                }
                .await;
                let result = compared
                    .map_or_else(|error| Answer::Failure(error.to_string()), |(.., reply)| Answer::Comparison(reply));
                Ok(CompareManyResponse { target_id, result: Some(result) })
            })
        });
        Ok(Response::new(Box::pin(answers.map(|answer| Ok(answer?)))))
    }
}

impl Handlers {
    async fn compared(
        &self,
        ids: [ModelId; 2],
        settings: CompareSettings,
        shape_only: bool,
    ) -> Result<(Arc<Compared>, Account, CompareResponse)> {
        // These futures are large. Unless they are boxed, each future that holds one is copied on a thread's stack.
        let compared = if shape_only {
            Box::pin(self.service.compare_shapes(ids, settings)).await
        } else {
            Box::pin(self.service.compare(ids, settings)).await
        }?;
        let account = Box::pin(self.service.account(compared.clone())).await?;
        let mut reply = reply::of(&compared, &account);
        if !shape_only {
            reply.diagnostics.extend(reply::uncompared_pmi(&compared));
        }
        Ok((compared, account, reply))
    }
}

fn settings(options: Option<CompareOptions>) -> Result<CompareSettings> {
    let CompareOptions {
        length_tolerance,
        angle_tolerance,
        keep_coordinates,
        pins,
        inches,
        reference_body,
        target_body,
        ..
    } = options.unwrap_or_default();
    let usual = Tolerances::default();
    let pin =
        |pin: FacePin| Ok([pin.reference.unwrap_or_default().try_into()?, pin.target.unwrap_or_default().try_into()?]);
    let tolerances =
        Tolerances { length: length_tolerance.unwrap_or(usual.length), angle: angle_tolerance.unwrap_or(usual.angle) };
    Ok(CompareSettings {
        tolerances,
        keep_coordinates,
        takes_redesigns: true,
        pins: pins.into_iter().map(pin).collect::<Result<_>>()?,
        bodies: [reference_body, target_body],
        units: Units::new(inches),
    })
}
