"""Finding the connections between two things, ranking them, and putting them into words."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from acn.backends.blanks import blank_facts
from acn.backends.replies import Count
from acn.backends.requests import EdgePattern
from acn.connections.connection import LONGEST, MOST_EDGES, Connection, Connections, DataTriple
from acn.connections.fetching import Fetcher
from acn.connections.ranking import Ranked, ranked
from acn.connections.trees import Chain, Link
from acn.connections.walks import PathSearch
from acn.errors import InputError, Message, QueryFailedError
from acn.jobs.deadline import in_time, time_limit
from acn.language.grammars import grammar_of
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.property_paths import PredicatePath
from acn.rdf.graph import NODE_MASK, SHIFT, Graph
from acn.rdf.terms import Blank, Entity, Iri, Term, can_be_named

MOST_LISTED = 1_000
_MOST_COUNTED = 60


class _Found(NamedTuple):
    chain: Chain
    size: int
    score: float

    paths: list[list[DataTriple]]
    same_as: int | None


def connect(
    explorer: Explorer,
    start: Entity,
    end: Entity,
    *,
    longest: int = LONGEST,
    without: Collection[Iri] = (),
    most: int = MOST_LISTED,
    language: str = "en",
) -> Connections:
    """Up to `most` kinds of path of up to `longest` edges, `without` some properties and things."""
    if not 1 <= longest <= MOST_EDGES:
        raise InputError(Message("A path may have from 1 to {most} edges.", most=MOST_EDGES))
    if start == end or not (isinstance(start, Iri) and isinstance(end, Iri)):
        raise InputError(Message("Give two different things that have an IRI."))
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        without = [iri for iri in dict.fromkeys(without) if iri not in (start, end)]
        search, is_whole = _search(context, start, end, longest, without)
        patterns, found = [], list[_Found]()
        if search:
            patterns = [pattern for n in range(1, longest + 1) for pattern in search.patterns(n)]
            conventions = context.traits.schema.conventions
            best = ranked(search.graph, conventions, patterns, search.hubs, max(1, most))
            found += _decoded(search, best, _things_among(context, without))
            is_whole = is_whole and search.is_exact
        connections, labels = _worded(context, found, [start, end], is_whole)
    shortest = min((connection.length for connection in connections), default=None)
    total = len(patterns) - len(found) + len(connections)
    return Connections((start, end), connections, total, shortest, is_whole, labels)


def _search(
    context: QueryContext, start: Iri, end: Iri, longest: int, without: Collection[Iri]
) -> tuple[PathSearch | None, bool]:
    """The search in the source's graph or in a part of it, and whether that has every path."""
    skipped = {context.traits.schema.type, *context.hidden, *without}
    graph, is_whole, hubs = context.backend.graph(), True, set[Iri]()
    if graph is None:
        excerpt = Fetcher(context, skipped, without).excerpt(start, end, longest)
        graph, is_whole, hubs = Graph.of(excerpt.triples), excerpt.is_whole, excerpt.hubs

    def codes(iris: Collection[Iri]) -> list[int]:
        return [code for iri in iris if (code := graph.code(iri)) is not None]

    if len(ends := codes([start, end])) < 2:
        return None, is_whole
    things = [iri for iri in without if graph.is_node(iri)]
    return PathSearch(graph, ends[0], ends[1], codes(skipped), codes(things), codes(hubs)), is_whole


def _things_among(context: QueryContext, iris: Sequence[Iri]) -> list[Iri]:
    """Those that are a subject or an object, and so must be said not to be passed through."""
    patterns = [
        EdgePattern.at([iri], inverse, None, 1) for iri in iris for inverse in (False, True)
    ]
    replies = context.backend.edges(patterns, context.budget) if iris else []
    return [
        iri for at, iri in enumerate(iris) if any(r.triples for r in replies[2 * at : 2 * at + 2])
    ]


