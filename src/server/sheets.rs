//! `SheetService`.

use sidecad_brep::geometry::Uv;
use sidecad_brep::model::Body;
use sidecad_features::FeatureId;
use sidecad_features::flat::{BendLine, DxfVersion, Machining, Mark, Segment};
use tonic::{Request, Response};

use super::allowances;
use super::convert::tidy;
use super::handlers::{Handlers, Reply};
use super::proto::sheet_service_server::SheetService;
use super::proto::{self, UnfoldRequest, UnfoldResponse, Vector2};
use crate::service::{Error, Recognised, UnfoldParams};

#[tonic::async_trait]
impl SheetService for Handlers {
    async fn unfold(&self, request: Request<UnfoldRequest>) -> Reply<UnfoldResponse> {
        let UnfoldRequest {
            model_id: id,
            body,
            k_factor,
            bend_table,
            bend_table_file,
            bend_conventions,
            dxf_version,
            shop,
        } = request.into_inner();
        let dxf_version = match proto::DxfVersion::try_from(dxf_version) {
            Ok(proto::DxfVersion::Unspecified | proto::DxfVersion::R12) => DxfVersion::R12,
            Ok(proto::DxfVersion::R2000) => DxfVersion::R2000,
            Err(_) => return Err(Error::BadRequest(format!("there is no DXF version {dxf_version}")).into()),
        };
        let model = self.service.resolve(&id).await?;
        let allowances = allowances::given(k_factor, bend_table, bend_table_file, bend_conventions)?;
        let (flat, Recognised { model: unfolded, bodies }) =
            self.service.unfold(UnfoldParams { model, body, allowances, shop }).await?;
        let (body, found) = &bodies[0];
        let feature_id = |feature: FeatureId| found.features[feature].public_id(*body, &unfolded.bodies[*body]);
        let bend = |bend: &BendLine| proto::BendLine {
            feature_id: bend.feature.map(feature_id).unwrap_or_default(),
            start: Some(bend.ends[0].into()),
            end: Some(bend.ends[1].into()),
            angle: tidy(bend.angle.to_degrees()),
            radius: tidy(bend.radius),
            up: bend.up,
            k_factor: tidy(bend.k_factor),
            allowance: tidy(bend.allowance),
        };
        Ok(Response::new(UnfoldResponse {
            model_id: model.to_string(),
            thickness: tidy(flat.thickness),
            blank_size: Some(flat.size.into()),
            area: tidy(flat.area()),
            cut_length: tidy(flat.cut_length()),
            pierce_count: flat.pierces() as u32,
            bends: flat.bends.iter().map(bend).collect(),
            contours: flat
                .contours
                .iter()
                .map(|contour| proto::Contour { segments: contour.segments.iter().map(Into::into).collect() })
                .collect(),
            undeveloped_features: flat.undeveloped.iter().copied().map(feature_id).collect(),
            overlaps: flat.overlaps.iter().map(|&place| place.into()).collect(),
            dxf: flat.dxf(dxf_version),
            svg: flat.svg(),
            diagnostics: unfolded.diagnostics.iter().chain(&flat.diagnostics).map(Into::into).collect(),
            whole: flat.is_whole(),
            machining: flat.machining.iter().map(|later| machining(later, &unfolded.bodies[*body])).collect(),
        }))
    }
}

fn machining(machining: &Machining, body: &Body) -> proto::LaterMachining {
    let mark = |mark: &Mark| proto::MachiningMark {
        segments: mark.segments.iter().map(Into::into).collect(),
        end: mark.segments.last().map(|last| last.to.into()),
        on_back: mark.is_on_back,
    };
    let faces = body.graph.faces_of(machining.faces.iter().copied());
    proto::LaterMachining {
        kind: machining.kind.name().into(),
        faces: faces.map(|face| body.faces[face].origin.entity).collect(),
        marks: machining.marks.iter().map(mark).collect(),
    }
}

impl From<&Segment> for proto::Segment {
    fn from(segment: &Segment) -> Self {
        Self { start: Some(segment.from.into()), bulge: tidy(segment.bulge), formed: segment.formed }
    }
}

impl From<Uv> for Vector2 {
    fn from(place: Uv) -> Self {
        Self { x: tidy(place.x), y: tidy(place.y) }
    }
}
