"""How well the ten most similar entities share a property that was removed from the graph.

python -m benchmarks.held_out DATA_FOLDER [--tuning] [--entities N] [--seed K]
"""

import argparse
import random
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acn.navigation.explorer import Explorer
from acn.neighbors.candidates import rarest_class
from acn.neighbors.context import GraphContext
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import SimilaritySearch
from acn.neighbors.neighborhood import Neighborhood
from acn.neighbors.ties import DEEPEST, TieBreaker
from acn.opening import open_sources
from acn.query.property_paths import PredicatePath, PropertyPath, sequence
from acn.query.relinking import link_by
from acn.query.tree import Query, Variable
from acn.rdf.graph import NODE_MASK, SHIFT, Graph, Ints
from acn.rdf.terms import Blank, Iri, Term, split_iri
from acn.schema.owl import ON_PROPERTY, Restriction

TOP = 10
METHODS = ("class first", "nearest first", "depth 1", "Jaccard", "Jaccard, as read")

FILES = {
    "world": ["mondial/world.ttl.gz"],
    "music": ["graphs/dbpedia-music.ttl.gz"],
    "mints": ["graphs/nomisma-mints.trig.gz"],
    "schema.org": ["graphs/schemaorg-30.0.nq.gz"],
    "europe": ["mondial/europe.ttl.gz"],
    "thesaurus": ["graphs/unesco-thesaurus.ttl.gz"],
    "museum": ["graphs/museum.n3.gz"],
    "plants": ["graphs/plant-ontology.owl.gz"],
    "building": ["graphs/building.ttl.gz", "versions/brick/Brick-1.3.ttl.gz"],
}


class Task(NamedTuple):
    graph: str
    path: str
    """Local names joined by `/`. `^` is backwards, and `some:` a restriction."""
    also: str = ""
    """The properties that are removed besides the path's last, since they say the same."""


TUNING = [
    *(Task("world", name) for name in ("language", "religion", "encompassed", "inMountains")),
    *(Task("world", name) for name in ("locatedIn", "flowsInto")),
    *(Task("music", name) for name in ("writer", "producer", "artist", "^track")),
    Task("mints", "broader", "isPartOf"),
    Task("mints", "isPartOf"),
    *(Task("schema.org", name) for name in ("subClassOf", "domainIncludes", "rangeIncludes")),
]
REPORTED = [
    Task("europe", "wasDependentOf"),
    Task("europe", "^languageInfo-/onLanguage"),
    Task("europe", "inMountains"),
    Task("europe", "locatedAt"),
    Task("thesaurus", "broader", "narrower"),
    Task("thesaurus", "related"),
    Task("thesaurus", "^member"),
    Task("museum", "P108i_was_produced_by/P14_carried_out_by"),
    Task("museum", "P41i_was_classified_by/P42_assigned"),
    Task("museum", "P107i_is_current_or_former_member_of"),
    Task("plants", "subClassOf"),
    Task("plants", "some:BFO_0000050"),
    Task("building", "^feeds"),
    Task("building", "hasQuantity"),
    Task("building", "subClassOf"),
]


def expected_precision(groups: Iterable[Ints], relevant: Collection[int]) -> float:
    """The share of the first ten that is relevant, over all orders within each group."""
    hits, left = 0.0, TOP
    for members in groups:
        taken = min(left, len(members))
        hits += taken * np.isin(members, list(relevant)).mean()
        if not (left := left - taken):
            break
    return hits / TOP


class Jaccard:
    """The index of two entities' sets of pairs of a property and a value, in both directions."""

    def __init__(self, graph: Graph, skipped: Collection[int] = ()) -> None:
        self._graph, self._skipped = graph, list(skipped)
        owners = np.repeat(np.arange(len(graph.terms)), np.diff(graph.starts))
        kept = ~np.isin(graph.edges >> SHIFT, self._skipped)
        self._sizes = np.bincount(owners[kept], minlength=len(graph.terms))[: graph.entities]

    def groups(self, node: int, peers: Ints) -> Iterator[Ints]:
        """The other entities in groups of equal index, with `peers` first."""
        graph, shared = self._graph, np.zeros(len(self._graph.terms))
        for edge in graph.around(node).tolist():
            if edge >> SHIFT not in self._skipped:
                shared[graph.targets(edge & NODE_MASK, edge >> SHIFT ^ 1)] += 1
        shared = shared[: graph.entities]
        scores = shared / np.maximum(1, self._sizes + self._sizes[node] - shared)
        scores[peers] += 2
        scores[node] = -1
        return (np.flatnonzero(scores == score) for score in np.unique(scores)[:0:-1])


