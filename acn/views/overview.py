"""What is in a graph: its main classes, their properties, and the links between them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from acn.jobs.deadline import Deadline
from acn.navigation.explorer import Explorer
from acn.navigation.inquiry import Inquiry
from acn.navigation.place import View
from acn.navigation.suggestion import Suggestion
from acn.query.edits import Insert, apply
from acn.query.tree import Has, Noun, Query
from acn.rdf.terms import Iri, can_be_named
from acn.sources.batching import number_in
from acn.sources.source import Table

_CANDIDATES, _MOST_CLASSES, _MOST_LINKS = 24, 10, 13
_WHOLE, _SAMPLE, _FACTS_EACH = 10_000, 100, 50
"""The instances of one class that are read, and the facts that are allowed for each."""


@dataclass(frozen=True, slots=True)
class Link:
    """A property of a class, to another class or to any value. `query` has `count` rows."""

    property: Iri
    target: Iri | None
    text: str
    count: int
    exact: bool
    query: Query


@dataclass(frozen=True, slots=True)
class Kind:
    term: Iri
    text: str
    count: int
    exact: bool
    query: Query
    links: Sequence[Link]
    """To the classes of the overview, itself included."""
    properties: Sequence[Link]
    """The others, commonest first."""


def overview(explorer: Explorer, language: str = "en") -> list[Kind]:
    """The best linked of the largest classes, largest first."""
    place = explorer.visit(None, View(rows=0, suggestions=_CANDIDATES), language, soon=True)
    kinds = {s.term: s for s in place.suggestions if s.kind == "class" and isinstance(s.term, Iri)}
    inquiry = explorer.inquiry(language)
    counts, exact = _counts(inquiry, kinds)
    ties: dict[Iri, set[Iri]] = defaultdict(set)
    for kind, _, target in counts:
        if target and target in kinds and target != kind:
            ties[kind].add(target)
            ties[target].add(kind)

    def merit(kind: Iri) -> float:
        return math.log1p(kinds[kind].count or 0) + 2 * math.log1p(len(ties[kind]))

    main = sorted(sorted(kinds, key=merit, reverse=True)[:_MOST_CLASSES], key=list(kinds).index)
    lexicon = inquiry.lexicon({property for kind, property, _ in counts if kind in main}, [])
    links: dict[Iri, list[Link]] = defaultdict(list)
    for (kind, property, target), count in sorted(counts.items(), key=lambda e: (-e[1], str(e[0]))):
        if kind in main and target in (*main, None) and not lexicon.is_label(property):
            query = apply(kinds[kind].query, Insert(Has(property, Noun(0))))
            if query and target:
                query = apply(query, Insert(inquiry.traits.typing.instance_of(target)))
            if query:
                words = lexicon.words(property, is_class=False)
                links[kind].append(Link(property, target, words, count, exact[kind], query))
    found = []
    for kind in main:
        own, typed = kinds[kind], [link for link in links[kind] if link.target]
        others = [link for link in links[kind] if all(link.property != t.property for t in typed)]
        text = place.instances(own) + (f" ({own.hint})" if own.hint else "")
        found.append(Kind(kind, text, own.count or 0, own.exact, own.query, typed, others))
    return found


def strongest(kinds: Sequence[Kind]) -> list[tuple[Kind, Link]]:
    """The links worth drawing: one for each pair of classes, first those that keep them joined."""
    sizes = {kind.term: kind.count for kind in kinds}
    every = [(kind, link) for kind in kinds for link in kind.links if link.target != kind.term]
    every.sort(key=lambda own: -own[1].count)
    best: dict[frozenset[Iri], tuple[Kind, Link]] = {}
    for kind, link in every:
        best.setdefault(frozenset([kind.term, link.target or kind.term]), (kind, link))
    groups, joining, others = {kind: {kind} for kind in sizes}, [], []
    for (one, two), own in best.items():
        if two in groups[one]:
            others.append(own)
        else:
            joining.append(own)
            groups |= dict.fromkeys(merged := groups[one] | groups[two], merged)
    return (joining + others)[:_MOST_LINKS]


def _counts(
    inquiry: Inquiry, kinds: dict[Iri, Suggestion]
) -> tuple[dict[tuple[Iri, Iri, Iri | None], int], dict[Iri, bool]]:
    """By class, property and the value's class, or None for all values. And which are exact."""

    def fetch(sampled: bool, deadline: Deadline) -> tuple[int, list[Table]]:
        most = _SAMPLE if sampled or not inquiry.batcher.source.is_local else _WHOLE
        parts = [part for kind in kinds for part in _parts(inquiry, kind, most)]
        return most, inquiry.batcher.select(parts, deadline)

    most, tables = inquiry.exact_or_sampled("overview", fetch)
    counts, exact = {}, {}
    skipped = {inquiry.traits.typing.type, *inquiry.hidden}
    for (kind, own), plain, typed in zip(kinds.items(), tables[::2], tables[1::2], strict=True):
        is_whole = own.exact and (own.count or 0) <= most and plain.complete and typed.complete
        exact[kind] = is_whole and sum(map(number_in, plain.rows)) < most * _FACTS_EACH
        for row in (*plain.rows, *(row for row in typed.rows if row.get("class") in kinds)):
            property, target = row.get("p"), row.get("class")
            if isinstance(property, Iri) and can_be_named(property) and property not in skipped:
                counts[kind, property, target if isinstance(target, Iri) else None] = number_in(row)
    return counts, exact


def _parts(inquiry: Inquiry, kind: Iri, most: int) -> tuple[str, str]:
    writer = inquiry.compiler.writer
    is_a = writer.predicate(inquiry.traits.typing.type)
    # As an OPTIONAL, a pattern is looked up by value. As a join, Oxigraph may scan it all.
    join = "" if writer.dialect.plans_joins else "OPTIONAL"
    some = f"{{ SELECT ?s WHERE {{ ?s {is_a} {writer.term(kind)} }} LIMIT {most} }}"
    facts = (
        f"{{ SELECT DISTINCT ?s ?p ?o WHERE {{ {some} {join} {{ ?s ?p ?o }} }} "
        f"LIMIT {most * _FACTS_EACH} }}"
    )
    typed = (
        f"{{ SELECT DISTINCT ?s ?p ?o ?class WHERE {{ {facts} {join} {{ ?o {is_a} ?class }} }} }}"
    )
    return (
        f"SELECT ?p (COUNT(*) AS ?n) WHERE {{ {facts} }} GROUP BY ?p",
        f"SELECT ?p ?class (COUNT(*) AS ?n) WHERE {{ {typed} }} GROUP BY ?p ?class",
    )
