//! Ties what callers say to a model's logical faces, and checks it against their shapes.

mod error;
mod face_size;
mod feature_faces;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use error::{BindError, BindFault, Mismatch};
use foldhash::HashMap;
use sidecad_base::cancel::Cancel;
use sidecad_brep::model::pmi::{Dimension, Limits, ToleranceKind};
use sidecad_brep::model::{Body, FaceFinder, FaceSelector, Model, NodeId};
use sidecad_features::{Feature, Kind, Profile, Recognition, SizeName};

use crate::annotation::Annotation;
use crate::callout::Callout;
use crate::layer::{Layer, Scope};
use crate::measure;

/// Of faces times callouts, in one call. These two bound the time that a call takes and what it stores.
const MOST_PLACED: usize = 100_000;
const MOST_IN_A_SCOPE: usize = 32;

/// The features that annotations may name, with the index of the body that they are of.
pub type Features = Vec<(usize, Arc<Recognition>)>;

/// Callouts, each with the source of its annotation.
type Placed<'a> = BTreeMap<Scope, Vec<(Callout, &'a str)>>;

/// How a callout came to its scope.
#[derive(Clone, Copy)]
enum Naming {
    ByFeature,
    Direct,
}

/// Makes a layer of the annotations of one call.
pub struct Binder<'a> {
    model: &'a Model,
    cancel: &'a Cancel,
    finder: FaceFinder<'a>,
    /// By public id, with the index of the body.
    features: HashMap<String, (usize, &'a Feature)>,
    by_feature: Placed<'a>,
    /// What names a face itself is the more exact, so it replaces what names its feature and is no conflict with it.
    direct: Placed<'a>,
    placed_count: usize,
}

impl<'a> Binder<'a> {
    pub fn new(model: &'a Model, recognitions: &'a Features, cancel: &'a Cancel) -> Self {
        let mut features = HashMap::default();
        for &(body, ref recognition) in recognitions {
            for feature in recognition.features.iter() {
                features.insert(feature.public_id(body, &model.bodies[body]), (body, feature));
            }
        }
        let finder = FaceFinder::new(model);
        Self { model, cancel, finder, features, by_feature: Placed::new(), direct: Placed::new(), placed_count: 0 }
    }

    /// Every face of the logical faces and features that an annotation names.
    pub fn scopes(&mut self, annotation: &Annotation) -> Result<Vec<Scope>, BindFault> {
        let mut named = self.named_nodes(annotation)?;
        for id in BTreeSet::from_iter(&annotation.features) {
            let (body, feature) = self.feature(id)?;
            named.entry(body).or_default().extend(feature.nodes());
        }
        let nodes: BTreeSet<_> =
            named.iter().flat_map(|(&body, nodes)| nodes.iter().map(move |&node| (body, node))).collect();
        Ok(nodes.into_iter().flat_map(|(body, node)| face_scopes(self.model, body, node)).collect())
    }

    pub fn add(&mut self, annotation: &'a Annotation) -> Result<(), BindError> {
        self.add_callouts(annotation).map_err(|fault| BindError { annotation: annotation.source.clone(), fault })
    }

    pub fn finish(self) -> Layer {
        let mut layer = Layer::default();
        for (scope, placed) in self.by_feature.into_iter().chain(self.direct) {
            let callouts: Vec<_> = placed.into_iter().map(|(callout, _)| callout).collect();
            layer.lay_over(scope, &callouts);
        }
        layer
    }

    fn feature(&self, id: &str) -> Result<(usize, &'a Feature), BindFault> {
        self.features.get(id).copied().ok_or_else(|| BindFault::NoSuchFeature(id.into()))
    }

    /// The logical faces that an annotation names directly, by the index of their body.
    fn named_nodes(&mut self, annotation: &Annotation) -> Result<BTreeMap<usize, Vec<NodeId>>, BindFault> {
        let mut nodes = BTreeMap::<_, Vec<_>>::new();
        for selector in &annotation.faces {
            self.cancel.check()?;
            let selector = FaceSelector { body: selector.body.or(annotation.body), ..selector.clone() };
            let (body, face) = self.finder.find(&selector)?;
            nodes.entry(body).or_default().push(self.model.bodies[body].graph.node_of[face]);
        }
        Ok(nodes)
    }

    fn add_callouts(&mut self, annotation: &'a Annotation) -> Result<(), BindFault> {
        let source = annotation.source.as_str();
        let count = self.model.bodies.len();
        if let Some(body) = annotation.body.filter(|&body| body >= count) {
            return Err(BindFault::NoSuchBody { body, count });
        }
        let named = self.named_nodes(annotation)?;
        let features = annotation.features.iter().map(|id| self.feature(id)).collect::<Result<Vec<_>, _>>()?;
        for callout in &annotation.callouts {
            if named.is_empty() && features.is_empty() {
                if !can_hold_all_over(callout) {
                    return Err(BindFault::NeedsFace(callout.clone().into()));
                }
                self.place(Naming::Direct, annotation.body.map_or(Scope::Everywhere, Scope::Body), callout, source)?;
            }
            for (&body, nodes) in &named {
                self.place_on_nodes(None, body, nodes, callout, source)?;
            }
            for &(body, feature) in &features {
                let nodes = feature_faces::faces_meant(&self.model.bodies[body], feature, callout);
                self.place_on_nodes(Some(feature), body, &nodes, callout, source)?;
            }
        }
        Ok(())
    }

