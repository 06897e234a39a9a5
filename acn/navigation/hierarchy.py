"""Suggested values arranged as a tree, where the property path to them climbs a hierarchy."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from acn.rdf.terms import Iri, Term, split_iri

# The local names of properties that lead up a hierarchy. The numbers are Wikidata's.
_UPWARDS = re.compile(
    r"(?i:.*(broader|parent|part_?of|sub\w+_?of|contained_?in|within).*)|P(131|171|279|361)"
)


def leads_up(property: Iri) -> bool:
    return _UPWARDS.fullmatch(split_iri(property.value)[1]) is not None


def as_tree(terms: Sequence[Term], links: Iterable[tuple[Term, Term]], up: bool) -> dict[Term, int]:
    """The depth of each term, in depth-first order. Siblings keep their order.

    `links` go from child to parent if `up` is set. Otherwise the parents are taken to be the end
    that has fewer distinct terms.
    """
    known = set(terms)
    pairs = [(one, other) for one, other in links if one != other and {one, other} <= known]
    if not up and len({one for one, _ in pairs}) < len({other for _, other in pairs}):
        pairs = [(other, one) for one, other in pairs]
    children: dict[Term, set[Term]] = defaultdict(set)
    for child, parent in pairs:
        children[parent].add(child)
    have_parents, depths = {child for child, _ in pairs}, dict[Term, int]()
    ranks = {term: rank for rank, term in enumerate(terms)}
    # What is left after the roots lies on a cycle, or below one.
    pending = [(term, 0) for term in sorted(terms, key=have_parents.__contains__)[::-1]]
    while pending:
        term, depth = pending.pop()
        if term not in depths:
            depths[term] = depth
            below = sorted(children[term], key=ranks.__getitem__, reverse=True)
            pending += ((child, depth + 1) for child in below)
    return depths
