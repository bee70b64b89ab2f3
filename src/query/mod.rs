//! Users' pruning graphs.
