"""Compiling every kernel ahead of its use: `python -m acn.warming`."""

import subprocess
import sys

from acn.completion import warming as completion
from acn.completion.method import METHODS
from acn.fca.context import FormalContext
from acn.fca.enumeration import count
from acn.neighbors import warming as neighbors


def warm_apart() -> None:
    """Compile the kernels in another process, which stalls no thread here, and then load them."""
    # If it fails, the same failure is met and reported below.
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, check=False)
    neighbors.warm()


if __name__ == "__main__":
    neighbors.warm()
    count(FormalContext.of({"a": "x", "b": "y"}))
    for method in METHODS.values():
        completion.warm(method)
