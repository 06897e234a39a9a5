"""Whole steps on a file through HTTP, beside Oxigraph in memory in the same run.

    python -m benchmarks.steps analytic FOLDER
    python -m benchmarks.steps walks DATA [--seeds N...]

FOLDER keeps a generated graph of a million triples.
"""

import argparse
import re
import statistics
import sys
import time
from itertools import islice
from pathlib import Path

import pyoxigraph
import requests

from acn.query.permalink import encode
from acn.rdf.reading import Reader
from acn.sparql.importing import read_sparql
from benchmarks.served import served
from benchmarks.wander import EVERY_OPERATOR, Reply, Step, generated, wander

MOST_RATIO, MOST_OF_MEDIAN = 0.5, 10
_SIZES = "?x :{p} ?y ; :size0 ?n . ?y :size1 ?m"
_ANALYTIC = {
    "count": "SELECT ?c (COUNT(DISTINCT ?y) AS ?k) {{ ?x :{p} ?y ; a ?c }} GROUP BY ?c",
    "sum": "SELECT ?c (SUM(?n) AS ?k) {{ ?x :{p} ?y ; a ?c . ?y :size0 ?n }} GROUP BY ?c",
    "average": "SELECT ?y (AVG(?n) AS ?k) {{ ?x :{p} ?y ; :size0 ?n }} GROUP BY ?y",
    "formula": "SELECT DISTINCT ?x ?y (?n * 2 + ?m AS ?k) {{ " + _SIZES + " }}",
    "ratio": "SELECT DISTINCT ?x ?y (?n / ?m AS ?k) {{ " + _SIZES + " }}",
    "comparison": "SELECT DISTINCT ?x ?y {{ " + _SIZES + " FILTER(?n > ?m) }}",
    "triangle": "SELECT DISTINCT ?x ?y ?z {{ ?x :{p} ?y . ?y :p1 ?z . ?x :p2 ?z }}",
}
_COUNTS = (
    "SELECT ?k (COUNT(DISTINCT ?{0}) AS ?n_) {{ {1} OPTIONAL {{ ?{0} a ?k }} }} GROUP BY ?k",
    "SELECT ?k (COUNT(DISTINCT ?{0}) AS ?n_) {{ {1} OPTIONAL {{ ?{0} ?k [] }} }} GROUP BY ?k",
    "SELECT ?k (COUNT(DISTINCT ?{0}) AS ?n_) {{ {1} OPTIONAL {{ [] ?k ?{0} }} }} GROUP BY ?k",
)


def timed(session: requests.Session, url: str, step: Step) -> tuple[Reply, float]:
    start = time.perf_counter()
    reply: Reply = session.get(f"{url}/api/place", params=step, timeout=600).json()
    return reply, time.perf_counter() - start


def rows_in(store: pyoxigraph.Store, sparql: str) -> tuple[int, float]:
    start, solutions = time.perf_counter(), store.query(sparql)
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    return sum(1 for _ in solutions), time.perf_counter() - start


def analytic(folder: Path) -> bool:
    """Each form is asked once for each of five properties, so no cache has its answer."""
    path, store, are_met = generated(folder, 1_000_000)[0], pyoxigraph.Store(), True
    store.bulk_load(path=path)
    print("| question | rows | Navigator's step | Oxigraph's rows | ratio |")
    with served(path) as server, requests.Session() as session:
        server.settle()
        for name, form in _ANALYTIC.items():
            ours, theirs, totals = [], [], []
            for property in ("p9", "p1", "p2", "p3", "p4", "p5"):
                text = "PREFIX : <urn:x:> " + form.format(p=property)
                reply, seconds = timed(session, server.url, {"q": encode(read_sparql(text, {}))})
                total, baseline = rows_in(store, text)
                if (reply["total"], reply["exact"]) != (total, True):
                    sys.exit(f"{text} has {total} rows, and not {reply['total']}.")
                if property != "p9":  # The first warms both up.
                    ours.append(seconds)
                    theirs.append(baseline)
                    totals.append(total)
            means = (
                f"{1000 * statistics.mean(ours):.0f} ms | {1000 * statistics.mean(theirs):.0f} ms"
            )
            ratio = sum(ours) / sum(theirs)
            print(
                f"| {name} | {statistics.mean(totals):,.0f} | {means} | {ratio:.2f} |", flush=True
            )
            are_met &= ratio <= MOST_RATIO
    return are_met


def by_hand(store: pyoxigraph.Store, reply: Reply) -> float:
    """The seconds for a page of the shown query, its total, and the counts at its focus."""
    *declarations, text = re.split(r"(?m)^(PREFIX .*\n)", reply["sparql"])
    if not reply["columns"] or "Nothing is asked" in text:
        queries = [form.format("x", "").replace("OPTIONAL", "") for form in _COUNTS]
    else:
        queries = [f"SELECT * {{ {text}\n}} LIMIT 50", f"SELECT (COUNT(*) AS ?n_) {{ {text}\n}}"]
        if focus := reply.get("focus"):
            values = f"{{ SELECT DISTINCT ?{focus} {{ {{ {text}\n}} FILTER(BOUND(?{focus})) }} }}"
            queries += [form.format(focus, values) for form in _COUNTS]
    return sum(rows_in(store, "".join(declarations) + query)[1] for query in queries)


def walks(data: Path, seeds: list[int], length: int) -> bool:
    path, store, are_met = data / "mondial" / "europe.ttl.gz", pyoxigraph.Store(), True
    store.extend(Reader([path]).quads())
    print("| seed | Navigator | plain SPARQL | ratio | median | slowest | too large to compare |")
    for seed in seeds:
        with served(path) as server:
            walk = islice(wander(server.url, seed, EVERY_OPERATOR), length)
            steps = list({str(step): step for step in walk}.values())
        with served(path) as server, requests.Session() as session:
            server.settle()
            taken = [timed(session, server.url, step) for step in steps]
        if failed := [reply["error"] for reply, _ in taken if "error" in reply]:
            sys.exit(f"A step failed: {failed[0]}")
        # Oxigraph lists every row to count them, which cannot be stopped.
        compared = [(reply, seconds) for reply, seconds in taken if reply["total"] < 1_000_000]
        ours, theirs = sum(s for _, s in compared), sum(by_hand(store, r) for r, _ in compared)
        median, slowest = (pick(s for _, s in taken) for pick in (statistics.median, max))
        print(
            f"| {seed} | {ours:.1f} s | {theirs:.1f} s | {ours / theirs:.2f} | "
            f"{1000 * median:.0f} ms | {1000 * slowest:.0f} ms | {len(taken) - len(compared)} |",
            flush=True,
        )
        are_met &= ours <= theirs and slowest < MOST_OF_MEDIAN * median
    return are_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["analytic", "walks"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--steps", type=int, default=200)
    options = parser.parse_args()
    if options.kind == "analytic":
        is_met = analytic(options.folder)
    else:
        is_met = walks(options.folder, options.seeds, options.steps)
    if not is_met:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
