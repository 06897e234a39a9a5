"""Running a user's SPARQL for a program: every row, or an error."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, overload

from acn.display import ROWS, Display, counted
from acn.errors import CutAnswerError, InputError, TooLargeError, WorkLimitError
from acn.navigation.context import QueryContext
from acn.query.scope import certain_variables, columns
from acn.query.tree import Query
from acn.rdf.coded.term_table import TermTable
from acn.rdf.terms import Cells, Literal
from acn.rdf.values import BOOLEAN
from acn.results.handle import Handle
from acn.results.rows import Row, row_type
from acn.results.tabular import Tabular
from acn.sparql.importing import read_sparql
from acn.sparql.parser import parse
from acn.sparql.text import QueryForm, ReadOnly
from acn.sparql.text.guard import read_only

if TYPE_CHECKING:
    import rdflib

_MOST_TEXT_ROWS = 2_000_000
_Answer = tuple[list[str], TermTable]


@dataclass(frozen=True, slots=True, repr=False)
class QueryResult(Tabular):
    """The whole answer to a SPARQL query. It is true if it has a row, or for an ASK if yes."""

    form: str
    """`SELECT`, `ASK`, `CONSTRUCT` or `DESCRIBE`."""
    columns: Sequence[str]
    """`answer` for an ASK, and `subject`, `predicate` and `object` for triples."""
    sparql: str
    _terms: TermTable
    _graph: Handle[Callable[[], QueryContext]] = field(compare=False)

    def __len__(self) -> int:
        return self._terms.height

    def __bool__(self) -> bool:
        if self.form == QueryForm.ASK:
            return self[0][0].to_python() is True
        return len(self) > 0

    @overload
    def __getitem__(self, position: int) -> Row: ...

    @overload
    def __getitem__(self, position: slice) -> list[Row]: ...

    def __getitem__(self, position: int | slice) -> Row | list[Row]:
        if isinstance(position, str):
            raise TypeError(f"Rows go by number. For a column, use to_dict()[{position!r}].")
        try:
            at = range(len(self))[position]
        except IndexError:
            raise IndexError(f"The result has {counted(len(self), 'row')}.") from None
        row = row_type(tuple(self.columns))
        if isinstance(at, int):
            return row(next(self._terms.rows(at, at + 1)))
        if at.step == 1:
            return list(map(row, self._terms.rows(at.start, at.stop)))
        return [self[each] for each in at]

    def to_rdflib(self) -> "rdflib.Graph":
        """The triples of a CONSTRUCT or a DESCRIBE."""
        import rdflib

        if not QueryForm(self.form).gives_triples:
            raise InputError(f"Only CONSTRUCT and DESCRIBE give triples, and this is {self.form}.")
        graph = rdflib.Graph()
        for triple in self._cells():
            subject, predicate, object = (term.to_rdflib() for term in triple if term)
            graph.add((subject, predicate, object))
        return graph

    def _cells(self) -> Iterator[Cells]:
        return self._terms.rows()

    def _table(self) -> TermTable:
        return self._terms

    def _context(self) -> QueryContext:
        return self._graph.get("For labels, run graph.query(result.sparql).")()

    def _display(self) -> Display:
        if self.form == QueryForm.ASK:
            return Display("yes" if self else "no")
        if QueryForm(self.form).gives_triples:
            summary = counted(len(self), "triple")
        else:
            summary = " ".join([counted(len(self), "row"), *["of"] * bool(self.columns)])
            summary += "".join(f" ?{name}" for name in self.columns)
        return Display(summary, self.columns, self._terms.rows(0, ROWS), len(self))


def run_query(new_context: Callable[[], QueryContext], text: str, language: str) -> QueryResult:
    """The answer to any query that only reads. `language` is the label service's."""
    if not isinstance(text, str):
        raise InputError(f"{text!r:.80} is no SPARQL. Give the text of a query.")
    context, language = new_context(), language.partition(",")[0]
    query = read_only(text, context.prefixes.namespaces, language)

    def tree() -> Query | None:
        with suppress(InputError):
            return read_sparql(text, context.prefixes.namespaces, context.labelling, language)
        return None

    fetch = _from_graph if context.backend.capabilities.has_graph else _from_endpoint
    names, table = fetch(context, query, tree)
    return QueryResult(query.form.value, names, query.sparql, table, Handle(new_context))


def _from_graph(
    context: QueryContext, query: ReadOnly, tree: Callable[[], Query | None]
) -> _Answer:
    """A tree goes first: it needs no copy of the data, and keeps each literal as it is written."""
    if (read := tree()) and not _may_sort_unbound(query, read):
        try:
            return _as_tree(context, query, read)
        except WorkLimitError:
            # Only Oxigraph stops joining once it has enough rows.
            if query.form is not QueryForm.ASK and not _has_word(query, "LIMIT"):
                raise
    # Oxigraph would find a slip of the pen only once the whole graph is copied.
    with suppress(TooLargeError, RecursionError):
        parse(query.text, context.prefixes.namespaces)
    return _as_text(context, query)


def _from_endpoint(
    context: QueryContext, query: ReadOnly, tree: Callable[[], Query | None]
) -> _Answer:
    """The text goes first, as its author tuned it. A tree can be paged past the endpoint's cap."""
    try:
        return _as_text(context, query)
    except CutAnswerError:
        if not (read := tree()):
            raise
    return _as_tree(context, query, read)


def _may_sort_unbound(query: ReadOnly, tree: Query) -> bool:
    """Whether unbound values may have to come first, where a tree would put them last."""
    certain = {variable.id for variable in certain_variables(tree.root)}
    has_doubtful_key = any(not s.descending and s.variable not in certain for s in tree.order)
    return has_doubtful_key and _has_word(query, "OPTIONAL", "UNION", "UNDEF")


def _has_word(query: ReadOnly, *words: str) -> bool:
    return any(token.is_word(*words) for token in query.tokens)


def _as_tree(context: QueryContext, query: ReadOnly, tree: Query) -> _Answer:
    names = [variable.name for variable in columns(tree.root)]
    return names, context.backend.table(tree, context.budget)


def _as_text(context: QueryContext, query: ReadOnly) -> _Answer:
    limits = replace(context.budget.limits, text_download=_MOST_TEXT_ROWS)
    budget = replace(context.budget.renewed(), limits=limits)
    answers = context.backend.run(query, budget, whole=True)
    if query.form is QueryForm.ASK:
        return ["answer"], TermTable.of([(Literal(str(bool(answers.rows)).lower(), BOOLEAN),)], 1)
    return list(answers.names), TermTable.of(answers.rows, len(answers.names))
