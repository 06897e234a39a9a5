"""The cost of a navigation step, against hand-written SPARQL that gives the same answers.

    python -m benchmarks.walk DATA [--repeats N] [--steps]

DATA holds `mondial/europe.ttl.gz`, the European part of Wolfgang May's Mondial database. The two
sides take turns at each step, and each step counts with its best time. Navigator's cache of answers
is emptied before every step. Detecting the label property happens once, and is reported apart.
"""

import argparse
import math
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph
import requests

from acn.jobs.deadline import Deadline
from acn.navigation.explorer import Explorer
from acn.navigation.place import NavigationPlace, View
from acn.opening import open_sources
from acn.query.tree import Query
from acn.rdf.reading import Reader
from acn.rdf.terms import parse_term
from acn.sources.endpoint import EndpointSource
from acn.sparql.results import Table
from benchmarks.walk_baseline import PAGE, Answer, Select, answer, in_memory, over_http
from benchmarks.walk_steps import STEPS, Step
from tests.support.respelling import respelt
from tests.support.servers import MISSING, oxigraph_program, oxigraph_server

MOST_REQUESTS = 3
MOST_RATIO = 2.0


class CountingEndpoint(EndpointSource):
    def __init__(self, url: str) -> None:
        super().__init__(url)
        self.queries: list[str] = []

    def select(self, query: str, deadline: Deadline) -> Table:
        self.queries.append(query)
        return super().select(query, deadline)


@dataclass(slots=True)
class Cost:
    ours: float = math.inf
    by_hand: float = math.inf
    requests: int = 0


def follow(place: NavigationPlace | None, click: str) -> tuple[Query, View]:
    action, _, target = click.partition(" ")
    if place is None or action == "start":
        return Query(), View()
    if action == "find":
        return place.query, View(find=target)
    if action == "page":
        return place.query, View(offset=(int(target) - 1) * PAGE)
    if action == "move":
        column = place.columns[int(target)].name
        return next(move.query for move in place.moves() if move.column == column), View()
    fitting = (s for s in place.suggestions if s.kind == action)
    return next(s.query for s in fitting if s.value.removesuffix(">").endswith(target)), View()


def differences(place: NavigationPlace, view: View, expected: Answer) -> Iterator[str]:
    rows = [tuple(term and str(term) for term in row) for row in place.result.rows]
    if not (place.result.exact and place.counts_exact):
        yield "a sample was used"
    if (rows, place.result.total) != (expected.rows, expected.total):
        yield "the rows differ"
    for kind in ("class", "property", "inverse", "term"):
        ours = {s.value: s.count for s in place.suggestions if s.kind == kind}
        theirs = expected.counts.get(kind, {})
        # Of the values with the last count, a file's are cut by name and the baseline's by IRI.
        last = min(theirs.values()) if kind == "term" and len(theirs) >= PAGE else None
        if any(count != theirs.get(value, last) for value, count in ours.items()):
            yield f"the {kind} counts differ"
        # Navigator leaves out what the query says already, and what does not match a search.
        wanted = 0 if view.find and kind != "term" else min(len(theirs), PAGE) - 1
        if len(ours) < wanted and "not" not in place.sentence.split():
            yield f"{kind} suggestions are missing"
    for term, label in place.labels.items():
        if str(term) in expected.names and parse_term(expected.names[str(term)]).value != label:
            yield f"the name of {term} differs"


def measure(explorer: Explorer, select: Select, repeats: int) -> list[tuple[Step, Cost]]:
    source = explorer.source
    sent = source.queries if isinstance(source, CountingEndpoint) else []
    costs = [(step, Cost()) for step in STEPS]
    for _ in range(repeats):
        place = None
        for step, cost in costs:
            query, view = follow(place, step.click)
            explorer.clear_cache(profile=False)
            sent.clear()
            start = time.perf_counter()
            place = explorer.visit(query, view)
            middle = time.perf_counter()
            expected = answer(select, step, view.offset)
            cost.by_hand = min(cost.by_hand, time.perf_counter() - middle)
            cost.ours = min(cost.ours, middle - start)
            cost.requests = max(cost.requests, len(sent))
            if wrong := list(differences(place, view, expected)):
                sys.exit(f"After “{step.click}”, at “{place.sentence}”: {'; '.join(wrong)}.")
    return costs


def report(title: str, explorer: Explorer, select: Select, repeats: int, each: bool) -> bool:
    """Print the figures, and say whether they meet the targets."""
    with closing(explorer):
        start = time.perf_counter()
        explorer.context()
        profile = time.perf_counter() - start
        costs = measure(explorer, select, repeats)
    print(f"{title}: {len(costs)} steps with the same answers")
    for step, cost in costs if each else ():
        print(f"  {step.click:28}{cost.ours * 1000:7.1f} ms{cost.by_hand * 1000:7.1f} ms by hand")
    ours, by_hand = sum(c.ours for _, c in costs), sum(c.by_hand for _, c in costs)
    most = max(cost.requests for _, cost in costs)
    print(f"  Navigator {ours:.2f} s, by hand {by_hand:.2f} s, ratio {ours / by_hand:.2f}")
    # The first place counts the whole graph, which costs both sides the same and hides overhead.
    later = [cost for step, cost in costs if step.click != "start"]
    ratio = sum(c.ours for c in later) / sum(c.by_hand for c in later)
    print(f"  ratio without the {len(costs) - len(later)} visits to the first place {ratio:.2f}")
    print(f"  slowest step {max(c.ours for _, c in costs):.2f} s, label profile {profile:.2f} s")
    if most:
        print(f"  at most {most} requests a step, {sum(c.requests for _, c in costs)} in all")
    return most <= MOST_REQUESTS and ours <= MOST_RATIO * by_hand


def main() -> None:
    parser = argparse.ArgumentParser(description="Time a fixed walk against hand-written SPARQL.")
    parser.add_argument("data", type=Path, help="the folder that holds mondial/europe.ttl.gz")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--steps", action="store_true", help="print the times of each step")
    options = parser.parse_args()
    path = options.data / "mondial" / "europe.ttl.gz"
    if not path.is_file() or options.repeats < 1:
        parser.error(f"needs {path}, and at least one repeat")
    if not oxigraph_program():
        parser.error(MISSING)

    store = pyoxigraph.Store()
    store.extend(Reader([path]).quads())
    settings = options.repeats, options.steps
    with tempfile.TemporaryDirectory() as scratch:
        # Oxigraph takes 15 and 15.0 for one term, so both sides get its spelling.
        [source] = open_sources([respelt(path, Path(scratch))])
    met = report("In memory", Explorer(source), in_memory(store), *settings)
    with oxigraph_server(path) as url, requests.Session() as session:
        remote = Explorer(CountingEndpoint(url))
        met &= report("Through a server", remote, over_http(session, url), *settings)
    if not met:
        sys.exit(f"Missed: at most {MOST_REQUESTS} requests a step, and a ratio of {MOST_RATIO}.")


if __name__ == "__main__":
    main()
