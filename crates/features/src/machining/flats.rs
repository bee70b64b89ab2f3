//! Planes that the end of a tool reaches straight on, and that no other rule took: the flats of a shaft, pads and
//! bevels.
//!
//! ```text
//!    ╭━━━╮
//!    │ + │
//!    ╰───╯
//! ```

use sidecad_base::cancel::Cancelled;
use sidecad_brep::geometry::perpendicular;
use sidecad_space::Link;

use super::context::Context;
use crate::findings::Findings;
use crate::{Evidence, Feature, Kind, Role, SizeName};

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    // As it was drawn, since a flat's size is that of the metal that is faced.
    let work = context.drawn;
    for node in findings.free() {
        work.cancel.check()?;
        let Some(plane) = work.plane(node) else { continue };
        let up = plane.direction;
        let is_reached = |piece| findings.is_free(piece) && work.is_open_toward(piece, up);
        if !is_reached(node) {
            continue;
        }
        let pieces: Vec<_> = work.faces_on_surface(node).iter().copied().filter(|&piece| is_reached(piece)).collect();
        let (frame, [length, width, _]) = context.as_drawn().footprint(&pieces, &up);
        let axis_below = context.turning_axis.filter(|axis| perpendicular(&axis.direction, &up));
        // A plane that is askew is only known to be in a tool's reach.
        let is_square = axis_below.is_some() || context.envelope.is_along(&up);
        // One that a guess rises from is a piece of the same cavity.
        let is_guess = |link: &Link| {
            link.is_concave() && findings.owner(link.node).is_some_and(|it| it.evidence == Evidence::Guessed)
        };
        let is_piece_of_guess = pieces.iter().flat_map(|&piece| context.work.outer_links(piece)).any(is_guess);
        let flat = Feature::new(Kind::Flat, frame)
            .known_as(if is_square && !is_piece_of_guess { Evidence::Inferred } else { Evidence::Guessed })
            .with_size(SizeName::Length, length)
            .with_size(SizeName::Width, width)
            .with_size(SizeName::AxisDistance, axis_below.map(|axis| (frame.origin - axis.origin).dot(&up)));
        findings.add(flat.with(Role::Floor, pieces).reached_from([up]));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use sidecad_builder::{Outline, Part};

    use crate::testing::{MIDDLE, block_with, check};

    #[test]
    fn a_flat_on_a_shaft_is_measured_from_the_axis() {
        let section = Outline::with_arcs(&[[10.0, 10.0, 270.0], [10.0, -10.0, 0.0]]);
        check(
            &Part::extruded(&section, 80.0),
            &["outer diameter Ø28.284: length 80", "flat: length 80, width 20, axis distance 10"],
        );
    }

    #[test]
    fn the_floor_of_a_pocket_is_no_flat() {
        let part = block_with(|part, top| part.sink(top, &Outline::rectangle(MIDDLE, [80.0, 40.0], 0.0), 1.0));
        check(&part, &["rectangular pocket: length 80, width 40, depth 1"]);
    }
}
