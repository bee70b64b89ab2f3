//! The order in which a press brake can make the bends of a part.
