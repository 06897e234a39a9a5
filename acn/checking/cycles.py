"""Cycles in a hierarchy, which is known by its name or by having hardly any."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from acn.checking.extents import Extents, Usage
from acn.checking.finding import Finding, OfSubject, ProblemKind, doubted
from acn.jobs.deadline import check_deadline
from acn.navigation.hierarchy import leads_up
from acn.neighbors.taxonomy import components
from acn.query.property_paths import PathModifier, PredicatePath, RepeatedPath
from acn.query.tree import Along, Description, Has, Not, Same, Variable, all_of
from acn.rdf.coded.arrays import Codes, among, distinct
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import OWL, RDFS, REST, SKOS, SUBCLASS, SUBPROPERTY, TYPE

_STANDARD = {SUBCLASS, SUBPROPERTY, REST} | {
    Iri(SKOS + name + end) for name in ("broader", "narrower") for end in ("", "Transitive")
}
_NO_HIERARCHY = {
    TYPE,
    Iri(RDFS + "seeAlso"),
    *(Iri(SKOS + name) for name in ("related", "relatedMatch", "closeMatch", "exactMatch")),
    *(Iri(OWL + name) for name in ("sameAs", "differentFrom", "disjointWith", "inverseOf")),
    *(Iri(OWL + name) for name in ("equivalentClass", "equivalentProperty")),
}
_MOST_GUESSED = 200_000
"""The most links to search for cycles, of a property that is not known for a hierarchy."""
_LEAST_CHAINED = 5


def cycles(extents: Extents, usage: Usage) -> Iterator[Finding]:
    property, subjects, values = usage.property, usage.subjects, usage.values
    is_standard = property in _STANDARD or property == extents.schema.subclass
    is_named = is_standard or leads_up(property)
    is_symmetric = extents.schema.conventions.inverses.get(property) == property
    if (
        is_symmetric
        or property in _NO_HIERARCHY
        or not (is_link := values < extents.graph.entities).any()
    ):
        return
    is_loop = subjects == values
    # A reasoner puts every class below itself.
    is_reflexive = is_loop.sum() > max(3, len(distinct(subjects)) / 4)
    is_link &= ~is_loop if is_reflexive else True
    chained = len(distinct(values[is_link][among(values[is_link], subjects)]))
    starts, ends = _core(subjects[is_link], values[is_link])
    if not len(starts) or (not is_named and len(starts) > _MOST_GUESSED):
        return
    cycle_of = np.full(extents.graph.entities + 1, -1, np.int32)
    links = defaultdict(list)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        links[start].append(end)
    for members in components(list(links), links):
        cycle_of[members] = members[0]
    within = cycle_of[np.minimum(values, extents.graph.entities)] == cycle_of[subjects]
    is_cyclic = is_link & within & (cycle_of[subjects] >= 0)
    cyclic = len(distinct(subjects[is_cyclic]))
    is_exception = chained - cyclic >= _LEAST_CHAINED and cyclic <= 0.1 * len(distinct(subjects))
    if cyclic and (is_named or (is_exception and cyclic <= chained / 2)):
        score = 0.96 if is_standard else 0.9 if is_named else 0.85 * (1 - cyclic / chained)
        score *= 1 if is_standard or cyclic <= max(5, len(subjects) / 10) else 0.4
        test = OfSubject(_on_cycle(property, is_reflexive=bool(is_reflexive)))
        yield doubted(ProblemKind.CYCLE, usage, is_cyclic, test, score)


def _core(starts: Codes, ends: Codes) -> tuple[Codes, Codes]:
    """The links that are left when those at loose ends are cut, while that is quick."""
    while len(starts):
        check_deadline()
        kept = among(starts, ends) & among(ends, starts)
        starts, ends = starts[kept], ends[kept]
        if len(starts) > 0.98 * len(kept):
            break
    return starts, ends


def _on_cycle(property: Iri, *, is_reflexive: bool) -> Description:
    path = RepeatedPath(PredicatePath(property), PathModifier.ONE_OR_MORE)
    back = Along(path, Variable(0, Same(0), hidden=True))
    other = Variable(0, all_of([Not(Same(0)), back]), hidden=True)
    return Has(property, other) if is_reflexive else back
