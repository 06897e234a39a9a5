"""Whether a query answers a question as the question's independent SPARQL does.

The explorer may stand on any source that holds the graph. The reference may be another one.
"""

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal

from acn.jobs.deadline import Deadline
from acn.navigation.context import variable_names_of
from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.query import scope
from acn.query.tree import Query
from acn.rdf.terms import Literal, Term
from acn.rdf.values import BOOLEAN, number
from acn.sources.source import Source
from acn.sparql.text import read_only
from tests.questions.fixture import Question, with_prefixes

MOST_ROWS = 10_000

Cell = Term | Decimal | bool | tuple[str, ...] | None
Row = tuple[Cell, ...]


def _as_loaded(term: Term | None) -> Term | None:
    """Virtuoso stores a point in capitals, and with a datatype of its own."""
    if isinstance(term, Literal) and term.datatype.endswith("/virtrdf#Geometry"):
        return Literal(term.value.capitalize(), "http://www.opengis.net/ont/geosparql#wktLiteral")
    return term


class Expected:
    """Numbers are compared to `digits` significant digits, whatever their datatype."""

    def __init__(self, question: Question, reference: Source, digits: int = 12) -> None:
        self._question, self._reference = question, reference
        self._rounding = Context(prec=digits)
        self.variables, rows = self._run(question.query)
        self.rows = self._read(rows)
        assert self.rows, "The independent query has no answer."

    def check(self, explorer: Explorer, query: Query, columns: Sequence[str]) -> None:
        """Both the rows of the place, and those of the SPARQL that it shows."""
        place = explorer.visit(query, View(rows=MOST_ROWS, suggestions=0))
        assert place.result.exact and place.result.total == len(place.result.rows)
        names = [column.name for column in place.columns]
        assert set(columns) <= set(names), f"The columns are {names}."
        shown_names, shown = self._run(place.sparql)
        assert shown_names == names and len(shown) == place.result.total
        for rows in (place.result.rows, shown):
            self._compare(self._read([row[names.index(c)] for c in columns] for row in rows))

    def check_in_pages(self, explorer: Explorer, query: Query, columns: Sequence[str]) -> int:
        """The first page and the export, for a source that cannot give all rows at once."""
        context = explorer.context()
        page, rows = (
            context.backend.rows(query, 0, 20, context.budget),
            list(context.all_rows(query)),
        )
        assert page.exact and page.total == len(rows)
        assert page.rows == rows[:20] or self._question.listed
        variables = variable_names_of(query, context.grammar(query))
        names = [variables[variable.id] for variable in scope.columns(query.root)]
        cells = ([_as_loaded(row[names.index(c)]) for c in columns] for row in rows)
        self._compare(self._read(cells))
        return len(rows)

    def _compare(self, rows: list[Row]) -> None:
        question = self._question
        ours, theirs = set(rows), set(self.rows)
        if question.sampled_from:
            allowed = self._read(self._run(with_prefixes(question.sampled_from))[1])
            assert ours <= set(allowed) and len(ours) == len(theirs)
            ours, theirs = {row[:-1] for row in ours}, {row[:-1] for row in theirs}
        assert ours == theirs, f"Too many: {[*ours - theirs][:3]}. Missing: {[*theirs - ours][:3]}."
        if question.sorted_by:
            at = self.variables.index(question.sorted_by)
            keys = [row[at] for row in dict.fromkeys(rows)]
            assert keys == [row[at] for row in self.rows], "The order differs."

    def _run(self, sparql: str) -> tuple[list[str], list[list[Term | None]]]:
        table = self._reference.run(read_only(sparql, {}), MOST_ROWS, Deadline.after(120))
        assert table.complete
        names = list(table.variables)
        return names, [[row.get(name) for name in names] for row in table.rows]

    def _read(self, rows: Iterable[Sequence[Term | None]]) -> list[Row]:
        return [tuple(map(self._value, self.variables, row)) for row in rows]

    def _value(self, variable: str, term: Term | None) -> Cell:
        if not isinstance(term, Literal):
            return term
        if variable == self._question.listed:
            return tuple(sorted(term.value.split(", ")))
        if term.datatype == BOOLEAN:
            return term.value in ("true", "1")
        value = number(term)
        return term if value is None else self._rounding.plus(value)
