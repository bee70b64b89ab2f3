//! Reads a part's PDF drawing, and ties its callouts to the part's faces.
//!
//! [`pdf`] gives each [`Page`]'s letters and lines. `paper` makes text, leaders and circles of those, in which `title`
//! and `callouts` find what is asked. `model` finds the part's views on the pages, and `tie` says which faces each
//! callout is for, and whether that is sure.

mod callouts;
mod identity;
mod model;
mod page;
mod paper;
pub mod pdf;
mod read;
mod reading;
#[cfg(test)]
mod tests;
mod tie;
mod title;
mod words;

pub use page::Page;
pub use read::{Part, read};
pub use reading::{Item, Reading, Target, Verdict};
