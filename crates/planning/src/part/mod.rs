//! The part as it must end up: its shape, its features, and what the drawing asks of them.

mod handling;
pub mod unexplained;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

pub use handling::{Division, Handling, OnSheet, Place};
use sidecad_annotations::{FaceRequirements, Requirements};
use sidecad_brep::geometry::{Axis, Frame, Span, Vector, least, parallel};
use sidecad_brep::model::{NodeId, Table};
use sidecad_features::{Feature, FeatureId, Kind, Recognition, SizeName, Stock};
use sidecad_space::{TurnedProfile, Workpiece};

/// Millimetres above the part's lowest point, within which the fixture or the grip is in a tool's way.
const FIXTURE_ZONE: f64 = 3.0;
/// A block stands on end if it is taller than this many times its thickness. A feature then counts for this much.
const ON_END: f64 = 3.0;
const ON_END_MERIT: f64 = 0.4;
/// A face looks down, and is not just a leaning wall, if its normal has less than this along "up".
const LOOKS_DOWN: f64 = -0.3;

#[derive(Clone)]
pub struct FinishedPart<'a> {
    pub work: Rc<Workpiece<'a>>,
    pub recognition: &'a Recognition,
    pub requirements: &'a Requirements,
    /// Along the stock's sides: x is its longest, or a radius of a bar, and z its shortest, or a bar's axis.
    pub frame: Frame,
    /// The axis about which a lathe can spin it, from the middle of its length.
    pub turning_axis: Option<Axis>,
    /// The feature that the others are measured from: the primary datum, or else the largest outer surface.
    pub main_surface: Option<FeatureId>,
    /// The feature that each face belongs to.
    pub owners: Table<NodeId, Option<FeatureId>>,
    /// The side of the stock that is up, or out of the chuck, in the first set-up. Its grip is on the other.
    pub first_up: Vector,
    /// Whether its stock was bought with no grip, so that no side has to be cut before the others.
    pub is_held_by_body: bool,
    turned_profile: Rc<OnceCell<TurnedProfile>>,
    /// The answers that [`Self::top`] has given.
    tops: RefCell<Vec<(Vector, f64)>>,
}

impl<'a> FinishedPart<'a> {
    pub fn new(work: Rc<Workpiece<'a>>, recognition: &'a Recognition, requirements: &'a Requirements) -> Self {
        let (frame, turning_axis) = match recognition.stock {
            Stock::Block(block) => (block.frame, None),
            Stock::Bar { axis, .. } => (Frame::along(axis), Some(axis)),
        };
        let mut owners = work.body.graph.nodes.map(|_| None);
        for (id, feature) in recognition.features.entries() {
            for node in feature.nodes() {
                owners[node] = Some(id);
            }
        }
        let main_surface = primary_datum(requirements)
            .find_map(|node| owners[node])
            .or_else(|| largest_outer_surface(&work, recognition));
        let main = main_surface.map(|main| &recognition.features[main]);
        let first_up = first_up(&work, recognition, &frame, main, primary_datum(requirements).next().is_some());
        let (turned_profile, tops) = Default::default();
        Self {
            work,
            recognition,
            requirements,
            frame,
            turning_axis,
            main_surface,
            owners,
            first_up,
            is_held_by_body: false,
            turned_profile,
            tops,
        }
    }

    /// Begins from the other side.
    pub fn turn_over(&mut self) {
        self.first_up = -self.first_up;
    }

    /// None for a part that no lathe spins.
    pub fn turned_profile(&self) -> Option<&TurnedProfile> {
        self.turning_axis.map(|axis| self.turned_profile.get_or_init(|| TurnedProfile::new(self.work.facets(), axis)))
    }

    pub fn feature(&self, id: FeatureId) -> &'a Feature {
        &self.recognition.features[id]
    }

    /// What is asked of those of some faces of which anything is.
    pub fn asked_of(&self, nodes: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = &'a FaceRequirements> {
        let faces = &self.requirements.faces;
        nodes.into_iter().filter_map(|node| faces.get(&node))
    }

    pub fn has_callouts(&self, nodes: impl IntoIterator<Item = NodeId>) -> bool {
        self.asked_of(nodes).next().is_some()
    }

    /// Points toward the side that is machined first, and so tells which of any two opposite directions is nearer to it.
    pub fn first_side(&self) -> Vector {
        self.first_up + tilt(&self.frame)
    }

    /// Toward the six sides of a block, or the two ends of a bar.
    pub fn sides(&self) -> Vec<Vector> {
        let Frame { x, y, z, .. } = self.frame;
        if self.turning_axis.is_some() { vec![z, -z] } else { vec![z, -z, y, -y, x, -x] }
    }

    /// The height of the whole part along a direction.
    pub fn top(&self, direction: &Vector) -> f64 {
        let mut tops = self.tops.borrow_mut();
        if let Some(&(_, top)) = tops.iter().find(|(known, _)| known == direction) {
            return top;
        }
        let top = self.work.solid.whole_extent(direction).high;
        tops.push((*direction, top));
        top
    }

    /// The size of the whole part along a direction.
    pub fn length(&self, direction: &Vector) -> f64 {
        self.top(direction) + self.top(&-direction)
    }

    /// What the whole part spans along a frame's z axis, from that frame's origin.
    pub fn heights_in(&self, frame: &Frame) -> Span {
        let start = frame.origin.coords.dot(&frame.z);
        Span::new(-self.top(&-frame.z) - start, self.top(&frame.z) - start)
    }

    /// Of the least block or bar that holds it, along the axes of its frame.
    pub fn size(&self) -> Vector {
        match self.recognition.stock {
            Stock::Block(block) => block.size,
            Stock::Bar { diameter, length, .. } => Vector::new(diameter, diameter, length),
        }
    }

    /// Whether a face is on the side that the part rests on, with this side up.
    pub fn is_underneath(&self, node: NodeId, up: &Vector) -> bool {
        self.work.inner_sample(node).normal.dot(up) < LOOKS_DOWN
            && self.top(&-up) - self.work.extent([node], &-up).high < FIXTURE_ZONE
    }
}

