//! What the benchmark of the library measures.
