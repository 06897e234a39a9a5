"""The size of a default install, and the time from `navigator serve` to its first page.

The baseline is a Flask application that serves one word, from the same install.
"""

import argparse
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.request import urlopen

_CHECKOUT = Path(__file__).resolve().parent.parent
_BARE = """
import flask, waitress
app = flask.Flask("bare")
app.get("/")(lambda: "hello")
server = waitress.create_server(app, host="127.0.0.1", port=0)
print(f"http://127.0.0.1:{server.effective_port}/", flush=True)
server.run()
"""
_REPEATS = 3


def first_page(command: list[str | Path], folder: Path) -> float:
    """The seconds from a command to the reply of the first address that it prints."""
    own = {"NAVIGATOR_STATE": f"{folder}/state", "NAVIGATOR_CACHE": f"{folder}/cache"}
    start, environment = time.perf_counter(), os.environ | own | {"PYTHONPATH": ""}
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, process_group=0
    ) as server:
        try:
            assert server.stdout
            address = re.search(r"http://\S+", server.stdout.readline())
            assert address, "the server did not start"
            urlopen(address[0], timeout=300).read()
            return time.perf_counter() - start
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def megabytes(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) // 10**6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mondial/")
    europe = parser.parse_args().data.resolve() / "mondial/europe.ttl.gz"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python, navigator = folder / "venv/bin/python", folder / "venv/bin/navigator"
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
        [packages] = folder.glob("venv/lib/*/site-packages")
        empty = megabytes(packages)
        install = [str(python), "-m", "pip", "install", "--quiet", str(_CHECKOUT)]
        subprocess.run(install, check=True, env=os.environ | {"PYTHONPATH": ""})
        sizes = {path.name: megabytes(path) for path in packages.iterdir() if path.is_dir()}
        largest = sorted(sizes, key=sizes.__getitem__, reverse=True)[:8]
        print(f"installed: {megabytes(packages) - empty} MB")
        print(*(f"  {name}: {sizes[name]} MB" for name in [*largest, "acn", "navigator"]), sep="\n")
        bare = statistics.median(first_page([python, "-c", _BARE], folder) for _ in range(_REPEATS))
        print(f"a bare Flask application: {bare:.2f} s")
        for name, sources in (("the demo", []), ("europe", [europe])):
            command: list[str | Path] = [navigator, "serve", *sources, "--port=0", "--no-browser"]
            first, *later = (first_page(command, folder) for _ in range(1 + _REPEATS))
            again = statistics.median(later)
            print(f"{name}: {first:.1f} s at first, then {again:.1f} s, ratio {again / bare:.1f}")


if __name__ == "__main__":
    main()
