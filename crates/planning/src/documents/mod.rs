//! A plan on paper: set-up sheets for the shop floor, a sheet and a table for the estimator, and a graph for Graphviz.

mod estimate;
mod graphviz;
mod heading;
mod ledger;
mod page;
mod pictures;
mod setup_sheet;
mod table;
#[cfg(test)]
mod tests;
mod traveller;

pub use estimate::estimate;
pub use graphviz::dot;
pub use heading::Heading;
pub use ledger::{Ledger, Money, SetupAccount};
pub use page::page_with_notice;
pub use table::{csv, csv_with_notice};
pub use traveller::traveller;