    /// `feature` is the one by which the nodes were named. A material and its like go on the nodes' body.
    fn place_on_nodes(
        &mut self,
        feature: Option<&Feature>,
        index: usize,
        nodes: &[NodeId],
        callout: &Callout,
        source: &'a str,
    ) -> Result<(), BindFault> {
        let model = self.model;
        if callout.topic().is_of_whole_part() {
            let scope = if model.bodies.len() == 1 { Scope::Everywhere } else { Scope::Body(index) };
            return self.place(Naming::Direct, scope, callout, source);
        }
        let body = &model.bodies[index];
        let naming = if feature.is_some() { Naming::ByFeature } else { Naming::Direct };
        for &node in nodes {
            let (carriers, checked) = check_on_face(body, node, nodes, feature, callout).map_err(|mismatch| {
                let face = measure::first_face(body, node).origin.entity;
                BindFault::Unsuited { callout: callout.clone().into(), face, mismatch }
            })?;
            for scope in carriers.into_iter().flat_map(|node| face_scopes(model, index, node)) {
                self.place(naming, scope, &checked, source)?;
            }
        }
        Ok(())
    }

    fn place(&mut self, naming: Naming, scope: Scope, callout: &Callout, source: &'a str) -> Result<(), BindFault> {
        self.placed_count += 1;
        if self.placed_count > MOST_PLACED {
            return Err(BindFault::TooManyInAll { limit: MOST_PLACED });
        }
        let placed = match naming {
            Naming::ByFeature => self.by_feature.entry(scope).or_default(),
            Naming::Direct => self.direct.entry(scope).or_default(),
        };
        match placed.iter().find(|(earlier, _)| control_the_same(callout, earlier)) {
            Some((earlier, _)) if earlier == callout => Ok(()),
            Some((earlier, earlier_source)) => Err(BindFault::Conflict {
                scope,
                callout: callout.clone().into(),
                earlier: earlier.clone().into(),
                earlier_source: (*earlier_source).into(),
            }),
            None if placed.len() == MOST_IN_A_SCOPE => Err(BindFault::TooManyInScope { scope, limit: MOST_IN_A_SCOPE }),
            None => {
                placed.push((callout.clone(), source));
                Ok(())
            }
        }
    }
}

/// Where a callout goes for one of the faces that it was given for, and as what. A dimension gets its nominal size, and
/// a thread may go on to a cylinder.
fn check_on_face(
    body: &Body,
    node: NodeId,
    together: &[NodeId],
    feature: Option<&Feature>,
    callout: &Callout,
) -> Result<(Vec<NodeId>, Callout), Mismatch> {
    if let Callout::Dimension(typed) = callout {
        return Ok((vec![node], Callout::Dimension(face_size::complete_dimension(body, node, together, typed)?)));
    }
    if let Callout::Thread(thread) = callout {
        // A modelled thread is checked as a whole, since it may end on a flat and its flanks have no size.
        let is_this_thread = |feature: &&Feature| {
            feature.kind == Kind::Thread && feature.size(SizeName::Diameter).is_some_and(|size| thread.suits(size))
        };
        match feature.filter(is_this_thread) {
            Some(modelled) => face_size::check_class(thread, modelled.profile == Profile::Internal)?,
            None => return Ok((face_size::threaded_faces(body, node, thread)?, callout.clone())),
        }
    }
    Ok((vec![node], callout.clone()))
}

fn control_the_same(one: &Callout, other: &Callout) -> bool {
    if let (Callout::Tolerance(one), Callout::Tolerance(other)) = (one, other) {
        // A composite tolerance has two rows of one kind, with different datums.
        one.kind == other.kind && one.datums == other.datums
    } else {
        one.key() == other.key()
    }
}

fn face_scopes(model: &Model, index: usize, node: NodeId) -> impl Iterator<Item = Scope> {
    let body = &model.bodies[index];
    body.graph.faces_of([node]).map(move |face| Scope::Face(index, body.faces[face].origin.entity))
}

/// Whether it means something with no face named.
fn can_hold_all_over(callout: &Callout) -> bool {
    match callout {
        Callout::Dimension(dimension) => matches!(dimension, Dimension { nominal: None, limits: Limits::Grade(_), .. }),
        Callout::Tolerance(frame) => frame.kind == ToleranceKind::SurfaceProfile,
        Callout::Roughness(_)
        | Callout::Material(_)
        | Callout::HeatTreatment(_)
        | Callout::Coating(_)
        | Callout::GeneralTolerance(_) => true,
        Callout::Datum(_) | Callout::Thread(_) => false,
    }
}

#[cfg(test)]
mod tests {
    use crate::test_plate::{BORE, HOLE, TOP, check, check_refused};

    #[test]
    fn a_face_s_own_callout_replaces_its_feature_s_in_either_order() {
        check(&[(BORE, "Ra 0.4"), (HOLE, "Ra 1.6")], &["Ø8: Ra 0.4"]);
        check(&[(HOLE, "Ra 1.6"), (BORE, "Ra 0.4")], &["Ø8: Ra 0.4"]);
    }

    #[test]
    fn two_callouts_of_one_thing_conflict_unless_they_are_equal() {
        check(&[(TOP, "Ra 1.6"), (TOP, "Ra 1.6")], &["z = 20: Ra 1.6"]);
        check_refused(&[(TOP, "Ra 1.6"), (TOP, "Ra 0.8")], "cannot have both Ra 0.8 and, from line 1, Ra 1.6");
    }

    #[test]
    fn a_composite_tolerance_keeps_both_rows() {
        check(
            &[(BORE, "position Ø0.5 A B"), (BORE, "position Ø0.1 A")],
            &["Ø8: position Ø0.1 | A", "Ø8: position Ø0.5 | A | B"],
        );
    }

    #[test]
    fn only_some_callouts_are_of_the_whole_part() {
        check(&[(TOP, "material: C45"), ("", "Ra 3.2")], &["part: Ra 3.2", "part: material: C45"]);
        check_refused(&[("", "H7")], "line 1: H7 needs a face or a feature");
    }
}
