//! Similar parts and similar regions.
