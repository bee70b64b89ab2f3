//! Fits an involute to the flanks of a ring of teeth, and works out the gear that has it.

use std::f64::consts::{PI, TAU};

use sidecad_brep::geometry::{Span, Uv, Vector, least};
use sidecad_space::Workpiece;

use super::ring::{ToothRing, points_of};

/// ISO 54's two series, with the small modules of DIN 780.
const MODULES: [f64; 41] = [
    0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1.0, 1.125, 1.25, 1.375, 1.5, 1.75, 2.0, 2.25, 2.5,
    2.75, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 25.0,
];
/// Teeth for each inch of the pitch diameter.
const DIAMETRAL_PITCHES: [f64; 18] =
    [2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 14.0, 16.0, 20.0, 24.0, 32.0, 48.0, 64.0, 72.0, 96.0, 120.0];
/// In degrees.
const PRESSURE_ANGLES: [f64; 3] = [20.0, 14.5, 25.0];

pub struct Involute {
    base_radius: f64,
    /// Radians that a flank winds for each millimetre along the axis; positive for a right hand.
    twist: f64,
}

/// In the plane square to the teeth, in which a hob has them.
pub struct Gear {
    pub module: f64,
    /// In degrees, as is the next. It is negative for a left hand.
    pub helix_angle: f64,
    pub pressure_angle: f64,
    pub pitch_diameter: f64,
    /// In modules, outward.
    pub shift: f64,
    /// Whether it has a standard module and pressure angle with no shift, so that no other gear is likely to be meant.
    pub is_standard: bool,
}

impl Involute {
    /// None unless the flanks bend as an involute does, and lie close to one. Arcs or chords may stand in for it.
    pub fn of(work: &Workpiece, ring: &ToothRing) -> Option<Self> {
        /// Of the depth, from the tip: below any rounding there, and above the root's fillet and undercut.
        const WORKING: Span = Span { low: 0.06, high: 0.58 };
        /// The root mean square by which the flank may miss the involute, as a share of the depth.
        const MISS: f64 = 0.012;
        const FEWEST_POINTS: usize = 6;
        let (tip, root) = (ring.tip_radius(), ring.root_radius());
        let is_working = |radius: f64| WORKING.holds((radius - tip) / (root - tip));
        // A chamfer on the end of a tooth looks along the axis, and is short.
        let is_long = |&node: &_| work.extent([node], &ring.frame.z).length() > 0.5 * ring.height.length();
        let flanks = ring.faces_of_hand(1).filter(is_long);
        let points = flanks.flat_map(|node| points_of(work, node).map(move |point| (node, point)));
        let points: Vec<_> = points.filter(|(_, point)| is_working(ring.frame.axis().distance(point))).collect();
        let twist_at = |&(node, point): &(_, _)| {
            let normal = ring.frame.local_vector(&work.sample(node, point).normal);
            -normal.z / ring.frame.local(&point).xy().perp(&normal.xy())
        };
        let mut twists: Vec<_> = points.iter().map(twist_at).collect();
        twists.sort_by(f64::total_cmp);
        let twist = *twists.get(twists.len() / 2).filter(|_| points.len() >= FEWEST_POINTS)?;
        let places = on_one_flank(ring, twist, points.iter().map(|(_, point)| ring.frame.local(point)));
        // The flank of an internal tooth that looks anticlockwise is an involute of the other hand.
        let sense = if ring.is_internal { -1.0 } else { 1.0 };
        let miss = |base: f64| spread(places.iter().map(|place| place.y + sense * unrolled(base, place.x))) * tip;
        let base_radius = lowest_point(Span::new(0.6 * ring.radius.low, ring.radius.middle()), miss);
        let fits = miss(base_radius) < MISS * ring.radius.length() && miss(base_radius) < 0.7 * miss_of_line(&places);
        fits.then_some(Self { base_radius, twist })
    }

