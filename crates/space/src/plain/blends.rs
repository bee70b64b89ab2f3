//! Finds the blends, and joins the faces that each lies between.
//!
//! ```text
//!    support │
//!            ● spring edge
//!            ╰──●───────
//!                support
//! ```
//!
//! A strip touches each of its two supports along a *spring edge*. Its other edges run across it, into the next strip
//! of its chain or into a face that cuts it off. A support may itself be a blend, as a pocket's rounded corner is for
//! the fillet around its floor.

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::{Curve, Point, Surface, angle_between, least, unit};
use sidecad_brep::model::{Convexity, EdgeId, Loop, NodeId, Side, Table};

use crate::link::Link;
use crate::walls::STEEPEST_DRAFT;
use crate::workpiece::Workpiece;

/// In radii, from a spring edge to the sharp edge. It is reached at a turn of 143°; beyond lies the round end of a slot
/// or a lug.
const FARTHEST_EDGE: f64 = 3.0;
/// A neighbour with less than this share of a blend's curvature is a face that is blended, and not more of the same.
const FLATTER: f64 = 0.9;

/// Each spring edge, and the support on the other side of the blend from it.
type Across = Vec<(EdgeId, NodeId)>;

/// A face that only rounds or clears the edge between others.
#[derive(Clone, Debug)]
pub struct Blend {
    /// A face on either side of it. A patch where several blends meet has none.
    pub supports: Option<[NodeId; 2]>,
    /// Whether it undercuts an inside corner, so that a square part fits in.
    pub is_relief: bool,
    /// Radians between the normals of its supports, negative in an inside corner.
    pub turn: f64,
    across: Across,
}

