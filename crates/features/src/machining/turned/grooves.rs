//! Grooves around a shaft: a narrow recess with a flank on either side.
//!
//! ```text
//!   rectangular   round      V
//!    ──┐  ┌──    ──╮ ╭──   ──╲ ╱──
//!      └──┘        ╰─╯        V
//!   ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─
//! ```

use std::f64::consts::PI;

use foldhash::HashSet;
use sidecad_brep::geometry::{Span, Surface};
use sidecad_brep::model::NodeId;
use sidecad_space::{Form, Ring};

use super::shaft::Shaft;
use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName};

/// The sine, about 6°, by which a flank looks along the axis at the least.
const FLANK: f64 = 0.1;
/// A recess is a turned diameter between two shoulders if it is wider than this many depths, and also wider than
/// `WIDEST_IN_RADII` of its floor's radius. The second keeps a shallow relief on a thick shaft a groove.
const WIDEST_IN_DEPTHS: f64 = 4.0;
const WIDEST_IN_RADII: f64 = 0.6;

pub fn find(shaft: &Shaft, rings: &[Ring], findings: &mut Findings) {
    // The pieces of one wall give the same answer, and a gear has hundreds.
    let mut tried = HashSet::default();
    for ring in rings {
        if findings.is_free(ring.node) && !tried.contains(&ring.node) {
            let pieces = shaft.work.pieces_around(ring.node, &shaft.axis);
            tried.extend(pieces.iter().copied());
            if let Some(groove) = around(shaft, ring, pieces, findings) {
                findings.add(groove);
            }
        }
    }
}

/// The groove that a ring is in, if it is in one.
fn around(shaft: &Shaft, seed: &Ring, pieces: Vec<NodeId>, findings: &Findings) -> Option<Feature> {
    let Shaft { work, axis } = shaft;
    let members = shaft.with_flanks(pieces, findings);
    let normals =
        members.iter().fold(Span::EMPTY, |span, ring| span.join(work.normal_span(ring.node, &axis.direction)));
    // A bead looks both ways along the axis too, but bulges.
    let is_recess =
        normals.low < -FLANK && normals.high > FLANK && (seed.form != Form::Curved || work.is_hollow(seed.node));
    let span = Ring::joint_height(&members);
    let floor =
        Span::of(members.iter().filter(|ring| ring.form != Form::Plane).map(|ring| least_radius(shaft, ring))).low;
    let depth = lower_rim(&members) - floor;
    if !is_recess || span.length() > (WIDEST_IN_DEPTHS * depth).max(WIDEST_IN_RADII * floor) {
        return None;
    }
    let profile = profile(&members);
    let role = |ring: &Ring| match ring.form {
        Form::Curved if profile == Profile::Rectangular => Role::Blend,
        Form::Cylinder | Form::Curved => Role::Floor,
        Form::Plane | Form::Cone => Role::Wall,
    };
    let faces = members.iter().map(|ring| (ring.node, role(ring))).collect();
    let groove = Feature { faces, ..Feature::new(Kind::Groove, shaft.frame(span.middle(), 1.0)) }
        .with_profile(profile)
        .with_size(SizeName::Diameter, 2.0 * floor)
        .with_size(SizeName::Width, span.length())
        .with_size(SizeName::Depth, depth)
        .removing(PI * (floor + depth).powi(2) * span.length() - members.iter().map(Ring::volume).sum::<f64>())
        .reached_from(shaft.side_approach(seed.node));
    Some(groove)
}

fn profile(members: &[Ring]) -> Profile {
    let has = |form| members.iter().any(|ring| ring.form == form);
    if has(Form::Cylinder) {
        Profile::Rectangular
    } else if has(Form::Curved) {
        Profile::Round
    } else {
        Profile::V
    }
}

/// The radius of the lower of the two rims, from which a grooving tool has to plunge. A round counts for both sides.
fn lower_rim(members: &[Ring]) -> f64 {
    let rim = |is_flank: fn(&Ring) -> bool| {
        Ring::largest_radius(members.iter().filter(|ring| is_flank(ring) || ring.form == Form::Curved))
    };
    rim(Ring::faces_up).min(rim(Ring::faces_down))
}

/// For a round groove it is between the ring's edges.
fn least_radius(shaft: &Shaft, ring: &Ring) -> f64 {
    match shaft.work.surface(ring.node) {
        Surface::Torus { frame, major, minor } if ring.height.holds(shaft.axis.height(&frame.origin)) => major - minor,
        _ => ring.radius.low,
    }
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::check;

    const BAR: &str = "outer diameter Ø30: length 80";

    /// A bar of Ø30 × 80 with a recess, whose corners are a radius, a height and the radius that rounds them.
    fn recessed(corners: &[[f64; 3]]) -> Part {
        let section = [&[[0.0, 0.0, 0.0], [15.0, 0.0, 0.0]], corners, &[[15.0, 80.0, 0.0], [0.0, 80.0, 0.0]]].concat();
        Part::turned(&Outline::rounded(&section))
    }

    fn square(width: f64, rounded: f64) -> Part {
        recessed(&[[15.0, 30.0, 0.0], [12.0, 30.0, rounded], [12.0, 30.0 + width, rounded], [15.0, 30.0 + width, 0.0]])
    }

    #[test]
    fn each_profile() {
        check(&square(4.0, 0.0), &[BAR, "rectangular groove Ø24: width 4, depth 3"]);
        check(&square(4.0, 0.5), &[BAR, "rectangular groove Ø24: width 4, depth 3"]);
        check(&square(4.0, 2.0), &[BAR, "round groove Ø24: width 4, depth 3"]);
        check(
            &recessed(&[[15.0, 30.0, 0.0], [12.0, 33.0, 0.0], [15.0, 36.0, 0.0]]),
            &[BAR, "v groove Ø24: width 6, depth 3"],
        );
    }

    #[test]
    fn a_wide_recess_is_a_diameter() {
        check(&square(11.0, 0.0), &[BAR, "rectangular groove Ø24: width 11, depth 3"]);
        check(
            &square(13.0, 0.0),
            &["outer diameter Ø30: length 30", "outer diameter Ø24: length 13", "outer diameter Ø30: length 37"],
        );
    }
}
