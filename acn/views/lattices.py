"""The things in focus as a formal context, with its lattice and its association rules."""

from bisect import bisect_left
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from acn.errors import QueryFailedError
from acn.fca.context import FormalContext, bits, chosen, grouped
from acn.fca.diagram import Diagram
from acn.fca.enumeration import ExplosionError, count
from acn.fca.lattice import Lattice
from acn.fca.rules import AssociationRule, simple_rules
from acn.jobs.deadline import check_deadline
from acn.language.grammars import grammar_of
from acn.navigation.context import QueryContext
from acn.navigation.place import NavigationPlace
from acn.query.edits import Insert, MoveFocus, apply
from acn.query.focus import Focus
from acn.query.tree import Description, Has, Is, Not, Query, Variable
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named

_MOST_CHOSEN_NODES = 60
_MOST_ATTRIBUTES, _MOST_DRAWN = 100, 24
_NEARLY, _LEAST_SUPPORT = 0.8, 3


class Attribute(NamedTuple):
    key: str
    name: str
    relative: str
    predicate: str
    description: Description
    support: int


@dataclass(frozen=True)
class Survey:
    """The things in focus with their attributes. `context` has only the most frequent ones."""

    query: Query
    objects: list[Term]
    attributes: list[Attribute]
    context: FormalContext
    is_sample: bool
    total_attributes: int
    properties: list[tuple[Iri, str]]
    """The properties whose values could be the attributes instead, the most frequent first."""
    total_properties: int

    def drawn(self, keys: Sequence[str], most_nodes: int) -> tuple[list[int], Diagram, int]:
        """The attributes to draw, their lattice, and the least support that keeps it readable.

        Unless `keys` chooses some, the most frequent are added for as long as the lattice stays
        small.
        """
        kept = [at for at, attribute in enumerate(self.attributes) if attribute.key in keys]
        least = 1
        if kept:
            sizes = range(1, len(self.objects) + 1)
            least += bisect_left(sizes, True, key=lambda n: self._fits(kept, n, _MOST_CHOSEN_NODES))
        else:
            for at, column in enumerate(self.context.columns):
                has_room = len(kept) < _MOST_DRAWN and self._fits([*kept, at], 1, most_nodes)
                kept += [at] * (has_room or column == self.context.everything)
        return kept, Diagram.of(Lattice.of(self.context.keeping(kept), least)), least

    def _fits(self, attributes: list[int], least: int, most: int) -> bool:
        with suppress(ExplosionError):
            return count(self.context.keeping(attributes), least, most) <= most
        return False

    def rules(self) -> tuple[list[AssociationRule], list[AssociationRule]]:
        """The rules with exceptions, surest first, and the exact rules, most supported first."""
        every = list(simple_rules(self.context, _NEARLY, _LEAST_SUPPORT))
        nearly = [rule for rule in every if rule.support < rule.cases]
        nearly.sort(key=lambda rule: (-rule.confidence, -rule.support))
        exact = sorted((r for r in every if r.support == r.cases), key=lambda rule: -rule.support)
        return nearly, exact

    def generator(self, attributes: Sequence[int]) -> list[int]:
        """The attributes, less those that the others imply, unless a sample may be the cause."""
        kept, extent = list(attributes), self.context.extent(bits(attributes))
        for attribute in () if self.is_sample else attributes:
            others = [other for other in kept if other != attribute]
            kept = others if self.context.extent(bits(others)) == extent else kept
        return kept

    def narrowed(self, having: Sequence[int], lacking: int = 0) -> Query:
        parts = [self.attributes[at].description for at in having]
        parts += [Not(attribute.description) for attribute in chosen(self.attributes, lacking)[:1]]
        query = self.query
        for part in parts:
            query = apply(query, Insert(part)) or query
            query = replace(query, focus=self.query.focus)
        return query


def has_things_in_focus(place: NavigationPlace) -> bool:
    if not place.focus or place.result.total < 2:
        return False
    focus, at = Focus.of(place.query), place.columns.index(place.focus)
    is_plain = not (focus.is_computed or focus.is_enclosed or focus.operators)
    return is_plain and any(isinstance(row[at], Iri | Blank) for row in place.result.rows)


def survey_of(query_context: QueryContext, place: NavigationPlace, by: Iri | None) -> Survey:
    assert place.focus
    query = apply(place.query, MoveFocus(place.focus.path)) or place.query
    objects, pairs, is_sample = _fetched(query_context, query, place.focus.variable, by)
    positions, schema = {term: at for at, term in enumerate(objects)}, query_context.traits.schema
    holders = grouped(
        ((kind, term), positions[thing])
        for kind, thing, term in pairs
        if thing in positions and can_be_named(term) and term not in query_context.hidden
    )
    ranked = sorted(holders, key=lambda key: (-holders[key].bit_count(), key[0], str(key[1])))
    ranked = [key for key in ranked if key != ("property", schema.type)]
    properties = [t for kind, t in ranked if kind == "property" and isinstance(t, Iri)]
    every = [key for key in ranked if (key[0] == "value") == (by is not None)]
    kept = every[:_MOST_ATTRIBUTES]
    vocabulary = [t for kind, t in kept if kind != "value" and isinstance(t, Iri)]
    values = [term for kind, term in kept if kind == "value"]
    lexicon = query_context.lexicon([*vocabulary, *properties[:_MOST_ATTRIBUTES]], values)
    attributes = []
    for kind, term in kept:
        check_deadline()
        assert isinstance(term, Iri | Literal)
        description: Description
        if by:
            description, name = Has(by, Variable(1, Is(term), hidden=True)), lexicon.name(term)
        elif kind == "class":
            description = schema.instance_of(Iri(term.value))
            name = lexicon.speech.determined("a", lexicon.class_noun(Iri(term.value)))
        else:
            description = Has(Iri(term.value), Variable(1, hidden=True))
            name = lexicon.words(Iri(term.value), is_class=False)
        phrases = grammar_of(Query(Variable(0, description)), lexicon).of_several(description)
        size = holders[kind, term].bit_count()
        attributes.append(Attribute(f"{kind}:{term}", name, *phrases, description, size))
    names = [attribute.name for attribute in attributes]
    context = FormalContext(list(map(str, objects)), names, [holders[key] for key in kept])
    offered = [(iri, lexicon.words(iri, is_class=False)) for iri in properties[:_MOST_ATTRIBUTES]]
    return Survey(
        query, objects, attributes, context, is_sample, len(every), offered, len(properties)
    )


def _fetched(
    query_context: QueryContext, query: Query, variable: int, by: Iri | None
) -> tuple[list[Term], list[tuple[str, Term, Term]], bool]:
    """The things, their attributes, and whether they are a sample.

    Fewer things are asked for until the reply is whole, as a cut one would show false holes.
    """
    backend, property = query_context.backend, by or query_context.traits.schema.type
    limits, has_graph = query_context.budget.limits, backend.capabilities.has_graph
    *larger, least = limits.lattice_local if has_graph else limits.lattice_remote
    fetch = partial(backend.attributes, query, variable, property)
    for most in larger:
        with suppress(QueryFailedError):
            reply = fetch(most, query_context.budget.share(0.5))
            break
    else:
        reply = fetch(least, query_context.budget.share(0.5))
    pairs = [("property", *pair) for pair in reply.properties]
    pairs += [("value" if by else "class", *pair) for pair in reply.values]
    return reply.things, pairs, not reply.exact
