//! The rules that put one feature before another.

use foldhash::HashMap;
use sidecad_annotations::Datum;
use sidecad_brep::geometry::aligned;
use sidecad_brep::model::NodeId;
use sidecad_features::{Feature, FeatureId, Kind};

use super::rule::Rule;
use crate::cuts::Cut;
use crate::machining::FeaturePlan;
use crate::part::{FinishedPart, Place};
use crate::shop::Shape;

/// A feature that comes before one cut of another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Relation {
    /// An index among the later feature's cuts.
    pub cut: usize,
    pub rule: Rule,
    pub before: FeatureId,
}

/// For each plan, what comes before its cuts.
pub fn of_all(part: &FinishedPart, plans: &[FeaturePlan]) -> Vec<Vec<Relation>> {
    let planned: HashMap<_, _> = plans.iter().flat_map(|plan| plan.all_ids().map(move |id| (id, plan))).collect();
    let of = |plan: &FeaturePlan| {
        // The outline waits for nothing.
        if plan.is_outline() {
            return Vec::new();
        }
        let mut relations = Surroundings::of(part, plan).relations();
        // An edge that is broken from the first side does not wait for a face of the second, which would take a third.
        let is_of_first_side = |cut: &Cut| cut.approaches.iter().any(|it| aligned(&it.direction, &part.first_up));
        relations.retain(|it| {
            let other = planned.get(&it.before).map(|other| other.main_cut());
            let is_behind =
                other.is_some_and(|other| other.approaches.iter().all(|it| aligned(&it.direction, &-part.first_up)));
            !(it.rule == Rule::EdgeBreak
                && is_behind
                && is_of_first_side(&plan.cuts[it.cut].cut)
                && part.turning_axis.is_none())
        });
        relations.retain(|relation| relation.before != plan.id && planned.contains_key(&relation.before));
        relations.sort();
        relations.dedup();
        relations
    };
    plans.iter().map(of).collect()
}

/// A feature, with what the rules need to know of the part around it.
struct Surroundings<'a> {
    part: &'a FinishedPart<'a>,
    plan: &'a FeaturePlan<'a>,
    feature: &'a Feature,
    place: Place,
    /// The faces that touch its own.
    neighbours: Vec<NodeId>,
    /// The datums that have a face in it.
    own_datums: Vec<&'a Datum>,
}

impl<'a> Surroundings<'a> {
    fn of(part: &'a FinishedPart<'a>, plan: &'a FeaturePlan<'a>) -> Self {
        let feature = part.feature(plan.id);
        let neighbours = feature.nodes().flat_map(|node| part.work.links(node)).map(|link| link.node).collect();
        let is_own = |datum: &&Datum| datum.nodes.iter().any(|&node| part.owners[node] == Some(plan.id));
        let own_datums = part.requirements.datums.iter().filter(is_own).collect();
        Self { part, plan, feature, place: Place::of(feature), neighbours, own_datums }
    }

    fn relations(&self) -> Vec<Relation> {
        let mut relations = Vec::new();
        for (index, planned) in self.plan.cuts.iter().enumerate() {
            let cut = &planned.cut;
            let mut before = Vec::new();
            before.extend(self.entry_faces(cut).into_iter().map(|face| (Rule::FaceBeforeHole, face)));
            before.extend(self.parent(cut).map(|parent| (Rule::Parent, parent)));
            before.extend(self.first_end(cut).map(|end| (Rule::FaceFirst, end)));
            before.extend(self.datums(cut));
            before.extend(self.by_place());
            if index == 0 && self.own_datums.is_empty() && !self.place.is_outer() {
                before.extend(self.part.main_surface.map(|main| (Rule::MainSurface, main)));
            }
            before.retain(|(rule, other)| !self.goes_before_underside(cut, rule, *other));
            relations.extend(before.into_iter().map(|(rule, before)| Relation { cut: index, rule, before }));
        }
        relations
    }

