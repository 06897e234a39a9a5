"""Finding out which modelling conventions a source follows, through any backend.

A large endpoint is asked only for the first few triples of each property, and for their neighbors.

A property leads to unnamed nodes if, of 24 of its triples, at least a fifth lead to blank nodes
without a label, or to IRIs without a label that hang from labelled things, that nothing else points
to, and whose names say nothing. A way through them is offered for each property that a fifth of the
nodes have. A class or a property belongs to the ontology if most of its uses are on declared terms,
or on what classes point to.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from acn.backends.backend import Backend
from acn.backends.budget import Budget
from acn.backends.node_survey import unnamed_nodes
from acn.backends.requests import EdgePattern, Facets
from acn.errors import QueryFailedError
from acn.query.edits import query_for
from acn.query.focus import Focus
from acn.query.property_paths import PredicatePath, PropertyPath
from acn.query.relinking import Reification, link_by
from acn.query.tree import (
    Has,
    Is,
    IsA,
    Query,
    Same,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    any_of,
)
from acn.rdf.terms import Iri, Term, can_be_named
from acn.rdf.vocabulary import ALT_LABEL, OWL, RDF, SKOS, SUBCLASS, TYPE, WIKIBASE
from acn.schema import claims, owl, skos
from acn.schema.conventions import STATEMENT, Conventions
from acn.schema.owl import Restrictions

T = TypeVar("T")

_REIFICATIONS = (STATEMENT, owl.AXIOM)
TELLING = (
    *(
        owl.INVERSE_OF,
        owl.SOME,
        claims.RANK,
        ALT_LABEL,
        skos.XL_LABELS[1],
        Iri(SKOS + "notation"),
    ),
    Iri("http://www.geneontology.org/formats/oboInOwl#hasExactSynonym"),
    *(reification.property for reification in _REIFICATIONS),
)
"""The properties that tell of a convention, and that a sample of a large graph may miss."""

_DECLARED = 2_000
_MOST_AXIOMS = 200_000
_MOST_SYNONYMS, _MOST_IDENTIFIERS = 8, 15_000
_DECLARATIONS = (
    *owl.CLASSES,
    Iri(RDF + "Property"),
    *(Iri(OWL + name) for name in ("Axiom", "Ontology", "Restriction")),
    *(Iri(f"{OWL}{kind}Property") for kind in ("Object", "Datatype", "Annotation")),
)


def detect_conventions(backend: Backend, budget: Budget) -> Conventions:
    """What cannot be found out in time is taken to be absent: the graph then reads as it is."""
    profile = backend.profile
    named = backend.labelling.properties
    texts = {*profile.candidates, *(skos.XL_LABELS if skos.LITERAL_FORM in profile.used else ())}
    synonyms = (p for p in profile.used if p in texts and p not in named and skos.is_synonym(p))
    plain = Conventions(
        synonyms=tuple(synonyms)[:_MOST_SYNONYMS],
        is_wikibase=claims.RANK in profile.used or bool(profile.proxies),
    )

    def tried(detect: Callable[[Backend, Budget], T], otherwise: T) -> T:
        try:
            return detect(backend, budget.share(0.3))
        except QueryFailedError:
            return otherwise

    if profile.proxies:
        plain = replace(plain, identifiers=tried(_identifiers, frozenset[Iri]()))
    if plain.is_wikibase and profile.traits.schema.type != TYPE:
        return plain
    none: tuple[dict[Iri, Iri], dict[Iri, Reification], bool] = {}, {}, False
    inverses, reifications, has_classes = tried(_declarations, none)
    return replace(
        plain,
        inverses=inverses,
        mirrored=tried(partial(_mirrored, inverses), frozenset[Iri]()),
        reifications=reifications,
        has_classes=has_classes,
        restrictions=tried(_restrictions, Restrictions()),
        nodes=tried(unnamed_nodes, {}),
        terminology=tried(_terminology, frozenset[Iri]()) if has_classes else frozenset(),
    )


def _identifiers(backend: Backend, budget: Budget) -> frozenset[Iri]:
    typed = Has(Iri(WIKIBASE + "propertyType"), Variable(1, Is(Iri(WIKIBASE + "ExternalId"))))
    claim = Has(Iri(WIKIBASE + "directClaim"), Variable(2))
    query = Query(Variable(0, all_of([typed, claim]), hidden=True))
    [reply] = backend.solutions([query], _MOST_IDENTIFIERS, budget)
    return frozenset(property for (property,) in reply.rows if isinstance(property, Iri))


def _declarations(
    backend: Backend, budget: Budget
) -> tuple[dict[Iri, Iri], dict[Iri, Reification], bool]:
    """The inverses, how the triples of each property are reified, and if classes are declared."""
    used, is_large = set(backend.profile.used), backend.profile.traits.is_large
    most = _DECLARED if is_large else _MOST_AXIOMS
    stated = [p for p in (owl.INVERSE_OF, *(r.property for r in _REIFICATIONS)) if p in used]
    patterns = [EdgePattern(None, [p], None, most, is_sample=True) for p in stated]
    typed = [(owl.SYMMETRIC, _DECLARED), *((kind, 1) for kind in owl.CLASSES)] * (TYPE in used)
    patterns += [EdgePattern(None, [TYPE], [kind], size) for kind, size in typed]
    pairs = [] if is_large else list[tuple[Term, Term]](skos.INVERSES)
    reifications, has_classes = dict[Iri, Reification](), False
    by_property = {reification.property: reification for reification in _REIFICATIONS}
    for subject, property, value in (t for e in backend.edges(patterns, budget) for t in e.triples):
        if property in by_property and isinstance(value, Iri):
            reifications[value] = by_property[property]
        elif property == owl.INVERSE_OF or value == owl.SYMMETRIC:
            pairs.append((subject, subject if property == TYPE else value))
        has_classes |= property == TYPE and value in owl.CLASSES
    inverses: dict[Iri, Iri] = {}
    for one, other in sorted(pairs, key=str):
        if isinstance(one, Iri) and isinstance(other, Iri) and {one, other} <= used:
            if inverses.keys().isdisjoint({one, other}):
                inverses |= {one: other, other: one}
    return inverses, reifications, has_classes


def _mirrored(inverses: dict[Iri, Iri], backend: Backend, budget: Budget) -> frozenset[Iri]:
    if backend.profile.traits.is_large or not inverses:
        return frozenset()
    queries = [
        Query(Variable(0, Has(property, Variable(1, back))))
        for property, other in inverses.items()
        for back in (all_of([]), Has(other, Variable(2, Same(0))))
    ]
    counts = backend.count(queries, 2**31 - 1, budget)
    pairs = zip(inverses, counts[::2], counts[1::2], strict=True)
    repeated = {property for property, stated, both in pairs if stated == both and both.exact}
    return frozenset(property for property in repeated if inverses[property] in repeated)


def _restrictions(backend: Backend, budget: Budget) -> Restrictions:
    used, is_large = backend.profile.used, backend.profile.traits.is_large
    if owl.SOME not in used:
        return Restrictions()

    def by(path: PropertyPath) -> Query:
        parts = [Has(owl.ON_PROPERTY, Variable(2)), Has(owl.SOME, Variable(3))]
        return Query(Variable(0, link_by(path, Variable(1, all_of(parts), hidden=True))))

    queries = [by(PredicatePath(SUBCLASS))]
    if not is_large:
        queries.append(query_for(Has(SUBCLASS, Variable(0))))
        queries += [by(owl.DEFINED)] * (owl.EQUIVALENT in used or owl.INTERSECTION in used)
    replies = backend.solutions(queries, _DECLARED if is_large else _MOST_AXIOMS, budget)
    links = defaultdict[Iri, list[tuple[int, int]]](list)
    numbers = defaultdict[Term | None, int](itertools.count().__next__)
    for kind, property, filler in replies[2 if len(replies) > 2 else 0].rows:
        if kind and filler and isinstance(property, Iri) and can_be_named(property):
            links[property].append((numbers[kind], numbers[filler]))
    stated = Counter(row[1] for row in replies[0].rows)
    depths: dict[tuple[Iri, bool], int] = {}
    if not is_large and all(reply.exact for reply in replies):
        above = defaultdict[int, list[int]](list)
        for kind, superclass in replies[1].rows:
            if isinstance(superclass, Iri):
                above[numbers[kind]].append(numbers[superclass])
        for is_inherited, property in itertools.product((False, True), links):
            if budget.deadline.passed:
                break
            if depth := owl.depth_of(links[property], above if is_inherited else {}):
                depths[property, is_inherited] = depth
    return Restrictions(
        tuple(sorted(links, key=lambda property: (-len(links[property]), property.value))),
        frozenset(property for property, pairs in links.items() if len(pairs) > stated[property]),
        depths,
    )


def _terminology(backend: Backend, budget: Budget) -> frozenset[Iri]:
    """The classes and properties that are mostly said of declared terms, or of what those cite."""
    if backend.profile.traits.is_large or (backend.capabilities.triples or 0) > 5_000_000:
        return frozenset()
    cited = Triple(TriplePosition.OBJECT, Variable(0, any_of(map(IsA, owl.CLASSES))), Variable(0))
    queries: Sequence[Query] = [
        Query(),
        query_for(any_of(map(IsA, _DECLARATIONS))),
        query_for(cited),
    ]
    whole, *parts = (backend.facets(Facets(Focus.of(query), limit=0), budget) for query in queries)
    terminology = {
        iri
        for part in parts
        for totals, counts in ((whole.classes, part.classes), (whole.properties, part.properties))
        for iri, total in totals.items()
        if 2 * counts.get(iri, 0) > total or owl.is_meta(iri)
    }
    things, facts = (
        sum(count for iri, count in counts.items() if iri not in terminology)
        for counts in (whole.classes, whole.properties)
    )
    # An ontology has some individuals of its own, of which it says little.
    return frozenset(terminology if 2 * things + 10 * facts > parts[0].size else ())
