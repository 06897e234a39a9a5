"""The application's end of a fork server process, which `acn.sources.worker` describes."""

import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import chain
from multiprocessing.connection import Connection

from acn.errors import Message, SourceError


class ForkServer:
    def __init__(self, name: str, module: str = "acn.sources.worker") -> None:
        if not hasattr(os, "fork"):
            raise SourceError(
                Message("Running SPARQL here needs Linux or macOS. On Windows, use WSL.")
            )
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

    def load(self, request: object, chunks: Iterable[bytes] = ()) -> None:
        """Send the server its request and then some N-Quads, and wait until it is ready."""
        with Connection(os.dup(self._control.fileno())) as messages, ExitStack() as on_failure:
            on_failure.callback(self.close)
            try:
                messages.send(request)
                for chunk in chain(filter(None, chunks), [b""]):
                    messages.send_bytes(chunk)
                messages.recv()
            except (EOFError, ConnectionError):
                raise SourceError(
                    Message(
                        "Copying {name} for SPARQL failed, perhaps for lack of memory or disk.",
                        name=self._name,
                    )
                ) from None
            on_failure.pop_all()

    def fork(self) -> Connection:
        """A connection to a new worker."""
        ours, theirs = socket.socketpair()
        worker = Connection(ours.detach())
        with self._lock, theirs:
            try:
                socket.send_fds(self._control, [b"!"], [theirs.fileno()])
            except OSError:
                worker.close()
                raise SourceError(
                    Message("The store of {name} has stopped. Open it again.", name=self._name)
                ) from None
        return worker

    def close(self) -> None:
        self._control.close()
        self.process.kill()
        self.process.wait()