/// A little toward each axis of the stock, so that no direction is square to it.
fn tilt(frame: &Frame) -> Vector {
    0.1 * frame.z + 0.01 * frame.y + 0.001 * frame.x
}

/// A block is begun along the axis that most features are reached along, but seldom on end. It is on the side of its
/// datum; or else of a step or a slot that goes over half way down, where jaws would later be; or else of its main
/// surface. A bar has its largest diameter toward the chuck, unless the main surface is an end.
fn first_up(
    work: &Workpiece,
    recognition: &Recognition,
    frame: &Frame,
    main: Option<&Feature>,
    is_datum: bool,
) -> Vector {
    let counts = |feature: &&Feature| !matches!(Place::of(feature), Place::Side | Place::EdgeBreak);
    let reached_along = |axis: &Vector| {
        let features = recognition.features.iter().filter(counts);
        features.filter(|feature| feature.approaches.iter().any(|approach| parallel(approach, axis))).count()
    };
    let (axis, toward) = match (recognition.stock, main) {
        (Stock::Bar { .. }, main) if main.is_none_or(|main| Place::of(main) != Place::Side) => {
            let diameters = recognition.features.iter().filter(|feature| feature.kind == Kind::OuterDiameter);
            let widest = least(diameters, |feature| -feature.size(SizeName::Diameter).unwrap_or_default());
            let height =
                widest.map(|it| work.extent(it.nodes(), &frame.z).middle() - frame.origin.coords.dot(&frame.z));
            (frame.z, -frame.z * height.unwrap_or_default())
        }
        (Stock::Bar { .. }, main) => (frame.z, main.map_or(frame.z, |main| main.frame.z)),
        (Stock::Block(block), main) => {
            let merit = |axis: &Vector| {
                let is_on_end = 2.0 * block.reach(axis) > ON_END * block.size.min();
                reached_along(axis) as f64 * if is_on_end { ON_END_MERIT } else { 1.0 }
            };
            let axis = least([frame.z, frame.y, frame.x], |axis| -merit(axis));
            let axis = axis.unwrap_or(frame.z);
            let open = recognition
                .features
                .iter()
                .filter(|it| Handling::of(it).may_be_open() && !it.is_hole() && it.volume > 0.0 && !is_datum);
            let pull = |feature: &Feature| {
                let sides: f64 =
                    feature.approaches.iter().filter(|it| parallel(it, &axis)).map(|it| it.dot(&axis)).sum();
                sides.round() * work.extent(feature.nodes(), &axis).length()
            };
            let deepest = least(open.map(pull), |depth| -depth.abs())
                .filter(|depth| depth.abs() > work.solid.whole_extent(&axis).length() / 2.0);
            (axis, deepest.map_or(main.map_or(frame.z, |main| main.frame.z), |depth| axis * depth))
        }
    };
    axis * axis.dot(&(toward + tilt(frame))).signum()
}

/// The faces of the datum that some tolerance names first. Of several, it is the first in the alphabet.
fn primary_datum(requirements: &Requirements) -> impl Iterator<Item = NodeId> {
    let tolerances = requirements.faces.values().flat_map(|face| &face.tolerances).chain(&requirements.tolerances);
    let primary = tolerances.filter_map(|tolerance| tolerance.datums.first()).min();
    let datums = requirements.datums.iter().filter(move |datum| Some(&datum.label) == primary);
    datums.flat_map(|datum| &datum.nodes).copied()
}

fn largest_outer_surface(work: &Workpiece, recognition: &Recognition) -> Option<FeatureId> {
    let can_locate = |feature: &Feature| match recognition.stock {
        Stock::Block(_) => Place::of(feature) == Place::Side,
        // A taper is turned on the outside too, but only a cylinder can be chucked and measured from.
        Stock::Bar { .. } => feature.kind == Kind::OuterDiameter,
    };
    // Rounded, so that noise does not choose between equal faces.
    let area = |feature: &Feature| feature.nodes().map(|node| work.area(node)).sum::<f64>().round();
    let surfaces = recognition.features.entries().filter(|(_, feature)| can_locate(feature));
    least(surfaces, |(_, feature)| -area(feature)).map(|(id, _)| id)
}
