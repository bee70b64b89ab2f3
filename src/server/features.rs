//! `FeatureService`.

use sidecad_base::units::Units;
use sidecad_brep::geometry::{Aabb, Point};
use sidecad_brep::model::{Body, Model};
use sidecad_features::{
    Category, Evidence, Feature, FeatureId, Kind, Layout, MadeFrom, Options, PartClass, Recognition, Role, Size, Stock,
};
use tonic::{Request, Response};

use super::convert::{process, tidy};
use super::handlers::{Handlers, Reply};
use super::proto::feature_service_server::FeatureService;
use super::proto::{
    self, DrawFeaturesRequest, DrawFeaturesResponse, FaceRole, LegendEntry, RecogniseRequest, RecogniseResponse,
    body_report, pattern,
};
use crate::service::{Error, Picture, RecogniseParams, Recognised, Result};
use crate::store::ModelId;

/// A reply with fewer features than this is put together on the async thread. That takes milliseconds at most, and
/// keeps a cached answer from waiting for a worker behind the caller's other work.
const FEATURES_FOR_A_WORKER: usize = 1000;

#[tonic::async_trait]
impl FeatureService for Handlers {
    async fn recognise(&self, request: Request<RecogniseRequest>) -> Reply<RecogniseResponse> {
        let units = Units::new(request.get_ref().inches);
        let params = self.recognise_params(request.into_inner()).await?;
        let recognised = self.service.recognise(params).await?;
        let feature_count: usize = recognised.bodies.iter().map(|(_, found)| found.features.len()).sum();
        let convert = move || response(params.model, &recognised, units);
        if feature_count < FEATURES_FOR_A_WORKER {
            return Ok(Response::new(convert()));
        }
        Ok(Response::new(self.service.workers.run(move |_| Ok(convert())).await?))
    }

    async fn draw_features(&self, request: Request<DrawFeaturesRequest>) -> Reply<DrawFeaturesResponse> {
        let DrawFeaturesRequest { recognise, width } = request.into_inner();
        let Picture { png, legend } =
            self.service.draw(self.recognise_params(recognise.unwrap_or_default()).await?, width).await?;
        Ok(Response::new(DrawFeaturesResponse {
            png: png.into(),
            legend: legend.into_iter().map(legend_entry).collect(),
        }))
    }
}

fn response(id: ModelId, recognised: &Recognised, units: Units) -> RecogniseResponse {
    let mut reply = RecogniseResponse {
        model_id: id.to_string(),
        diagnostics: recognised.model.diagnostics.iter().map(Into::into).collect(),
        legend: recognised.legend().into_iter().map(legend_entry).collect(),
        ..Default::default()
    };
    for (body, found) in &recognised.bodies {
        reply.add_body(&recognised.model, *body, found, units);
    }
    reply
}

fn legend_entry(kind: Kind) -> LegendEntry {
    let [red, green, blue] = kind.colour();
    LegendEntry {
        label: kind.name().into(),
        colour: format!("#{red:02x}{green:02x}{blue:02x}"),
        title: kind.title(),
        custom: kind.is_custom(),
    }
}

impl Handlers {
    async fn recognise_params(&self, request: RecogniseRequest) -> Result<RecogniseParams> {
        /// Millimetres.
        const WIDEST_TOOLING_HOLE: f64 = 1000.0;
        let process = process(request.process)?;
        let tooling_diameter = request.tooling_diameter.unwrap_or(Options::default().tooling_diameter);
        if !(0.0..WIDEST_TOOLING_HOLE).contains(&tooling_diameter) {
            return Err(Error::BadRequest(format!("a tooling hole cannot be {tooling_diameter} mm wide")));
        }
        Ok(RecogniseParams {
            model: self.service.resolve(&request.model_id).await?,
            options: Options { process, tooling_diameter },
            body: request.body,
        })
    }
}

impl RecogniseResponse {
    fn add_body(&mut self, model: &Model, index: usize, found: &Recognition, units: Units) {
        let body = &model.bodies[index];
        let part = model.part_of(index);
        let ids = found.features.map(|feature| feature.public_id(index, body));
        let named = |members: &[FeatureId]| members.iter().map(|&member| ids[member].clone()).collect();
        for (feature, id) in found.features.iter().zip(&ids) {
            let [x, y, z] = feature.extent;
            let bounds = Aabb { min: Point::new(x.low, y.low, z.low), max: Point::new(x.high, y.high, z.high) };
            let category = match feature.kind.category() {
                _ if found.class != PartClass::Sheet => proto::Category::Unspecified,
                Category::Base => proto::Category::Base,
                Category::Contact => proto::Category::Contact,
                Category::Refinement => proto::Category::Refinement,
            };
            self.features.push(proto::Feature {
                category: category.into(),
                id: id.clone(),
                parent: feature.parent.map(|parent| ids[parent].clone()).unwrap_or_default(),
                meets: named(&feature.meets),
                removal: Some(proto::Removal { volume: tidy(feature.volume), bounds: Some(bounds.into()) }),
                ..reading(feature, index, body, units)
            });
            let alternative = |other| proto::Alternative {
                feature_id: id.clone(),
                reading: Some(reading(other, index, body, units)),
            };
            self.alternatives.extend(feature.alternatives.iter().map(alternative));
        }
        self.patterns.extend(found.patterns.iter().map(|pattern| proto::Pattern {
            features: named(&pattern.members),
            layout: Some(layout(pattern.layout, pattern.members.len())),
        }));
        let unexplained = body.entities(body.graph.faces_of(found.unexplained.iter().copied()));
        let guesses = found.features.iter().filter(|feature| feature.evidence == Evidence::Guessed);
        self.bodies.push(proto::BodyReport {
            body: index as u32,
            part: part.product.name.clone(),
            instance_count: part.instances.len() as u32,
            part_class: proto::PartClass::from(found.class).into(),
            stock: Some(found.stock.into()),
            face_count: body.faces.len() as u32,
            explained_face_count: (body.faces.len() - unexplained.len()) as u32,
            guessed_face_count: body.graph.faces_of(guesses.flat_map(Feature::nodes)).count() as u32,
            made_from: found.made_from.iter().map(|stock| made_from(stock, body, units)).collect(),
        });
        self.unexplained_faces.extend(unexplained);
        self.diagnostics.extend(found.diagnostics.iter().map(Into::into));
    }
}

