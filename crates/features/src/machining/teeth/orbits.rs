//! The faces that repeat at even steps about an axis.

use std::f64::consts::{PI, TAU};

use sidecad_brep::geometry::{Axis, Frame, Span, Uv, unit};
use sidecad_brep::model::{NodeId, Table};
use sidecad_space::Workpiece;

use super::FEWEST_TEETH;

/// The share of an orbit that must be there. A set screw or a key may have spoilt the other teeth.
pub const WHOLE: f64 = 0.75;

/// Copies of one face.
pub struct Orbit {
    pub nodes: Vec<NodeId>,
    /// How many make a whole turn.
    pub count: usize,
    /// 1 if they look anticlockwise about the axis, -1 if clockwise, and 0 if neither, as tips and roots do.
    pub hand: i8,
}

/// The radii and the heights between which some corners lie.
#[derive(Clone, Copy)]
pub struct Band {
    pub radius: Span,
    pub height: Span,
}

pub struct Orbits {
    /// Its z is the axis.
    pub frame: Frame,
    pub all: Vec<Orbit>,
    /// For each face, the index of its orbit.
    pub of: Table<NodeId, Option<usize>>,
    pub bands: Table<NodeId, Band>,
}

impl Band {
    pub const EMPTY: Self = Self { radius: Span::EMPTY, height: Span::EMPTY };

    pub fn join(self, other: Self) -> Self {
        Self { radius: self.radius.join(other.radius), height: self.height.join(other.height) }
    }

    /// How far another reaches out of it.
    pub fn excess(self, other: Self) -> f64 {
        let beyond = |own: Span, other: Span| (own.low - other.low).max(other.high - own.high);
        beyond(self.radius, other.radius).max(beyond(self.height, other.height))
    }

    /// A number that like bands share and others seldom do. Its weights add up to one.
    fn key(self) -> f64 {
        0.311 * self.radius.low + 0.419 * self.radius.high + 0.113 * self.height.low + 0.157 * self.height.high
    }
}

impl Orbits {
    pub fn about(work: &Workpiece, axis: Axis, free: &Table<NodeId, bool>) -> Self {
        let frame = Frame::along(axis);
        let band = |node| {
            let places = work.corners(node).map(|corner| frame.local(&corner));
            let radius = Span::of(places.clone().map(|place| place.xy().norm()));
            Band { radius, height: Span::of(places.map(|place| place.z)) }
        };
        let bands: Table<NodeId, _> = work.nodes().map(band).collect();
        let mut nodes: Vec<_> = work.nodes().filter(|&node| free[node] && bands[node].key().is_finite()).collect();
        nodes.sort_by(|&a, &b| bands[a].key().total_cmp(&bands[b].key()));
        let are_alike = |&a: &NodeId, &b: &NodeId| {
            bands[a].excess(bands[b]).max(bands[b].excess(bands[a])) < work.loose_tolerance()
        };
        let mut all = Vec::new();
        for alike in nodes.chunk_by(are_alike).filter(|alike| alike.len() >= FEWEST_TEETH) {
            // A round gap has the same corners as the land beside it. A land that was written as a spline is only roughly
            // about the axis.
            let is_land =
                |node| work.cylinder(node).is_some_and(|(own, radius)| axis.distance(&own.origin) < 0.1 * radius);
            let place = |&node: &NodeId| ((hand(work, &axis, node), is_land(node)), angle(work, &frame, node), node);
            let mut places: Vec<_> = alike.iter().map(place).collect();
            places.sort_by(|(a, first, _), (b, second, _)| a.cmp(b).then(first.total_cmp(second)));
            for copies in places.chunk_by(|a, b| a.0 == b.0) {
                let ((hand, _), ..) = copies[0];
                if let Some(count) = count_in_turn(&Vec::from_iter(copies.iter().map(|&(_, angle, _)| angle))) {
                    all.push(Orbit { nodes: copies.iter().map(|&(.., node)| node).collect(), count, hand });
                }
            }
        }
        let mut of = bands.map(|_| None);
        for (index, orbit) in all.iter().enumerate() {
            for &node in &orbit.nodes {
                of[node] = Some(index);
            }
        }
        Self { frame, all, of, bands }
    }

    /// Those of some orbits that reach one of them along the axis with no gap. The rest are another ring on the shaft.
    pub fn beside(&self, seed: usize, mut others: Vec<usize>, tolerance: f64) -> Vec<usize> {
        let height = |orbit: usize| self.bands[self.all[orbit].nodes[0]].height;
        others.sort_by(|&a, &b| height(a).low.total_cmp(&height(b).low));
        let (mut run, mut reached) = (Vec::new(), f64::MIN);
        for orbit in others {
            if height(orbit).low > reached + tolerance {
                if run.contains(&seed) {
                    break;
                }
                run.clear();
            }
            run.push(orbit);
            reached = reached.max(height(orbit).high);
        }
        run
    }
}

/// The mean of a face's normals at its corners: the part away from the axis, and the part around it.
pub fn bearing(work: &Workpiece, axis: &Axis, node: NodeId) -> Uv {
    let at = |corner| {
        let (normal, outward) = (work.sample(node, corner).normal, unit(axis.radial(&corner)).unwrap_or_default());
        Uv::new(normal.dot(&outward), normal.dot(&axis.direction.cross(&outward)))
    };
    work.corners(node).map(at).sum::<Uv>() / work.corners(node).count() as f64
}

fn hand(work: &Workpiece, axis: &Axis, node: NodeId) -> i8 {
    /// The sine, about 6°, by which a flank looks around the axis at the least.
    const FLANK: f64 = 0.1;
    let around = bearing(work, axis, node).y;
    i8::from(around > FLANK) - i8::from(around < -FLANK)
}

/// About the axis, of the middle of the face's corners.
fn angle(work: &Workpiece, frame: &Frame, node: NodeId) -> f64 {
    let mut angles = work.corners(node).map(|corner| frame.local(&corner)).map(|place| place.y.atan2(place.x));
    let first = angles.next().unwrap_or_default();
    let near_first = Span::new(first - PI, first + PI);
    Span::of(angles.map(|angle| near_first.wrap(angle)).chain([first])).middle().rem_euclid(TAU)
}

/// How many steps make a turn, if most of these rising angles are one step apart.
fn count_in_turn(angles: &[f64]) -> Option<usize> {
    /// The share of a step by which one may be off.
    const SLACK: f64 = 0.02;
    let next = angles.iter().skip(1).copied().chain(angles.first().map(|first| first + TAU));
    let mut steps: Vec<_> = angles.iter().zip(next).map(|(from, to)| to - from).collect();
    steps.sort_by(f64::total_cmp);
    let count = (TAU / steps.get(steps.len() / 2)?).round();
    let even = steps.iter().filter(|&step| (step * count / TAU - 1.0).abs() < SLACK).count();
    (count >= FEWEST_TEETH as f64 && even as f64 >= WHOLE * count).then_some(count as usize)
}
