//! Plans of parts whose holding or leftovers are known.
