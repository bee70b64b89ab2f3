//! What a lathe leaves on the outside: grooves, diameters and tapers. Off the main axis, the same shapes are
//! round bosses.
//!
//! ```text
//!         ┌───┐ ┌──┐
//!   ╱─────┘   └─┘  └──╲___
//!   ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─ ─
//! ```

mod diameters;
mod grooves;
mod round_bosses;
mod shaft;
mod tapers;

use shaft::Shaft;
use sidecad_base::cancel::Cancelled;

use super::context::Context;
use crate::findings::Findings;

/// After the rule for chamfers, which knows those between two faces better.
pub fn chamfers_left(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    if let Some(axis) = context.turning_axis {
        tapers::chamfers_left(&Shaft { work: context.drawn, axis }, findings);
    }
    Ok(())
}

pub fn find(context: &Context, findings: &mut Findings) -> Result<(), Cancelled> {
    if let Some(axis) = context.turning_axis {
        let shaft = Shaft { work: context.work, axis };
        let rings: Vec<_> = findings.free().into_iter().filter_map(|node| shaft.outer_ring(node)).collect();
        grooves::find(&shaft, &rings, findings);
        diameters::find(&shaft, &rings, findings);
        tapers::find(&shaft, &rings, findings);
    }
    round_bosses::find(context.work, findings)
}
