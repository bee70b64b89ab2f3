//! A plan on paper: a table for a spreadsheet, a traveller for the shop floor, and its graph for Graphviz.

mod estimate;
mod graphviz;
mod heading;
mod table;
#[cfg(test)]
mod tests;
mod traveller;

pub use estimate::estimate;
pub use graphviz::dot;
pub use heading::Heading;
pub use table::csv;
pub use traveller::traveller;
