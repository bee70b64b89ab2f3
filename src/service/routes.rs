//! The route solver by itself.
