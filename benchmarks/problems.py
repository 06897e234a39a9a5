"""How many planted errors a check finds, and how many of its first problems are planted or real."""

import argparse
import csv
import tempfile
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from acn.checking.checker import check, check_entity
from acn.checking.problem import Problem
from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from acn.rdf.terms import Blank, Iri, Literal, split_iri
from benchmarks.planting import Fact, Planter

REPORTED = {
    "mondial": ["mondial/europe.ttl.gz", "mondial/schema.ttl.gz"],
    "thesaurus": ["graphs/unesco-thesaurus.ttl.gz"],
    "music": ["graphs/dbpedia-music.ttl.gz"],
    "museum": ["graphs/museum.n3.gz"],
}
TUNING = {
    "mints": ["graphs/nomisma-mints.trig.gz"],
    "cube": ["graphs/cube-employment.ttl.gz"],
    "building": ["graphs/building.ttl.gz"],
    "schema": ["graphs/schemaorg-30.0.nq.gz"],
}
_FIRST = 20
_VERDICTS = Path(__file__).with_name("problem_verdicts.tsv")


def facts_of(paths: Sequence[Path]) -> list[Fact]:
    """The triples, with an IRI for each blank node, so that a planted error can be looked up."""
    with closing(open_sources(paths, lenient=True)[0]) as source:
        graph = source.graph()
        assert graph is not None
        terms = [Iri(f"urn:blank:{t.value}") if isinstance(t, Blank) else t for t in graph.terms]
        return [(terms[s], Iri(terms[p].value), terms[o]) for s, p, o in graph.triples().tolist()]


def written(facts: Sequence[Fact], path: Path) -> Path:
    path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in facts), "utf-8")
    return path


def key_of(graph: str, problem: Problem) -> tuple[str, str, str]:
    return graph, problem.kind, split_iri(problem.property.value)[1] if problem.property else ""


def measure(
    name: str,
    facts: list[Fact],
    seed: int,
    real: dict[tuple[str, ...], bool],
    counts: Counter[str],
    *,
    verbose: bool,
) -> None:
    planter = Planter(facts, seed)
    planted = list(planter.plant())
    with tempfile.TemporaryDirectory() as scratch:
        path = written(list(planter.facts), Path(scratch, "planted.nt"))
        with closing(Explorer(open_sources([path], lenient=True)[0], timeout=120)) as explorer:
            problems, hits = check(explorer, most=10_000).problems, set[str]()
            for error in planted:
                assert not isinstance(error.subject, Literal)
                own = check_entity(explorer, error.subject).problems
                found = [problem.q for problem in own if problem.property == error.property]
                hits.update(found)
                counts.update({f"planted {key}": 1 for key in (name, error.kind, "in all")})
                counts.update({f"found {k}": bool(found) for k in (name, error.kind, "in all")})
                if verbose and not found:
                    added = [
                        f[2] for f in planter.facts if f[:2] == (error.subject, error.property)
                    ]
                    print("  missed:", error.kind, error.subject, error.property, *added[-2:])
    for problem in problems[:_FIRST]:
        # A thing that was given a wrong class also lacks what that class has.
        is_planted = problem.q in hits or {e.subject for e in planted}.issuperset(problem.entities)
        verdict = is_planted or real.get(key_of(name, problem))
        for key in (name, "in all"):
            counts.update({f"listed {key}": 1, f"right {key}": bool(verdict)})
            counts.update({f"unread {key}": verdict is None, f"ours {key}": is_planted})
        if verbose and not verdict:
            print(
                f"  {'unread' if verdict is None else 'false'}:",
                *key_of(name, problem)[1:],
                f"{problem.score:.2f}",
                problem.text,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tuning", action="store_true", help="use the graphs that set the weights")
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13, 14, 15])
    parser.add_argument("--verbose", action="store_true", help="list what is missed or false")
    options, counts = parser.parse_args(), Counter[str]()
    with _VERDICTS.open(encoding="utf-8") as file:
        rows = csv.reader((line for line in file if line[0] != "#"), delimiter="\t")
        real = {tuple(row[:3]): row[3] == "real" for row in rows}
    graphs = TUNING if options.tuning else REPORTED
    for name, files in graphs.items():
        facts = facts_of([options.data / file for file in files])
        for seed in options.seeds:
            measure(name, facts, seed, real, counts, verbose=options.verbose)
    for key in dict.fromkeys(key.partition(" ")[2] for key in counts):
        print(f"{key}: found {counts[f'found {key}']} of {counts[f'planted {key}']}")
        if listed := counts[f"listed {key}"]:
            right, ours, unread = (counts[f"{n} {key}"] for n in ("right", "ours", "unread"))
            print(f"  of {listed} first: {ours} planted, {right - ours} real, {unread} unread")


if __name__ == "__main__":
    main()
