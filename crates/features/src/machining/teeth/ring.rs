//! Joins orbits into a ring of teeth: one that goes round the axis from face to face, as holes and spokes do not.

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Frame, Point, Span};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::{Form, Workpiece};

use super::orbits::{Band, Orbit, Orbits, WHOLE, bearing};

pub struct ToothRing<'a> {
    /// Its z is the axis.
    pub frame: Frame,
    pub count: usize,
    pub orbits: Vec<&'a Orbit>,
    /// The faces of the orbits, and what is left of spoilt teeth.
    pub nodes: Vec<NodeId>,
    /// The cylinders about the axis that the teeth stand on or are cut into, whether in pieces or not.
    pub cylinders: Vec<NodeId>,
    pub is_internal: bool,
    pub radius: Span,
    pub height: Span,
}

impl<'a> ToothRing<'a> {
    pub fn all(work: &Workpiece, orbits: &'a Orbits, free: &Table<NodeId, bool>) -> Vec<Self> {
        let axis = orbits.frame.axis();
        let form = |node| if work.surface(node).is_analytic() { work.form(node, &axis) } else { None };
        let mut is_tried = vec![false; orbits.all.len()];
        let mut rings = Vec::new();
        for (index, seed) in orbits.all.iter().enumerate() {
            let is_gap = || work.is_hollow(seed.nodes[0]) && form(seed.nodes[0]).is_none();
            if is_tried[index] || seed.hand == 0 && !is_gap() {
                continue;
            }
            let repeats = |node: NodeId| orbits.of[node].is_some_and(|other| orbits.all[other].count == seed.count);
            let is_round = |node| matches!(form(node), Some(Form::Cylinder | Form::Cone));
            let reached = work.flood([seed.nodes[0]], |from, link| {
                let runs_out_on = || !is_round(from) && is_round(link.node) && !work.is_opening(from, link);
                link.outer && (repeats(link.node) || runs_out_on())
            });
            let mut indices: Vec<_> =
                reached.iter().filter(|&&node| repeats(node)).filter_map(|&it| orbits.of[it]).collect();
            let reached_seeds = indices.iter().filter(|&&other| other == index).count();
            indices.sort_unstable();
            indices.dedup();
            let indices = orbits.beside(index, indices, work.loose_tolerance());
            for &other in &indices {
                is_tried[other] = true;
            }
            if !indices.contains(&index) || (reached_seeds as f64) < WHOLE * seed.count as f64 {
                continue;
            }
            let members: Vec<_> = indices.iter().map(|&other| &orbits.all[other]).collect();
            let own: Vec<_> = members.iter().flat_map(|orbit| &orbit.nodes).copied().collect();
            let band = own.iter().fold(Band::EMPTY, |band, &node| band.join(orbits.bands[node]));
            let is_within = |node: NodeId| free[node] && band.excess(orbits.bands[node]) < work.loose_tolerance();
            let is_piece =
                |node| form(node).is_none() || work.faces_on_surface(node).iter().any(|&piece| repeats(piece));
            let nodes = work.flood(own, |_, link| link.outer && is_within(link.node) && is_piece(link.node));
            let cylinders = reached.into_iter().filter(|&node| form(node) == Some(Form::Cylinder)).collect();
            rings.push(Self::measured(work, orbits.frame, members, nodes, cylinders));
        }
        rings
    }

    fn measured(
        work: &Workpiece,
        frame: Frame,
        orbits: Vec<&'a Orbit>,
        nodes: Vec<NodeId>,
        cylinders: Vec<NodeId>,
    ) -> Self {
        let axis = frame.axis();
        let firsts = || orbits.iter().map(|orbit| orbit.nodes[0]);
        let points: Vec<_> = firsts().flat_map(|node| points_of(work, node)).collect();
        // All round, the faces look as much away from the axis as a cylinder would, whatever the teeth's shape.
        let outward = || firsts().map(|node| bearing(work, &axis, node).x * work.area(node)).sum::<f64>();
        Self {
            frame,
            count: orbits[0].count,
            is_internal: cylinders.first().map_or_else(|| outward() < 0.0, |&node| work.is_hollow(node)),
            radius: Span::of(points.iter().map(|point| axis.distance(point))),
            height: Span::of(points.iter().map(|point| axis.height(point))),
            orbits,
            nodes,
            cylinders,
        }
    }

    pub fn tip_radius(&self) -> f64 {
        if self.is_internal { self.radius.low } else { self.radius.high }
    }

    pub fn root_radius(&self) -> f64 {
        if self.is_internal { self.radius.high } else { self.radius.low }
    }

    /// 1 if the teeth point away from the axis, and -1 if toward it.
    pub fn outward(&self) -> f64 {
        if self.is_internal { -1.0 } else { 1.0 }
    }

    /// From tooth to tooth, at a radius.
    pub fn pitch_at(&self, radius: f64) -> f64 {
        TAU * radius / self.count as f64
    }

    /// One face of each orbit that has this hand.
    pub fn faces_of_hand(&self, hand: i8) -> impl Iterator<Item = NodeId> + Clone {
        self.orbits.iter().filter(move |orbit| orbit.hand == hand).map(|orbit| orbit.nodes[0])
    }

    /// The share of a turn that cylinders of this radius take up.
    pub fn share_at(&self, work: &Workpiece, radius: f64) -> f64 {
        let is_there = |node| work.cylinder(node).is_some_and(|(_, own)| (own - radius).abs() < work.loose_tolerance());
        let there = self.cylinders.iter().filter(|&&node| is_there(node));
        let sides = there.flat_map(|&node| work.outer_sides(node)).filter(|side| side.neighbour.is_some());
        // Their edges along the flanks, in the order of their angles, are the two sides of each land in turn.
        let mut edges: Vec<_> = sides
            .filter_map(|side| {
                let (point, tangent) = work.body.edges[side.coedge.edge].curve.eval(0.5);
                let (place, rise) = (self.frame.local(&point), tangent.dot(&self.frame.z) / tangent.norm());
                let starts_land = (rise < 0.0) == (side.coedge.forward != self.is_internal);
                (rise.abs() > 0.5 && self.height.holds(place.z)).then(|| (place.y.atan2(place.x), starts_land))
            })
            .collect();
        edges.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let lands = edges.iter().zip(edges.iter().cycle().skip(1)).filter(|((_, starts), (_, next))| *starts && !next);
        lands.map(|((from, _), (to, _))| (to - from).rem_euclid(TAU)).sum::<f64>() / TAU
    }
}

/// Points along a face's edges, which have the middle of each among them.
pub fn points_of(work: &Workpiece, node: NodeId) -> impl Iterator<Item = Point> {
    const STEPS: u32 = 12;
    let curves = work.outer_sides(node).map(|side| &work.body.edges[side.coedge.edge].curve);
    curves.flat_map(|curve| (0..=STEPS).map(|step| curve.point(f64::from(step) / f64::from(STEPS))))
}
