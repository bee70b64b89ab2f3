"""Failed calls."""

import grpc
from google.rpc import error_details_pb2, status_pb2


class Error(Exception):
    """A call that failed.

    code: the gRPC status code's name, such as "INVALID_ARGUMENT".
    reason: the daemon's stable cause, such as "NOT_STEP"; empty where the daemon did not answer.
    message: the cause, for people.
    retry_after: seconds to wait before trying again, where the daemon is busy.
    """

    def __init__(self, code: str, reason: str, message: str, retry_after: float | None = None) -> None:
        super().__init__(code, reason, message, retry_after)
        self.code = code
        self.reason = reason
        self.message = message
        self.retry_after = retry_after

    def __str__(self) -> str:
        return f"{self.message} ({self.reason or self.code})"


def error_of(failure: grpc.RpcError, server: str) -> Error:
    info, retry = error_details_pb2.ErrorInfo(), error_details_pb2.RetryInfo()
    for entry in failure.trailing_metadata() or ():
        if entry.key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(entry.value).details:
                # Each takes only a detail of its own type.
                detail.Unpack(info)
                detail.Unpack(retry)
    message = failure.details() or ""
    if failure.code() is grpc.StatusCode.UNAVAILABLE and not info.reason:
        message = f"no daemon answers at {server}; `sidecad serve` starts one: {message}"
    delay = retry.retry_delay.ToTimedelta().total_seconds() if retry.HasField("retry_delay") else None
    return Error(failure.code().name, info.reason, message, delay)
