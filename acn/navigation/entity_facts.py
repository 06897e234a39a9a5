"""What an entity's page fetches beyond its first edges, where a schema or a cut calls for more."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from acn.backends.blanks import Facts, ordered
from acn.backends.replies import EntityEdges
from acn.backends.requests import EdgePattern, EntityRequest
from acn.navigation.context import QueryContext
from acn.navigation.values import Key, language_rank
from acn.query.property_paths import (
    AlternativePath,
    PathModifier,
    PredicatePath,
    RepeatedPath,
    backwards,
    sequence,
)
from acn.query.relinking import link_by
from acn.query.tree import (
    Along,
    Aspect,
    Description,
    Fit,
    Has,
    Is,
    Not,
    Query,
    StringFilter,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    any_of,
)
from acn.rdf.terms import Blank, Cells, Entity, Iri, Literal, Term, can_be_named
from acn.rdf.vocabulary import FIRST, REST, SUBCLASS, TYPE
from acn.schema import claims, owl

SHOWN_VALUES = 30
MOST_ROWS = 2_000
_MOST_PROPERTIES, _MOST_CLAIMS = 200, 10_000
_BLANK = Not(StringFilter(Aspect.TEXT, Fit.CONTAINS, ":"))
"""Of the things that have facts, only a blank node has no IRI."""
_FACT = Triple(TriplePosition.SUBJECT, Variable(8), Variable(9))

Way = tuple[PredicatePath, PredicatePath]
Annotations = dict[tuple[Iri, Term], list[Facts]]
"""For a property and a value, the facts of each statement about that triple."""


def edges_of(context: QueryContext, entity: Entity) -> EntityEdges:
    """An entity's edges, with the texts in the reader's language among those that are listed."""
    backend, budget = context.backend, context.budget
    is_item = context.traits.schema.conventions.is_wikibase and isinstance(entity, Iri)
    edges = backend.describe(
        entity, EntityRequest(_MOST_PROPERTIES, SHOWN_VALUES, not is_item), budget
    )
    if not isinstance(entity, Iri):
        return edges
    if is_item:
        # An item has hundreds of properties, and few values of each.
        [own], blanks = backend.described_edges([EdgePattern([entity], most=_MOST_CLAIMS)], budget)
        values = defaultdict[Key, list[Term]](list)
        for _, property, value in own.triples:
            values[property, False].append(value)
        counts = {key: len(terms) for key, terms in values.items()} | edges.counts
        edges = EntityEdges(
            {**values, **edges.values}, counts, edges.blanks | blanks, edges.exact and own.exact
        )
    language = context.labelling.language or context.language
    cut = [key for key, terms in edges.values.items() if edges.counts[key] > len(terms)]
    cut = [
        key for key in cut if any(isinstance(t, Literal) and t.language for t in edges.values[key])
    ]
    own_language = any_of(
        StringFilter(Aspect.LANGUAGE, Fit.STARTS, tag) for tag in {language, "en"}
    )
    texts = _rows(
        context, entity, [Has(property, Variable(1, own_language)) for property, _ in cut]
    )
    more = {key: [row[0] for row in rows if row[0]] for key, rows in zip(cut, texts, strict=True)}
    listed = {
        key: sorted(
            dict.fromkeys([*more.get(key, ()), *terms]), key=lambda t: language_rank(t, language)
        )
        for key, terms in edges.values.items()
    }
    kept = {
        key: terms[: None if claims.role_of(key[0]) == "" else SHOWN_VALUES]
        for key, terms in listed.items()
    }
    return _with_nested(context, entity, replace(edges, values=kept))


def _with_nested(context: QueryContext, entity: Iri, edges: EntityEdges) -> EntityEdges:
    """The edges, with the lists and the nested blank nodes fetched again, each in one reply."""
    has_graph, keys, links = context.backend.capabilities.has_graph, [], list[Description]()
    for (property, inverse), terms in edges.values.items():
        facts = [fact for t in terms if isinstance(t, Blank) for fact in edges.blanks.get(t, ())]
        inner = {p for p, value in facts if isinstance(value, Blank)}
        if inner and not inverse and (not has_graph or REST in inner):
            onward = sorted(
                {*inner, FIRST, REST, *owl.EXPRESSION_PROPERTIES}.intersection(
                    [*inner, *context.backend.profile.used]
                ),
                key=str,
            )
            steps = (
                AlternativePath(tuple(map(PredicatePath, onward)))
                if len(onward) > 1
                else PredicatePath(onward[0])
            )
            within = Along(
                RepeatedPath(steps, PathModifier.ZERO_OR_MORE), Variable(2, all_of([_BLANK, _FACT]))
            )
            keys.append((property, inverse))
            links.append(Has(property, Variable(1, within)))
    values, blanks = dict(edges.values), dict(edges.blanks)
    for at, (key, rows) in enumerate(zip(keys, _rows(context, entity, links), strict=True)):
        # A label holds within one reply of an endpoint.
        scope = "" if has_graph else f"n{at}x"
        renamed = [
            [Blank(scope + t.value) if isinstance(t, Blank) else t for t in row] for row in rows
        ]
        nodes = defaultdict[Blank, set[tuple[Iri, Term]]](set)
        for _, node, by, value in renamed:
            if isinstance(node, Blank) and isinstance(by, Iri) and value:
                nodes[node].add((by, value))
        if heads := [
            head for head in dict.fromkeys(row[0] for row in renamed) if isinstance(head, Blank)
        ]:
            named = [term for term in values[key] if not isinstance(term, Blank)]
            values[key] = [*named, *heads][:SHOWN_VALUES]
            blanks |= {node: ordered(facts) for node, facts in nodes.items()}
    return replace(edges, values=values, blanks=blanks)


def annotations_of(context: QueryContext, entity: Entity, keys: Sequence[Key]) -> Annotations:
    reifications = context.traits.schema.conventions.reifications
    used = [each for each in dict.fromkeys(reifications.values()) if (each.subject, True) in keys]
    links = [Has(each.subject, Variable(1, _FACT), inverse=True) for each in used]
    annotations: Annotations = defaultdict(list)
    for reification, rows in zip(used, _rows(context, entity, links), strict=False):
        nodes = defaultdict[Term | None, list[tuple[Iri, Term]]](list)
        for node, property, value in rows:
            if isinstance(property, Iri) and value:
                nodes[node].append((property, value))
        for facts in nodes.values():
            said = dict(facts)
            if (
                isinstance(verb := said.get(reification.property), Iri)
                and reification.object in said
            ):
                others = [fact for fact in facts if fact[0] not in (TYPE, *reification)]
                annotations[verb, said[reification.object]].append(ordered(others))
    return annotations


def restricted_to(
    context: QueryContext, entity: Entity, keys: Sequence[Key]
) -> dict[Iri, list[Term]]:
    """By property, the classes that have a `some` restriction to the entity."""
    restrictions = context.traits.schema.conventions.restrictions
    if not (restrictions.properties and (owl.SOME, True) in keys):
        return {}
    up = owl.DEFINED if restrictions.defining else PredicatePath(SUBCLASS)
    parts = [Has(owl.ON_PROPERTY, Variable(2)), link_by(backwards(up), Variable(3))]
    link = Has(owl.SOME, Variable(1, all_of(parts), hidden=True), inverse=True)
    classes = defaultdict[Iri, list[Term]](list)
    for property, kind in (row for rows in _rows(context, entity, [link]) for row in rows):
        if isinstance(property, Iri) and isinstance(kind, Iri):
            classes[property].append(kind)
    return classes


def owners_of(context: QueryContext, entity: Entity, keys: Sequence[Key]) -> dict[Way, list[Term]]:
    """The things whose unnamed nodes point to the entity, by the way from the entity to them."""
    conventions = context.traits.schema.conventions
    ways = [
        (PredicatePath(property, True), PredicatePath(step.property, True))
        for property, inverse in keys
        for step in (conventions.owners_through(property) if inverse else ())
    ]
    replies = _rows(context, entity, [Along(sequence(*way), Variable(1)) for way in ways])
    owners = ([row[0] for row in rows if isinstance(row[0], Iri)] for rows in replies)
    return {way: [*things] for way, things in zip(ways, owners, strict=False) if things}


def _rows(context: QueryContext, entity: Entity, links: Sequence[Description]) -> list[list[Cells]]:
    """For each link from an entity, the rows of its variables."""
    if not (links and isinstance(entity, Iri) and can_be_named(entity)):
        return []
    queries = [Query(Variable(0, all_of([Is(entity), link]), hidden=True)) for link in links]
    return [reply.rows for reply in context.backend.solutions(queries, MOST_ROWS, context.budget)]
