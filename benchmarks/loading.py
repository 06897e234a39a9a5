"""Time `navigator load` against Oxigraph's own bulk load, and the opening of the store."""

import argparse
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import pyoxigraph

from acn.navigation.explorer import Explorer
from acn.opening import make_store, open_sources
from benchmarks.skewed import write_skewed

MOST_RATIO = 2.0


def bulk_load(path: Path, folder: Path) -> tuple[int, float, float]:
    """The triples, the seconds to load them, and those with the compaction that follows."""
    start, store = time.perf_counter(), pyoxigraph.Store(folder)
    store.bulk_load(path=path)
    loaded = time.perf_counter() - start
    store.optimize()
    compacted = time.perf_counter() - start
    return len(store), loaded, compacted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triples", type=int, default=1_000_000)
    triples = parser.parse_args().triples
    with tempfile.TemporaryDirectory() as scratch:
        path, store = Path(scratch, "skewed.nt"), Path(scratch, "store")
        write_skewed(path, triples)
        count, theirs, compacted = bulk_load(path, Path(scratch, "oxigraph"))
        start = time.perf_counter()
        manifest = make_store([path], store)
        ours = time.perf_counter() - start
        with closing(Explorer(open_sources([store])[0])) as explorer:
            place = explorer.visit()
            opened = time.perf_counter() - start - ours
    if manifest.triples != count or not place.counts_exact:
        sys.exit("The store differs from Oxigraph's, or its first page is not exact.")
    print(f"{count:,} triples: Navigator {ours:.1f} s, Oxigraph {theirs:.1f} s")
    print(f"ratio {ours / theirs:.2f}, or {ours / compacted:.2f} with Oxigraph's compaction")
    print(f"opening the store, with its first page: {opened:.2f} s")
    if ours > MOST_RATIO * theirs:
        sys.exit(f"Missed: a ratio of at most {MOST_RATIO}.")


if __name__ == "__main__":
    main()
