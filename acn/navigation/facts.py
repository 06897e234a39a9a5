"""N-ary facts: nodes that only hold a value together with its qualifiers."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from acn.language.lexicon import Lexicon
from acn.language.shapes import is_value_property
from acn.query.focus import Focus
from acn.query.narrowing import narrowed
from acn.query.relinking import not_deprecated
from acn.query.rewrite import put
from acn.query.scope import fresh_id
from acn.query.tree import Anything, Has, Query, Variable, all_of, conjuncts, trail
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import FIRST, RDF, TYPE, WIKIBASE
from acn.schema.schema import Schema

_STATEMENTS = (Iri(WIKIBASE + "Statement"), Iri(RDF + "Statement"))
_CLAIM = re.compile(r".*/prop/P[0-9]+")
_MAIN_VALUE = re.compile(r".*/prop/statement/P[0-9]+")
# Wikibase gives each value again, as a node with its unit and precision.
_SPELT_OUT = re.compile(r".*/prop/\w+/value(-normalized)?/P[0-9]+")


def main_properties(
    focus: Focus,
    properties: Mapping[Iri, int],
    classes: Mapping[Iri, int],
    are_blank: bool,
    lexicon: Lexicon,
) -> set[Iri]:
    """If the values of the focus are n-ary facts, the properties that may give their value."""
    link = focus.trail[-2] if focus.query.focus else None
    if not isinstance(link, Has) or not isinstance(focus.variable.description, Anything):
        return set()
    if claims := {p for p in properties if _MAIN_VALUE.fullmatch(p.value)}:
        return set() if link.inverse else claims
    is_unnamed = are_blank and not any(map(lexicon.is_label, properties))
    if FIRST in properties or not (is_unnamed or any(kind in classes for kind in _STATEMENTS)):
        return set()
    if not link.inverse and (values := set(filter(is_value_property, properties))):
        return values
    # Else "knows [a Person]" would pass for a fact, as "has membership [a Membership]" is.
    own = lexicon.words(link.property, is_class=False)
    if any(link.inverse or lexicon.words(kind, is_class=True) == own for kind in classes):
        return properties.keys() - {TYPE, link.property}
    return set()


def as_fact(focus: Focus, edited: Query, kind: Iri | None, schema: Schema) -> Query:
    """`edited`, in which the focus has gained its first clause, read as one with its link.

    A link that leads back from the fact does not say what it is, so its class `kind` does.
    """
    path = focus.query.focus[:-1]
    link = cast(Has, trail(edited.root, path)[-1])
    node, first = link.value, cast(Has, link.value.description)
    if kind and link.inverse and not focus.operators:
        typed = schema.instance_of(kind, fresh_id(edited.root))
        node = replace(node, description=all_of([first, typed]))
    if rank_trials(focus):
        node = replace(node, description=all_of([first, not_deprecated(fresh_id(edited.root))]))
    return put(edited, path, replace(link, value=node, statement=True), first.value)


def rank_trials(focus: Focus) -> list[Variable]:
    """If the focus is on Wikibase's statements, the trees for the deprecated and for the others."""
    link = focus.trail[-2] if focus.query.focus else None
    if not (isinstance(link, Has) and _CLAIM.fullmatch(link.property.value)) or link.inverse:
        return []
    if not isinstance(focus.variable.description, Anything):
        return []
    id, (base, _, name) = fresh_id(focus.query.root), link.property.value.rpartition("/")
    value, current = Has(Iri(f"{base}/statement/{name}"), Variable(id)), not_deprecated(id + 1)
    return [narrowed(focus, all_of([value, rank])) for rank in (current.part, current)]


def is_roundabout(property: Iri) -> bool:
    """Whether Wikibase gives its values more plainly, by another property of the same name."""
    return bool(_CLAIM.fullmatch(property.value) or _SPELT_OUT.fullmatch(property.value))


def is_qualifier(property: Iri, fact: Has) -> bool:
    said = (part.property for part in conjuncts(fact.value.description) if isinstance(part, Has))
    return property not in (TYPE, fact.property, *said) and not _SPELT_OUT.fullmatch(property.value)
