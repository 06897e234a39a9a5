"""N-ary facts: nodes that exist only to hold a value together with its qualifiers."""

from dataclasses import replace
from typing import cast

from acn.backends.replies import Index
from acn.language.lexicon import Lexicon
from acn.query.focus import Focus
from acn.query.narrowing import narrowed
from acn.query.relinking import Fact, not_deprecated
from acn.query.rewrite import put
from acn.query.scope import fresh_id
from acn.query.tree import Anything, Has, Query, Variable, all_of, conjuncts, trail
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import FIRST, RDF, TYPE, WIKIBASE
from acn.schema.claims import WORDS, property_of, role_of
from acn.schema.conventions import STATEMENT
from acn.schema.nodes import is_value_property
from acn.schema.owl import AXIOM, SHACL
from acn.schema.schema import Schema

_STATEMENTS = (Iri(WIKIBASE + "Statement"), Iri(RDF + "Statement"))


def main_properties(focus: Focus, index: Index, lexicon: Lexicon) -> set[Iri]:
    """If the values of the focus are n-ary facts, the properties that may give their value."""
    link, properties, classes = focus.parent, index.properties, index.classes
    if not isinstance(link, Has) or not isinstance(focus.variable.description, Anything):
        return set()
    if claims := {p for p in properties if role_of(p) == "statement/"}:
        return set() if link.inverse else claims
    is_unnamed = index.are_blank and not any(map(lexicon.is_label, properties))
    if FIRST in properties or not (is_unnamed or any(kind in classes for kind in _STATEMENTS)):
        return set()
    if not link.inverse and (values := set(filter(is_value_property, properties))):
        return values
    # The class must be named like the link, as in "has membership [a Membership]". Otherwise "knows
    # [a Person]" would pass for a fact.
    link_words = lexicon.words(link.property, is_class=False)
    if any(link.inverse or lexicon.words(kind, is_class=True) == link_words for kind in classes):
        return properties.keys() - {TYPE, link.property}
    return set()


def as_fact(focus: Focus, edited: Query, kind: Iri | None, schema: Schema) -> Query:
    """`edited`, with the link to the focus marked as an n-ary fact.

    In `edited`, the focus has just gained its first clause. An inverse link does not say what kind
    of fact it reaches, so the class `kind` is added.
    """
    path = focus.path[:-1]
    link = cast(Has, trail(edited.root, path)[-1])
    node, first = link.value, cast(Has, link.value.description)
    if kind and link.inverse and not focus.operators:
        typed = schema.instance_of(kind, fresh_id(edited.root))
        node = replace(node, description=all_of([first, typed]))
    if rank_trials(focus):
        node = replace(node, description=all_of([first, not_deprecated(fresh_id(edited.root))]))
    return put(edited, path, replace(link, value=node, statement=True), first.value)


def rank_trials(focus: Focus) -> list[Variable]:
    """For a focus on Wikibase statements, the trees for the deprecated ones and for the others."""
    link = focus.parent
    if not (isinstance(link, Has) and role_of(link.property) == "") or link.inverse:
        return []
    if not isinstance(focus.variable.description, Anything):
        return []
    id, (base, _, name) = focus.fresh_id, link.property.value.rpartition("/")
    value, current = Has(Iri(f"{base}/statement/{name}"), Variable(id)), not_deprecated(id + 1)
    return [narrowed(focus, all_of([value, rank])) for rank in (current.part, current)]


def is_roundabout(property: Iri) -> bool:
    """Whether Wikibase has a more direct property of the same name for the same values."""
    return (role := role_of(property)) is not None and (not role or "value" in role)


def is_background(iri: Iri, focus: Focus, index: Index) -> bool:
    """Whether a class or a property at the focus is about how the graph is written or kept."""
    conventions = index.schema.conventions
    is_initial = not focus.path and focus.variable.description == Anything()
    if claim := property_of(iri):
        is_said_directly = claim.role == "" and claim.as_role("direct/") in index.properties
        is_said_directly |= (
            claim.role == "statement/"
            and claim.as_role("direct/") in index.inverses
            and iri not in index.properties
        )
        if is_said_directly or (is_initial and claim.role != "direct/"):
            return True
    if conventions.is_bookkeeping(iri) or iri in conventions.identifiers:
        return True
    if not is_initial:
        return False
    if conventions.has_classes and iri.value.startswith(SHACL):
        return True
    is_owned = {step.inverse for step, n in conventions.nodes.items() if n.kind == iri} == {False}
    return is_owned or iri in conventions.terminology or (conventions.is_wikibase and iri in WORDS)


def is_qualifier(property: Iri, fact: Fact) -> bool:
    parts = conjuncts(fact.node.description)
    used = (part.property for part in parts if isinstance(part, Has))
    is_reifying = property in STATEMENT or property in AXIOM
    return not (
        property in (TYPE, fact.link.property, *used) or is_reifying or is_roundabout(property)
    )
