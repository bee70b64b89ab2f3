"""The client."""

import io
import os
from collections.abc import Iterator
from pathlib import Path

from sidecad.calls import Calls
from sidecad.v1 import Model, UploadModelRequest

CHUNK_BYTES = 1 << 20


class Client(Calls):
    """A connection to one project of a daemon, with a method for every RPC.

    A method takes its request's fields by name, or the whole request. It returns the reply, or an iterator over a
    stream of them, and raises `Error`.
    """

    def upload(
        self, file: str | os.PathLike[str] | bytes, *, name: str | None = None, timeout: float | None = None
    ) -> Model:
        """Stores a STEP file (plain, gzip or zip), given its path or its bytes. Its name is the file's by default."""
        if name is None:
            # A name on disk need not be UTF-8, as one on the wire must.
            name = "" if isinstance(file, bytes) else Path(file).name.encode(errors="replace").decode()
        with io.BytesIO(file) if isinstance(file, bytes) else open(file, "rb") as content:

            def pieces() -> Iterator[UploadModelRequest]:
                yield UploadModelRequest(name=name)
                while chunk := content.read(CHUNK_BYTES):
                    yield UploadModelRequest(chunk=chunk)

            return self.upload_model(pieces(), timeout=timeout).model