    /// What is cut from the first side does not wait for the underside, which holds the grip, merely because that is the
    /// main surface, its parent, or at the foot of its wall.
    fn goes_before_underside(&self, cut: &Cut, rule: &Rule, other: FeatureId) -> bool {
        let up = self.part.first_up;
        let mut from_first_side = cut.approaches.iter().filter(|approach| aligned(&approach.direction, &up));
        self.place_of(other) == Place::Side
            && aligned(&self.part.feature(other).frame.z, &-up)
            && match rule {
                Rule::MainSurface | Rule::Parent => from_first_side.next().is_some(),
                Rule::EdgeBreak => from_first_side.any(|approach| approach.is_through),
                _ => false,
            }
    }

    fn is_hole(&self) -> bool {
        self.plan.main_cut().shape == Shape::Hole
    }

    fn place_of(&self, feature: FeatureId) -> Place {
        Place::of(self.part.feature(feature))
    }

    /// The features of the planes through which a tool enters a hole.
    fn entry_faces(&self, cut: &Cut) -> Vec<FeatureId> {
        if !self.is_hole() {
            return Vec::new();
        }
        let is_entry = |&&node: &&NodeId| {
            let plane = self.part.work.plane(node);
            plane.is_some_and(|plane| {
                cut.approaches.iter().any(|approach| aligned(&approach.direction, &plane.direction))
            })
        };
        self.neighbours.iter().filter(is_entry).filter_map(|&node| self.part.owners[node]).collect()
    }

    /// The end that is faced before the diameters are turned.
    fn first_end(&self, cut: &Cut) -> Option<FeatureId> {
        let up = self.part.first_up;
        let features = self.part.recognition.features.entries();
        let mut ends = features.filter(|(_, it)| Place::of(it) == Place::Side && aligned(&it.frame.z, &up));
        (self.place == Place::TurnedOutside && cut.can_be_made_from(&up))
            .then(|| ends.next())
            .flatten()
            .map(|(id, _)| id)
    }

    /// The feature that opens the way to a cut. One that is made from behind does not need it.
    fn parent(&self, cut: &Cut) -> Option<FeatureId> {
        let parent = self.feature.parent.filter(|_| cut.can_be_made_from(&self.feature.frame.z))?;
        let waits = match self.place {
            // A side or a diameter is cut from the stock, whatever lies beside it.
            Place::Side | Place::TurnedOutside => false,
            // A hole waits for its entry face instead, which may be the opposite side.
            _ => self.place_of(parent) != Place::Side || !self.is_hole(),
        };
        waits.then_some(parent)
    }

    /// The datums that a cut's tolerances refer to. A tolerance on the whole part does not bind the datums themselves.
    fn datums(&self, cut: &Cut) -> Vec<(Rule, FeatureId)> {
        let asked = self.part.requirements;
        let own = self.part.asked_of(cut.nodes.iter().copied()).flat_map(|face| &face.tolerances);
        let general = asked.tolerances.iter().filter(|_| self.own_datums.is_empty());
        let mut datums = Vec::new();
        for label in own.chain(general).flat_map(|tolerance| &tolerance.datums) {
            let named = asked.datums.iter().filter(|datum| datum.label == *label && !self.own_datums.contains(datum));
            let owners = named.flat_map(|datum| &datum.nodes).filter_map(|&node| self.part.owners[node]);
            datums.extend(owners.map(|owner| (Rule::Datum(label.clone()), owner)));
        }
        datums
    }

    /// What every cut of the feature waits for on account of where it stands.
    fn by_place(&self) -> Vec<(Rule, FeatureId)> {
        let beside = self.neighbours.iter().filter_map(|&node| self.part.owners[node]);
        match self.place {
            Place::EdgeBreak => {
                let edge_makers = beside.filter(|&other| self.place_of(other) != Place::EdgeBreak);
                edge_makers.map(|other| (Rule::EdgeBreak, other)).collect()
            }
            Place::Groove => {
                beside.filter(|&other| self.place_of(other).is_outer()).map(|other| (Rule::Parent, other)).collect()
            }
            // A flat that came first would be milled through all of the bar's waste, and interrupt the turning.
            Place::Inner if matches!(self.feature.kind, Kind::Flat | Kind::Polygon) => {
                let diameters = beside.filter(|&other| self.place_of(other) == Place::TurnedOutside);
                diameters.map(|other| (Rule::Parent, other)).collect()
            }
            Place::Side | Place::Contour | Place::TurnedOutside | Place::Inner => Vec::new(),
        }
    }
}
