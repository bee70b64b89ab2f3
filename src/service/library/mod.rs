//! The library of parts, and the searches over it.
//!
//! A part is three documents with its id for a name: the record that its owners edit, a signature, and a shape. Records
//! and signatures are mirrored in memory; shapes are fetched for the few parts that the signatures pick.

mod catalogue;
mod following;
mod groups;
mod index;
mod indexing;
mod limits;
mod part;
mod regions;
mod searching;
mod stamp;
mod thumbnail;
mod walking;

pub use index::{IndexState, ListedPart};
pub use part::{Edit, Filter, Labels, PartId};
pub use regions::{LocatedOccurrence, RegionParams, SearchTarget};
pub use searching::{Match, SearchParams};