def _decoded(
    search: PathSearch, best: Sequence[Ranked], avoided: Sequence[Iri]
) -> Iterator[_Found]:
    graph, term = search.graph, cache(search.graph.terms.__getitem__)
    start, end = graph.iri(search.start), graph.iri(search.end)
    has_literals = cache(graph.leads_to_literals)
    for pattern, score, same_as in best:
        labels = [label & NODE_MASK for label in pattern.labels]
        steps = tuple(
            PredicatePath(Iri(term(label >> 1).value), bool(label & 1)) for label in labels
        )
        restricted = {
            at + (label & 1): Iri(term((label >> SHIFT) - 1).value)
            for at, label in enumerate(pattern.labels)
            if label >> SHIFT and 0 < at + (label & 1) < len(steps)
        }
        literals = [
            at
            for at, (before, after) in enumerate(pairwise(labels), 1)
            if after & 1 > before & 1 and has_literals(before) and has_literals(after ^ 1)
        ]
        paths = [
            [
                (term(b), step.property, term(a))
                if step.inverse
                else (term(a), step.property, term(b))
                for (a, b), step in zip(pairwise(nodes), steps, strict=True)
            ]
            for nodes in pattern.paths.tolist()
        ]
        chain = Chain(start, end, steps, restricted, pattern.repeats, literals, avoided)
        if all(can_be_named(step.property) for step in steps):
            yield _Found(chain, pattern.size, score, paths, same_as)


def _worded(
    context: QueryContext, found: Sequence[_Found], ends: Sequence[Iri], is_whole: bool
) -> tuple[list[Connection], dict[Term, str]]:
    properties = {step.property for each in found for step in each.chain.steps}
    properties |= {property for each in found for property in each.chain.restricted.values()}
    things = dict.fromkeys(t for f in found for path in f.paths for s, _, o in path for t in (s, o))
    graph, avoided = context.backend.graph(), found[0].chain.avoided if found else ()
    blanks = blank_facts(graph, things) if graph is not None else {}
    lexicon = context.lexicon(sorted(properties, key=str), [*ends, *things, *avoided], blanks)
    conventions, connections = context.traits.schema.conventions, list[Connection]()
    short = [each.chain.short_links(conventions) for each in found]
    counts, positions = _counted(context, found, short), dict[int | None, int]()
    for at, (chain, size, score, paths, same_as) in enumerate(in_time(found)):
        is_guess = graph is None and _has_blank(paths)
        plain = counts.get((at, False), Count(size, is_whole and not is_guess))
        if not plain.value or (is_guess and (at, False) not in counts):
            continue  # Two blank nodes with the same facts were taken for one.
        # The shorter wording hides a node, which must not merge any rows.
        is_short = len(short[at]) == len(chain.steps) or counts.get((at, True)) == plain
        links = short[at] if is_short else chain.plain_links
        query, back = chain.query(links), chain.reversed()
        claim = grammar_of(chain.query(short[at], tests=False), lexicon)
        # The tests add no variable, so the claim's names serve the question too.
        grammar = claim if links is short[at] else grammar_of(query, lexicon)
        positions[at] = len(connections)
        connections.append(
            Connection(
                chain.steps,
                plain.value,
                plain.exact,
                score,
                claim.claim(),
                context.sparql(query, grammar, guards=False),
                encode(query),
                query,
                (
                    chain.query(short[at], is_open=True),
                    back.query(back.short_links(conventions), is_open=True),
                ),
                paths,
                positions.get(same_as),
            )
        )
    labels: dict[Term, str] = {p: lexicon.words(p, is_class=False) for p in properties}
    return connections, labels | {thing: lexicon.call(thing, blanks) for thing in (*ends, *things)}


def _has_blank(paths: Sequence[Sequence[DataTriple]]) -> bool:
    return any(isinstance(term, Blank) for path in paths for triple in path for term in triple)


def _counted(
    context: QueryContext, found: Sequence[_Found], short: Sequence[Sequence[Link]]
) -> dict[tuple[int, bool], Count]:
    """The rows of those trees of which the search cannot be sure, by position and if shortened."""
    is_remote, asked = context.backend.graph() is None, {}
    for at, (chain, _, _, paths, _) in enumerate(found):
        if is_remote and _has_blank(paths):
            asked[at, False] = chain.query(chain.plain_links)
        if len(short[at]) < len(chain.steps):
            asked[at, True] = chain.query(short[at])
    keys, counts = list(asked)[:_MOST_COUNTED], []
    with suppress(QueryFailedError):
        most = 10 * context.budget.limits.bound
        trees, budget = [asked[key] for key in keys], context.budget.share(0.5)
        counts = context.backend.count(trees, most, budget) if keys else []
    return dict(zip(keys, counts, strict=False))
