"""`navigator serve` in a process of its own, and the memory that it takes."""

import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(slots=True)
class Server:
    url: str
    megabytes: list[float] = field(default_factory=list)
    """Every half second, for all its processes. Mapped files count, and shared pages once."""


@contextmanager
def served(*arguments: str | Path) -> Iterator[Server]:
    program = Path(sys.executable).with_name("navigator")
    command = [program, "serve", "--port", "0", "--no-browser", *arguments]
    stop = threading.Event()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            said = re.search(r" at (http://[^/]+)", process.stdout.readline())
            server = Server(said[1] if said else sys.exit("The server did not start."))

            def watch() -> None:
                while not stop.wait(0.5):
                    server.megabytes.append(_kilobytes(process.pid) / 1_000)

            threading.Thread(target=watch, daemon=True).start()
            yield server
        finally:
            stop.set()
            process.terminate()


def _kilobytes(process: int) -> int:
    """Linux's proportional set size."""
    with suppress(OSError, IndexError):
        folder = Path(f"/proc/{process}")
        own = int(re.findall(r"Pss:\s*(\d+)", (folder / "smaps_rollup").read_text())[0])
        lists = (path.read_text().split() for path in folder.glob("task/*/children"))
        return own + sum(_kilobytes(int(child)) for children in lists for child in children)
    return 0
