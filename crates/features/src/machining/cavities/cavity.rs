//! A group of faces with its interpretations, and what is needed to tell quickly whether it could merge with another.

use sidecad_brep::geometry::{Aabb, Axis, Point};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::candidates::FaceGroup;
use super::interpret::{FREE_COST, interpretations};
use super::interpretation::Interpretation;
use crate::machining::context::Context;

pub struct Cavity {
    pub group: FaceGroup,
    /// The simplest first.
    pub interpretations: Vec<Interpretation>,
    /// The classes of the surfaces that its floor and walls lie on, in order.
    surfaces: Vec<NodeId>,
    /// Those of its planes that have all of it in front of them.
    bounding_planes: Vec<Axis>,
    corners: Vec<Point>,
}

impl Cavity {
    pub fn new(context: &Context, group: FaceGroup) -> Self {
        let work = context.work;
        let mut surfaces: Vec<_> = group.nodes.iter().map(|&node| work.surface_class(node)).collect();
        surfaces.sort_unstable();
        surfaces.dedup();
        let corners: Vec<_> = group.nodes.iter().flat_map(|&node| work.corners(node)).collect();
        let planes = surfaces.iter().filter_map(|&surface| work.plane(surface));
        let bounding_planes = planes.filter(|plane| are_in_front(work, plane, &corners)).collect();
        Self { interpretations: interpretations(context, &group), group, surfaces, bounding_planes, corners }
    }

    /// Of its simplest interpretation.
    pub fn cost(&self) -> f64 {
        self.interpretations.first().map_or(FREE_COST, |best| best.cost)
    }

    pub fn centre(&self) -> Point {
        Aabb::of(self.corners.iter().copied()).centre()
    }

    pub fn surface_count(&self) -> usize {
        self.surfaces.len()
    }

    /// How many surfaces both have faces on.
    pub fn shared_surfaces(&self, other: &Self) -> usize {
        self.surfaces.iter().filter(|surface| other.surfaces.binary_search(surface).is_ok()).count()
    }

    /// Whether each lies in front of the other's bounding planes, as the pieces of one convex cavity do.
    pub fn faces(&self, work: &Workpiece, other: &Self) -> bool {
        let has_in_front =
            |one: &Self, two: &Self| one.bounding_planes.iter().all(|plane| are_in_front(work, plane, &two.corners));
        has_in_front(self, other) && has_in_front(other, self)
    }
}

fn are_in_front(work: &Workpiece, plane: &Axis, points: &[Point]) -> bool {
    points.iter().all(|point| plane.height(point) > -work.loose_tolerance())
}