impl Workpiece<'_> {
    pub(super) fn find_blends(
        &self,
        may_change: &dyn Fn(NodeId) -> bool,
    ) -> Result<Table<NodeId, Option<Blend>>, Cancelled> {
        let mut blends = self.body.graph.nodes.map(|_| None);
        let curved = || self.nodes().filter(|&node| self.plane(node).is_none() && may_change(node));
        for node in curved() {
            self.cancel.check()?;
            blends[node] = self.as_strip(node).or_else(|| self.as_relief(node));
        }
        let patches: Vec<_> = curved().filter(|&node| blends[node].is_none() && self.is_patch(node, &blends)).collect();
        for patch in patches {
            blends[patch] = Some(Blend { supports: None, is_relief: false, turn: 0.0, across: Vec::new() });
        }
        Ok(blends)
    }

    fn as_strip(&self, node: NodeId) -> Option<Blend> {
        /// Radians, about 3°. Supports that differ by less have no edge that can be found.
        const LEAST_TURN: f64 = 0.05;
        if self.links(node).iter().filter(|link| link.is_smooth()).count() < 2 || self.is_crest_or_root(node) {
            return None;
        }
        let sides = self.body.graph.nodes[node].outer_sides();
        let springs: Vec<_> = sides.filter(|side| self.is_spring(node, side)).collect();
        let (supports, across) = self.pair_springs(&springs)?;
        let curvature = self.curvature(node);
        // Of two arcs that run into each other, the tighter one rounds the other's edge.
        let is_tighter = |side: &&Side| {
            side.neighbour.is_some_and(|support| {
                self.is_spring(support, &Side { neighbour: Some(node), ..**side })
                    && self.curvature(support).abs() > FLATTER * curvature.abs()
            })
        };
        if springs.iter().any(is_tighter) {
            return None;
        }
        let coedge = springs[0].coedge;
        let (start, tangent) = self.body.edges[coedge.edge].curve.eval(0.5);
        let sharp = self.meeting_point(&supports, start, FARTHEST_EDGE / curvature.abs())?;
        let [first, second] = supports.map(|support| self.face(support).normal_at(&sharp));
        // A face is on the left of its edges. Where the supports meet behind it, it is most of a bore or a post.
        let inward = first.cross(&tangent) * if coedge.forward { 1.0 } else { -1.0 };
        let turn = angle_between(&first, &second);
        (turn > LEAST_TURN && (sharp - start).dot(&inward) > 0.0).then(|| Blend {
            supports: Some(supports),
            is_relief: false,
            turn: turn.copysign(curvature),
            across,
        })
    }

    /// Whether the face is tangent to its neighbour along an edge that runs its length.
    fn is_spring(&self, node: NodeId, side: &Side) -> bool {
        /// The cosine, about 8°, within which an edge of a torus goes round its axis.
        const AROUND: f64 = 0.99;
        let Some(neighbour) = side.neighbour.filter(|_| side.convexity == Convexity::Smooth) else { return false };
        let curve = &self.body.edges[side.coedge.edge].curve;
        match self.surface(node) {
            Surface::Plane(_) | Surface::Sphere { .. } | Surface::Extrusion { .. } => false,
            // A blunter cone is a chamfer on its way round a corner.
            Surface::Cone { slope, .. } if slope.atan().sin() > STEEPEST_DRAFT => false,
            Surface::Cylinder { .. } | Surface::Cone { .. } => matches!(curve.basis, Curve::Line(_)),
            Surface::Torus { frame, .. } => {
                let (point, tangent) = curve.eval(0.5);
                let around = unit(frame.z.cross(&frame.axis().radial(&point)));
                around.is_some_and(|around| around.dot(&tangent).abs() > AROUND * tangent.norm())
            }
            _ => self.curvature(neighbour) / self.curvature(node) < FLATTER,
        }
    }

    /// Whether a torus holds the widest or the narrowest place of a turned profile, which is a size of the part.
    fn is_crest_or_root(&self, node: NodeId) -> bool {
        /// The sine, about 6°, by which it must look each way along its axis.
        const BOTH_WAYS: f64 = 0.1;
        let Surface::Torus { frame, .. } = self.surface(node) else { return false };
        let normals = self.normal_span(node, &frame.z);
        normals.low < -BOTH_WAYS && normals.high > BOTH_WAYS
    }

    /// The supports, and for each spring edge the nearest one opposite. None unless they lie on just two surfaces.
    fn pair_springs(&self, springs: &[&Side]) -> Option<([NodeId; 2], Across)> {
        /// Each is compared with all the others.
        const MOST_SPRINGS: usize = 64;
        if springs.len() > MOST_SPRINGS {
            return None;
        }
        let place = |side: &&Side| -> Option<(EdgeId, NodeId, Point)> {
            Some((side.coedge.edge, side.neighbour?, self.body.edges[side.coedge.edge].curve.point(0.5)))
        };
        let places: Vec<_> = springs.iter().filter_map(place).collect();
        let is_alike = |a: NodeId, b: NodeId| self.surface_class(a) == self.surface_class(b);
        let &(_, first, _) = places.first()?;
        let &(_, second, _) = places.iter().find(|&&(_, support, _)| !is_alike(support, first))?;
        let opposite = |&(edge, own, point): &(EdgeId, NodeId, Point)| {
            let others = places.iter().filter(|&&(_, other, _)| !is_alike(other, own));
            let &(_, nearest, _) = least(others, |(_, _, there)| (there - point).norm())?;
            (is_alike(own, first) || is_alike(own, second)).then_some((edge, nearest))
        };
        Some(([first, second], places.iter().map(opposite).collect::<Option<_>>()?))
    }

    /// A dog-bone: a small hollow that takes the corner out between two flat walls, from end to end of them.
    fn as_relief(&self, node: NodeId) -> Option<Blend> {
        let (axis, radius) = self.cylinder(node).filter(|_| self.is_hollow(node))?;
        let is_straight = |side: &&Side| matches!(self.body.edges[side.coedge.edge].curve.basis, Curve::Line(_));
        let straight: Vec<_> = self.body.graph.nodes[node].sides().filter(is_straight).collect();
        if straight.len() != 2 || straight.iter().any(|side| side.convexity == Convexity::Concave) {
            return None;
        }
        let (supports, across) = self.pair_springs(&straight)?;
        let [first, second] = [self.plane(supports[0])?, self.plane(supports[1])?];
        let start = self.body.edges[straight[0].coedge.edge].curve.point(0.5);
        let corner = self.meeting_point(&supports, start, 2.0 * radius + self.tolerance)?;
        let height = self.extent([node], &axis.direction);
        let walls = self.extent(supports, &axis.direction).grown(self.loose_tolerance());
        let length = |wall: NodeId| {
            self.extent([wall], &axis.direction.cross(&self.boundary_sample(wall).normal).normalize()).length()
        };
        let is_relief = axis.distance(&corner) < radius + self.loose_tolerance()
            && second.height(&corner).abs() < self.tolerance
            && (walls.holds(height.low) && walls.holds(height.high) && height.length() > 0.5 * walls.length())
            && length(supports[0]).max(length(supports[1])) > 2.0 * radius
            && second.height(&self.inner_sample(supports[0]).point) > 0.0
            && first.height(&self.inner_sample(supports[1]).point) > 0.0;
        let turn = -angle_between(&first.direction, &second.direction);
        is_relief.then_some(Blend { supports: Some(supports), is_relief, turn, across })
    }

    /// Whether a face only closes the gap where strips end: at a corner of a box, or around a sharp edge.
    fn is_patch(&self, node: NodeId, blends: &Table<NodeId, Option<Blend>>) -> bool {
        /// A face with more is a surface in its own right.
        const MOST_NEIGHBOURS: usize = 6;
        let ends_here = |link: &&Link| {
            link.is_smooth()
                && blends[link.node]
                    .as_ref()
                    .is_some_and(|strip| strip.across.iter().all(|&(edge, _)| edge != link.edge))
        };
        let is_supporting = |link: &Link| {
            let supports = blends[link.node].as_ref().and_then(|strip| strip.supports);
            supports.is_some_and(|supports| supports.contains(&node))
        };
        !matches!(self.surface(node), Surface::Cylinder { .. } | Surface::Cone { .. } | Surface::Extrusion { .. })
            && self.links(node).iter().filter(ends_here).count() >= 2
            && !self.links(node).iter().any(is_supporting)
            && self.links(node).len() <= MOST_NEIGHBOURS
    }

    /// Makes the supports of each blend neighbours. An edge across a blend shrinks to a point, and is left out.
    pub(super) fn suppress(&mut self, mut blends: Table<NodeId, Option<Blend>>) {
        let through = |side: &Side| {
            let Some(blend) = side.neighbour.and_then(|node| blends[node].as_ref()) else { return Some(*side) };
            let &(_, beyond) = blend.across.iter().find(|&&(edge, _)| edge == side.coedge.edge)?;
            let convexity = if blend.turn > 0.0 { Convexity::Convex } else { Convexity::Concave };
            blends[beyond].is_none().then_some(Side { neighbour: Some(beyond), convexity, ..*side })
        };
        for node in self.nodes().filter(|&node| blends[node].is_none()) {
            if self.links(node).iter().any(|link| blends[link.node].is_some()) {
                let bridged =
                    |ring: &Loop| Loop { outer: ring.outer, sides: ring.sides.iter().filter_map(through).collect() };
                let loops: Vec<_> = self.body.graph.nodes[node].loops.iter().map(bridged).collect();
                let links = Link::all(&loops);
                self.change(node).neighbourhood = Some((loops, links));
            }
        }
        for node in self.nodes() {
            if let Some(blend) = blends[node].take() {
                let change = self.change(node);
                change.blend = Some(blend);
                change.neighbourhood = Some(Default::default());
            }
        }
    }
}
