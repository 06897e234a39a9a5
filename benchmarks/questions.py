"""Time the SPARQL that we write for the fixture's questions against the independent queries."""

import argparse
import math
import sys
import time
from contextlib import closing
from pathlib import Path

import pyoxigraph

from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from acn.rdf.reading import Reader
from tests.questions.answers import Expected
from tests.questions.clicking import effort, follow
from tests.questions.fixture import GRAPHS, QUESTIONS, WITH_BAD_IRIS

MOST_RATIO = 1.5


def seconds(store: pyoxigraph.Store, sparql: str) -> float:
    start = time.perf_counter()
    solutions = store.query(sparql, use_default_graph_as_union=True)
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    sum(1 for _ in solutions)
    return time.perf_counter() - start


def measure(data: Path, graph: str, repeats: int) -> dict[str, tuple[float, float]]:
    """For each question, the best time of our query and of the other."""
    paths, store, times = [data / name for name in GRAPHS[graph]], pyoxigraph.Store(), {}
    lenient = graph in WITH_BAD_IRIS
    store.extend(Reader(paths, lenient=lenient).quads())
    with closing(Explorer(open_sources(paths, lenient=lenient)[0], timeout=120)) as explorer:
        for question in (question for question in QUESTIONS if question.graph == graph):
            place = follow(explorer, question.clicks)
            Expected(question, explorer.source).check(explorer, place.query, question.columns)
            ours = theirs = math.inf
            for _ in range(repeats):
                ours = min(ours, seconds(store, place.sparql))
                theirs = min(theirs, seconds(store, question.query))
            times[question.id] = ours, theirs
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mondial/ and graphs/")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if not (options.data / "graphs").is_dir() or options.repeats < 1:
        parser.error(f"needs {options.data / 'graphs'}, and at least one repeat")
    times: dict[str, tuple[float, float]] = {}
    for graph in GRAPHS:
        times |= measure(options.data, graph, options.repeats)
    for id, (ours, theirs) in sorted(times.items(), key=lambda entry: entry[1][1] - entry[1][0])[
        :8
    ]:
        print(f"  {id:24}{ours * 1000:8.1f} ms{theirs * 1000:8.1f} ms independently")
    ours, theirs = map(sum, zip(*times.values(), strict=True))
    clicks = sum(effort(question.clicks)[0] for question in QUESTIONS) / len(QUESTIONS)
    print(f"{len(times)} questions with the same answers, in {clicks:.1f} clicks on average")
    print(f"Navigator {ours:.3f} s, independent {theirs:.3f} s, ratio {ours / theirs:.2f}")
    if ours > MOST_RATIO * theirs:
        sys.exit(f"Missed: a ratio of at most {MOST_RATIO}.")


if __name__ == "__main__":
    main()
