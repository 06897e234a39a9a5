"""Fetching every triple that matches a plain pattern, up to a limit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias, cast

from acn.backends.budget import Budget
from acn.backends.cache import Region
from acn.backends.sparql.batching import count
from acn.backends.sparql.client import Client
from acn.backends.sparql.paging import iter_solutions
from acn.errors import Message, QueryFailedError, WorkLimitError
from acn.rdf.terms import Blank, Term
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Select, TriplePattern, Var
from acn.sparql.queries.subqueries import PART, batch, counting, in_full
from acn.sparql.results import Row

Statement: TypeAlias = tuple[Term, ...]
"""A triple of the default graph, or a quad."""

FIRST_ROWS = 2_000
"""The triples that each selection is first asked for, all in one request."""


class ExcerptTooLargeError(WorkLimitError):
    """A question needs more of the endpoint's triples than may be fetched."""

    def __init__(self, name: str, most: int) -> None:
        super().__init__(
            Message(
                "The engine of {name} may answer this form of question wrongly, so Navigator "
                "works it out from the triples that it can match, and those are over {most}. "
                "Narrow the question with a class or a value first, and then add the rest.",
                name=name,
                most=most,
            )
        )


@dataclass(frozen=True, slots=True)
class Selection:
    """The triples that match `triple` in the solutions of `where`, which includes it."""

    triple: TriplePattern
    graph: Var | None
    where: tuple[Element, ...]

    @property
    def nodes(self) -> list[object]:
        return [
            self.triple.subject,
            self.triple.verb,
            self.triple.object,
            *filter(None, [self.graph]),
        ]

    @property
    def query(self) -> Select:
        head = dict.fromkeys(node for node in self.nodes if isinstance(node, Var))
        return al.select(head, self.where, distinct=True)

    def in_both(self) -> list["Selection"]:
        """This selection, and for quads their triples in the default graph, for a download."""
        triples = Selection(self.triple, None, (*self.where, self.triple))
        return [self, triples] if self.graph else [self]

    def statements(self, rows: Sequence[Row]) -> list[Statement]:
        nodes = self.nodes
        try:
            return [
                tuple(r[n] if isinstance(n, Var) else cast(Term, n) for n in nodes) for r in rows
            ]
        except KeyError:
            raise QueryFailedError(
                Message("The endpoint gave a triple that lacks a term.")
            ) from None


@dataclass(frozen=True, slots=True)
class Fetcher:
    client: Client
    kept: Region[list[Statement]]
    budget: Budget
    most: int
    """The most triples of one selection."""
    fetched: dict[Selection, list[Statement]] = field(default_factory=dict)

    def __call__(self, selections: Sequence[Selection]) -> list[list[Statement]]:
        known = {s: self.fetched.get(s, self.kept.get(s)) for s in selections}
        missing = [selection for selection, statements in known.items() if statements is None]
        first = min(FIRST_ROWS, self.most + 1)
        parts = [self._in_full(selection, first) for selection in missing]
        tables = self.client.batcher.select(parts, self.budget.deadline)
        for selection, table in zip(missing, tables, strict=True):
            is_whole = table.complete and len(table.rows) < first
            rows = table.rows if is_whole else list(self._paged(selection.query))
            known[selection] = statements = selection.statements(rows)
            self.kept.put(selection, statements, 8 * len(statements) + 100)
        self.fetched.update({s: statements or [] for s, statements in known.items()})
        return [self.fetched[selection] for selection in selections]

    def examples(self, selections: Sequence[Selection]) -> list[Statement]:
        """One triple of each selection that has any."""
        parts = [self._in_full(selection, 1) for selection in selections]
        tables = self.client.batcher.select(parts, self.budget.deadline)
        if not all(table.complete for table in tables):
            raise QueryFailedError(
                Message("{name} cuts its replies too short.", name=self.client.batcher.source.name)
            )
        pairs = zip(selections, tables, strict=True)
        return [each for selection, table in pairs for each in selection.statements(table.rows)]

    def _in_full(self, selection: Selection, most: int) -> Select:
        value = selection.triple.object
        query = selection.query.cut(most)
        return in_full(self.client.compiler, query, [value]) if isinstance(value, Var) else query

    def _paged(self, query: Select) -> Iterator[Row]:
        batcher, budget = self.client.batcher, self.budget
        [size] = batcher.select([counting([query.cut(self.most + 1)])], budget.deadline)
        if count(size) > self.most:
            raise ExcerptTooLargeError(batcher.source.name, self.most)
        unsorted_first = replace(budget, limits=replace(budget.limits, cheap_to_sort=0))
        ordered = query.sorted_by(map(al.OrderCondition, query.selected))
        for cells in iter_solutions(self.client, query, ordered, unsorted_first):
            yield {var: term for var, term in zip(query.selected, cells, strict=True) if term}

    def consistent(self, selections: Sequence[Selection]) -> list[list[Statement]]:
        """The triples of selections that were fetched, with one label for each blank node.

        Where a label holds only within a reply, those with blank nodes are asked again together.
        """
        batcher, lists = self.client.batcher, {s: self.fetched[s] for s in selections}
        again = [s for s, statements in lists.items() if any(map(has_blank, statements))]
        if len(again) > 1 and not batcher.dialect.stable_blanks:
            parts = [self._in_full(selection, self.most) for selection in again]
            reply = batcher.uncached(batch(batcher.dialect, parts, ()), self.budget.deadline)
            for at, selection in enumerate(again):
                rows = [row for row in reply.rows if row.get(PART) == al.literal_for(at)]
                if len(rows) < len(lists[selection]):
                    raise QueryFailedError(
                        Message(
                            "{name} gives what this question needs only in parts, and its blank "
                            "nodes cannot be matched from one part to the next. Narrow the "
                            "question.",
                            name=batcher.source.name,
                        )
                    )
                lists[selection] = selection.statements(rows)
        return list(lists.values())


def has_blank(statement: Statement) -> bool:
    return Blank in map(type, statement)
