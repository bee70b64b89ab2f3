//! Tapers: cones too long to be chamfers, and curved profiles that are no fillets.
//!
//! ```text
//!   ────╲___
//!           ╲___
//!   ─ ─ ─ ─ ─ ─ ─
//! ```

use std::f64::consts::PI;

use sidecad_brep::geometry::{Span, Surface};
use sidecad_space::{Form, Link, Ring};

use super::shaft::{Shaft, is_chamfer_sized};
use crate::findings::Findings;
use crate::{Feature, Kind, Profile, Role, SizeName};

pub fn find(shaft: &Shaft, rings: &[Ring], findings: &mut Findings) {
    let bar_radius = Ring::largest_radius(rings);
    for ring in rings {
        if !findings.is_free(ring.node) || ring.form == Form::Cylinder || is_edge_break(shaft, ring) {
            continue;
        }
        let is_cone = ring.form == Form::Cone;
        let taper = Feature::new(Kind::Taper, shaft.frame_at_end(ring.height, ring.upward.signum()))
            .with_profile(if is_cone { Profile::Straight } else { Profile::Curved })
            .with(Role::Wall, shaft.work.pieces_around(ring.node, &shaft.axis))
            .with_size(SizeName::Diameter, ring.diameter())
            .with_size(SizeName::SmallDiameter, 2.0 * ring.radius.low)
            .with_size(SizeName::Length, ring.height.length())
            .with_size(SizeName::TaperAngle, is_cone.then(|| ring.included_angle()))
            .removing(PI * bar_radius * bar_radius * ring.height.length() - ring.volume())
            .reached_from(shaft.approaches(ring.node));
        findings.add(taper);
    }
}

/// The cones of a chamfer's size that break no edge between two rings: on the corners of a hexagon, the ends of teeth or
/// the start of a thread.
pub fn chamfers_left(shaft: &Shaft, findings: &mut Findings) {
    let work = shaft.work;
    for node in findings.free() {
        let cone = shaft.outer_ring(node).filter(|ring| ring.form == Form::Cone && is_chamfer_sized(ring));
        let Some(cone) = cone.filter(|_| findings.is_free(node)) else { continue };
        let pieces = work.pieces_around(node, &shaft.axis);
        let legs = Span::of([cone.radius.length(), cone.height.length()]);
        let chamfer = Feature::new(Kind::Chamfer, shaft.frame_at_end(cone.height, cone.upward.signum()))
            .with_size(SizeName::Size, legs.low)
            .with_size(SizeName::SecondSize, (legs.length() > work.tolerance).then_some(legs.high))
            .with_size(SizeName::Length, 2.0 * PI * cone.radius.middle())
            .with(Role::Wall, pieces);
        findings.add(chamfer.reached_from(shaft.approaches(node)));
    }
}

/// Whether the ring is left to the rules for fillets and chamfers. A short cone that rises from another ring breaks
/// no edge: it leads from one diameter to the next.
fn is_edge_break(shaft: &Shaft, ring: &Ring) -> bool {
    let links = shaft.work.links(ring.node);
    let rises_from_ring = |link: &Link| link.is_concave() && shaft.work.form(link.node, &shaft.axis).is_some();
    let is_fillet = matches!(shaft.work.surface(ring.node), Surface::Torus { .. }) && links.iter().any(Link::is_smooth);
    is_fillet || ring.form == Form::Cone && is_chamfer_sized(ring) && !links.iter().any(rises_from_ring)
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{check, shaft};

    const BAR: &str = "outer diameter Ø30: length 50";

    #[test]
    fn a_long_cone_is_a_taper() {
        let length = 3.0 / 5_f64.to_radians().tan();
        check(
            &shaft(&[[15.0, 0.0], [15.0, 50.0], [12.0, 50.0 + length]]),
            &[BAR, "straight taper Ø30: length 34.29, small Ø24, taper angle 10°"],
        );
    }

    #[test]
    fn a_short_cone_is_a_taper_only_between_two_diameters() {
        check(
            &shaft(&[[15.0, 0.0], [15.0, 50.0], [13.0, 52.0], [13.0, 80.0]]),
            &[BAR, "straight taper Ø30: length 2, small Ø26, taper angle 90°", "outer diameter Ø26: length 28"],
        );
        // Its length is round its middle, at Ø28.
        check(
            &shaft(&[[15.0, 0.0], [15.0, 50.0], [13.0, 52.0]]),
            &["outer diameter Ø30: length 52", "chamfer: length 87.965, size 2"],
        );
    }

    #[test]
    fn a_rounded_edge_is_no_taper() {
        let section = Outline::rounded(&[[0.0, 0.0, 0.0], [15.0, 0.0, 0.0], [15.0, 53.0, 3.0], [0.0, 53.0, 0.0]]);
        check(&Part::turned(&section), &["outer diameter Ø30: length 53", "convex fillet: radius 3"]);
    }
}
