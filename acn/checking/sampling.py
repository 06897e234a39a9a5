"""The graph that a check reads: all of a source where that is cheap, and else a sample."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from acn.backends.budget import Budget
from acn.backends.requests import EdgePattern, Facets
from acn.checking.axioms import DISJOINT, FUNCTIONAL
from acn.checking.extents import Extents
from acn.errors import QueryFailedError
from acn.jobs.deadline import time_limit
from acn.language.notices import Notice, lazy_gettext, lazy_ngettext
from acn.navigation.context import QueryContext
from acn.query.focus import Focus
from acn.query.tree import Query, Variable
from acn.rdf.coded.columns import strings
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Cells, Iri, Term, fits_in_link
from acn.rdf.vocabulary import DOMAIN, RANGE, TYPE

_CLASSES, _INSTANCES, _ALONE = 20, 200, 1_000
"""The classes of a sample, the instances of each, and those of a class that is sampled alone."""
_CHUNK, _FACTS_EACH, _MOST_TARGETS, _MOST_AXIOMS = 50, 100, 1_000, 2_000


@dataclass(frozen=True, slots=True, eq=False)
class Reach:
    """What was read. `notices` say what that was, if it was not the whole source."""

    extents: Extents
    notices: tuple[Notice, ...] = ()


def whole_source(context: QueryContext) -> Reach | None:
    """A local source, or an endpoint that is small and gives all its triples."""
    backend, schema = context.backend, context.traits.schema
    if isinstance(graph := backend.graph(), CodedGraph):
        return Reach(Extents(graph, schema))
    if not context.traits.is_large:
        # It may be slow, or not keep its blank nodes from one reply to the next.
        with suppress(QueryFailedError), time_limit(0.65 * context.budget.deadline.remaining):
            rows = backend.every_triple(context.budget.limits.small_graph, context.budget)
            if rows is not None:
                return Reach(Extents(_coded(rows), schema))
    return None


def largest_classes(context: QueryContext) -> list[Iri]:
    classes = context.backend.facets(Facets(Focus.of(Query())), context.budget).classes
    return [kind for kind, _ in Counter(classes).most_common(_CLASSES)]


def sampled(context: QueryContext, classes: Sequence[Iri], also: Sequence[Iri] = ()) -> Reach:
    """The first instances of some classes and the things `also`, with all their facts."""
    most = _ALONE if len(classes) == 1 and not also else _INSTANCES
    schema, sample = context.traits.schema, _Sample(context, context.budget.share(0.75))
    queries = [Query(Variable(0, schema.instance_of(kind, 1))) for kind in classes]
    members = context.backend.solutions(queries, most, sample.budget) if queries else []
    things = [_iris(row[0] for row in reply.rows) for reply in members]
    if not (classes or also):
        [first] = context.backend.edges([EdgePattern(most=10 * _ALONE)], sample.budget)
        things = [_iris(subject for subject, _, _ in first.triples)[:_ALONE]]
    for batch in filter(None, [also, *things]):
        sample.describe(batch, may_fail=bool(sample.known))
    read = len(sample.known)
    with suppress(QueryFailedError):
        sample.add_axioms()
    sample.describe(sample.bare_targets()[:_MOST_TARGETS], may_fail=True)
    graph = _coded(sample.triples)
    known = np.zeros(graph.entities, bool)
    known[graph.codes(sample.known)] = True
    notice = lazy_ngettext(
        "Only a sample was read: {count} thing, with its facts.",
        "Only a sample was read: {count} things, with their facts.",
        read,
    )
    kept = sum(not sample.known.isdisjoint(some) for some in things)
    which = lazy_ngettext(
        "They are the first {most} or fewer instances of {count} class that have an IRI.",
        "They are the first {most} or fewer instances of each of {count} classes that have an IRI.",
        kept,
        most=most,
    )
    first_ones = lazy_gettext("They are the first that the source lists.")
    return Reach(Extents(graph, schema, known), (notice, which if classes else first_ones))


@dataclass
class _Sample:
    context: QueryContext
    budget: Budget
    triples: set[tuple[Term, Iri, Term]] = field(default_factory=set)
    known: set[Iri] = field(default_factory=set)

    def describe(self, things: Sequence[Iri], *, may_fail: bool) -> None:
        """Add the facts of some things, and the classes of their values. Hubs may be left out."""
        things, type = [t for t in things if t not in self.known], self.context.traits.schema.type
        with suppress(*[QueryFailedError] * may_fail):
            # A chunk that is cut may hold a hub, or things with many facts each.
            for size in (_CHUNK, _CHUNK // 10, 1):
                chunks = [things[at : at + size] for at in range(0, len(things), size)][:20]
                most = _CHUNK * _FACTS_EACH
                patterns = [EdgePattern(chunk, most=most, classes_by=type) for chunk in chunks]
                replies = self.context.backend.edges(patterns, self.budget) if chunks else []
                for chunk, reply in zip(chunks, replies, strict=True):
                    if reply.exact:
                        self.triples.update(reply.triples)
                        self.known.update(chunk)
                things = [thing for thing in things if thing not in self.known]

    def bare_targets(self) -> list[Iri]:
        """The values of which nothing is known yet, first those of properties with few such."""
        described = self.known | {subject for subject, _, _ in self.triples}
        own = [(p, value) for subject, p, value in self.triples if subject in self.known]
        bare = [(p, v) for p, v in own if isinstance(v, Iri) and v not in described]
        uses, gaps = Counter(p for p, _ in own), Counter(p for p, _ in bare)
        doubtful = (v for p, v in sorted(bare, key=str) if 2 * gaps[p] < uses[p])
        return _iris(doubtful)

    def add_axioms(self) -> None:
        subclass, backend = self.context.traits.schema.subclass, self.context.backend
        type = self.context.traits.schema.type
        properties = _iris(sorted((p for _, p, _ in self.triples), key=str))[:_MOST_TARGETS]
        classes = _iris(sorted((v for _, p, v in self.triples if p == type), key=str))
        patterns = [
            EdgePattern(properties, [DOMAIN, RANGE], most=_MOST_AXIOMS),
            EdgePattern(properties, [TYPE], [FUNCTIONAL], most=_MOST_AXIOMS),
        ]
        axioms, seen = set[tuple[Term, Iri, Term]](), set[Iri]()
        # Without all that is above a class, it would seem to clash with a domain.
        while properties and (patterns or classes):
            seen.update(classes)
            chunks = [
                classes[at : at + _MOST_TARGETS] for at in range(0, len(classes), _MOST_TARGETS)
            ]
            patterns += [EdgePattern(c, [subclass, DISJOINT], most=_MOST_AXIOMS) for c in chunks]
            replies = backend.edges(patterns, self.budget.share(0.5))
            if not all(reply.exact for reply in replies) or len(seen) > _MOST_AXIOMS:
                return
            axioms.update(triple for reply in replies for triple in reply.triples)
            above = _iris(sorted((v for _, p, v in axioms if p != TYPE), key=str))
            patterns, classes = [], [kind for kind in above if kind not in seen]
        self.triples |= axioms


def _iris(terms: Iterable[Term | None]) -> list[Iri]:
    return [term for term in dict.fromkeys(terms) if isinstance(term, Iri) and fits_in_link(term)]


def _coded(triples: Iterable[Cells]) -> CodedGraph:
    codes: dict[str, int] = {}
    flat = [codes.setdefault(str(t), len(codes)) for row in triples if all(row) for t in row]
    return CodedGraph.of_lines(strings(codes), np.array(flat, np.int32).reshape(-1, 3).T)[0]
