//! A comparison as the protocol has it.

use sidecad_base::units::Units;
use sidecad_compare::{Account, BodyFace, Difference, Method, Subject, Verdict};
use sidecad_features::{Feature, FeatureId, Kind};

use super::account::{self, faces};
use crate::server::convert::{matrix, tidy};
use crate::server::proto::{self, *};
use crate::service::{Compared, ROLES};

/// Those of both files.
pub fn diagnostics(Compared { subjects, .. }: &Compared) -> Vec<Diagnostic> {
    let diagnostics = ROLES.into_iter().zip(subjects).flat_map(|(role, subject)| {
        let found = subject.model.diagnostics.iter();
        found.map(move |found| Diagnostic { message: format!("in the {role}, {}", found.message), ..found.into() })
    });
    diagnostics.collect()
}

pub fn of(compared @ Compared { subjects, comparison, units, .. }: &Compared, found: &Account) -> CompareResponse {
    CompareResponse {
        routing: None,
        registration: Some(registration(compared)),
        identical: comparison.is_identical() && found.lines.is_empty(),
        changes: comparison.changes.iter().map(|change| feature_change(subjects, change, *units)).collect(),
        parts: comparison.parts.iter().map(|part| part_change(subjects, part)).collect(),
        face_map: comparison.sure_face_map().iter().map(|&pair| face_pair(subjects, pair)).collect(),
        summary: found.summary(),
        material: found.material.as_ref().map(|material| account::material(subjects, material)),
        overall: found.overall.as_ref().map(account::overall),
        lines: found.lines.iter().map(|line| account::line(subjects, line)).collect(),
        cautions: found.cautions.clone(),
        report_html: String::new(),
        diagnostics: diagnostics(compared),
        requirement_changes: comparison
            .requirements
            .iter()
            .map(|change| requirement_change(subjects, change, *units))
            .collect(),
    }
}

/// A warning for a file that cannot say what the other's PMI does, and whose silence is thus no change.
pub fn uncompared_pmi(Compared { subjects, .. }: &Compared) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (side, role) in ROLES.into_iter().enumerate() {
        if subjects[1 - side].model.pmi.is_semantic() && !sidecad_compare::can_carry_pmi(&subjects[side].model) {
            let message = format!("the {role} has no PMI that can be read, so the other file's is not compared");
            warnings.push(Diagnostic { message, ..Diagnostic::default() });
        }
    }
    warnings
}

fn feature_id(subject: &Subject, body: usize, feature: Option<FeatureId>) -> String {
    feature
        .map(|feature| subject.features[body].features[feature].public_id(body, &subject.model.bodies[body]))
        .unwrap_or_default()
}

/// The feature that has a face.
fn owner(subject: &Subject, (body, node): BodyFace) -> Option<&Feature> {
    subject.features[body].features.iter().find(|feature| feature.nodes().any(|own| own == node))
}

fn constraint(subjects: &[Subject; 2], constraint: &sidecad_compare::Constraint) -> Constraint {
    let owners = [0, 1].map(|side| owner(&subjects[side], constraint.faces[side]));
    let [reference_feature, target_feature] = [0, 1].map(|side| {
        let (body, _) = constraint.faces[side];
        owners[side].map(|feature| feature.public_id(body, &subjects[side].model.bodies[body])).unwrap_or_default()
    });
    Constraint {
        kind: owners[0].map_or(&Kind::Unexplained, |feature| &feature.kind).name().into(),
        reference_feature,
        target_feature,
        translations: constraint.translations as u32,
        rotations: constraint.rotations as u32,
    }
}

pub fn registration(Compared { subjects, comparison, .. }: &Compared) -> Registration {
    let found = &comparison.registration;
    let method = match found.method {
        Method::Semantic => RegistrationMethod::Semantic,
        Method::Faces => RegistrationMethod::Faces,
        Method::BestFit => RegistrationMethod::BestFit,
        Method::Overlap => RegistrationMethod::Overlap,
        Method::Pinned => RegistrationMethod::Pinned,
        Method::FileCoordinates => RegistrationMethod::FileCoordinates,
    };
    let verdict = match found.verdict {
        None => SemanticVerdict::Unspecified,
        Some(Verdict::Flanges) => SemanticVerdict::Flanges,
        Some(Verdict::WebHoles) => SemanticVerdict::WebHoles,
        Some(Verdict::FlangesAndWebHoles) => SemanticVerdict::FlangesAndWebHoles,
        Some(Verdict::FlangesChosenByWebHoles) => SemanticVerdict::FlangesChosenByWebHoles,
        Some(Verdict::FlangesAndTheirHoles) => SemanticVerdict::FlangesAndTheirHoles,
        Some(Verdict::Incomparable) => SemanticVerdict::Incomparable,
    };
    Registration {
        comparable: found.comparable,
        mirrored: found.mirrored(),
        transform: matrix(found.pose.matrix()),
        method: method.into(),
        semantic_verdict: verdict.into(),
        constraints: found.constraints.iter().map(|own| constraint(subjects, own)).collect(),
        symmetric: found.comparable && (!found.equals.is_empty() || found.free > 0),
        free_degrees: found.free as u32,
        commonality: tidy(found.commonality),
        overlap: found.overlap.map(|overlap| tidy(overlap.share)),
        doubtful: found.is_doubtful(),
    }
}

