"""Time `navigator load` against Oxigraph's own bulk load, and the opening of the store.

    python -m benchmarks.loading FOLDER [--triples N] [--alone]

FOLDER keeps the graph and its store.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pyoxigraph

from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from benchmarks.skewed import write_skewed

MOST_MEGABYTES = 8_000


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*")) / 1e6


def bulk_load(path: Path) -> tuple[int, float, float]:
    """The triples, the seconds to load them, and the megabytes on disk after a compaction."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        start, store = time.perf_counter(), pyoxigraph.Store(folder)
        store.bulk_load(path=path)
        seconds = time.perf_counter() - start
        store.optimize()
        return len(store), seconds, megabytes(Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--triples", type=int, default=1_000_000)
    parser.add_argument("--alone", action="store_true", help="without Oxigraph")
    options = parser.parse_args()
    path, store = (options.folder / f"{options.triples}.{end}" for end in ("nt", "store"))
    if not path.exists():
        write_skewed(path, options.triples)
    program, start = Path(sys.executable).with_name("navigator"), time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen([program, "load", path, "--store", store]).pid, 0)
    ours, peak = time.perf_counter() - start, usage.ru_maxrss / 1e3
    with closing(Explorer(open_sources([store])[0])) as explorer:
        place, size = explorer.visit(), explorer.capabilities.triples
        opened = time.perf_counter() - start - ours
    print(f"Navigator: {ours:.1f} s, {peak:,.0f} MB of memory, {megabytes(store):,.0f} MB on disk")
    print(f"opening the store, with its first page: {opened:.2f} s")
    is_met = not status and place.counts_exact and peak <= MOST_MEGABYTES
    if not options.alone:
        count, theirs, disk = bulk_load(path)
        print(f"Oxigraph: {theirs:.1f} s, {disk:,.0f} MB on disk; ratio {ours / theirs:.2f}")
        is_met &= count == size and ours <= theirs and megabytes(store) < disk
    if not is_met:
        sys.exit("A target is missed, or the store differs from Oxigraph's.")


if __name__ == "__main__":
    main()
