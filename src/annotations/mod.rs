//! What a drawing asks of a part: the file's own PMI, and what callers lay over it.

mod requirements;

pub use requirements::*;
