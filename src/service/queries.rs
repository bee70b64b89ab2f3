//! Running and keeping users' queries.
