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

from acn.connections.finder import connect
from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from acn.rdf.reading import Reader
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from benchmarks.wander import generated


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


def beside_sparql(path: Path, pairs: int, seed: int) -> None:
    store, rng = pyoxigraph.Store(), random.Random(seed)
    store.extend(Reader([path]).quads())
    subjects = {quad.subject for quad in store if isinstance(quad.subject, pyoxigraph.NamedNode)}
    things, ours, theirs = (
        sorted(Iri(s.value).value for s in subjects),
        list[float](),
        list[float](),
    )
    with closing(Explorer(open_sources([path])[0], timeout=120)) as explorer:
        explorer.context()
        for _ in range(pairs):
            start, end = map(Iri, rng.sample(things, 2))
            before = time.perf_counter()
            found = connect(explorer, start, end)
            between, paths = time.perf_counter(), 0
            for text in plain_queries(start, end):
                solutions = store.query(text)
                assert isinstance(solutions, pyoxigraph.QuerySolutions)
                paths += sum(int(row["n"].value) for row in solutions)
            ours.append(between - before)
            theirs.append(time.perf_counter() - between)
            assert paths == sum(connection.count for connection in found.connections), (start, end)
    print(
        f"{pairs} pairs with the same counts: {sum(ours):.2f} s, plain SPARQL {sum(theirs):.2f} s"
    )
    ratios = sorted(slow / quick for slow, quick in zip(theirs, ours, strict=True))
    print(
        f"ratio {sum(theirs) / sum(ours):.1f}, for the median pair {statistics.median(ratios):.1f}"
    )


def on_large_graph(folder: Path, triples: int, pairs: int, seed: int) -> None:
    rng, times, good, kinds = random.Random(seed), list[float](), 0, list[int]()
    with closing(Explorer(open_sources([generated(folder, triples)[1]])[0])) as explorer:
        explorer.context()
        for _ in range(pairs):
            start, end = (Iri(f"urn:x:e{n}") for n in rng.sample(range(triples // 10), 2))
            before = time.perf_counter()
            found = connect(explorer, start, end)
            times.append(time.perf_counter() - before)
            good += found.complete and times[-1] <= 1
            kinds.append(found.total)
    print(f"{good} of {pairs} pairs complete within a second, on {triples:,} triples")
    print(f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
    print(f"kinds of connection: median {statistics.median(kinds):.0f}, most {max(kinds)}")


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
