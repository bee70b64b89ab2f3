//! Every way in which a use case fails.

use std::fmt::Display;
use std::time::Duration;

use sidecad_base::cancel::Cancelled;
use sidecad_step::ReadError;

use crate::store::StoreError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    BadRequest(String),
    #[error("{0}")]
    PastLimit(String),
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    AlreadyExists(String),
    /// The request is well formed, but this part or this state of things does not allow it.
    #[error("{0}")]
    NotPossible(String),
    /// What the caller has seen has changed since.
    #[error("{0}")]
    Outdated(String),
    #[error("the approved plan is stale: {0}; to see it all the same, give `--stale`, or `accept_stale` in a request")]
    Stale(String),
    /// The caller is not known.
    #[error("{0}")]
    Unauthenticated(String),
    /// The caller may not do this.
    #[error("{0}")]
    Forbidden(String),
    /// There is no room for the call now, but there may be after this long.
    #[error("{0}")]
    Busy(String, Duration),
    #[error("{0}; delete some, or ask for more")]
    OverQuota(String),
    #[error("the request came in too slowly, and was dropped")]
    TooSlow,
    /// Something that the daemon relies on does not answer.
    #[error("{0}")]
    Unavailable(String),
    #[error("the body cannot be unfolded: {0}")]
    NotSheet(String),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Drawing(sidecad_drawing::pdf::PdfError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the deadline passed, and the work was stopped")]
    Deadline,
    #[error("sidecad has a defect: {0}")]
    Internal(String),
}

impl Error {
    pub fn bad_request(cause: impl Display) -> Self {
        Self::BadRequest(cause.to_string())
    }

    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Deadline
    }
}
