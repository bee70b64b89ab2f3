//! Finds the stacks of rings that face an axis, which is what drills and boring bars leave, and sorts them into
//! holes, the grooves inside holes, and grooves in a face.
//!
//! ```text
//!   ─╲   ╷   ╱─   cone
//!     │  ╷  │     cylinder
//!     └┐ ╷ ┌┘     shoulder
//!      │ ╷ │      cylinder
//! ```

use std::f64::consts::PI;

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Aabb, Axis, Curve, Span, Surface};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Form, Link, Ring, Workpiece};

use super::context::{Context, WHOLE_TURN};
use super::{bore_grooves, face_grooves, holes};
use crate::findings::Findings;
use crate::{Feature, Role};

/// A wall that goes this far round holds a tool on every side, whatever cuts into it.
const ENCLOSING: f64 = 1.1 * PI;

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    for feature in in_stacks(context.work, &|node| findings.is_free(node), ENCLOSING)? {
        findings.add(feature);
    }
    Ok(())
}

/// The holes among some faces whose walls go all the way round.
pub fn whole_holes(work: &Workpiece, available: &dyn Fn(NodeId) -> bool) -> Result<Vec<Feature>, Cancelled> {
    in_stacks(work, available, WHOLE_TURN)
}

/// The features of all the stacks. A hole's main wall must go further round than `least_coverage`, in radians.
fn in_stacks(
    work: &Workpiece,
    available: &dyn Fn(NodeId) -> bool,
    least_coverage: f64,
) -> Result<Vec<Feature>, Cancelled> {
    let mut free: Table<NodeId, bool> = work.nodes().map(available).collect();
    let mut seeds: Vec<_> = work
        .nodes()
        .filter(|&node| work.plane(node).is_none() && work.face(node).flipped)
        .filter_map(|node| Some((node, seed_axis(work, node)?)))
        .collect();
    // Cylinders first and the widest of them first, so that a stack grows from its main wall.
    let rank = |node| work.cylinder(node).map_or(0.0, |(_, radius)| radius);
    seeds.sort_by(|&(a, _), &(b, _)| rank(b).total_cmp(&rank(a)));
    let mut found = Vec::new();
    for (seed, axis) in seeds {
        work.cancel.check()?;
        if !free[seed] {
            continue;
        }
        let features = Stack { work, axis, free: &free }.features(seed, least_coverage);
        for node in features.iter().flat_map(Feature::nodes) {
            free[node] = false;
        }
        found.extend(features);
    }
    Ok(found)
}

/// The axis of a face that can be a hole by itself. A ball seat takes its rim's.
fn seed_axis(work: &Workpiece, node: NodeId) -> Option<Axis> {
    match work.surface(node) {
        Surface::Cylinder { .. } | Surface::Cone { .. } => work.own_axis(node),
        Surface::Sphere { .. } => work.links(node).iter().filter(|link| link.is_convex()).find_map(|link| {
            match work.body.edges[link.edge].curve.basis {
                Curve::Circle { frame, .. } => Some(frame.axis()),
                _ => None,
            }
        }),
        _ => None,
    }
}

/// The free faces, seen about one axis.
struct Stack<'a> {
    work: &'a Workpiece<'a>,
    axis: Axis,
    free: &'a Table<NodeId, bool>,
}