/// A feature without its id, its parent and its neighbours, which an alternative reading does not have.
fn reading(feature: &Feature, index: usize, body: &Body, units: Units) -> proto::Feature {
    let faces = feature
        .faces
        .iter()
        .flat_map(|&(node, role)| body.graph.nodes[node].faces.iter().map(move |&face| (face, role)));
    let (faces, roles) =
        faces.map(|(face, role)| (body.faces[face].origin.entity, i32::from(FaceRole::from(role)))).unzip();
    let sizes: Vec<_> = feature.sizes_in_order().into_iter().map(|own| size(own, units)).collect();
    proto::Feature {
        kind: feature.kind.name().into(),
        profile: feature.profile.name().into(),
        body: index as u32,
        through: feature.through,
        traits: feature.traits.iter().map(|it| it.name().into()).collect(),
        faces,
        roles,
        frame: Some(feature.frame.into()),
        title: feature.title(units),
        hole: feature.is_hole(),
        custom: feature.kind.is_custom(),
        evidence: proto::Evidence::from(feature.evidence).into(),
        parameters: sizes.iter().map(|size| (size.name.clone(), size.value)).collect(),
        sizes,
        approach_directions: feature.approaches.iter().map(|&approach| approach.into()).collect(),
        removal: Some(proto::Removal { volume: tidy(feature.volume), bounds: None }),
        ..Default::default()
    }
}

fn made_from(stock: &MadeFrom, body: &Body, units: Units) -> proto::MadeFrom {
    let sized = |own| proto::Size { in_title: stock.is_in_title(own), ..size(own, units) };
    let sizes: Vec<_> = stock.sizes.iter().map(sized).collect();
    proto::MadeFrom {
        form: stock.form.name().into(),
        title: stock.title(units),
        parameters: sizes.iter().map(|size| (size.name.clone(), size.value)).collect(),
        sizes,
        frame: Some(stock.frame.into()),
        faces_to_machine: body.entities(body.graph.faces_of(stock.to_machine.iter().copied())),
        evidence: proto::Evidence::from(stock.evidence).into(),
    }
}

fn size(size: &Size, units: Units) -> proto::Size {
    // Six decimals: further ones would differ between two exports of the same part.
    let value = (size.value * 1e6).round() / 1e6 + 0.0;
    proto::Size {
        name: size.name.name().into(),
        value,
        unit: proto::Unit::from(size.unit).into(),
        text: Size { value, ..size.clone() }.text(units),
        in_title: size.is_in_title(),
    }
}

impl From<Evidence> for proto::Evidence {
    fn from(evidence: Evidence) -> Self {
        match evidence {
            Evidence::Tested => Self::Tested,
            Evidence::Inferred => Self::Inferred,
            Evidence::Guessed => Self::Guessed,
        }
    }
}

impl From<Role> for FaceRole {
    fn from(role: Role) -> Self {
        match role {
            Role::Wall => Self::Wall,
            Role::Floor => Self::Floor,
            Role::Blend => Self::Blend,
            Role::Mouth => Self::Mouth,
            Role::Top => Self::Top,
            Role::Skin => Self::Skin,
            Role::Edge => Self::Edge,
        }
    }
}

impl From<Stock> for body_report::Stock {
    fn from(stock: Stock) -> Self {
        match stock {
            Stock::Block(block) => {
                Self::Block(proto::Block { frame: Some(block.frame.into()), size: Some(block.size.into()) })
            }
            Stock::Bar { axis, diameter, length } => Self::Bar(proto::Bar {
                centre: Some(axis.origin.into()),
                axis: Some(axis.direction.into()),
                diameter: tidy(diameter),
                length: tidy(length),
            }),
        }
    }
}

fn layout(layout: Layout, count: usize) -> pattern::Layout {
    match layout {
        Layout::Linear { step } => pattern::Layout::Linear(proto::LinearLayout { step: Some(step.into()) }),
        Layout::Grid { steps: [across, down], columns } => pattern::Layout::Grid(proto::GridLayout {
            columns: columns as u32,
            rows: (count / columns) as u32,
            column_step: Some(across.into()),
            row_step: Some(down.into()),
        }),
        Layout::Circular { axis, radius, pitch } => pattern::Layout::Circular(proto::CircularLayout {
            centre: Some(axis.origin.into()),
            axis: Some(axis.direction.into()),
            diameter: tidy(2.0 * radius),
            pitch: tidy(pitch.to_degrees()),
        }),
    }
}
