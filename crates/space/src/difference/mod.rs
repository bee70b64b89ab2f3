//! The material that one body has and another lacks, as connected regions.
//!
//! Parallel lines are run through the faces in which the two bodies differ. Between two crossings, a line is in one
//! body alone, or in both or neither. The lines lie aslant of every large face, so that a layer of any thinness is
//! measured through its thickness, and closer together where the faces are small.

mod chords;
mod regions;
mod skins;
#[cfg(test)]
mod tests;

use nalgebra::Affine3;
pub use regions::{Border, Region};
use sidecad_base::cancel::{Cancel, Cancelled};
use sidecad_brep::geometry::Frame;
use sidecad_brep::model::{NodeId, Solid, Table};

/// What became of a face in the other body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// The other body has the very same face, which so borders no region.
    Untouched,
    /// The other body has some of it, with another outline.
    Retrimmed,
    Changed,
}

/// One of the two closed bodies.
pub struct Operand<'a> {
    pub solid: &'a Solid<'a>,
    /// From its own coordinates to those in which the two are compared.
    pub place: Affine3<f64>,
    pub faces: Table<NodeId, Standing>,
}

/// The largest first. `axes` are those along which most faces lie, and what is thinner than `tolerance` is no region.
pub fn difference(
    operands: &[Operand; 2],
    axes: &Frame,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Vec<Region>, Cancelled> {
    let skins = skins::Skins::of(operands, axes, tolerance, cancel)?;
    let (chords, joints) = chords::run(&skins, cancel)?;
    Ok(regions::gather(&skins, &chords, &joints))
}