impl Stack<'_> {
    /// What the stack around one wall is: a face groove, a hole and its grooves, or nothing.
    fn features(&self, seed: NodeId, least_coverage: f64) -> Vec<Feature> {
        let Self { work, axis, free } = *self;
        let mut pieces = work.pieces_around(seed, &axis);
        pieces.retain(|&piece| free[piece]);
        let coverage = work.coverage(&pieces, &axis);
        if coverage < WHOLE_TURN && pieces.iter().any(|&piece| self.joins_other_walls(piece)) {
            return Vec::new();
        }
        let rings = self.grow(pieces);
        if let Some(groove) = face_grooves::of(work, axis, &rings, free) {
            vec![groove]
        } else if coverage > least_coverage {
            let (rings, grooves) = bore_grooves::take_from(work, axis, rings);
            let mouths = self.warped_mouths(&rings);
            let hole = holes::describe(work, axis, rings).map(|hole| hole.with(Role::Mouth, mouths));
            hole.into_iter().chain(grooves).collect()
        } else {
            Vec::new()
        }
    }

    /// Whether a wall runs on into others along a straight edge, as a pocket's corner or a slot's end does.
    fn joins_other_walls(&self, wall: NodeId) -> bool {
        self.work.links(wall).iter().any(|link| {
            let is_straight = matches!(self.work.body.edges[link.edge].curve.basis, Curve::Line(_));
            is_straight && !link.is_convex() && self.work.form(link.node, &self.axis).is_none()
        })
    }

    /// Whether the face is only the round end of something longer.
    fn is_round_end(&self, node: NodeId) -> bool {
        /// Radians. A face that goes further round is a bore, even if something is tangent to it.
        const WIDEST_END: f64 = 1.5 * PI;
        self.work.links(node).iter().any(|link| link.is_smooth() && self.work.form(link.node, &self.axis).is_none())
            && self.work.coverage(&[node], &self.axis) < WIDEST_END
    }

    fn inward_ring(&self, node: NodeId) -> Option<Ring> {
        self.work.round_ring(node, &self.axis).filter(Ring::is_inward)
    }

    /// Whether a plane lies wholly inside a wall of the stack that rises from it.
    fn is_shoulder(&self, plane: NodeId) -> bool {
        let work = self.work;
        let corners = work.outer_links(plane).filter(|link| work.is_inside_corner(plane, link));
        let widest = Span::of(corners.filter_map(|link| self.inward_ring(link.node)).map(|wall| wall.radius.high)).high;
        widest > 0.0
            && work.ring(plane, &self.axis).is_some_and(|ring| ring.radius.high < widest + work.loose_tolerance())
    }

    /// Whether the face is a floor with several openings. That is where other holes start, and not a step in this one,
    /// unless one that is on the axis takes up most of it, as a bore does within its bolt circle.
    fn has_several_openings(&self, node: NodeId) -> bool {
        /// As a share of the floor's radius.
        const WIDE_BORE: f64 = 0.5;
        /// A floor with more is a sieve, and its openings are not looked through.
        const MOST_OPENINGS: usize = 32;
        let (work, openings) = (self.work, self.work.loops(node).len().saturating_sub(1));
        let radius = |outer: bool| {
            let links = work.links(node).iter().filter(|link| link.outer == outer);
            Ring::largest_radius(&Vec::from_iter(links.filter_map(|link| self.inward_ring(link.node))))
        };
        openings > 1
            && work.plane(node).is_some()
            && (openings > MOST_OPENINGS || radius(false) < WIDE_BORE * radius(true).max(0.0))
    }

    /// Whether the stack goes on along a link.
    fn continues(&self, from: NodeId, link: &Link) -> bool {
        if !self.free[link.node] {
            return false;
        }
        match self.work.form(link.node, &self.axis) {
            None => false,
            Some(Form::Plane) => {
                self.work.plane(from).is_none()
                    && !(link.is_convex() && self.has_several_openings(link.node))
                    && self.is_shoulder(link.node)
            }
            Some(Form::Cylinder | Form::Cone | Form::Curved) => {
                (link.outer || !self.has_several_openings(from))
                    && self.inward_ring(link.node).is_some()
                    && !self.is_round_end(link.node)
            }
        }
    }

    /// All the rings of the stack that these faces are in.
    fn grow(&self, seeds: Vec<NodeId>) -> Vec<Ring> {
        let work = self.work;
        let follow = |from, link: &Link| self.continues(from, link);
        let mut nodes = work.flood(seeds, follow);
        let pieces = self.lost_pieces(&nodes);
        if !pieces.is_empty() {
            nodes = work.flood(nodes.into_iter().chain(pieces), follow);
        }
        nodes.into_iter().filter_map(|node| work.ring(node, &self.axis)).collect()
    }

    /// Pieces of these faces that crossing features have cut off.
    fn lost_pieces(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let work = self.work;
        let (planes, walls): (Vec<NodeId>, Vec<NodeId>) = nodes.iter().partition(|&&node| work.plane(node).is_some());
        let mut pieces: Vec<_> = walls.iter().flat_map(|&wall| work.pieces_around(wall, &self.axis)).collect();
        for plane in planes {
            let is_cut = work.faces_on_surface(plane).len() > 1 && work.outer_links(plane).any(Link::is_convex);
            if !is_cut {
                continue;
            }
            let radii = walls.iter().filter_map(|&wall| work.ring(wall, &self.axis)).map(|ring| ring.radius.high);
            let reach = Span::of(radii).high + work.loose_tolerance();
            let centre = self.axis.at(self.axis.height(&work.boundary_sample(plane).point));
            let near = work.solid.faces_near(Aabb::around(centre, reach)).map(|face| work.body.graph.node_of[face]);
            pieces.extend(near.filter(|&node| {
                work.surface_class(node) == work.surface_class(plane)
                    && work.outline(node).all(|point| self.axis.distance(&point) < reach)
            }));
        }
        pieces.retain(|piece| self.free[*piece] && !nodes.contains(piece));
        pieces.sort_unstable();
        pieces
    }

    /// The chamfers and rounds where a hole comes out on a curved face, which are round about nothing.
    fn warped_mouths(&self, rings: &[Ring]) -> Vec<NodeId> {
        /// How far from the axis such a face lies, in radii of the wall. One that reaches further is the curved face
        /// itself.
        const BAND: Span = Span { low: 0.98, high: 1.8 };
        let work = self.work;
        let mut mouths = Vec::new();
        for wall in rings.iter().filter(|ring| ring.form == Form::Cylinder) {
            let band = Span::new(BAND.low * wall.radius.high, BAND.high * wall.radius.high);
            let is_mouth = |&node: &NodeId| {
                self.free[node]
                    && !work.surface(node).is_analytic()
                    && work.outline(node).all(|point| band.holds(self.axis.distance(&point)))
            };
            let beside = work.links(wall.node).iter().filter(|link| !link.is_concave()).map(|link| link.node);
            mouths.extend(beside.filter(is_mouth));
        }
        mouths
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::Outline;

    use crate::testing::{MIDDLE, block_with, check};

    #[test]
    fn a_floor_with_one_opening_is_a_shoulder_and_with_several_it_is_where_holes_start() {
        let recess_with = |places: &[f64]| {
            block_with(|part, top| {
                let floor = part.sink(top, &Outline::circle(MIDDLE, 40.0), 5.0);
                for &x in places {
                    part.pierce(floor, &Outline::circle([x, 30.0], 6.0), part.bottom());
                }
            })
        };
        check(&recess_with(&[50.0]), &["counterbore Ø6: depth 20, counterbore depth 5, counterbore Ø40"]);
        check(&recess_with(&[50.0, 62.0]), &["blind hole Ø40: depth 5", "2 × through hole Ø6: depth 15"]);
        check(&recess_with(&[62.0]), &["blind hole Ø40: depth 5", "through hole Ø6: depth 15"]);
    }

    #[test]
    fn coaxial_holes_with_material_between_them_are_two() {
        let part = block_with(|part, top| {
            part.sink(top, &Outline::circle(MIDDLE, 8.0), 6.0);
            part.sink(part.bottom(), &Outline::circle([50.0, -30.0], 8.0), 6.0);
        });
        check(&part, &["2 × blind hole Ø8: depth 6"]);
    }

    #[test]
    fn a_hole_in_a_pocket_starts_at_its_floor() {
        let part = block_with(|part, top| {
            let floor = part.sink(top, &Outline::rectangle(MIDDLE, [40.0, 20.0], 0.0), 8.0);
            part.pierce(floor, &Outline::circle(MIDDLE, 6.0), part.bottom());
        });
        check(&part, &["through hole Ø6: depth 12", "rectangular pocket: length 40, width 20, depth 8"]);
    }

    #[test]
    fn a_wall_that_runs_on_into_a_flat_is_no_hole() {
        let d_shape = Outline::with_arcs(&[[60.0, 40.0, 270.0], [60.0, 20.0, 0.0]]);
        let part = block_with(|part, top| part.pierce(top, &d_shape, part.bottom()));
        check(&part, &["free through pocket: length 28.284, width 24.142, depth 20"]);
    }
}
