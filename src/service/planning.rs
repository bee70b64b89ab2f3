//! Process plans, and the shops that they are made for.
