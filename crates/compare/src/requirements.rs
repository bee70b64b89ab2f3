//! Differences in the requirements of two models: their files' PMI with their annotations over it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use sidecad_annotations::{Callout, CalloutKey, Requirements, Topic};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_base::naming::is_placeholder;
use sidecad_brep::model::{Model, NodeId};

use crate::change::{Change, Status};
use crate::comparison::{Alignment, Comparison, RequirementChange};
use crate::faces::Overlay;
use crate::registration::{Method, Registration};
use crate::settings::Tolerances;
use crate::subject::{BodyFace, REFERENCE, SIDES, Subject, TARGET};
use crate::{labels, register};

/// The requirements of each body of one model.
pub type RequirementsByBody = Vec<Arc<Requirements>>;

/// Whether a file's lack of a tolerance says that there is none. AP203 and AP214 usually have no way to give one.
pub fn can_carry_pmi(model: &Model) -> bool {
    model.pmi.is_semantic() || !model.pmi.drawn && model.provenance.schema.to_uppercase().contains("AP242")
}

/// Lists the differences. Of the poses in which a symmetric part fits, the one that leaves the fewest is taken.
pub fn compare_requirements(
    subjects: [&Subject; 2],
    requirements: [&RequirementsByBody; 2],
    comparison: &mut Comparison,
    tolerances: Tolerances,
    cancel: &Cancel,
) -> Result<(), Cancelled> {
    let models = Models { models: subjects.map(|subject| &*subject.model), requirements };
    comparison.requirements = models.changes(&comparison.face_map);
    let Registration { method, pose: first_pose, .. } = comparison.registration;
    let may_turn = !comparison.is_of_assemblies() && !matches!(method, Method::Pinned | Method::FileCoordinates);
    if !may_turn || comparison.registration.equals.is_empty() || faces_affected(&comparison.requirements) == 0 {
        return Ok(());
    }
    let Some(&faces) = comparison.face_map.first() else { return Ok(()) };
    let bodies = SIDES.map(|side| subjects[side].body(faces[side].0));
    for pose in register::symmetries(&bodies, &first_pose, tolerances.length, cancel)? {
        let matches = Overlay::new(&bodies, &pose, tolerances.length).match_faces(cancel)?;
        let (changes, face_map) = labels::label(&bodies, &pose, &matches, tolerances, cancel)?;
        let requirements = models.changes(&face_map);
        if faces_affected(&requirements) < faces_affected(&comparison.requirements)
            && edit_count(&changes) <= edit_count(&comparison.changes)
        {
            comparison.registration.pose = pose;
            comparison.registration.equals = vec![first_pose];
            move_constraints(&mut comparison.registration, &face_map);
            comparison.alignments =
                vec![Alignment { bodies: faces.map(|(body, _)| body), pose, matches, instances: 1 }];
            comparison.changes = changes;
            comparison.face_map = face_map;
            comparison.requirements = requirements;
        }
    }
    Ok(())
}

fn faces_affected(changes: &[RequirementChange]) -> usize {
    changes.iter().map(|change| change.nodes[REFERENCE].len().max(change.nodes[TARGET].len())).sum()
}

fn edit_count(changes: &[Change]) -> usize {
    changes.iter().filter(|change| change.status != Status::Common).count()
}

/// In another pose, other faces of the target lie on those of the reference that hold it.
fn move_constraints(registration: &mut Registration, face_map: &[[BodyFace; 2]]) {
    let became: BTreeMap<_, _> = face_map.iter().map(|&[old, new]| (old, new)).collect();
    for constraint in &mut registration.constraints {
        if let Some(&face) = became.get(&constraint.faces[REFERENCE]) {
            constraint.faces[TARGET] = face;
        }
    }
}

/// What a requirement applies to.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Body,
    Face(NodeId),
}

impl Scope {
    fn face(self) -> Option<NodeId> {
        match self {
            Self::Body => None,
            Self::Face(node) => Some(node),
        }
    }
}

/// Scopes whose requirements are compared. One is absent where the other is a face that has no counterpart.
type Counterparts = [Option<Scope>; 2];

