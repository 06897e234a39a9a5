"""A place for a query that was run as SPARQL text, with the rows as the source gave them."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from acn.backends.backend import Backend
from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.replies import Answers, Result
from acn.errors import InputError, Message, QueryFailedError
from acn.language.notices import Notice, lazy_gettext, lazy_ngettext
from acn.navigation.context import QueryContext
from acn.navigation.place import Column, NavigationPlace, View
from acn.navigation.suggestion import NavigationLink
from acn.query.tree import (
    Has,
    Is,
    Query,
    Sort,
    Triple,
    TriplePosition,
    Variable,
    all_of,
    any_of,
    variable_paths,
)
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named
from acn.rdf.values import is_ill_typed, number
from acn.sparql.text import QueryForm

_PROBED = 20
_COMPARES = re.compile(r"(?i)\b(MIN|MAX|FILTER|ORDER)\b")


def text_place(
    context: QueryContext, answers: Answers, view: View, focus: str = "", order: Sequence[Sort] = ()
) -> NavigationPlace:
    """A place with one page of the rows, and the column named `focus` in focus.

    The place's query is only an outline of how the columns relate, for the views. It must never be
    compiled. `order` may sort by one column's numbers, descending, where the text leaves the order
    open.
    """
    if focus and focus not in answers.names:
        raise InputError(Message("The query has no column ?{focus}.", focus=focus[:80]))
    rows, subject = answers.rows, _subject(answers)
    if order and not answers.query.is_sorted:
        rows = sorted(rows, key=lambda row: _amount(row[order[0].variable]), reverse=True)
    rows = rows[view.offset : view.offset + view.rows]
    root = _outline(answers, subject)
    paths = variable_paths(root)
    columns = [Column(name, name, index, paths[index]) for index, name in enumerate(answers.names)]
    in_focus = next((c for c in columns if c.name == (focus or answers.names[subject])), None)
    order = (Sort(0),) if answers.query.is_sorted else tuple(order)
    outline = Query(root, in_focus.path if in_focus else (), order)

    cells = dict.fromkeys(term for row in rows for term in row if term is not None)
    blanks, notices = _blanks(context.backend, list(cells)), list(_notices(answers))
    lexicon, properties = context.unlabelled, list[Iri]()
    try:
        lexicon = context.lexicon((), cells, blanks)
        properties = _properties(context, [row[in_focus.variable] for row in rows if in_focus])
    except QueryFailedError as error:
        notices.append(lazy_gettext("Labels may be missing. {error}", error=str(error)))
    hints: dict[Term, str] = {t: str(t) for t in cells if isinstance(t, Blank) and t not in blanks}
    for column in zip(*rows, strict=True):
        hints |= lexicon.hints(filter(None, column))
    return NavigationPlace(
        query=outline,
        spans=[],
        sparql=answers.query.sparql,
        columns=columns,
        focus=in_focus,
        result=Result(rows, len(answers.rows), answers.complete, blanks),
        suggestions=[
            NavigationLink("property", str(p), "", outline, False, term=p) for p in properties
        ],
        labels={term: lexicon.call(term, blanks) for term in cells},
        hints=hints,
        speech=lexicon.speech,
        notices=notices,
    )


def _amount(term: Term | None) -> tuple[bool, float]:
    value = number(term) if term else None
    return value is not None, float(value or 0)


def _subject(answers: Answers) -> int:
    """The column that the rows are about: the first with the most entities, or else most texts."""

    def variety(index: int) -> tuple[int, int]:
        terms = {row[index] for row in answers.rows[:1_000]}
        texts = [t for t in terms if isinstance(t, Literal) and number(t) is None]
        return sum(isinstance(term, Iri) for term in terms), min(len(texts), 1)

    is_table = answers.query.form is QueryForm.SELECT
    return max(range(len(answers.names)), key=variety, default=0) if is_table else 0


def _outline(answers: Answers, subject: int) -> Variable:
    """A tree with the later columns under the subject, and the others under the first column."""
    properties = answers.query.properties if answers.query.form is QueryForm.SELECT else {}

    def variable(index: int) -> Variable:
        if index == subject:
            below = range(index + 1, len(answers.names))
        else:
            below = range(1, subject + 1) if index == 0 else range(0)
        return Variable(index, all_of(Has(link(other), variable(other)) for other in below))

    def link(index: int) -> Iri:
        """A column's property, or else an IRI made of its name. Views find a latitude by it."""
        name = answers.names[index]
        return properties.get(name) or Iri(f"variable:{name}")

    return variable(0)


def _blanks(backend: Backend, terms: Sequence[Term]) -> BlankFacts:
    """The facts of the blank nodes that are in the graph. A query can also make new ones."""
    blanks = [term for term in terms if isinstance(term, Blank)]
    graph = backend.graph() if blanks else None
    return blank_facts(graph, (b for b in blanks if graph and graph.is_node(b)))


def _properties(context: QueryContext, terms: Sequence[Term | None]) -> list[Iri]:
    """The properties of the first few entities, which tell whether to offer a map or images."""
    iris = [term for term in dict.fromkeys(terms) if isinstance(term, Iri) and can_be_named(term)]
    if not iris:
        return []
    edge = Triple(TriplePosition.SUBJECT, Variable(1), Variable(2, hidden=True))
    root = Variable(0, all_of([any_of(map(Is, iris[:_PROBED])), edge]), hidden=True)
    [solutions] = context.backend.solutions([Query(root)], None, context.budget)
    return [property for (property,) in solutions.rows if isinstance(property, Iri)]


def _notices(answers: Answers) -> Iterator[Notice]:
    rows = len(answers.rows)
    cells = chain.from_iterable(answers.rows) if _COMPARES.search(answers.query.text) else ()
    if count := len({term for term in cells if is_ill_typed(term)}):
        yield lazy_ngettext(
            "{count} value here is not a valid number or date. The query ran as written, so the "
            "engine may have compared it as text. As a sentence, it would be left out.",
            "{count} values here are not valid numbers or dates. The query ran as written, so the "
            "engine may have compared them as text. As a sentence, they would be left out.",
            count,
        )
    if answers.is_cut_by_us:
        yield lazy_gettext(
            "The answer is too large to show, and is cut after row {rows}.", rows=rows
        )
    if answers.is_unverified:
        yield lazy_gettext("The source may have cut its answer short, after row {rows}.", rows=rows)
    elif answers.is_cut_by_source:
        yield lazy_gettext("The source cut its answer short, after row {rows}.", rows=rows)
