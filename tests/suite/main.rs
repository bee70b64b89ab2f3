//! The product as its users meet it: the real binary, on parts that we built ourselves.

mod command_line;
mod comparing;
mod daemon;
mod features;
mod geometry;
mod invariance;
mod refusals;
mod registering;
mod sheets;
mod spellings;
mod support;
mod teaching;
