//! The cheapest order of operations, with a machine, a tool and a direction for each.
