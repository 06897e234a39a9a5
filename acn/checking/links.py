"""Links to a thing of an unusual class, of no class, or of which nothing is said."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from acn.checking.extents import DESCRIBED, Extents, Usage, having
from acn.checking.finding import Finding, OfValue, ProblemKind, doubted, is_rare, rarity
from acn.neighbors.taxonomy import reachable
from acn.query.tree import (
    Aspect,
    Description,
    Fit,
    Is,
    IsEntity,
    Not,
    StringFilter,
    all_of,
    any_of,
)
from acn.rdf.coded.arrays import Codes, Mask, changes, distinct, paired, tally, unpaired
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, split_iri
from acn.rdf.vocabulary import OWL, RDF, RDFS, SKOS, XSD

_ODD, _DANGLING, _UNTYPED = 0.9, 0.95, 0.8
_STANDARD = (OWL, RDF, RDFS, SKOS, XSD)
_LONGEST_NAMESPACE = 1_000


@dataclass(frozen=True, slots=True, eq=False)
class Strays:
    """The nodes that have a suspect class and no accepted one."""

    mask: Mask
    description: Description
    classes: tuple[Iri, ...]


def strays(
    extents: Extents, nodes: Codes, suspect: Sequence[int], accepted: Sequence[int]
) -> Strays | None:
    entities = np.flatnonzero(nodes < extents.graph.entities)
    rows, classes = extents.classes.of(nodes[entities])
    rows = entities[rows]
    is_suspect, is_accepted = np.isin(classes, suspect), np.isin(classes, accepted)
    mask = np.zeros(len(nodes), bool)
    mask[rows[is_suspect]] = True
    mask[rows[is_accepted]] = False
    if not mask.any():
        return None

    def one_each(where: Mask) -> list[int]:
        """Few classes, of which each node of these pairs has one."""
        some, counts = tally(np.sort(classes[where]))
        ranks = len(classes) - counts[some.searchsorted(classes[where])]
        order = np.argsort(paired(rows[where], ranks), kind="stable")
        chosen, counts = tally(np.sort(classes[where][order][changes(rows[where][order])]))
        return [*map(int, chosen[np.argsort(-counts, kind="stable")])]

    odd = one_each(is_suspect & mask[rows])
    excusing = one_each(is_accepted & np.isin(rows, rows[np.isin(classes, odd)]))
    tests = [
        any_of(extents.schema.instance_of(extents.graph.iri(kind)) for kind in some)
        for some in (odd, excusing)
    ]
    description = all_of([tests[0], Not(tests[1])]) if excusing else tests[0]
    return Strays(mask, description, tuple(map(extents.graph.iri, odd)))


def class_counts(extents: Extents, values: Codes) -> tuple[Codes, Codes, Codes]:
    """The classes of some values, with how often each occurs, and as how many different things."""
    things, uses = tally(np.sort(values[values < extents.graph.entities]))
    rows, classes = extents.classes.of(things)
    classes, uses = unpaired(np.sort(paired(classes, uses[rows])))
    kinds, sizes = tally(classes)
    return kinds, np.add.reduceat(uses, np.cumsum(sizes) - sizes) if len(kinds) else sizes, sizes


def odd_classes(extents: Extents, usage: Usage) -> Iterator[Finding]:
    """A rare class is excused if it is akin to a usual one, or its instances are often values."""
    values = usage.values[usage.values < extents.graph.entities]
    cases = int(np.count_nonzero(extents.is_typed[values]))
    kinds, uses, things = (each.tolist() for each in class_counts(extents, values))
    usual = [k for k, n in zip(kinds, uses, strict=True) if not is_rare(n, cases)]
    if len(usual) in (0, len(kinds)):
        return
    is_schema = extents.schema.conventions.is_bookkeeping
    parents, graph = extents.superclasses, extents.graph
    akin = reachable(usual, parents) | reachable(usual, extents.subclasses)
    suspect, accepted = [], {}
    for kind, used, count in zip(kinds, uses, things, strict=True):
        is_typical = extents.is_whole and count > max(1, len(extents.instances[kind]) / 4)
        if not (is_typical or kind in akin):
            suspect.append(kind)
        elif not is_schema(graph.iri(kind)):
            accepted[kind] = used
    odd = strays(extents, usage.values, suspect, [*accepted]) if suspect and accepted else None
    if odd and is_rare(exceptions := int(odd.mask.sum()), cases):
        main = max(accepted, key=accepted.__getitem__)
        # The more kinds of value a property has, the less a further one says.
        purity = accepted[main] / (cases - exceptions)
        siblings = {parent for kind in usual for parent in parents.get(kind, ())}
        is_sibling = all(
            siblings.intersection(parents.get(graph.code(c) or 0, ())) for c in odd.classes
        )
        score = _ODD * rarity(exceptions, cases) ** 0.7 * purity**0.4 * (0.75 if is_sibling else 1)
        test, expected = OfValue(odd.description), (graph.iri(main),)
        yield doubted(ProblemKind.ODD_CLASS, usage, odd.mask, test, score, odd.classes, expected)


def untyped_values(extents: Extents, usage: Usage) -> Iterator[Finding]:
    is_described = _of_entities(extents.is_described, usage.values)
    is_untyped = is_described & ~_of_entities(extents.is_typed, usage.values)
    cases = len(distinct(usage.values[is_described]))
    if is_rare(exceptions := len(distinct(usage.values[is_untyped])), cases):
        test = OfValue(all_of([Not(having(extents.schema.type)), DESCRIBED]))
        score = _UNTYPED * rarity(exceptions, cases)
        yield doubted(ProblemKind.UNTYPED, usage, is_untyped, test, score)


def dangling(extents: Extents, usage: Usage) -> Iterator[Finding]:
    """A link to another site may be meant, so those into the graph's namespace count apart."""
    graph, values = extents.graph, usage.values
    is_described = _of_entities(extents.is_described, values)
    is_bare = _of_entities(extents.known, values) & ~is_described
    described = distinct(values[is_described])
    if not (is_bare.any() and len(described)):
        return
    tests: list[Description] = [IsEntity(), Not(DESCRIBED)]
    standard = np.zeros(len(values), bool)
    for namespace in _STANDARD:
        standard |= is_bare & _in_namespace(extents, values, namespace)
    if standard.any():
        is_bare &= ~standard
        tests.append(Not(any_of(Is(graph.iri(c)) for c in distinct(values[standard]).tolist())))
    iris = described[described < graph.rank(TermKind.BLANK)]
    ends = [graph.iri(int(iris[at])).value for at in (0, -1)] if len(iris) else ["", ""]
    shared = "".join(
        a for a, _ in takewhile(lambda pair: pair[0] == pair[1], zip(*ends, strict=False))
    )
    namespace = split_iri(shared + "x")[0][:_LONGEST_NAMESPACE]
    is_own = is_bare & _in_namespace(extents, values, namespace)
    own = StringFilter(Aspect.TEXT, Fit.STARTS, namespace)
    cases = int(np.count_nonzero(is_described))
    for doubtful, more in ((is_bare, []), (is_own, [own])):
        # A thing that many facts point to is one slip, and a common one among few is no slip.
        count, things = int(doubtful.sum()), len(distinct(values[doubtful]))
        exceptions, others = min((count, cases), (things, len(described)), key=_share)
        if (
            is_rare(exceptions, exceptions + others)
            and things <= 5 * len(described)
            and 3 * count <= cases
        ):
            is_outside = 2 * np.count_nonzero(is_own) < count
            score = _DANGLING * rarity(exceptions, exceptions + others) ** 0.5
            test = OfValue(all_of([*tests, *more]))
            yield doubted(ProblemKind.DANGLING, usage, doubtful, test, score * (1 - is_outside / 3))
            return


def _share(counts: tuple[int, int]) -> float:
    return counts[0] / counts[1]


def _of_entities(flags: Mask, values: Codes) -> Mask:
    """An entity's flag for each value, and false for a literal."""
    return (values < len(flags)) & flags[np.minimum(values, len(flags) - 1)]


def _in_namespace(extents: Extents, values: Codes, namespace: str) -> Mask:
    first, last = (extents.graph.first_iri(namespace + end) for end in ("", "\U0010ffff"))
    return (first <= values) & (values < last)
