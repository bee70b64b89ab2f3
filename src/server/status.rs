//! The one place where an error becomes a status code and a stable reason.

use std::time::Duration;

use sidecad_drawing::pdf::PdfError;
use sidecad_step::ReadError;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use super::proto::ErrorReason as Reason;
use crate::service::Error;
use crate::store::StoreError;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let (code, reason) = match &error {
            Error::BadRequest(_) => (Code::InvalidArgument, Reason::BadRequest),
            Error::Read(ReadError::Empty) => (Code::InvalidArgument, Reason::EmptyFile),
            Error::Read(ReadError::Foreign(_)) => (Code::InvalidArgument, Reason::NotStep),
            Error::Read(ReadError::Truncated(_)) => (Code::InvalidArgument, Reason::TruncatedFile),
            Error::Read(ReadError::Damaged(_)) => (Code::InvalidArgument, Reason::DamagedFile),
            Error::Read(ReadError::NoGeometry(_)) => (Code::InvalidArgument, Reason::NoGeometry),
            Error::Read(ReadError::MeshOnly) => (Code::InvalidArgument, Reason::MeshOnly),
            Error::Read(ReadError::TooLarge(_)) => (Code::OutOfRange, Reason::FileTooLarge),
            Error::Read(ReadError::PastLimit(_)) | Error::PastLimit(_) => (Code::OutOfRange, Reason::LimitExceeded),
            Error::Read(ReadError::Cancelled(_)) | Error::Deadline => {
                (Code::DeadlineExceeded, Reason::DeadlineExceeded)
            }
            Error::Drawing(PdfError::Scan | PdfError::NoText) => (Code::InvalidArgument, Reason::NoText),
            Error::Drawing(PdfError::Damaged) => (Code::InvalidArgument, Reason::DamagedFile),
            Error::Drawing(_) => (Code::InvalidArgument, Reason::BadRequest),
            Error::NotFound(_) => (Code::NotFound, Reason::NotFound),
            Error::AlreadyExists(_) => (Code::AlreadyExists, Reason::AlreadyExists),
            Error::NotSheet(_) => (Code::FailedPrecondition, Reason::NotSheetMetal),
            Error::NotPossible(_) => (Code::FailedPrecondition, Reason::NotPossible),
            Error::Stale(_) => (Code::FailedPrecondition, Reason::StalePlan),
            Error::Unauthenticated(_) => (Code::Unauthenticated, Reason::Unauthenticated),
            Error::Forbidden(_) => (Code::PermissionDenied, Reason::PermissionDenied),
            Error::OverQuota(_) => (Code::ResourceExhausted, Reason::StorageQuota),
            Error::TooSlow => (Code::DeadlineExceeded, Reason::TooSlow),
            Error::Unavailable(_) => (Code::Unavailable, Reason::Unavailable),
            Error::Busy(..) => (Code::ResourceExhausted, Reason::Busy),
            Error::Outdated(_) | Error::Store(StoreError::Conflict(_)) => (Code::Aborted, Reason::Conflict),
            Error::Store(StoreError::LongName) => (Code::OutOfRange, Reason::LimitExceeded),
            Error::Store(StoreError::Full) => (Code::ResourceExhausted, Reason::StorageFailed),
            Error::Store(StoreError::Damaged(_) | StoreError::CatalogueDamaged(_)) => {
                (Code::DataLoss, Reason::StorageFailed)
            }
            Error::Store(_) => (Code::Unavailable, Reason::StorageFailed),
            Error::Internal(_) => (Code::Internal, Reason::Internal),
        };
        if matches!(code, Code::Unavailable | Code::Internal) || reason == Reason::StorageFailed {
            tracing::error!(%error);
        }
        let reason = reason.as_str_name().trim_start_matches("ERROR_REASON_");
        let mut details = ErrorDetails::with_error_info(reason, "sidecad", []);
        match error {
            Error::Busy(_, delay) => _ = details.set_retry_info(Some(delay)),
            // The disk or a quota is full. Only a person can make room, so an early retry is of no use.
            _ if code == Code::ResourceExhausted => _ = details.set_retry_info(Some(Duration::from_hours(1))),
            _ => {}
        }
        Self::with_error_details(code, shortened(error.to_string()), details)
    }
}

/// A message travels in the headers twice, once percent-encoded, and most clients take only 8 KiB of headers,
/// and nginx 4. What makes one long is a caller's own text, which stands between the words that matter.
fn shortened(message: String) -> String {
    const EACH_END: usize = 500;
    if message.len() <= 2 * EACH_END {
        return message;
    }
    let (start, end) = (message.floor_char_boundary(EACH_END), message.ceil_char_boundary(message.len() - EACH_END));
    format!("{}…{}", &message[..start], &message[end..])
}

/// A code as gRPC's documents spell it: `NOT_FOUND`.
pub fn code_name(code: Code) -> String {
    let mut name = String::new();
    for letter in format!("{code:?}").chars() {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_uppercase());
    }
    name
}
