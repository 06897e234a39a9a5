"""Fetching the facts by which unnamed nodes are shown, with those of the nodes within them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from acn.backends.backend import Backend
from acn.backends.blanks import Facts, blank_facts, ordered
from acn.backends.budget import Budget
from acn.backends.requests import EdgePattern
from acn.rdf.terms import Blank, Iri, Term, can_be_named
from acn.rdf.vocabulary import REST, TYPE
from acn.schema import claims, owl

_DEEPEST, _LONGEST_LIST, _MOST_BLANKS = 4, 40, 5_000
_MOST_LISTED, _FACTS_EACH = 500, 40
_WIKIBASE_NODE = re.compile(r".*/(statement|reference|value)/[^/]+")
_WIKIBASE_ENTITY = re.compile(r".*/entity/[A-Z][0-9]+")


def with_nested_blanks(backend: Backend, nodes: Mapping[Term, Facts]) -> dict[Term, Facts]:
    """The nodes, and the blank ones within them. An endpoint's cannot be asked for again."""
    known = dict(nodes)
    pending = [(facts, 0.0) for facts in nodes.values()]
    for facts, depth in pending:
        for property, value in facts:
            if isinstance(value, Blank) and value not in known and len(known) < _MOST_BLANKS:
                deeper = depth + (1 / _LONGEST_LIST if property == REST else 1)
                if deeper < _DEEPEST and (graph := backend.graph()) and graph.is_node(value):
                    known[value] = blank_facts(graph, [value])[value]
                    pending.append((known[value], deeper))
    return known


def terms_in(descriptions: Iterable[Facts]) -> tuple[list[Iri], list[Iri]]:
    """The IRIs in the facts of some nodes: their classes and properties, and the others."""
    vocabulary, entities = list[Iri](), list[Iri]()
    for facts in descriptions:
        for property, value in facts:
            vocabulary.append(property)
            if isinstance(value, Iri):
                is_word = property == TYPE or property in owl.EXPRESSION_PROPERTIES
                (vocabulary if is_word else entities).append(value)
    return vocabulary, entities


def unnamed_among(backend: Backend, unlabelled: Sequence[Iri], budget: Budget) -> dict[Term, Facts]:
    """Those of some IRIs without a label that are event or value nodes, with their facts."""
    traits = backend.profile.traits
    conventions = traits.schema.conventions
    steps = [step for step, nodes in conventions.nodes.items() if nodes.has_iris]
    iris = [iri for iri in dict.fromkeys(unlabelled) if can_be_named(iri)]
    if not steps:
        is_node = _WIKIBASE_NODE.fullmatch if traits.is_large else _may_be_statement
        iris = [iri for iri in iris if conventions.is_wikibase and is_node(iri.value)]
    runs = [iris[at : at + _MOST_LISTED] for at in range(0, len(iris), _MOST_LISTED)]
    leading = [step.property for step in steps if not step.inverse]
    patterns = [EdgePattern(run, most=_FACTS_EACH * len(run)) for run in runs]
    patterns += [
        EdgePattern(None, [p], run, _FACTS_EACH * len(run)) for run in runs for p in leading
    ]
    replies = backend.edges(patterns, budget) if patterns else []
    facts = defaultdict[Term, list[tuple[Iri, Term]]](list)
    for subject, property, value in (t for edges in replies[: len(runs)] for t in edges.triples):
        facts[subject].append((property, value))
    reached = {value for edges in replies[len(runs) :] for _, _, value in edges.triples}
    telling = {step.property for step in steps if step.inverse}
    if conventions.is_wikibase:
        telling |= {claims.RANK, claims.TIME, claims.AMOUNT}
        telling |= {
            p for own in facts.values() for p, _ in own if claims.role_of(p) == "reference/"
        }
    return {
        node: ordered(own)
        for node, own in facts.items()
        if any(p in telling for p, _ in own) or (node in reached and any(p != TYPE for p, _ in own))
    }


def _may_be_statement(iri: str) -> bool:
    return not _WIKIBASE_ENTITY.fullmatch(iri)
