"""Calls to the daemon, off the main thread."""

import threading
from collections.abc import Callable
from typing import Any

from PySide import QtCore

from .gateway import Gateway


class Task(QtCore.QObject):  # type: ignore[misc]
    """Runs `work` on a thread of its own, and then `done` with its result or its exception on the main thread."""

    _ended = QtCore.Signal(object)

    def __init__(self, gateway: Gateway, work: Callable[[Gateway], Any], done: Callable[[Any], None]) -> None:
        super().__init__()
        self._gateway = gateway
        self._done: Callable[[Any], None] | None = done
        self._ended.connect(self._deliver, QtCore.Qt.QueuedConnection)
        # A daemon thread, so that a call in flight does not keep FreeCAD from closing.
        self.worker = threading.Thread(target=self._run, args=[work], name="sidecad", daemon=True)
        self.worker.start()

    def cancel(self) -> None:
        self._done = None
        self._gateway.cancel()

    def _run(self, work: Callable[[Gateway], Any]) -> None:
        try:
            self._ended.emit(work(self._gateway))
        except Exception as error:
            self._ended.emit(error)

    def _deliver(self, outcome: object) -> None:
        if self._done:
            self._done(outcome)
