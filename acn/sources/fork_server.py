"""The application's end of a fork server process, which `acn.sources.worker` describes."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import Any

from acn.errors import SourceError
from acn.jobs.deadline import off_the_clock


class ForkServer:
    def __init__(self, name: str, module: str = "acn.sources.worker") -> None:
        if not hasattr(os, "fork"):
            raise SourceError("Opening files needs Linux or macOS. On Windows, use WSL.")
        self._name, self._lock = name, threading.Lock()
        self._control, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                # -P: a file named like one of our modules in the user's folder must not run.
                [sys.executable, "-P", "-m", module, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )

    @off_the_clock()
    def load(self, request: object, progress: Callable[[int, int], None] | None = None) -> Any:
        with Connection(os.dup(self._control.fileno())) as messages, ExitStack() as on_failure:
            on_failure.callback(self.close)
            try:
                messages.send(request)
                while (message := messages.recv())[0] == "progress":
                    if progress:
                        progress(*message[1])
            except (EOFError, ConnectionError):
                raise SourceError(
                    f"Loading {self._name} crashed, perhaps for lack of memory."
                ) from None
            if message[0] == "error":
                raise message[1]
            on_failure.pop_all()
        return message[1]

    def fork(self, key: object = None) -> Connection:
        """A connection to a new worker. `key` selects the data, where the server has several."""
        ours, theirs = socket.socketpair()
        worker = Connection(ours.detach())
        worker.send(key)
        with self._lock, theirs:
            try:
                socket.send_fds(self._control, [b"!"], [theirs.fileno()])
            except OSError:
                worker.close()
                raise SourceError(
                    f"The store of {self._name} has stopped. Open it again."
                ) from None
        return worker

    def close(self) -> None:
        self._control.close()
        self.process.kill()
        self.process.wait()
