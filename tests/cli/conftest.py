import re
import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest

NAVIGATOR = Path(sysconfig.get_path("scripts"), "navigator")


@pytest.fixture
def run(tmp_path):
    """Run the installed command to its end. It must never show a traceback."""

    def run(*arguments):
        done = subprocess.run(
            [NAVIGATOR, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=120
        )
        assert "Traceback" not in done.stderr
        return done

    return run


class Server:
    def __init__(self, process):
        self.process = process
        announced = re.search(r" at ((http://127.0.0.1:(\d+))/\S*)", process.stdout.readline())
        assert announced, process.stderr.read()
        self.page, self.root, self.port = announced.groups()

    def stop(self, number):
        """The exit status, and what went to standard error."""
        self.process.send_signal(number)
        errors = self.process.communicate(timeout=120)[1]
        return self.process.returncode, errors


@pytest.fixture
def serve(tmp_path):
    """Start `navigator serve` on a free port."""
    processes = []

    def serve(*arguments, browser=False):
        options = ["--port", "0", *([] if browser else ["--no-browser"])]
        process = subprocess.Popen(
            [NAVIGATOR, "serve", *options, *arguments],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A shell that ran the tests in the background would leave Ctrl+C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        processes.append(process)
        return Server(process)

    yield serve
    for process in processes:
        with process:
            process.kill()
