"""`navigator serve` in a process of its own, and the memory that it takes."""

import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(slots=True)
class Server:
    url: str
    process: int
    megabytes: list[float] = field(default_factory=list)
    """Every half second, for all its processes. Mapped files count, and shared pages once."""

    def settle(self) -> None:
        """Wait until it has done what it does in the background when it starts."""
        before = None
        while before != (now := _activity(self.process)):
            before = now
            time.sleep(1)


@contextmanager
def served(*arguments: str | Path) -> Iterator[Server]:
    program = Path(sys.executable).with_name("navigator")
    command = [program, "serve", "--port", "0", "--no-browser", *arguments]
    stop = threading.Event()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            said = re.search(r" at (http://[^/]+)", process.stdout.readline())
            server = Server(said[1] if said else sys.exit("The server did not start."), process.pid)

            def watch() -> None:
                while not stop.wait(0.5):
                    server.megabytes.append(_kilobytes(process.pid) / 1_000)

            threading.Thread(target=watch, daemon=True).start()
            yield server
        finally:
            stop.set()
            process.terminate()


def _activity(process: int) -> list[object]:
    """The processor time of a process and its children, in tenths of a second."""
    with suppress(OSError):
        folder = Path(f"/proc/{process}")
        ticks = (folder / "stat").read_text().rpartition(")")[2].split()[11:13]
        lists = (path.read_text().split() for path in folder.glob("task/*/children"))
        return [sum(map(int, ticks)) // 10, *(_activity(int(c)) for each in lists for c in each)]
    return []


def _kilobytes(process: int) -> int:
    """Linux's proportional set size."""
    with suppress(OSError, IndexError):
        folder = Path(f"/proc/{process}")
        own = int(re.findall(r"Pss:\s*(\d+)", (folder / "smaps_rollup").read_text())[0])
        lists = (path.read_text().split() for path in folder.glob("task/*/children"))
        return own + sum(_kilobytes(int(child)) for children in lists for child in children)
    return 0
