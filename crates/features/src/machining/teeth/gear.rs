//! The gear that has a fitted involute.
//!
//! The base circle fixes only the product of the module and the pressure angle's cosine. The tips settle it if they stand
//! one module from the pitch circle, as they do on a standard gear. If not, the teeth were shifted or topped, and their
//! thickness says which.

use std::f64::consts::{FRAC_PI_2, PI};

use sidecad_brep::geometry::least;

use super::involute::Involute;
use super::ring::ToothRing;

/// ISO 54's two series, with the small modules of DIN 780.
const MODULES: [f64; 42] = [
    0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1.0, 1.125, 1.25, 1.375, 1.5, 1.75, 2.0, 2.25,
    2.5, 2.75, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 25.0,
];
/// Teeth for each inch of the pitch diameter.
const DIAMETRAL_PITCHES: [f64; 27] = [
    2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 24.0, 28.0, 32.0, 36.0,
    40.0, 48.0, 64.0, 72.0, 80.0, 96.0, 120.0,
];
/// In degrees.
const PRESSURE_ANGLES: [f64; 4] = [20.0, 14.5, 25.0, 22.5];
/// In modules: how far the tips of a standard gear may be from their place.
const TIP_SLACK: f64 = 0.02;

/// In the plane square to the teeth, in which a hob has them.
#[derive(Clone, Copy)]
pub struct Gear {
    pub module: f64,
    /// In degrees, as is the next. It is negative for a left hand.
    pub helix_angle: f64,
    pub pressure_angle: f64,
    pub pitch_radius: f64,
    /// In modules, outward.
    pub shift: f64,
    /// Whether it has a standard module and pressure angle with no shift, so that no other gear is likely to be meant.
    pub is_standard: bool,
}

fn standard_modules() -> impl Iterator<Item = f64> + Clone {
    MODULES.into_iter().chain(DIAMETRAL_PITCHES.map(|pitch| 25.4 / pitch))
}

/// Of the standard spur gear that has these tips.
pub fn module_by_tips(ring: &ToothRing) -> Option<f64> {
    let off = |module: &f64| (ring.tip_radius() / module - ring.count as f64 / 2.0 - ring.outward()).abs();
    least(standard_modules(), off).filter(|module| off(module) < TIP_SLACK)
}

impl Gear {
    pub fn of(ring: &ToothRing, involute: &Involute) -> Self {
        /// Degrees by which the pressure angle may seem off on a true involute, and on one that is drawn with arcs.
        const ANGLE_SLACK: [f64; 2] = [0.2, 1.5];
        /// In modules. A tooth that is thinner by less has only backlash.
        const BACKLASH: f64 = 0.12;
        let with_module = |module| Self::with_module(ring, involute, module);
        let slack = ANGLE_SLACK[usize::from(!involute.is_exact)];
        let at_standard_angle = |gear: Self| {
            let angle = PRESSURE_ANGLES.into_iter().find(|angle| (angle - gear.pressure_angle).abs() < slack)?;
            Some(Self { pressure_angle: angle, ..gear })
        };
        let standard = standard_modules().map(with_module).filter_map(at_standard_angle);
        if let Some(gear) = least(standard.clone(), |gear| gear.shift.abs()).filter(|it| it.shift.abs() < TIP_SLACK) {
            return Self { shift: 0.0, is_standard: true, ..gear };
        }
        let by_thickness = |gear: &Self| gear.shift_by_thickness(ring, involute);
        let disagreement = |gear: &Self| (gear.shift - by_thickness(gear)).abs();
        let likeliest = least(standard.filter(|gear| involute.is_exact && gear.shift.abs() < 1.0), |gear| {
            disagreement(gear) + by_thickness(gear).abs() / 4.0
        });
        match likeliest {
            Some(gear) if disagreement(&gear) < BACKLASH && by_thickness(&gear).abs() > TIP_SLACK => gear,
            Some(gear) if by_thickness(&gear).abs() < BACKLASH => Self { shift: 0.0, ..gear },
            Some(gear) if disagreement(&gear) < 0.5 => Self { shift: by_thickness(&gear), ..gear },
            _ => Self::by_tips(ring, involute),
        }
    }

    /// With whatever module puts the tips one module out.
    fn by_tips(ring: &ToothRing, involute: &Involute) -> Self {
        let closer = |gear: Self, _| {
            let module = gear.module * ring.tip_radius() / (gear.pitch_radius + ring.outward() * gear.module);
            Self::with_module(ring, involute, module)
        };
        let first = Self::with_module(ring, involute, ring.pitch_at(ring.radius.low) / PI / 2.0);
        Self { shift: 0.0, ..(0..20).fold(first, closer) }
    }

    /// Its shift is what its tips show.
    fn with_module(ring: &ToothRing, involute: &Involute, module: f64) -> Self {
        let of_spur = module * ring.count as f64 / 2.0;
        let helix = (involute.twist * of_spur).clamp(-1.0, 1.0).asin();
        let pitch_radius = of_spur / helix.cos();
        let transverse = (involute.base_radius / pitch_radius).min(1.0).acos();
        Self {
            module,
            helix_angle: helix.to_degrees(),
            pressure_angle: (transverse.tan() * helix.cos()).atan().to_degrees(),
            pitch_radius,
            shift: (ring.tip_radius() - pitch_radius) / module - ring.outward(),
            is_standard: false,
        }
    }

    fn shift_by_thickness(&self, ring: &ToothRing, involute: &Involute) -> f64 {
        let thickness = PI * involute.share_of_pitch(ring, self.pitch_radius);
        ring.outward() * (thickness - FRAC_PI_2) / (2.0 * self.pressure_angle.to_radians().tan())
    }
}
