"""The connection under the generated methods."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Self, TypeVar
from urllib.parse import urlsplit

import grpc
from google.protobuf.message import Message

from sidecad.errors import error_of

M = TypeVar("M", bound=Message)


class Transport:
    def __init__(
        self,
        server: str | None = None,
        *,
        token: str | None = None,
        project: str | None = None,
        timeout: float | None = None,
        batch: bool = False,
        credentials: grpc.ChannelCredentials | None = None,
    ) -> None:
        """Connects on the first call. Threads may share a client.

        server: an http:// or https:// address; else $SIDECAD_SERVER, else the daemon on this machine.
        token: else $SIDECAD_TOKEN, else none.
        project: else $SIDECAD_PROJECT, else the daemon's default.
        timeout: seconds for each call that names no timeout of its own.
        batch: lets people's calls go ahead of this client's.
        credentials: for https, a private certificate authority or a client certificate.
        """
        self.server = (server or os.environ.get("SIDECAD_SERVER") or "http://127.0.0.1:7470").strip()
        self.timeout = timeout
        token = (os.environ.get("SIDECAD_TOKEN", "") if token is None else token).strip()
        project = (os.environ.get("SIDECAD_PROJECT", "") if project is None else project).strip()
        if not ((token + project).isascii() and (token + project).isprintable()):
            raise ValueError("a token and a project's name are printable ASCII")
        headers = {"authorization": token and f"Bearer {token}", "sidecad-project": project}
        if batch:
            headers["sidecad-priority"] = "batch"
        self._metadata = tuple((name, value) for name, value in headers.items() if value)

        address = urlsplit(self.server if "://" in self.server else f"http://{self.server}")
        secure = address.scheme == "https"
        if not address.hostname or address.path.strip("/") or not (secure or address.scheme == "http"):
            raise ValueError(f"{self.server!r} is not an address such as http://127.0.0.1:7470")
        if credentials and not secure:
            raise ValueError(f"credentials need an https:// address, which {self.server!r} is not")
        target = address.netloc if address.port or secure else f"{address.netloc}:80"
        local = address.hostname in ("127.0.0.1", "::1", "localhost")
        options = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", int(not local))]
        if secure:
            self._channel = grpc.secure_channel(target, credentials or grpc.ssl_channel_credentials(), options)
        else:
            self._channel = grpc.insecure_channel(target, options)

    def close(self) -> None:
        """Ends the connection, and with it the daemon's work on any call in flight."""
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @staticmethod
    def _request(kind: type[M], whole: M | None, fields: Mapping[str, object]) -> M:
        given = {name: value for name, value in fields.items() if value is not None}
        if whole is None:
            return kind(**given)
        if not isinstance(whole, kind) or given:
            raise TypeError(f"give either a whole {kind.__name__} or its fields by name")
        return whole

    def _call(self, route: str, request: Message, reply: type[M], timeout: float | None) -> M:
        call = self._channel.unary_unary(route, _encode, reply.FromString)
        try:
            return call(request, self._seconds(timeout), self._metadata)
        except grpc.RpcError as failure:
            raise error_of(failure, self.server) from None

    def _send(self, route: str, requests: Iterable[Message], reply: type[M], timeout: float | None) -> M:
        call = self._channel.stream_unary(route, _encode, reply.FromString)
        try:
            return call(iter(requests), self._seconds(timeout), self._metadata)
        except grpc.RpcError as failure:
            raise error_of(failure, self.server) from None

    def _stream(self, route: str, request: Message, reply: type[M], timeout: float | None) -> Iterator[M]:
        call = self._channel.unary_stream(route, _encode, reply.FromString)
        replies = call(request, self._seconds(timeout), self._metadata)
        try:
            yield from replies
        except grpc.RpcError as failure:
            raise error_of(failure, self.server) from None
        finally:
            # A caller who stops reading stops the daemon's work.
            replies.cancel()

    def _seconds(self, timeout: float | None) -> float | None:
        return self.timeout if timeout is None else timeout


def _encode(message: Message) -> bytes:
    return message.SerializeToString()
