//! The part as a drawing sees it: its round and flat faces, and its views.

mod projection;
mod raster;
mod sites;
mod views;

pub use sites::{Flat, Round, Sites};
pub use views::{View, find_views};
