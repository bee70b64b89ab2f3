//! Between annotations and their messages.

use sidecad_annotations::{Annotation, Callout, CalloutError, Group, Requirements, Topic};
use sidecad_brep::model::Body;

use crate::server::convert::tidy;
use crate::server::proto::{self, AnnotationSet, RequirementKind, ToleranceFrame, face_ref};
use crate::service::annotations::Annotated;
use crate::service::{Error, Result};

impl From<Topic> for RequirementKind {
    fn from(topic: Topic) -> Self {
        match topic {
            Topic::Material => Self::Material,
            Topic::HeatTreatment => Self::HeatTreatment,
            Topic::Coating => Self::Coating,
            Topic::GeneralTolerance => Self::GeneralTolerance,
            Topic::Datum => Self::Datum,
            Topic::Dimension => Self::Dimension,
            Topic::Thread => Self::Thread,
            Topic::Tolerance => Self::Tolerance,
            Topic::Roughness => Self::Roughness,
        }
    }
}

pub fn topic(kind: i32) -> Result<Topic> {
    match RequirementKind::try_from(kind) {
        Ok(RequirementKind::Material) => Ok(Topic::Material),
        Ok(RequirementKind::HeatTreatment) => Ok(Topic::HeatTreatment),
        Ok(RequirementKind::Coating) => Ok(Topic::Coating),
        Ok(RequirementKind::GeneralTolerance) => Ok(Topic::GeneralTolerance),
        Ok(RequirementKind::Datum) => Ok(Topic::Datum),
        Ok(RequirementKind::Dimension) => Ok(Topic::Dimension),
        Ok(RequirementKind::Thread) => Ok(Topic::Thread),
        Ok(RequirementKind::Tolerance) => Ok(Topic::Tolerance),
        Ok(RequirementKind::Roughness) => Ok(Topic::Roughness),
        Ok(RequirementKind::Unspecified) | Err(_) => {
            Err(Error::BadRequest(format!("{kind} is no kind of requirement")))
        }
    }
}

/// From a message and its number in the request, from 1.
pub fn annotation((message, number): (proto::Annotation, usize)) -> Result<Annotation> {
    let source = format!("annotation {number}");
    let callouts = callouts(&message).map_err(|cause| Error::BadRequest(format!("{source}: {cause}")))?;
    Ok(Annotation {
        source,
        faces: message.faces.into_iter().map(TryInto::try_into).collect::<Result<_>>()?,
        features: message.feature_ids,
        body: message.body.map(|body| body as usize),
        callouts,
    })
}

fn callouts(message: &proto::Annotation) -> std::result::Result<Vec<Callout>, CalloutError> {
    let roughness = message.roughness.map(|ra| format!("Ra {ra} µm")).unwrap_or_default();
    let fields = [
        (&roughness, Topic::Roughness),
        (&message.size_tolerance, Topic::Dimension),
        (&message.datum, Topic::Datum),
        (&message.thread, Topic::Thread),
        (&message.material, Topic::Material),
        (&message.heat_treatment, Topic::HeatTreatment),
        (&message.coating, Topic::Coating),
        (&message.general_tolerance, Topic::GeneralTolerance),
    ];
    let fields = fields.into_iter().filter(|(text, _)| !text.trim().is_empty());
    let frames =
        message.tolerances.iter().map(|frame @ ToleranceFrame { value, datums, diametral, modifiers, .. }| {
            let kind = frame.kind().as_str_name().trim_start_matches("TOLERANCE_KIND_").to_lowercase();
            let text = Callout::frame_text(&kind, &value.to_string(), *diametral, datums, modifiers)?;
            Callout::read(&text, Some(Topic::Tolerance))
        });
    let typed = message.callouts.iter().map(|text| Callout::read(text, None));
    fields.map(|(text, topic)| Callout::read(text, Some(topic))).chain(frames).chain(typed).collect()
}

pub fn set(model_id: String, Annotated { model, revision, layer, requirements, sources }: &Annotated) -> AnnotationSet {
    let missing: std::collections::BTreeSet<_> =
        requirements.iter().flat_map(|required| required.missing_datums()).collect();
    let warning = |label| proto::Diagnostic {
        message: format!("a tolerance refers to datum {label}, which no face is"),
        ..Default::default()
    };
    let of_file = model.omissions.iter().cloned().chain(model.pmi.unplaced());
    AnnotationSet {
        model_id,
        revision: *revision,
        drawing: super::sources::drawing(sources, layer),
        following: super::sources::following(sources, layer),
        annotations: layer.groups().into_iter().map(message).collect(),
        requirements: (0..)
            .zip(&model.bodies)
            .zip(requirements)
            .map(|((index, body), required)| of_body(index, body, required))
            .collect(),
        diagnostics: missing.into_iter().map(warning).chain(of_file.map(|own| (&own).into())).collect(),
    }
}

fn texts(callouts: &[Callout]) -> Vec<String> {
    callouts.iter().map(Callout::to_string).collect()
}

fn message(Group { body, faces, callouts }: Group) -> proto::Annotation {
    let body = body.map(|body| body as u32);
    let mut message = proto::Annotation {
        body: body.filter(|_| faces.is_empty()),
        faces: faces
            .iter()
            .map(|&id| proto::FaceRef { name: Some(face_ref::Name::Id(id)), body, ..Default::default() })
            .collect(),
        texts: texts(callouts),
        ..Default::default()
    };
    for callout in callouts {
        match callout {
            Callout::Roughness(texture) if texture.parameter == "Ra" => message.roughness = Some(texture.value),
            Callout::Roughness(_) => message.callouts.push(callout.to_string()),
            Callout::Tolerance(frame) => message.tolerances.push(ToleranceFrame {
                kind: proto::ToleranceKind::from(frame.kind).into(),
                value: frame.value,
                datums: frame.datums.clone(),
                diametral: frame.diametral,
                modifiers: frame.modifiers.clone(),
            }),
            Callout::Dimension(_) => message.size_tolerance = callout.value(),
            Callout::Datum(_) => message.datum = callout.value(),
            Callout::Thread(_) => message.thread = callout.value(),
            Callout::Material(_) => message.material = callout.value(),
            Callout::HeatTreatment(_) => message.heat_treatment = callout.value(),
            Callout::Coating(_) => message.coating = callout.value(),
            Callout::GeneralTolerance(_) => message.general_tolerance = callout.value(),
        }
    }
    message
}

fn of_body(index: u32, body: &Body, required: &Requirements) -> proto::BodyRequirements {
    let faces = required.faces.iter().map(|(&node, face)| proto::FaceRequirements {
        faces: body.entities(body.graph.faces_of([node])),
        roughness: face.roughness.map(tidy),
        grade: face.grade.map(u32::from),
        texts: texts(&face.callouts),
    });
    proto::BodyRequirements {
        body: index,
        material: required.material.clone().unwrap_or_default(),
        heat_treatment: required.heat_treatment.clone().unwrap_or_default(),
        coating: required.coating.clone().unwrap_or_default(),
        general_tolerance: required.general_tolerance.map(|class| class.to_string()).unwrap_or_default(),
        roughness: required.roughness.map(tidy),
        faces: faces.collect(),
        texts: texts(&required.callouts),
    }
}
