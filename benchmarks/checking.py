"""The time to check a large generated graph, beside the time to load it."""

import argparse
import time
from contextlib import closing
from pathlib import Path

from acn.checking.checker import check
from acn.checking.shapes import mined_shapes
from acn.navigation.explorer import Explorer
from acn.opening import make_store, open_sources
from benchmarks.skewed import write_skewed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--triples", type=int, default=10_000_000)
    options = parser.parse_args()
    path, store = (options.folder / f"{options.triples}.{end}" for end in ("nt", "store"))
    write_skewed(path, options.triples)
    start = time.perf_counter()
    make_store([path], store)
    loading = time.perf_counter() - start
    print(f"loading: {loading:.1f} s")
    for name, work in (("checking", check), ("mining shapes", mined_shapes)):
        start = time.perf_counter()
        with closing(Explorer(open_sources([store])[0], timeout=3_600)) as explorer:
            work(explorer)
        seconds = time.perf_counter() - start
        print(f"{name}: {seconds:.1f} s, {seconds / loading:.2f} times that")


if __name__ == "__main__":
    main()
