"""What Wikibase knows of a cell beside its literal: a date's precision, an amount's unit."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from acn.backends.replies import Result
from acn.errors import QueryFailedError
from acn.language.claims import date_at
from acn.navigation.context import QueryContext
from acn.navigation.suggestion import NavigationLink
from acn.query.scope import columns
from acn.query.tree import (
    Has,
    Is,
    Query,
    Variable,
    all_of,
    any_of,
    conjuncts,
    trail,
    variable_paths,
)
from acn.rdf.terms import Iri, Literal, Term, can_be_named
from acn.rdf.values import DATE_TIME, number
from acn.schema import claims

CellTexts: TypeAlias = dict[tuple[int, int], str]
"""By the positions of a row and a column."""

_MOST_OWNERS, _MOST_ROWS = 1_000, 10_000


def full_values(context: QueryContext, query: Query, result: Result) -> CellTexts:
    if not context.traits.schema.conventions.is_wikibase:
        return {}
    asked: list[tuple[int, list[Term | None], Iri, Query]] = []
    for column, owners, claim, statement in _claims(query, result):
        cells = [row[column] for row in result.rows]
        is_date = any(isinstance(cell, Literal) and cell.datatype == DATE_TIME for cell in cells)
        named = [o for o in dict.fromkeys(owners) if isinstance(o, Iri) and can_be_named(o)]
        if named and (is_date or any(cell and number(cell) is not None for cell in cells)):
            detail = claims.PRECISION if is_date else claims.UNIT
            asked.append(
                (column, owners, detail, _details(named[:_MOST_OWNERS], claim, statement, detail))
            )
    texts: CellTexts = {}
    with suppress(QueryFailedError):
        queries = [each[-1] for each in asked]
        replies = context.backend.solutions(queries, _MOST_ROWS, context.budget) if asked else []
        lexicon = context.lexicon((), (row[2] for reply in replies for row in reply.rows))
        for (column, owners, detail, _), reply in zip(asked, replies, strict=True):
            details = defaultdict[tuple[Term | None, object], set[Term]](set)
            for owner, value, more in reply.rows:
                if value and more and more != claims.NO_UNIT:
                    details[owner, number(value) or value].add(more)
            for at, (owner, row) in enumerate(zip(owners, result.rows, strict=True)):
                if isinstance(cell := row[column], Literal) and (
                    own := details.get((owner, number(cell) or cell))
                ):
                    if detail == claims.PRECISION:
                        texts[at, column] = date_at(
                            cell, max(own, key=lambda p: number(p) or 0), lexicon.speech
                        )
                    else:
                        texts[at, column] = (
                            f"{lexicon.name(cell)} {' / '.join(sorted(map(lexicon.name, own)))}"
                        )
    return texts


def with_full_values(
    links: list[NavigationLink], texts: CellTexts, result: Result, column: int
) -> list[NavigationLink]:
    """The suggestions, with each value worded as its cells in a column are, if those agree."""
    worded = defaultdict[Term | None, set[str]](set)
    for at, row in enumerate(result.rows):
        worded[row[column]].add(texts.get((at, column), ""))
    agreed = {term: text for term, (text, *others) in worded.items() if text and not others}
    return [
        replace(link, text=agreed[link.term])
        if link.kind == "term" and link.term in agreed
        else link
        for link in links
    ]


def _claims(
    query: Query, result: Result
) -> Iterator[tuple[int, list[Term | None], claims.Property, Iri]]:
    """Each column of claimed values: its owners, its property, and that of its statements."""
    shown, paths = [column.id for column in columns(query.root)], variable_paths(query.root)
    for column, id in enumerate(shown):
        parts = trail(query.root, paths[id])
        links = [
            (at, part)
            for at, part in enumerate(parts)
            if isinstance(part, Has) and not part.inverse
        ]
        if not (
            links
            and links[-1][1].value.id == id
            and (claim := claims.property_of(links[-1][1].property))
        ):
            continue
        if claim.role == "direct/":
            at, statement, claim = (
                links[-1][0],
                claim.as_role(""),
                claim._replace(role="statement/"),
            )
        elif claim.role in ("statement/", "qualifier/") and len(links) > 1:
            at, statement = links[-2][0], links[-2][1].property
        else:
            continue
        owner = next(part for part in reversed(parts[:at]) if isinstance(part, Variable))
        fixed = next((p.term for p in conjuncts(owner.description) if isinstance(p, Is)), None)
        owners = [row[shown.index(owner.id)] if owner.id in shown else fixed for row in result.rows]
        yield column, owners, claim, statement


def _details(owners: list[Iri], claim: claims.Property, statement: Iri, detail: Iri) -> Query:
    """The rows of an owner, a value and its precision or unit."""
    value = claims.TIME if detail == claims.PRECISION else claims.AMOUNT
    node = Variable(2, all_of([Has(value, Variable(3)), Has(detail, Variable(4))]), hidden=True)
    full = Has(claim.as_role(claim.role + "value/"), node)
    stated = Has(statement, Variable(1, full, hidden=True))
    return Query(Variable(0, all_of([any_of(map(Is, owners)), stated])))
