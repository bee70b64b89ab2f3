//! What the benchmark of queries measures.
