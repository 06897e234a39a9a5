"""Finding the steps that lead to event and value nodes, from a few triples of each property."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import TypeAlias

from acn.backends.backend import Backend
from acn.backends.budget import Budget
from acn.backends.requests import EdgePattern
from acn.query.property_paths import PredicatePath
from acn.query.tree import Has, Is, Query, Triple, TriplePosition, Variable, all_of, any_of
from acn.rdf.terms import Blank, Cells, Iri, Literal, Term, can_be_named, split_iri
from acn.rdf.vocabulary import FIRST
from acn.schema import claims, owl, skos
from acn.schema.nodes import UnnamedNodes, are_nameless, is_value_property

_MOST_PROPERTIES, _EDGES, _FACTS = 80, 24, 400
_MOST_ONWARD, _MANY = 6, 10
_FREQUENT = 0.2
"""The share of the nodes that must have a property, and of the ends that must be such nodes."""

_Links: TypeAlias = list[tuple[Term, Term]]
"""Pairs of an owner and a node."""


def unnamed_nodes(backend: Backend, budget: Budget) -> dict[PredicatePath, UnnamedNodes]:
    samples, labels = _samples(backend, budget), backend.labelling.properties
    ends = {end for links in samples.values() for link in links for end in link}
    named = _labelled(backend, [end for end in ends if isinstance(end, Iri)], budget)
    candidates = _candidates(samples, named)
    cited = Counter(
        node for step, links in samples.items() if not step.inverse for _, node in links
    )
    queries = [_facts_query(step, links) for step, links in candidates.items()]
    replies = backend.solutions(queries, _FACTS, budget) if queries else []
    pointed_at = {step.property for step in candidates if not step.inverse}
    nodes = {}
    for (step, links), reply in zip(candidates.items(), replies, strict=True):
        summary = _summary(step, links, reply.rows, backend.profile.traits.schema.type, labels)
        if summary and (not summary.has_iris or _are_parts(step, links, summary, cited)):
            nodes[step] = summary
    # A node that hangs from its owner is no way in from its values, and nor is a thing.
    hanging = {n.kind for step, n in nodes.items() if n.kind and n.has_iris and not step.inverse}
    nodes = {step: n for step, n in nodes.items() if not (step.inverse and n.kind in hanging)}
    owned = {(p, n.kind) for step, n in nodes.items() if not step.inverse for p in n.properties}
    return {
        step: summary
        for step, summary in _reached(nodes, samples, named).items()
        if not (
            step.inverse and ((step.property, summary.kind) in owned or step.property in pointed_at)
        )
    }


def _samples(backend: Backend, budget: Budget) -> dict[PredicatePath, _Links]:
    profile = backend.profile
    skipped = {profile.traits.schema.type, *backend.labelling.properties}.difference(skos.XL_LABELS)
    properties = [
        property
        for property in profile.used
        if not (property in skipped or owl.is_meta(property) or claims.property_of(property))
    ][:_MOST_PROPERTIES]
    patterns = [EdgePattern(None, [each], None, _EDGES, is_sample=True) for each in properties]
    samples: dict[PredicatePath, _Links] = {}
    for property, edges in zip(properties, backend.edges(patterns, budget), strict=True):
        links: _Links = [(s, o) for s, _, o in edges.triples if not isinstance(o, Literal)]
        if links:
            samples[PredicatePath(property)] = links
            samples[PredicatePath(property, inverse=True)] = [link[::-1] for link in links]
    return samples


def _labelled(backend: Backend, iris: Sequence[Iri], budget: Budget) -> set[Term]:
    things = sorted(filter(can_be_named, iris), key=str)
    return set(backend.labels(things, (), budget).texts) if backend.labelling.choices else set()


def _candidates(
    samples: dict[PredicatePath, _Links], named: set[Term]
) -> dict[PredicatePath, _Links]:
    """For each step that often leads to blank nodes or to IRIs without a label, those links."""
    candidates = {}
    for step, links in samples.items():
        blanks = [link for link in links if isinstance(link[1], Blank)]
        iris: _Links = [
            (o, n) for o, n in links if isinstance(n, Iri) and n not in named and can_be_named(n)
        ]
        # Where nothing has a label, things go by their IRIs.
        chosen = iris if named and len(iris) > len(blanks) else blanks
        if chosen and len(chosen) >= _FREQUENT * len(links):
            candidates[step] = chosen
    return candidates


def _facts_query(step: PredicatePath, links: _Links) -> Query:
    """The rows of an owner, its node and one fact of that. No query can name a blank node."""
    fact = Triple(TriplePosition.SUBJECT, Variable(2), Variable(3))
    owners = [owner for owner in dict(links) if isinstance(owner, Iri) and can_be_named(owner)]
    link = Has(step.property, Variable(1, fact), step.inverse)
    return Query(Variable(0, all_of([any_of(map(Is, owners)), link] if owners else [link])))


def _summary(
    step: PredicatePath, links: _Links, rows: Sequence[Cells], type: Iri, labels: Collection[Iri]
) -> UnnamedNodes | None:
    are_iris = isinstance(links[0][1], Iri)
    facts = defaultdict[Term, set[tuple[Iri, Term]]](set)
    for _, node, property, value in rows:
        if node and value and isinstance(property, Iri) and isinstance(node, Iri) == are_iris:
            facts[node].add((property, value))
    unnamed = [own for own in facts.values() if not any(p in labels or p == FIRST for p, _ in own)]
    if 2 * len(unnamed) <= len(facts):
        return None
    uses = Counter(
        p for own in unnamed for p in {p for p, _ in own} if p != type and can_be_named(p)
    )
    kinds = Counter(v for own in unnamed for p, v in own if p == type and isinstance(v, Iri))
    onward = [p for p in sorted(uses, key=str) if uses[p] >= _FREQUENT * len(unnamed)]
    # What is the same for many nodes is no way to anything.
    values = Counter(p for p, _ in set().union(*unnamed))
    onward = [p for p in onward if values[p] > 1 or uses[p] < _MANY or p == step.property]
    onward.sort(key=lambda property: (not is_value_property(property), -uses[property]))
    if not onward or any(map(owl.is_meta, kinds)) or onward == [step.property] * step.inverse:
        return None
    owned = {(owner, node) for owner, node, *_ in rows}
    is_single = len(owned) == len({owner for owner, _ in owned})
    namespaces = frozenset(
        split_iri(owner.value)[0] for owner, _ in links if isinstance(owner, Iri)
    )
    # The last node of a cut reply may lack some of its facts.
    common = (kind for kind, count in kinds.items() if count >= max(1, 0.8 * len(unnamed)))
    return UnnamedNodes(
        tuple(onward[:_MOST_ONWARD]),
        min(common, key=str, default=None),
        are_iris,
        is_single,
        namespaces,
    )


def _are_parts(
    step: PredicatePath, links: _Links, nodes: UnnamedNodes, cited: Counter[Term]
) -> bool:
    """Whether IRIs without a label are only parts of their owners, and not things of their own."""
    if is_value_property(nodes.properties[0]):
        return True
    pairs = [(owner, node) for owner, node in links if isinstance(node, Iri)]
    # Nothing else points to a part. The samples of two properties seldom meet, so once is telling.
    shared = sum(cited[node] > (not step.inverse) for _, node in pairs)
    if shared > (0 if step.inverse else 0.2 * len(pairs)):
        return False
    return are_nameless(pairs, [step.property, *filter(None, [nodes.kind])])


def _reached(
    nodes: dict[PredicatePath, UnnamedNodes], samples: dict[PredicatePath, _Links], named: set[Term]
) -> dict[PredicatePath, UnnamedNodes]:
    """The steps to blank nodes, and those to IRIs that start from named things or nodes."""

    reached = [
        step
        for step, summary in nodes.items()
        if not summary.has_iris
        or 2 * sum(owner in named for owner, _ in samples[step]) > len(samples[step])
    ]
    for step in reached:
        onward = map(PredicatePath, nodes[step].properties)
        reached += [each for each in onward if each in nodes and each not in reached]
    return {step: nodes[step] for step in reached}
