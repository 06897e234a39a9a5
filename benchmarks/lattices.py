"""Enumerating the concepts of a context, against the `concepts` package.

    python -m benchmarks.lattices DATA

Both list every extent and intent as integers. Ours is timed warm, as the best of five. The
package's Close-by-One is only in its development version (xflr6/concepts on GitHub), which must be
on the path: the release walks the lattice instead, and would be an unfairly slow baseline.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import concepts as peer

from acn.fca.enumeration import concepts, count
from acn.fca.reading.burmeister import read_cxt
from acn.rdf.reading import read_text

LEAST_RATIO, MOST_MEGABYTES = 30, 500


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def digest(found: Iterable[tuple[int, int]]) -> list[int]:
    return sorted(hash((int(extent), int(intent))) for extent, intent in found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    path = parser.parse_args().data / "fca" / "mushroom.cxt.gz"
    if not hasattr(peer, "algorithms"):
        sys.exit("Put the development version of `concepts` on PYTHONPATH.")
    fast_generate_from = peer.algorithms.fast_generate_from
    context = read_cxt(path.name, "".join(read_text(path)))
    ours = digest(concepts(context))
    counted = min(seconds(lambda: count(context)) for _ in range(5))
    listed = min(seconds(lambda: sum(1 for _ in concepts(context))) for _ in range(5))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1_000

    objects, attributes = range(len(context.objects)), range(len(context.attributes))
    rows = [[bool(column >> at & 1) for column in context.columns] for at in objects]
    theirs = peer.Context([f"g{at}" for at in objects], [f"m{at}" for at in attributes], rows)
    baseline = seconds(lambda: sum(1 for _ in fast_generate_from(theirs)))
    print(f"{len(ours):,} concepts, in {megabytes:.0f} MB; `concepts` takes {baseline:.1f} s")
    for name, own in {"listed": listed, "counted": counted}.items():
        print(f"  {name}: {own:.2f} s, {baseline / own:.0f} times faster")
    if ours != digest(fast_generate_from(theirs)):
        sys.exit("The concepts differ.")
    if baseline / listed < LEAST_RATIO or megabytes > MOST_MEGABYTES:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
