"""The time to find how two things are connected: on a large graph, and beside plain SPARQL."""

import argparse
import random
import statistics
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import combinations, product
from pathlib import Path

import pyoxigraph

from acn.connections.connection import Connections
from acn.connections.finder import connect
from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from acn.rdf.reading import Reader
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from benchmarks.wander import generated

_WORDED = {"the best kind": 1, "the first page": 20, "every kind": 1_000_000}
"""The kinds of connection to put into words. All are found and counted in each case."""


def plain_queries(start: Iri, end: Iri) -> Iterator[str]:
    """One query for each length and each choice of directions, which counts paths by property."""
    for length in range(1, 5):
        middles, verbs = [f"?m{at}" for at in range(1, length)], [f"?p{at}" for at in range(length)]
        nodes = [str(start), *middles, str(end)]
        tests = [f"{verb} != {TYPE}" for verb in verbs] + [f"!isLiteral({m})" for m in middles]
        tests += (f"!sameTerm({one}, {other})" for one, other in combinations(nodes, 2))
        filters = " ".join(f"FILTER({test})" for test in tests)
        for directions in product((1, -1), repeat=length):
            triples = (
                " ".join([nodes[at], verbs[at], nodes[at + 1]][::direction])
                for at, direction in enumerate(directions)
            )
            keys = " ".join(verbs)
            where = f"{' . '.join(triples)} {filters}"
            yield f"SELECT {keys} (COUNT(*) AS ?n) {{ {where} }} GROUP BY {keys}"


def timed(explorer: Explorer, start: Iri, end: Iri, most: int) -> tuple[Connections, float]:
    before = time.perf_counter()
    return connect(explorer, start, end, most=most), time.perf_counter() - before


def beside_sparql(path: Path, pairs: int, seed: int) -> None:
    store, rng = pyoxigraph.Store(), random.Random(seed)
    store.extend(Reader([path]).quads())
    things = sorted({q.subject.value for q in store if isinstance(q.subject, pyoxigraph.NamedNode)})
    times = []
    with closing(Explorer(open_sources([path])[0], timeout=120)) as explorer:
        explorer.context()
        for _ in range(pairs):
            start, end = map(Iri, rng.sample(things, 2))
            runs = [timed(explorer, start, end, most) for most in _WORDED.values()]
            before, paths = time.perf_counter(), 0
            for text in plain_queries(start, end):
                solutions = store.query(text)
                assert isinstance(solutions, pyoxigraph.QuerySolutions)
                paths += sum(int(row["n"].value) for row in solutions)
            times.append([*(seconds for _, seconds in runs), time.perf_counter() - before])
            assert paths == sum(each.count for each in runs[-1][0].connections), (start, end)
    plain = sum(each[-1] for each in times)
    print(f"{pairs} pairs with the same counts. Plain SPARQL takes {plain:.2f} s")
    for at, name in enumerate(_WORDED):
        ours, median = sum(t[at] for t in times), statistics.median(t[-1] / t[at] for t in times)
        print(f"{name}: {ours:.2f} s, ratio {plain / ours:.1f}, for the median pair {median:.1f}")


def on_large_graph(folder: Path, triples: int, pairs: int, seed: int) -> None:
    rng = random.Random(seed)
    drawn = [rng.sample(range(triples // 10), 2) for _ in range(pairs)]
    with closing(Explorer(open_sources([generated(folder, triples)[1]])[0], timeout=120)) as opened:
        opened.context()
        for name, most in _WORDED.items():
            some = drawn[: 10 if name == "every kind" else None]
            runs = [timed(opened, Iri(f"urn:x:e{a}"), Iri(f"urn:x:e{b}"), most) for a, b in some]
            good = sum(found.searched_all and seconds <= 1 for found, seconds in runs)
            times, kinds = [seconds for _, seconds in runs], [found.total for found, _ in runs]
            print(f"{name}: {good} of {len(runs)} pairs searched in full within a second")
            print(f"  median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
            print(
                f"  kinds of connection: median {statistics.median(kinds):.0f}, most {max(kinds)}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder that holds mondial/")
    parser.add_argument("--folder", type=Path, help="where to keep the generated graph")
    parser.add_argument("--triples", type=int, default=10_000_000)
    parser.add_argument("--pairs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.data:
        beside_sparql(options.data / "mondial/europe.ttl.gz", options.pairs, options.seed)
    if options.folder:
        on_large_graph(options.folder, options.triples, options.pairs, options.seed)


if __name__ == "__main__":
    main()