def our_groups(context: GraphContext, node: int, deepest: int, *, by_class: bool) -> list[Ints]:
    first = Neighborhood(context, [context.terms[node]], SearchOptions(), is_brief=True)
    search = TieBreaker(first, deepest, by_class=by_class)
    search.refine()
    candidates = first.partition.matcher.problem.candidates[:, 0]
    return [candidates[group.rows] for group in search.groups(TOP)[0]]


def hold_out(whole: Explorer, task: Task, file: Path) -> dict[Term, set[Term]]:
    """Write the graph without a task's properties, and give each entity's removed values."""
    graph, context = whole.source.graph(), whole.context()
    assert graph
    triples, restrictions = graph.triples(), whole.schema.conventions.restrictions
    known = [*restrictions.properties, *context.backend.profile.used]
    named = {split_iri(iri.value)[1]: iri for iri in reversed(known)}

    def step(text: str) -> PropertyPath:
        if text.startswith("some:"):
            return Restriction(named[text.removeprefix("some:")]).path()
        return PredicatePath(named[text.removeprefix("^")], text.startswith("^"))

    texts = task.path.split("/")
    query = Query(Variable(0, link_by(sequence(*map(step, texts)), Variable(1))))
    values = defaultdict[Term, set[Term]](set)
    for entity, value in context.backend.solutions([query], None, context.budget)[0].rows:
        if isinstance(entity, Iri) and value and not isinstance(value, Blank):
            values[entity].add(value)
    removed = {named[n] for n in (texts[-1].removeprefix("some:").lstrip("^"), *task.also.split())}
    terms: list[Term] = list(graph.terms)
    with file.open("w", encoding="utf-8") as lines:
        for s, p, o in ((terms[s], terms[p], terms[o]) for s, p, o in triples.tolist()):
            if not (
                o in removed if p == ON_PROPERTY else p in removed and not isinstance(o, Blank)
            ):
                lines.write(f"{s} {p} {o} .\n")
    return values


def measure(
    context: GraphContext, values: Mapping[Term, set[Term]], entities: int, seed: int
) -> np.ndarray:
    """For each sampled entity that shares a removed value, the precision of each method."""
    graph, holders = context.stated, defaultdict[Term, set[int]](set)
    nodes = {graph.node(entity): own for entity, own in values.items() if graph.is_node(entity)}
    for node, own in nodes.items():
        for value in own:
            holders[value].add(node)
    asked = sorted(node for node, own in nodes.items() if any(len(holders[v]) > 1 for v in own))
    plain, rows = Jaccard(graph), []
    read = Jaccard(context.graph, {*context.idle_labels([]), 2 * len(graph.terms)})
    for node in random.Random(seed).sample(asked, min(entities, len(asked))):
        kind = rarest_class(context, node)
        peers = np.array([] if kind is None else context.entailment.instances(kind), int)
        rankings: Sequence[Iterable[Ints]] = [
            our_groups(context, node, DEEPEST, by_class=True),
            our_groups(context, node, DEEPEST, by_class=False),
            our_groups(context, node, 1, by_class=True),
            plain.groups(node, peers),
            read.groups(node, peers),
        ]
        relevant = set[int]().union(*(holders[value] for value in nodes[node]))
        rows.append([expected_precision(ranking, relevant) for ranking in rankings])
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tuning", action="store_true", help="the tasks on which to try changes")
    parser.add_argument("--entities", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()

    print(f"| graph | held out | entities | {' | '.join(METHODS)} | gain |")
    print("|---" * (4 + len(METHODS)) + "|")
    means = []
    for task in TUNING if arguments.tuning else REPORTED:
        paths = [arguments.data / name for name in FILES[task.graph]]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "rest.nt"
            with closing(Explorer(open_sources(paths, lenient=True)[0], timeout=600)) as whole:
                values = hold_out(whole, task, file)
            with closing(Explorer(open_sources([file], lenient=True)[0], timeout=600)) as rest:
                context = SimilaritySearch(rest).prepare()
                assert context
                rows = measure(context, values, arguments.entities, arguments.seed)
        means.append(rows.mean(axis=0))
        gains = rows[:, 0] - rows[:, METHODS.index("Jaccard")]
        gain = f"{gains.mean():+.3f} ± {1.96 * gains.std(ddof=1) / len(gains) ** 0.5:.3f}"
        figures = " | ".join(f"{mean:.3f}" for mean in means[-1])
        print(f"| {task.graph} | `{task.path}` | {len(rows)} | {figures} | {gain} |", flush=True)
    print(f"| mean | | | {' | '.join(f'{mean:.3f}' for mean in np.mean(means, axis=0))} | |")


if __name__ == "__main__":
    main()
