"""Facts about the entities in the rows that the question does not ask for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from acn.backends.replies import NamedFacts
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.query.focus import Focus
from acn.query.scope import is_empty
from acn.query.tree import Not
from acn.rdf.terms import Iri, Term, can_be_named


def focus_properties(place: NavigationPlace) -> list[Iri]:
    """Properties that the values in focus have, known without another request."""
    focus = Focus.of(place.query)
    # There, suggestions are about what could be chosen, not about what the rows hold.
    if any(isinstance(above, Not) for above in focus.operators) or is_empty(focus.part):
        return []
    terms = (link.term for link in place.suggestions if link.kind == "property")
    return [term for term in terms if isinstance(term, Iri) and place.focus]


def fetch_facts(
    context: QueryContext,
    place: NavigationPlace,
    terms: Iterable[Term | None],
    properties: str,
    links: Sequence[Iri] = (),
) -> NamedFacts:
    """The facts of some terms in the rows, fetched in one request.

    `properties` is a regular expression for the IRIs of the wanted properties, ignoring case.
    """
    wanted = set(terms)
    iris = sorted((t for t in wanted if isinstance(t, Iri) and can_be_named(t)), key=str)
    reply = context.backend.named_facts(iris, properties, links, context.budget)
    blanks: dict[Term, list[list[tuple[Iri, Term]]]] = {
        blank: [list(facts)] for blank, facts in place.result.blanks.items() if blank in wanted
    }
    return replace(reply, holders={**blanks, **reply.holders})