    /// The base circle fixes only the product of the module and the pressure angle's cosine. The tips settle it, if
    /// they stand one module from the pitch circle as they do on a standard gear. If not, the teeth were shifted.
    pub fn gear(&self, ring: &ToothRing) -> Gear {
        /// Degrees by which a flank that is drawn with arcs may seem off.
        const ANGLE_SLACK: f64 = 1.5;
        const LARGEST_SHIFT: f64 = 0.8;
        let outward = if ring.is_internal { -1.0 } else { 1.0 };
        let beyond_tips = |gear: &Gear| gear.shift * gear.module;
        let mut pitch_radius = ring.radius.middle();
        for _ in 0..20 {
            pitch_radius += beyond_tips(&self.with_pitch_radius(ring, pitch_radius, outward))
                / (1.0 + outward * 2.0 / ring.count as f64);
        }
        let unshifted = Gear { shift: 0.0, ..self.with_pitch_radius(ring, pitch_radius, outward) };
        let module = standard_module(unshifted.module);
        let angle = PRESSURE_ANGLES.into_iter().find(|angle| (angle - unshifted.pressure_angle).abs() < ANGLE_SLACK);
        if let Some((module, pressure_angle)) = module.zip(angle) {
            return Gear { module, pressure_angle, is_standard: true, ..unshifted };
        }
        let shifted = PRESSURE_ANGLES.into_iter().filter_map(|pressure_angle| {
            let off = |radius| (self.with_pitch_radius(ring, radius, outward).pressure_angle - pressure_angle).abs();
            let radius = lowest_point(Span::new(self.base_radius, 1.5 * self.base_radius), off);
            let gear = self.with_pitch_radius(ring, radius, outward);
            Some(Gear { module: standard_module(gear.module)?, pressure_angle, ..gear })
        });
        least(shifted.filter(|gear| gear.shift.abs() < LARGEST_SHIFT), |gear| gear.shift.abs())
            .unwrap_or(Gear { module: module.unwrap_or(unshifted.module), ..unshifted })
    }

    fn with_pitch_radius(&self, ring: &ToothRing, radius: f64, outward: f64) -> Gear {
        let helix = (self.twist * radius).atan();
        let module = ring.pitch_at(radius) / PI * helix.cos();
        let transverse = (self.base_radius / radius).min(1.0).acos();
        Gear {
            module,
            helix_angle: helix.to_degrees(),
            pressure_angle: (transverse.tan() * helix.cos()).atan().to_degrees(),
            pitch_diameter: 2.0 * radius,
            shift: (ring.tip_radius() - radius) / module - outward,
            is_standard: false,
        }
    }
}

pub fn standard_module(measured: f64) -> Option<f64> {
    /// As a share. Neighbours among the standard ones are further apart than twice this.
    const SLACK: f64 = 0.004;
    let standard = MODULES.into_iter().chain(DIAMETRAL_PITCHES.map(|pitch| 25.4 / pitch));
    least(standard, |module| (module - measured).abs()).filter(|module| (measured / module - 1.0).abs() < SLACK)
}

/// The radius and the angle of each point, wound back to one height and turned onto one tooth.
fn on_one_flank(ring: &ToothRing, twist: f64, places: impl Iterator<Item = Vector>) -> Vec<Uv> {
    let polar: Vec<_> = places.map(|at| Uv::new(at.xy().norm(), at.y.atan2(at.x) - twist * at.z)).collect();
    let half_pitch = TAU / ring.count as f64 / 2.0;
    let one_tooth = Span::new(polar[0].y - half_pitch, polar[0].y + half_pitch);
    polar.iter().map(|place| Uv::new(place.x, one_tooth.wrap(place.y))).collect()
}

/// The angle by which an involute has fallen back from its start when it reaches a radius.
fn unrolled(base_radius: f64, radius: f64) -> f64 {
    let pressure = (base_radius / radius).min(1.0).acos();
    pressure.tan() - pressure
}

/// The standard deviation.
fn spread(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let count = values.len() as f64;
    let mean = values.clone().sum::<f64>() / count;
    (values.map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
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
