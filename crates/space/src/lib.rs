//! What is air and what is material: around a body's logical faces, and in the stock that it is cut from.
//!
//! [`Workpiece`] holds the body, and several files each add one family of questions to it. For cutting it, there are its
//! [`HeightMap`]s and its [`TurnedProfile`], the [`Sweep`] of a tool, and the [`Stock`] that sweeps are taken out of.
//! Those all rest on its [`Facets`], which are made only when one of them is asked for.

mod access;
mod budget;
mod cutter;
mod difference;
mod facet;
mod facets;
mod flood;
mod footprint;
mod height_map;
mod link;
mod outline;
mod plain;
mod plain_solids;
mod rays;
mod rings;
mod stock;
mod swath;
mod sweep;
#[cfg(test)]
mod testing;
mod turned_profile;
mod walls;
mod workpiece;

pub use access::{Opposite, UNDERCUT};
pub use budget::Budget;
pub use cutter::{Cutter, Mount, Tip};
pub use difference::{Border, Operand, Region, Standing, difference};
pub use facets::Facets;
pub use flood::spread;
pub use footprint::{footprint, footprint_along};
pub use height_map::HeightMap;
pub use link::Link;
pub use outline::{Outline, Polygon};
pub use plain::{Blend, Draft};
pub use plain_solids::PlainSolids;
pub use rings::{Form, Ring};
pub use stock::{Chips, Chord, FRESHLY_CUT, Gouge, Layout, Levels, Lump, Occupancy, Stock, UNTOUCHED};
pub use sweep::{Boring, CLEARANCE, Milling, Ringing, Sweep, Sweeper};
pub use turned_profile::{Toward, TurnedProfile};
pub use workpiece::{Sample, Workpiece};
