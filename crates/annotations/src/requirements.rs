//! All that is asked of one body, by logical face, wherever it was said.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use sidecad_brep::model::pmi::{ControlFrame, ToleranceKind};
use sidecad_brep::model::{Body, Model, NodeId};

use crate::callout::{Callout, CalloutKey, lay_over};
use crate::file_pmi::{self, CalloutsByFace};
use crate::general::GeneralTolerance;
use crate::layer::{Layer, Scope};
use crate::thread::Thread;
use crate::threaded_wall::{Wall, threaded_wall};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Requirements {
    pub material: Option<String>,
    /// As on the drawing, such as `harden and temper 58 HRC`.
    pub heat_treatment: Option<String>,
    /// As on the drawing, such as `anodise black, 20 µm`.
    pub coating: Option<String>,
    pub general_tolerance: Option<GeneralTolerance>,
    /// Ra in micrometres, of every face that has none of its own.
    pub roughness: Option<f64>,
    /// Those that hold all over.
    pub tolerances: Vec<GeometricTolerance>,
    pub datums: Vec<Datum>,
    /// Only the faces of which something is asked.
    pub faces: BTreeMap<NodeId, FaceRequirements>,
    /// All that is said of the body as a whole.
    pub callouts: Vec<Callout>,
    /// The keys of the callouts, on a face or on the body, that come from an annotation rather than from the file.
    pub annotated: BTreeSet<(Option<NodeId>, CalloutKey)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datum {
    pub label: String,
    pub nodes: Vec<NodeId>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FaceRequirements {
    /// Ra in micrometres.
    pub roughness: Option<f64>,
    /// The finest IT grade of the face's sizes and distances: stated, from a fit, or the coarsest within their limits.
    pub grade: Option<u8>,
    /// Those with a zone of no width are left out, since what they allow comes from the face's size.
    pub tolerances: Vec<GeometricTolerance>,
    pub thread: Option<Thread>,
    /// All that is said of it, from which the other fields follow.
    pub callouts: Vec<Callout>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GeometricTolerance {
    pub kind: ToleranceKind,
    /// The zone's width in millimetres.
    pub value: f64,
    /// The labels of the datums that it refers to; a common datum gives each of its own.
    pub datums: Vec<String>,
}

impl From<&ControlFrame> for GeometricTolerance {
    fn from(frame: &ControlFrame) -> Self {
        Self { kind: frame.kind, value: frame.value, datums: frame.labels().map(String::from).collect() }
    }
}

impl Requirements {
    /// The file's PMI with a layer of annotations over it.
    pub fn of(model: &Model, index: usize, layer: &Layer) -> Self {
        let body = &model.bodies[index];
        let node_of: HashMap<_, _> =
            body.faces.entries().map(|(id, face)| (face.origin.entity, body.graph.node_of[id])).collect();
        let mut by_face = file_pmi::callouts(&model.pmi, index, body, &node_of);

        // A datum that an annotation gives leaves the faces on which the file has it.
        let moved: BTreeSet<_> =
            layer.on_faces(index).flat_map(|(_, callouts)| callouts).filter_map(Callout::datum_label).collect();
        for callouts in by_face.values_mut() {
            callouts.retain(|callout| callout.datum_label().is_none_or(|label| !moved.contains(label)));
        }

        let on_body = [Scope::Everywhere, Scope::Body(index)].map(|scope| (None, layer.at(scope)));
        let on_faces =
            layer.on_faces(index).filter_map(|(face, callouts)| Some((Some(*node_of.get(&face)?), callouts)));
        let mut annotated = BTreeSet::new();
        for (node, callouts) in on_body.into_iter().chain(on_faces) {
            lay_over(by_face.entry(node).or_default(), callouts);
            annotated.extend(callouts.iter().map(|callout| (node, callout.key())));
        }
        move_threads_to_walls(body, &mut by_face, &mut annotated);
        Self { annotated, ..Self::from_callouts(by_face, body.graph.nodes.ids()) }
    }

    fn from_callouts(mut by_face: CalloutsByFace, all_nodes: impl Iterator<Item = NodeId>) -> Self {
        let whole = FaceRequirements::new(by_face.remove(&None).unwrap_or_default());
        let mut faces = BTreeMap::new();
        let mut datums = BTreeMap::<String, Vec<_>>::new();
        for (node, callouts) in by_face.into_iter().filter_map(|(node, callouts)| Some((node?, callouts))) {
            for label in callouts.iter().filter_map(Callout::datum_label) {
                datums.entry(label.into()).or_default().push(node);
            }
            if !callouts.is_empty() {
                faces.insert(node, FaceRequirements::new(callouts));
            }
        }
        // The body's grade holds for every face that has none of its own.
        if let Some(grade) = whole.grade {
            for node in all_nodes {
                faces.entry(node).or_default().grade.get_or_insert(grade);
            }
        }
        let mut requirements = Self {
            roughness: whole.roughness,
            tolerances: whole.tolerances,
            datums: datums.into_iter().map(|(label, nodes)| Datum { label, nodes }).collect(),
            faces,
            ..Self::default()
        };
        for callout in &whole.callouts {
            match callout {
                Callout::Material(name) => {
                    requirements.material.get_or_insert_with(|| name.clone());
                }
                Callout::HeatTreatment(words) => requirements.heat_treatment = Some(words.clone()),
                Callout::Coating(words) => requirements.coating = Some(words.clone()),
                Callout::GeneralTolerance(class) => requirements.general_tolerance = Some(*class),
                Callout::Roughness(_)
                | Callout::Dimension(_)
                | Callout::Tolerance(_)
                | Callout::Datum(_)
                | Callout::Thread(_) => {}
            }
        }
        Self { callouts: whole.callouts, ..requirements }
    }

    /// The labels that annotated tolerances refer to and no face has.
    pub fn missing_datums(&self) -> BTreeSet<&str> {
        let faces = self.faces.iter().map(|(&node, face)| (Some(node), &face.callouts));
        let mut missing = BTreeSet::new();
        for (node, callouts) in faces.chain([(None, &self.callouts)]) {
            for callout in callouts.iter().filter(|callout| self.annotated.contains(&(node, callout.key()))) {
                if let Callout::Tolerance(frame) = callout {
                    missing.extend(frame.labels());
                }
            }
        }
        for datum in &self.datums {
            missing.remove(datum.label.as_str());
        }
        missing
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// An estimate, which counts each callout twice to allow for its strings.
    pub fn heap_bytes(&self) -> usize {
        let face = |face: &FaceRequirements| size_of_val(face) + 2 * size_of_val(&*face.callouts);
        self.faces.values().map(face).sum()
    }
}

/// A layer of an earlier release may have a thread on a drill point or a countersink. A wall's own thread holds over it.
fn move_threads_to_walls(
    body: &Body,
    by_face: &mut CalloutsByFace,
    annotated: &mut BTreeSet<(Option<NodeId>, CalloutKey)>,
) {
    let mut strays = Vec::new();
    for (&node, callouts) in by_face.iter() {
        for callout in callouts {
            if let (Some(node), Callout::Thread(thread)) = (node, callout)
                && let Some(Wall::Found(walls)) = threaded_wall(body, node, thread)
            {
                strays.push((node, callout.clone(), walls));
            }
        }
    }
    for (node, thread, walls) in strays {
        by_face.entry(Some(node)).or_default().retain(|callout| *callout != thread);
        annotated.remove(&(Some(node), thread.key()));
        for wall in walls {
            let callouts = by_face.entry(Some(wall)).or_default();
            if callouts.iter().all(|own| own.key() != thread.key()) {
                lay_over(callouts, std::slice::from_ref(&thread));
                annotated.insert((Some(wall), thread.key()));
            }
        }
    }
}

impl FaceRequirements {
    fn new(callouts: Vec<Callout>) -> Self {
        let mut face = Self::default();
        for callout in &callouts {
            match callout {
                Callout::Roughness(own) => face.roughness = face.roughness.into_iter().chain(own.ra()).reduce(f64::min),
                Callout::Dimension(own) => face.grade = face.grade.into_iter().chain(own.grade()).min(),
                Callout::Tolerance(frame) if frame.value > 0.0 => face.tolerances.push(frame.into()),
                Callout::Thread(thread) => face.thread = Some(thread.clone()),
                Callout::Tolerance(_)
                | Callout::Datum(_)
                | Callout::Material(_)
                | Callout::HeatTreatment(_)
                | Callout::Coating(_)
                | Callout::GeneralTolerance(_) => {}
            }
        }
        Self { callouts, ..face }
    }
}

#[cfg(test)]
mod tests {
    use crate::test_plate::{BORE, FLOOR, TOP, plate};

    #[test]
    fn the_body_s_grade_holds_where_a_face_has_none() {
        let asked = plate().requirements(&[("", "IT11"), (BORE, "H7")]).unwrap();
        let grade = |face| asked.faces[&plate().node(face)].grade;
        assert_eq!([grade(BORE), grade(TOP)], [Some(7), Some(11)]);
    }

    #[test]
    fn a_zone_of_no_width_is_not_a_tolerance_to_hold() {
        let asked = plate().requirements(&[(BORE, "position Ø0 (M)")]).unwrap();
        let bore = &asked.faces[&plate().node(BORE)];
        assert_eq!((bore.callouts.len(), bore.tolerances.len()), (1, 0));
    }

    #[test]
    fn a_datum_that_no_face_has_is_missing() {
        let asked = plate().requirements(&[(TOP, "datum A"), (FLOOR, "position 0.1 A B-C")]).unwrap();
        assert_eq!(Vec::from_iter(asked.missing_datums()), ["B", "C"]);
    }
}
