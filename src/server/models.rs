//! `ModelService`.

use std::sync::Arc;

use sidecad_brep::geometry::{Axis, Vector, unit};
use sidecad_brep::model::{Mesh, Model, PlacedHit};
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Streaming};

use super::audit::Unchanged;
use super::caller::caller;
use super::convert::{tidy, timestamp};
use super::handlers::{Handlers, Reply};
use super::proto::model_service_server::ModelService;
use super::proto::{self, *};
use crate::service::{Error, MeshQuality, Probed, Result, Service, Upload, Uploaded};
use crate::store::ModelRecord;

#[tonic::async_trait]
impl ModelService for Handlers {
    async fn upload_model(&self, request: Request<Streaming<UploadModelRequest>>) -> Reply<UploadModelResponse> {
        let caller = caller(&request)?;
        let mut pieces = request.into_inner();
        let mut upload = Upload::new(self.service.clone());
        while let Some(piece) = pieces.message().await? {
            upload.append(&piece.chunk)?;
            if upload.name.is_empty() {
                upload.name = piece.name;
            }
        }
        let Uploaded { record, model, known } = upload.finish(&caller).await?;
        let diagnostics = model.diagnostics.iter().map(Into::into).collect();
        let mut response = Response::new(UploadModelResponse { model: Some(record.into()), diagnostics });
        if known {
            response.extensions_mut().insert(Unchanged);
        }
        Ok(response)
    }

    async fn get_model(&self, request: Request<GetModelRequest>) -> Reply<GetModelResponse> {
        let GetModelRequest { model_id: id, check_file } = request.into_inner();
        let record = self.service.record(self.service.resolve_name(&id).await?).await?;
        if check_file {
            self.service.check_file(record.id).await?;
        }
        let revision = self.service.revision(self.service.resolve(&id).await?).await?.map(Into::into);
        Ok(Response::new(GetModelResponse { model: Some(record.into()), revision }))
    }

    async fn list_models(&self, request: Request<ListModelsRequest>) -> Reply<ListModelsResponse> {
        let ListModelsRequest { page_size, page_token } = request.into_inner();
        let after = (!page_token.is_empty()).then(|| page_token.parse()).transpose();
        let after = after.map_err(|_| Error::BadRequest("the page token is not one that ListModels gave".into()))?;
        let (records, next) = self.service.records(after, page_size).await?;
        let next_page_token = next.map(|id| id.to_string()).unwrap_or_default();
        Ok(Response::new(ListModelsResponse { models: records.into_iter().map(Into::into).collect(), next_page_token }))
    }

    async fn delete_model(&self, request: Request<DeleteModelRequest>) -> Reply<DeleteModelResponse> {
        let DeleteModelRequest { model_id, force } = request.into_inner();
        let id = self.service.resolve_name(&model_id).await?;
        let deleted = self.service.delete(id, force).await;
        self.service.refund(id).await?;
        Ok(deleted.map(|()| Response::new(DeleteModelResponse {}))?)
    }

    async fn inspect(&self, request: Request<InspectRequest>) -> Reply<InspectResponse> {
        let InspectRequest { model_id: id, body, parts_only } = request.into_inner();
        let id = self.service.resolve(&id).await?;
        let model = self.service.model(id).await?;
        Service::bodies(&model, body)?;
        let bodies = if parts_only { Vec::new() } else { self.service.body_properties(id, &model, body).await? };
        let convert = self.service.workers.run(move |cancel| {
            let mut reply = InspectResponse::without_bodies(id.to_string(), &model);
            for (body, properties) in bodies {
                cancel.check()?;
                reply.add_body(body as u32, &model.bodies[body], &properties);
            }
            Ok(reply)
        });
        Ok(Response::new(convert.await?))
    }

    type MeshStream = BoxStream<MeshResponse>;

    async fn mesh(&self, request: Request<MeshRequest>) -> Reply<Self::MeshStream> {
        let MeshRequest { model_id: id, body, deflection, angle } = request.into_inner();
        let id = self.service.resolve(&id).await?;
        let model = self.service.model(id).await?;
        let meshes = self.service.meshes(id, &model, body, MeshQuality { deflection, angle }).await?;
        let pieces = meshes.into_iter().flat_map(move |(body, mesh)| mesh_replies(model.clone(), body, mesh));
        Ok(Response::new(Box::pin(tokio_stream::iter(pieces.map(Ok)))))
    }

    async fn probe(&self, request: Request<ProbeRequest>) -> Reply<ProbeResponse> {
        let request = request.into_inner();
        let points =
            request.points.into_iter().map(|point| Ok(Vector::try_from(point)?.into())).collect::<Result<_>>()?;
        let rays = request.rays.into_iter().map(ray).collect::<Result<_>>()?;
        let model = self.service.model(self.service.resolve(&request.model_id).await?).await?;
        let Probed { inside, hits } = self.service.probe(model.clone(), points, rays).await?;
        let hits = hits.into_iter().map(|hit| hit.map(|hit| ray_hit(&model, hit)).unwrap_or_default()).collect();
        let diagnostics = model.omissions.iter().map(Into::into).collect();
        Ok(Response::new(ProbeResponse { inside, hits, diagnostics }))
    }
}

impl From<ModelRecord> for proto::Model {
    fn from(ModelRecord { id, name, size_bytes, created, body_count, face_count }: ModelRecord) -> Self {
        let create_time = Some(timestamp(created));
        Self { id: id.to_string(), name, size_bytes, create_time, body_count, face_count }
    }
}

/// Each message is made when it is asked for.
fn mesh_replies(model: Arc<Model>, body: usize, mesh: Arc<Mesh>) -> impl Iterator<Item = MeshResponse> {
    (0..).map_while(move |number| {
        let piece = super::convert::mesh_pieces(&mesh).nth(number)?;
        Some(MeshResponse {
            body: body as u32,
            positions: piece.points.iter().flat_map(|point| [point.x, point.y, point.z]).collect(),
            triangles: piece.triangles.concat(),
            faces: model.bodies[body].entities(piece.faces.iter().copied()),
            watertight: mesh.watertight,
        })
    })
}

fn ray(Ray { origin, direction }: Ray) -> Result<Axis> {
    let direction = unit(direction.unwrap_or_default().try_into()?)
        .ok_or_else(|| Error::BadRequest("a ray has no direction".into()))?;
    Ok(Axis::new(Vector::try_from(origin.unwrap_or_default())?.into(), direction))
}

fn ray_hit(model: &Model, PlacedHit { distance, normal, body, face, instance_path }: PlacedHit) -> RayHit {
    let origin = model.bodies[body].faces[face].origin;
    let face = FaceRef {
        name: Some(face_ref::Name::Id(origin.entity)),
        body: Some(body as u32),
        shell: origin.shell,
        instance_path,
    };
    RayHit { distance: Some(tidy(distance)), face: Some(face), normal: Some(normal.into()) }
}
