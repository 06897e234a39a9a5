"""The suggestions of a box that takes a name."""

from collections import Counter

from acn.navigation.context import QueryContext
from acn.navigation.matching import Closeness
from acn.navigation.search import Hit, best_match, find
from acn.navigation.vocabulary import vocabulary_of
from acn.query.typed import MAX_TYPED
from acn.rdf.terms import Iri, split_iri
from acn.schema import claims
from acn.views.hierarchies import Hierarchy, members_among

_CANDIDATES, _CANDIDATES_OF_LARGE = 200, 20


def find_properties(context: QueryContext, typed: str, most: int) -> list[Hit]:
    """The properties in use that typed text may name, the best first. No text fits them all."""
    conventions, used = context.traits.schema.conventions, set(context.backend.profile.used)
    unstated = set(conventions.restrictions.properties) - used
    words = {p: w for p, w in vocabulary_of(context).properties.items() if p not in unstated}
    typed, lexicon = " ".join(typed.split())[:MAX_TYPED], context.unlabelled

    def matching(*, slips: bool) -> list[Hit]:
        return [
            Hit(property, text, match.other_name, match)
            for property, text in words.items()
            if (match := best_match(typed, text, names(property), slips=slips))
            if match.closeness != Closeness.NONE
        ]

    def names(property: Iri) -> list[str]:
        is_address = ":" in typed
        return [lexicon.address(property), property.value] if is_address else [_local(property)]

    def rank(hit: Hit) -> tuple[object, ...]:
        is_minor = conventions.is_bookkeeping(hit.entity) or hit.entity in conventions.terminology
        is_minor |= claims.role_of(hit.entity) not in (None, "direct/")
        return (is_minor, *hit.match[:3]) if typed else (is_minor,)

    hits = matching(slips=False)
    if typed and len(hits) < most and not context.traits.is_large:
        # By a synonym or in another language, or too rare to be in the vocabulary.
        known = {hit.entity for hit in hits} | context.hidden
        hits += [hit for hit in find(context, typed, _CANDIDATES) if hit.entity in used - known]
    hits = hits or matching(slips=True)
    # Wikibase writes each property in many ways, all called alike.
    direct = {hit.name for hit in hits if claims.role_of(hit.entity) == "direct/"}
    hits = [
        h for h in hits if h.name not in direct or claims.role_of(h.entity) in (None, "direct/")
    ]
    best = sorted(hits, key=rank)[:most]
    uses = Counter(hit.name for hit in best)
    return [
        Hit(h.entity, h.name, lexicon.address(h.entity) if uses[h.name] > 1 else h.hint, h.match)
        for h in best
    ]


def find_members(context: QueryContext, hierarchy: Hierarchy, typed: str, most: int) -> list[Hit]:
    """The members of a hierarchy that typed text may name, the best first."""
    hits = find(context, typed, _CANDIDATES_OF_LARGE if context.traits.is_large else _CANDIDATES)
    members = members_among(context, hierarchy, [hit.entity for hit in hits])
    return [hit for hit in hits if hit.entity in members][:most]


def _local(property: Iri) -> str:
    return split_iri(property.value)[1]