fn feature_change(subjects: &[Subject; 2], change: &sidecad_compare::Change, units: Units) -> Change {
    let ends = change.ends.each_ref().map(Option::as_ref);
    let [reference_faces, target_faces] =
        [0, 1].map(|side| ends[side].map(|end| faces(&subjects[side], end.body, &end.nodes)).unwrap_or_default());
    let [reference_feature, target_feature] =
        [0, 1].map(|side| ends[side].map(|end| feature_id(&subjects[side], end.body, end.feature)).unwrap_or_default());
    let [reference_body, target_body] = ends.map(|end| end.map(|end| end.body as u32));
    let former_kind = ends[0].map(|end| &end.kind).filter(|&kind| kind != change.kind());
    Change {
        status: proto::Status::from(change.status).into(),
        kind: change.kind().name().into(),
        former_kind: former_kind.map(|kind| kind.name().into()).unwrap_or_default(),
        parameters: change.differences.iter().map(|difference| parameter_change(difference, units)).collect(),
        title: change.title(subjects.each_ref(), units),
        text: change.text(units),
        sizes: change.sizes(subjects.each_ref(), units),
        displacement: change.displacement.map(Into::into),
        reference_feature,
        target_feature,
        reference_faces,
        target_faces,
        reference_body,
        target_body,
    }
}

fn parameter_change(difference: &Difference, units: Units) -> ParameterChange {
    let [reference, target] = difference.values.map(|value| value.map(tidy));
    ParameterChange {
        name: difference.aspect.name().into(),
        reference,
        target,
        unit: proto::Unit::from(difference.unit).into(),
        text: difference.text(units),
    }
}

fn part_change(subjects: &[Subject; 2], part: &sidecad_compare::PartChange) -> PartChange {
    let [reference, target] = [0, 1].map(|side| {
        let (body, instance) = part.ends[side]?;
        let model = &subjects[side].model;
        let path = model.path(&model.part_of(body).instances[instance]).iter().map(|step| step.entity).collect();
        Some(BodyInstance { body: body as u32, path })
    });
    let name_on =
        |side: usize| part.ends[side].map(|(body, _)| subjects[side].model.part_of(body).product.name.clone());
    PartChange {
        status: proto::Status::from(part.status).into(),
        name: name_on(1).or_else(|| name_on(0)).unwrap_or_default(),
        reference,
        target,
        changed: part.changed,
        moved: part.moved.map(tidy),
    }
}

fn face_pair([reference, target]: &[Subject; 2], pair: [BodyFace; 2]) -> FacePair {
    let [(reference_body, reference_node), (target_body, target_node)] = pair;
    FacePair {
        reference_faces: faces(reference, reference_body, &[reference_node]),
        target_faces: faces(target, target_body, &[target_node]),
        reference_body: reference_body as u32,
        target_body: target_body as u32,
    }
}

fn requirement_change(
    subjects: &[Subject; 2],
    change: &sidecad_compare::RequirementChange,
    units: Units,
) -> RequirementChange {
    let [reference, target] = change.callouts.each_ref().map(|own| own.iter().map(ToString::to_string).collect());
    let [reference_faces, target_faces] =
        [0, 1].map(|side| faces(&subjects[side], change.bodies[side], &change.nodes[side]));
    let kind = change.callouts.iter().flatten().next().map(|callout| RequirementKind::from(callout.topic()));
    RequirementChange {
        status: proto::Status::from(change.status()).into(),
        kind: kind.unwrap_or_default().into(),
        reference,
        target,
        reference_faces,
        target_faces,
        reference_body: change.bodies[0] as u32,
        target_body: change.bodies[1] as u32,
        title: change.title(subjects.each_ref()),
        text: change.text(units),
    }
}

impl From<sidecad_compare::Status> for proto::Status {
    fn from(status: sidecad_compare::Status) -> Self {
        match status {
            sidecad_compare::Status::Common => Self::Common,
            sidecad_compare::Status::Differed => Self::Differed,
            sidecad_compare::Status::Added => Self::Added,
            sidecad_compare::Status::Removed => Self::Removed,
        }
    }
}
