//! Why there is no plan at all. What a plan merely cannot make is in its remarks.

use sidecad_base::cancel::Cancelled;
use sidecad_route::Unsolvable;

use crate::choices::InvalidChoice;
use crate::edits::UnfitEdit;
use crate::processes::UnfitStock;
use crate::shop::UnknownMaterial;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The route has more operations or candidates than the solver takes.
    #[error(transparent)]
    TooLarge(NoRoute),
    #[error("{}", Cancelled)]
    Cancelled,
}

/// What is wrong with a request.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Choice(#[from] InvalidChoice),
    #[error(transparent)]
    Material(#[from] UnknownMaterial),
    #[error(transparent)]
    Stock(#[from] UnfitStock),
    #[error(transparent)]
    Route(NoRoute),
    #[error("there is no route `{typed}`, only {known}")]
    UnknownProcess { typed: String, known: String },
    #[error("this route cannot make the part: {0}")]
    NoProcess(String),
    #[error("edit {number}: {cause}")]
    Edit { number: usize, cause: UnfitEdit },
}

/// The solver's objection, in a plan's terms.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.explain(|index| format!("step {index}")))]
pub struct NoRoute(Unsolvable);

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl From<Unsolvable> for Failure {
    fn from(cause: Unsolvable) -> Self {
        match cause {
            Unsolvable::Cancelled => Self::Cancelled,
            Unsolvable::TooLarge { .. } => Self::TooLarge(NoRoute(cause)),
            _ => Self::Refused(Refusal::Route(NoRoute(cause))),
        }
    }
}
