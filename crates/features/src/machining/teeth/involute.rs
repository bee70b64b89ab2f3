//! Fits an involute to the flanks of a ring of teeth.

use std::f64::consts::TAU;

use sidecad_brep::geometry::{Span, Uv, Vector};
use sidecad_brep::model::NodeId;
use sidecad_space::Workpiece;

use super::ring::{ToothRing, points_of};

pub struct Involute {
    pub base_radius: f64,
    /// Radians that a flank winds for each millimetre along the axis; positive for a right hand.
    pub twist: f64,
    /// Whether the flanks wind both ways, as a herringbone's do.
    pub is_double: bool,
    /// Whether the flanks are involutes, and not arcs or chords that stand in for them.
    pub is_exact: bool,
    /// The angles at which the flank that looks anticlockwise, and the other, would leave the base circle.
    starts: [f64; 2],
}

impl Involute {
    /// None unless the flanks bend as an involute does, and lie close to one.
    pub fn of(work: &Workpiece, ring: &ToothRing) -> Option<Self> {
        /// The root mean square by which a flank may miss the involute, as a share of the depth: to be one, and to
        /// stand in for one.
        const EXACT: f64 = 1e-4;
        const NEAR: f64 = 0.012;
        /// It must fit this much better than a straight line.
        const BETTER: f64 = 0.7;
        /// Radians of helix, about 3°, from which a flank has a hand.
        const WOUND: f64 = 0.05;
        const FEWEST_POINTS: usize = 6;
        let flanks = [1, -1].map(|hand| working_points(work, ring, hand));
        let mut twists: Vec<_> = flanks[0].iter().map(|&(_, twist)| twist).collect();
        twists.sort_by(f64::total_cmp);
        let [left, right] = [0.2, 0.8].map(|share| twists.get((share * twists.len() as f64) as usize).copied());
        let (left, right) = (left? * ring.tip_radius(), right? * ring.tip_radius());
        let is_double = left < -WOUND && right > WOUND;
        let twist = if is_double { right / ring.tip_radius() } else { twists[twists.len() / 2] };
        let [leading, trailing] = flanks.map(|points| {
            let of_one_hand = points.into_iter().filter(|(_, own)| !is_double || *own > 0.0);
            on_one_flank(ring, twist, of_one_hand.map(|(place, _)| place))
        });
        if leading.len() < FEWEST_POINTS || trailing.is_empty() {
            return None;
        }
        let starts = |places: &[Uv], base: f64, sense: f64| {
            Vec::from_iter(places.iter().map(|place| place.y + sense * ring.outward() * unrolled(base, place.x)))
        };
        let miss = |base: f64| spread(&starts(&leading, base, 1.0)) * ring.tip_radius();
        let base_radius = lowest_point(Span::new(0.6 * ring.radius.low, ring.radius.middle()), miss);
        let (miss, depth) = (miss(base_radius), ring.radius.length());
        (miss < NEAR * depth && miss < BETTER * miss_of_line(&leading)).then(|| Self {
            base_radius,
            twist,
            is_double,
            is_exact: miss < EXACT * depth,
            starts: [mean(&starts(&leading, base_radius, 1.0)), mean(&starts(&trailing, base_radius, -1.0))],
        })
    }

    /// How much of the pitch a tooth fills at a radius.
    pub fn share_of_pitch(&self, ring: &ToothRing, radius: f64) -> f64 {
        let thickness = self.starts[0] - self.starts[1] - 2.0 * ring.outward() * unrolled(self.base_radius, radius);
        (thickness * ring.count as f64 / TAU).rem_euclid(1.0)
    }
}

/// Points on the working part of the flanks of one hand, in the ring's frame, each with the flank's twist there.
fn working_points(work: &Workpiece, ring: &ToothRing, hand: i8) -> Vec<(Vector, f64)> {
    /// Of the depth, from the tip: below any rounding there, and above the root's fillet and undercut.
    const WORKING: Span = Span { low: 0.06, high: 0.58 };
    /// As a share of the width. A shorter face is a chamfer on the end of a tooth.
    const SHORTEST: f64 = 0.3;
    let (tip, root) = (ring.tip_radius(), ring.root_radius());
    let is_long = |&node: &NodeId| work.extent([node], &ring.frame.z).length() > SHORTEST * ring.height.length();
    let points =
        ring.faces_of_hand(hand).filter(is_long).flat_map(|node| points_of(work, node).map(move |it| (node, it)));
    let working = points.filter(|(_, point)| WORKING.holds((ring.frame.axis().distance(point) - tip) / (root - tip)));
    let with_twist = |(node, point)| {
        let (place, normal) = (ring.frame.local(&point), ring.frame.local_vector(&work.sample(node, point).normal));
        (place, -normal.z / place.xy().perp(&normal.xy()))
    };
    working.map(with_twist).collect()
}

/// The radius and the angle of each point, wound back to one height and turned onto one tooth.
fn on_one_flank(ring: &ToothRing, twist: f64, places: impl Iterator<Item = Vector>) -> Vec<Uv> {
    let polar: Vec<_> = places.map(|at| Uv::new(at.xy().norm(), at.y.atan2(at.x) - twist * at.z)).collect();
    let half_pitch = TAU / ring.count as f64 / 2.0;
    let first = polar.first().map_or(0.0, |place| place.y);
    let one_tooth = Span::new(first - half_pitch, first + half_pitch);
    polar.iter().map(|place| Uv::new(place.x, one_tooth.wrap(place.y))).collect()
}

/// The angle by which an involute has fallen back from its start when it reaches a radius.
fn unrolled(base_radius: f64, radius: f64) -> f64 {
    let pressure = (base_radius / radius).min(1.0).acos();
    pressure.tan() - pressure
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard deviation.
fn spread(values: &[f64]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

/// The root mean square by which points at these radii and angles miss the straight line that fits them best.
fn miss_of_line(places: &[Uv]) -> f64 {
    let points: Vec<_> = places.iter().map(|place| Uv::new(place.y.cos(), place.y.sin()) * place.x).collect();
    let mean = points.iter().sum::<Uv>() / points.len() as f64;
    let scatter: nalgebra::Matrix2<f64> = points.iter().map(|point| (point - mean) * (point - mean).transpose()).sum();
    (scatter.symmetric_eigenvalues().min().max(0.0) / points.len() as f64).sqrt()
}

/// Where a function with one valley is least.
fn lowest_point(mut within: Span, height: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..50 {
        let [left, right] = [0.4, 0.6].map(|share| within.at(share));
        within =
            if height(left) < height(right) { Span { high: right, ..within } } else { Span { low: left, ..within } };
    }
    within.middle()
}
