//! Bending.
