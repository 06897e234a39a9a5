"""Approximate answers on an endpoint, which is asked for the least relaxed queries themselves.

One request takes the query, a second each weakening of one condition, and a third drops two.
"""

import itertools
import time
from collections.abc import Collection, Iterator

from acn.errors import QueryFailedError
from acn.navigation.inquiry import Inquiry
from acn.neighbors.concept import Concept, Details, Member, Neighbors
from acn.neighbors.context import Context
from acn.neighbors.counting import answers, counted
from acn.neighbors.relaxation.conjunction import Conjunction, connected
from acn.neighbors.relaxation.relaxed import Forms, Relaxed
from acn.neighbors.sampling import Triple, axioms, fetch_triples
from acn.query.atoms import tree_of
from acn.query.tree import Query
from acn.rdf.graph import Graph
from acn.rdf.terms import Blank
from acn.rdf.vocabulary import SUBCLASS, SUBPROPERTY, TYPE
from acn.sources.source import Table

_MOST_QUERIES = 60
_MOST_ROWS = 200


def enumerate_relaxed(inquiry: Inquiry, conjunction: Conjunction, steps: int | None) -> Neighbors:
    """Those that give up least come first."""
    started = time.monotonic()
    forms = Forms(conjunction, _schema(inquiry))
    concepts: list[Concept] = []
    bits: dict[Member, int] = {}
    notices = [
        *conjunction.notices,
        inquiry.messages.gettext(
            "On an endpoint, up to two conditions are given up, with any that hang from them, and "
            "{count} answers are sampled from each relaxed query.",
            count=_MOST_ROWS,
        ),
    ]
    exact = _keeping(forms, {span.start for span in forms.spans})
    for depth, level in enumerate((exact, _one_step(forms), _two_steps(forms))):
        relaxed = [r for r in level if steps is None or len(r.concessions) <= steps][:_MOST_QUERIES]
        relaxed.sort(key=lambda r: (len(r.concessions), r.weakness))
        queries = [Query(tree_of(r.atoms, r.columns)) for r in relaxed]
        parts = [answers(inquiry, query, _MOST_ROWS) for query in queries]
        try:
            tables = inquiry.batcher.select(parts, inquiry.deadline.share(0.6))
        except QueryFailedError as error:
            if not depth:
                raise
            notices.append(
                inquiry.messages.ngettext(
                    "Giving up one condition could not be tried. {error}",
                    "Giving up two conditions could not be tried. {error}",
                    depth,
                    error=error,
                )
            )
            break
        for own, query, table in zip(relaxed, queries, tables, strict=True):
            if concept := _concept(inquiry, conjunction, own, query, table, bits):
                concepts.append(concept)
    seconds = time.monotonic() - started
    concepts = counted(inquiry, concepts)
    return Neighbors(concepts, len(concepts), False, seconds, notices, nouns=[*conjunction.columns])


def _schema(inquiry: Inquiry) -> Context:
    """The hierarchies, with one use of each class and property, so that all count as used."""
    triples, thing = fetch_triples(inquiry, axioms(inquiry)[:2]), Blank("thing")
    uses: list[Triple] = [
        (Blank(f"u{i}"), TYPE, s) for i, (s, p, _) in enumerate(triples) if p == SUBCLASS
    ]
    uses += [
        (thing, s, thing) for s, p, _ in triples if p == SUBPROPERTY and not isinstance(s, Blank)
    ]
    return Context(Graph.of([*triples, *uses]))


def _keeping(forms: Forms, kept: Collection[int]) -> Iterator[Relaxed]:
    listed = sorted(kept)
    order = connected((forms.atoms[form] for form in listed), [forms.conjunction.origin])
    if order:
        yield forms.relaxed({listed[position] for position in order})


def _one_step(forms: Forms) -> Iterator[Relaxed]:
    whole = {span.start for span in forms.spans}
    for span in forms.spans:
        yield from _keeping(forms, whole - {span.start})
    # Conditions take turns, so that the bound on queries leaves each some weaker form.
    for turn in itertools.zip_longest(*(span[1:] for span in forms.spans)):
        for span, form in zip(forms.spans, turn, strict=True):
            if form is not None:
                yield from _keeping(forms, whole - {span.start} | {form})


def _two_steps(forms: Forms) -> Iterator[Relaxed]:
    whole = {span.start for span in forms.spans}
    for pair in itertools.islice(itertools.combinations(sorted(whole), 2), _MOST_QUERIES):
        yield from _keeping(forms, whole.difference(pair))


def _concept(
    inquiry: Inquiry,
    conjunction: Conjunction,
    relaxed: Relaxed,
    query: Query,
    table: Table,
    bits: dict[Member, int],
) -> Concept | None:
    """The answers that no earlier query had. `bits` numbers those seen so far."""
    ids = {variable: id for id, variable in enumerate(relaxed.columns)}
    names = [inquiry.compiler.variable(ids[v])[1:] if v in ids else "" for v in conjunction.columns]
    rows = list(dict.fromkeys(tuple(row.get(name) for name in names) for row in table.rows))
    seen = {
        tuple(term if name else None for name, term in zip(names, row, strict=True)) for row in bits
    }
    if not (members := [row for row in rows if row not in seen]):
        return None
    extent = sum(1 << bits.setdefault(row, len(bits)) for row in rows)
    details = Details(
        reason=query,
        rows=lambda: extent,
        extent=lambda: rows,
        intent=lambda: query,
        size=lambda: len(relaxed.atoms),
        concessions=relaxed.concessions,
        nouns=[*relaxed.columns],
    )
    return Concept(len(rows), len(members), members, query, details)