struct Models<'a> {
    models: [&'a Model; 2],
    requirements: [&'a RequirementsByBody; 2],
}

impl Models<'_> {
    fn changes(&self, face_map: &[[BodyFace; 2]]) -> Vec<RequirementChange> {
        let mut by_bodies = BTreeMap::<_, Vec<_>>::new();
        for &[(old_body, old), (new_body, new)] in face_map {
            by_bodies.entry([old_body, new_body]).or_default().push([old, new]);
        }
        by_bodies.into_iter().flat_map(|(bodies, faces)| self.changes_between(bodies, &faces)).collect()
    }

    /// The same difference on several faces is one change. Those of the whole body come first.
    fn changes_between(&self, bodies: [usize; 2], faces: &[[NodeId; 2]]) -> Vec<RequirementChange> {
        let mut grouped = BTreeMap::new();
        for scopes in self.counterparts(bodies, faces) {
            let is_on_faces = scopes[REFERENCE] != Some(Scope::Body);
            for (key, callouts) in self.differences(bodies, scopes) {
                let texts = callouts.map(|callout| callout.map(Callout::to_string));
                let change = grouped.entry((is_on_faces, key, texts)).or_insert_with(|| RequirementChange {
                    callouts: callouts.map(Option::<&Callout>::cloned),
                    bodies,
                    nodes: Default::default(),
                });
                for side in SIDES {
                    change.nodes[side].extend(scopes[side].and_then(Scope::face));
                }
            }
        }
        for nodes in grouped.values_mut().flat_map(|change| &mut change.nodes) {
            nodes.sort_unstable();
            nodes.dedup();
        }
        grouped.into_values().collect()
    }

    /// The two bodies, each pair of faces, and each face that has requirements but is in no pair.
    fn counterparts(&self, bodies: [usize; 2], faces: &[[NodeId; 2]]) -> Vec<Counterparts> {
        let mut all = vec![[Some(Scope::Body); 2]];
        all.extend(faces.iter().map(|pair| pair.map(|node| Some(Scope::Face(node)))));
        for side in SIDES {
            let paired: BTreeSet<_> = faces.iter().map(|pair| pair[side]).collect();
            for &node in self.requirements[side][bodies[side]].faces.keys().filter(|node| !paired.contains(node)) {
                let mut alone = [None; 2];
                alone[side] = Some(Scope::Face(node));
                all.push(alone);
            }
        }
        all
    }

    /// Within each key, the callouts that only one side has, paired off in the order of their texts.
    fn differences(&self, bodies: [usize; 2], scopes: Counterparts) -> Vec<(CalloutKey, [Option<&Callout>; 2])> {
        let requirements = SIDES.map(|side| &*self.requirements[side][bodies[side]]);
        let mut by_key = BTreeMap::<_, [BTreeMap<_, _>; 2]>::new();
        for side in SIDES {
            for callout in callouts_on(requirements[side], scopes[side]) {
                by_key.entry(callout.key()).or_default()[side].insert(callout.to_string(), callout);
            }
        }
        let mut found = Vec::new();
        for (key, stated) in by_key {
            let is_annotated = |side: usize| {
                scopes[side].is_some_and(|scope| requirements[side].annotated.contains(&(scope.face(), key)))
            };
            // A file that could not state a requirement has not dropped it, and few exporters write a material. But
            // what a user annotated on the other side is always reported.
            let is_unknown = |side: usize| {
                stated[side].is_empty()
                    && !is_annotated(1 - side)
                    && (key.topic == Topic::Material || !can_carry_pmi(self.models[side]))
            };
            let is_unchosen = |side: usize| {
                key.topic == Topic::Material && requirements[side].material.as_deref().is_some_and(is_placeholder)
            };
            if SIDES.into_iter().any(is_unknown)
                || SIDES.into_iter().any(is_unchosen) && !SIDES.into_iter().any(is_annotated)
            {
                continue;
            }
            let [old, new] = SIDES.map(|side| -> Vec<_> {
                let only_here = stated[side].iter().filter(|(text, _)| !stated[1 - side].contains_key(*text));
                only_here.map(|(_, &callout)| callout).collect()
            });
            for place in 0..old.len().max(new.len()) {
                found.push((key, [old.get(place).copied(), new.get(place).copied()]));
            }
        }
        found
    }
}

fn callouts_on(requirements: &Requirements, scope: Option<Scope>) -> &[Callout] {
    match scope {
        Some(Scope::Body) => &requirements.callouts,
        Some(Scope::Face(node)) => requirements.faces.get(&node).map_or(&[][..], |face| &face.callouts),
        None => &[],
    }
}
