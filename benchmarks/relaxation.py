"""Approximate answers on Mondial, beside an enumeration of relaxed queries on Oxigraph.

python -m benchmarks.relaxation DATA_FOLDER [--steps N]

Both sides may weaken or drop the same number of conditions, and must find the same answers. The
enumeration tries only a variable for a constant, and dropping: it is spared wider bounds.
"""

import argparse
import itertools
import re
import time
from collections.abc import Iterator
from pathlib import Path

import pyoxigraph

from acn.neighbors.context import GraphContext
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.partition import Relaxation
from acn.rdf.reading import Reader
from acn.sparql.importing import read_to_relax
from benchmarks.neighbors import MONDIAL, REPEATS, context_of

HEAD = f"BASE <{MONDIAL}> PREFIX : <{MONDIAL}meta#> SELECT DISTINCT ?x"
QUERIES = {
    "lakes": """?x a :Lake; ?x :locatedIn <countries/CH/>; ?x :locatedIn <countries/D/>
        ; ?x :flowsInto <rivers/Rhein/>; ?x :depth ?depth FILTER(?depth > 300)""",
    "capitals": """?x a :Country; ?x :neighbor <countries/D/>; ?x :capital ?c; ?c a :City
        ; ?c :population ?n FILTER(?n > 2500000); ?c :locatedAt ?r
        ; ?r :flowsInto <seas/Nordsee/>""",
    "peaks": """?x a :Mountain; ?x :elevation ?e FILTER(?e > 4000); ?x :inMountains ?m
        ; ?m :name "Alps"; ?x :locatedIn ?c; ?c a :Country; ?c :neighbor <countries/E/>
        ; ?c :isMember <organizations/EU/>; ?x :type "volcano" """,
    "borders": """?x a :River; ?x :locatedIn ?a; ?x :locatedIn ?b; ?a :neighbor ?b; ?a a :Country
        ; ?b a :Country; ?a :isMember <organizations/NATO/>; ?b :area ?s FILTER(?s > 500000)
        ; ?x :flowsInto ?sea; ?sea a :Sea; ?sea :locatedIn ?a; ?x :length ?l FILTER(?l > 1000)""",
    "cities": """?x a :City; ?x :population ?n FILTER(?n > 500000); ?x :locatedAt ?r; ?r a :River
        ; ?r :length ?l FILTER(?l > 800); ?r :flowsThrough ?k; ?k a :Lake; ?c :hasCity ?x
        ; ?c a :Country; ?c :isMember <organizations/EU/>; ?c :neighbor <countries/CH/>
        ; ?k :locatedIn ?c; ?x :elevation ?e FILTER(?e < 50)
        ; ?o :hasHeadq ?x; ?o a :Organization""",
    "states": """?x a :Country; ?x :isMember <organizations/EU/>; ?x :isMember <organizations/NATO/>
        ; ?x :isMember <organizations/OECD/>; ?x :neighbor <countries/F/>
        ; ?x :neighbor <countries/A/>
        ; ?x :population ?n FILTER(?n > 50000000); ?x :area ?s FILTER(?s < 300000)
        ; ?x :inflation ?i FILTER(?i < 2); ?x :government "republic"; ?x :capital ?c; ?c a :City
        ; ?c :locatedAt ?r; ?r a :River; ?r :flowsInto ?sea; ?sea a :Sea; ?sea :locatedIn ?x
        ; ?m :locatedIn ?x; ?m a :Volcano; ?m :elevation ?e FILTER(?e > 3000)""",
}


def forms_of(condition: str, index: int) -> list[str]:
    """The condition, then its form with any value, if it has a constant or a bound."""
    subject, property, value = condition.split(maxsplit=2)
    is_weakened = property != "a" and (not value.startswith("?") or "FILTER" in value)
    return [condition, *[f"{subject} {property} ?any{index}"] * is_weakened]


def relaxed_queries(conditions: list[str], steps: int) -> Iterator[str]:
    """Each connected query within the steps, once."""
    forms = [forms_of(condition, index) for index, condition in enumerate(conditions)]
    for count in range(steps + 1):
        for touched in itertools.combinations(range(len(forms)), count):
            for choice in itertools.product(*([*forms[i][1:], ""] for i in touched)):
                changes = dict(zip(touched, choice, strict=True))
                kept = [text for i, own in enumerate(forms) if (text := changes.get(i, own[0]))]
                if ordered := _connected(kept):
                    yield f"{HEAD} {{ {' . '.join(ordered)} }}"


def _connected(conditions: list[str]) -> list[str]:
    pending = {text: set(re.findall(r"\?\w+", text)) for text in conditions}
    reached, ordered = {"?x"}, []
    while text := next((text for text, own in pending.items() if own & reached), None):
        reached |= pending.pop(text)
        ordered.append(text)
    return [] if pending else ordered


def ours(context: GraphContext, text: str, steps: int | None) -> tuple[float, set[str]]:
    conjunction, times = conjunction_of(read_to_relax(text, {}).query), []
    for _ in range(REPEATS):
        started = time.perf_counter()
        found = Relaxation(context, conjunction, lambda _: (), steps).neighbors()
        times.append(time.perf_counter() - started)
    return sorted(times)[REPEATS // 2], {str(m[0]) for c in found.concepts for m in c.members}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--steps", type=int, default=3)
    arguments = parser.parse_args()
    path = arguments.data / "mondial/europe.ttl.gz"
    context, store = context_of(path), pyoxigraph.Store()
    store.extend(Reader([path]).quads())

    print("| query | conditions | relaxed queries | enumeration | ours | ratio | ours, unbounded |")
    print("|---|---|---|---|---|---|---|")
    for name, listed in QUERIES.items():
        conditions = [condition.strip() for condition in listed.split(";")]
        queries, answers = list(relaxed_queries(conditions, arguments.steps)), set()
        started = time.perf_counter()
        for query in queries:
            rows = store.query(query)
            assert isinstance(rows, pyoxigraph.QuerySolutions)
            answers |= {str(row[0]) for row in rows}
        theirs = time.perf_counter() - started
        taken, found = ours(context, queries[0], arguments.steps)
        assert found == answers, (name, found ^ answers)
        print(
            f"| {name} | {len(conditions)} | {len(queries):,} | {theirs:.2f} s "
            f"| {1000 * taken:.0f} ms | {theirs / taken:.0f} "
            f"| {1000 * ours(context, queries[0], None)[0]:.0f} ms |",
            flush=True,
        )


if __name__ == "__main__":
    main()
