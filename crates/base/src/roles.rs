//! What the two sides of a comparison are called.

/// The old part, and then the new one.
pub const ROLES: [&str; 2] = ["reference", "target"];
