//! Poses the precedence graph to the route solver, and gathers its route into the lines of a routing sheet.

mod bans;
mod lines;
mod operation;
mod routing;

pub use bans::Ban;
pub use lines::{Line, lines};
pub use operation::operation;
pub use routing::{Assignment, Routing};
