"""A navigation place: a query with its sentence, its result and the links that leave it."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from acn.backends.replies import Index, Result
from acn.backends.requests import Facets
from acn.errors import InputError, Message, QueryFailedError
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.notices import Notice, lazy_gettext
from acn.language.sentence import Span, phrase, plain
from acn.language.speech import Speech
from acn.navigation.ahead import SHORTEST_SOUGHT
from acn.navigation.blanks import choice_of
from acn.navigation.columns import key_links, new_keys
from acn.navigation.context import QueryContext, variable_names_of
from acn.navigation.facts import rank_trials
from acn.navigation.findings import Findings, findings_at
from acn.navigation.full_values import CellTexts, full_values, with_full_values
from acn.navigation.left_out import LeftOut
from acn.navigation.links import Links, candidates
from acn.navigation.lists import list_labels, list_separators, listed_entities, shown_items
from acn.navigation.lookalikes import lookalikes_of
from acn.navigation.matching import Closeness, has_whole_words
from acn.navigation.operands import Filling
from acn.navigation.operators import Operators
from acn.navigation.relations import Relations
from acn.navigation.search import synonym_trials
from acn.navigation.suggestion import Kind, LinkContext, NavigationLink
from acn.navigation.typed import at_superseded_bound, remarks_on, search_for
from acn.query.focus import Focus, focusable
from acn.query.keeping import keeping
from acn.query.scope import columns, iris, is_empty
from acn.query.tree import Is, Matches, Query, TreePath, all_variables, variable_paths
from acn.rdf.terms import Iri, Literal, Term

_LEAST_TO_RETRY = 1.0
"""The seconds that must be left for a second search."""
SAMPLED_COUNTS = lazy_gettext(
    "Suggestions come from a sample: counts may be too low, and rare ones missing."
)
_SAMPLED_ROWS = lazy_gettext(
    "The source could not give every answer. These rows come from a sample."
)
_FIRST_ROWS = lazy_gettext(
    "The endpoint is large, so it was asked only for a sample of the answers."
)
_SORTED_SAMPLE = lazy_gettext(
    "The source could not give every answer. These rows come from a sample, and only those are "
    "sorted."
)


@dataclass(frozen=True, slots=True)
class View:
    """How much of a place to show."""

    find: str = ""
    offset: int = 0
    rows: int = 50
    suggestions: int = 50
    by_name: bool = False

    def __post_init__(self) -> None:
        if not all(0 <= size < 2**31 for size in (self.offset, self.rows, self.suggestions)):
            raise InputError(Message("An offset or a limit is negative or too large."))


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    """The name of the variable in the place's SPARQL."""
    heading: str
    variable: int
    path: TreePath
    is_list: bool = False


@dataclass(frozen=True, slots=True)
class Move:
    text: str
    column: str | None
    query: Query


@dataclass(frozen=True, slots=True)
class NavigationPlace:
    query: Query
    spans: list[Span]
    sparql: str
    columns: list[Column]
    focus: Column | None
    result: Result
    suggestions: list[NavigationLink]
    labels: dict[Term, str]
    """A name for every term in the rows."""
    hints: dict[Term, str]
    notices: list[Notice]
    speech: Speech
    more: frozenset[Kind] = frozenset()
    """The kinds that have more suggestions than were asked for."""
    counts_exact: bool = True
    subject: str = ""
    """What the focus is called, or empty if it is an expression or a whole subquery."""
    owner: str | None = None
    """The singular noun for the things that a suggested value's count counts."""
    readings: list[str] = field(default_factory=list)
    """Messages on how typed text was read, where it is ambiguous like `1,500`, or faulty."""
    pending: bool = False
    """Whether exact rows or counts are still being worked out, which a later visit will find."""
    is_fully_searched: bool = True
    """Whether the suggestions are sure to include all that fits the search."""
    is_bounded: bool = False
    """Whether the work was bounded, so that an exhaustive visit may count more."""
    cell_texts: CellTexts = field(default_factory=dict)
    """The cells that say more than the name of their term, such as a date at its precision."""

    @property
    def sentence(self) -> str:
        return plain(self.spans)

    @property
    def left_out(self) -> list[LeftOut]:
        """The notices of ill-typed values that were passed over."""
        return [notice for notice in self.notices if isinstance(notice, LeftOut)]

    @property
    def is_initial(self) -> bool:
        """Whether nothing is asked yet, so that there are no rows to miss."""
        return is_empty(self.query.root.description)

    def counted(self, count: int) -> str:
        """A count with its noun, such as "171 cities"."""
        return self.speech.counted(count, self.owner or self.speech.text("thing"))

    def instances(self, kind: NavigationLink) -> str:
        """What a class suggestion counts: "cities"."""
        article, _, rest = kind.text.partition(" ")
        word = rest if rest and article == self.speech.article("a", rest) else kind.text
        return self.speech.unquoted(word if kind.count == 1 else self.speech.plural(word))

    def moves(self) -> Iterator[Move]:
        named = {column.path: column.name for column in self.columns}
        for path, _ in focusable(self.query.root):
            # The parts that tie an annotation to its triple have no words.
            if (text := phrase(self.spans, path)) or path in named:
                yield Move(text, named.get(path), Query(self.query.root, path, self.query.order))

    def with_value(self, column: Column, term: Term) -> Query | None:
        """The query for the rows in which `column` has the value of one of its cells."""
        description = choice_of(term, self.result.blanks)
        return keeping(self.query, column.variable, description) if description else None


def visit(context: QueryContext, threads: Executor, query: Query, view: View) -> NavigationPlace:
    """Build the place of a query. A search that finds no name is tried again, more loosely."""
    place = _visit(context, threads, query, view, thorough=False)
    if _is_unfound(context, place, view) and context.budget.deadline.remaining > _LEAST_TO_RETRY:
        with suppress(QueryFailedError):
            return _visit(context, threads, query, view, thorough=True)
    return place


def _is_unfound(context: QueryContext, place: NavigationPlace, view: View) -> bool:
    """Whether a name was typed, and nothing was found by it."""
    search = search_for(context, view.find)
    names = [reading for reading in search.readings if isinstance(reading, Matches | Is)]
    if not (names and place.subject) or place.pending or len(search.text) < SHORTEST_SOUGHT:
        return False
    is_bound_too = len(search.readings) > 1
    named = [
        s
        for s in place.suggestions
        if is_bound_too or not (s.kind == "filter" or isinstance(s.term, Literal))
    ]
    # A property whose name merely holds the letters is seldom what was meant.
    if any(link.rank <= Closeness.WORD_STARTS for link in named if link.kind != "term"):
        return False
    ranks = {link.rank for link in named if link.kind == "term"}
    if ranks == {Closeness.WITHIN}:
        # Nor is "Factory" for "actor", in a graph that has actors.
        vocabulary = context.backend.profile.vocabulary_names
        return any(has_whole_words(name, search.text) for name in vocabulary)
    return not ranks


def _visit(
    context: QueryContext, threads: Executor, query: Query, view: View, *, thorough: bool
) -> NavigationPlace:
    """The rows and the index are asked for in parallel, and then their labels."""
    focus = Focus.of(query)
    search = search_for(context, view.find)
    operators = Operators(focus, search)
    filling = None if focus.has_values else Filling(context, focus, search.text)
    backend, budget = context.backend, context.budget
    rows = threads.submit(backend.rows, query, view.offset, view.rows, budget)
    relations = Relations(focus, search, context.traits, view.suggestions)
    trials = [*operators.trials(), *relations.trials(), *rank_trials(focus)]
    if any(isinstance(reading, Matches) for reading in search.readings):
        trials += synonym_trials(context, search.text)
    searched = at_superseded_bound(focus, search)
    request = Facets(searched, search, trials, view.by_name, view.suggestions, relations.facts)
    index = filling.index(trials) if filling else backend.facets(request, budget)
    result = rows.result()
    found = (
        Findings() if filling else findings_at(context, request, index, result, thorough=thorough)
    )
    keys = new_keys(context, focus, search.text)

    messages, lists = context.messages, listed_entities(query, result)
    is_bounded = context.traits.is_large and not budget.is_exhaustive
    sampled = _SORTED_SAMPLE if query.order else _FIRST_ROWS if is_bounded else _SAMPLED_ROWS
    notices = [] if result.exact else [sampled]
    alike = lookalikes_of(focus, index.values) if index.exact else None
    others = [column.query for column in keys] + (filling.queries if filling else [])
    vocabulary, terms = _to_label(request, index, found, others)
    terms += chain(shown_items(lists), *result.rows)
    blanks = result.blanks, index.values.blanks
    try:
        lexicon = context.lexicon(vocabulary, terms, *blanks, lookalikes=alike, probes=found.probes)
        has_names = lexicon.is_complete
    except QueryFailedError as error:
        lexicon, has_names = context.unlabelled, False
        notices.append(lazy_gettext("Labels are missing. {cause}", cause=str(error)))
    alike_counts = lexicon.labels.lookalikes
    if alike and not (alike_counts and all(count.exact for count in alike_counts.values())):
        index = replace(index, exact=False)
    if not index.exact:
        notices.append(SAMPLED_COUNTS)
    if not lexicon.is_complete:
        notices.append(lazy_gettext("The source cut its reply, so some labels may be missing."))

    grammar = grammar_of(query, lexicon)
    variables = variable_names_of(query, grammar)
    paths, separators = variable_paths(query.root), list_separators(query)
    headings = {
        variable.id: variable.name or lexicon.speech.unquoted(grammar.names[variable.id].heading)
        for variable in all_variables(query.root)
        if variable.id in grammar.names
    }
    for comparand, datatypes in (result.ill_typed or {}).items():
        notices.append(LeftOut.of(comparand, datatypes, headings[comparand.variable]))
    shown = [
        Column(variables[v.id], headings[v.id], v.id, paths[v.id], v.id in separators)
        for v in columns(query.root)
    ]
    known = LinkContext(index, result.total > 0, grammar, lexicon, messages, variables)
    kinds = filling.suggestions(known) if filling else Links(request, known, found).insertions()
    triples = kinds.pop("operator", ())
    suggestions, more = _first_of_each(kinds, view.suggestions)
    if searched is not focus:
        suggestions = [replace(s, query=replace(s.query, focus=focus.path)) for s in suggestions]
    reshaping = [*operators.suggestions(known), *triples, *relations.suggestions(known)]
    reshaping += key_links(keys, lexicon, messages)
    described = None if filling else focus.variable.id
    in_focus = next((column for column in shown if column.variable == described), None)
    if (cell_texts := full_values(context, query, result)) and in_focus:
        suggestions = with_full_values(suggestions, cell_texts, result, shown.index(in_focus))
    cells = dict.fromkeys(term for row in result.rows for term in row if term is not None)
    return NavigationPlace(
        query=query,
        spans=grammar.sentence(),
        sparql=context.sparql(query, grammar, guards=result.ill_typed != {}),
        columns=shown,
        focus=in_focus,
        result=result,
        suggestions=suggestions + sorted(reshaping, key=lambda link: bool(link.menu)),
        more=frozenset(more | {"term"} if index.values.more else more),
        counts_exact=index.exact,
        labels={term: lexicon.call(term, result.blanks) for term in cells}
        | list_labels(lists, lexicon, messages),
        hints=_column_hints(lexicon, result),
        subject="" if filling else grammar.subject_in_focus(),
        owner=grammar.names[focus.owner.id].noun if focus.owner and not filling else None,
        notices=notices,
        readings=list(remarks_on(search.text, lexicon, messages)),
        speech=lexicon.speech,
        pending=result.pending or index.pending,
        is_fully_searched=index.exact and has_names,
        is_bounded=is_bounded,
        cell_texts=cell_texts,
    )


def _to_label(
    request: Facets, index: Index, found: Findings, others: Iterable[Query]
) -> tuple[list[Iri], list[Term | None]]:
    """The classes and properties, and the other terms, that the sentence and the links show."""
    vocabulary, entities = iris(request.focus.query.root)
    for counts in (index.classes, index.properties, index.inverses, index.qualifiers):
        vocabulary += candidates(counts, request, index)
    for part in (
        *(each.description for each in found.shortcuts),
        *(query.root for query in others),
    ):
        vocabulary += chain(*iris(part))
    values = (*index.values.counts, *index.elsewhere.counts, *found.values.counts)
    return vocabulary, [*entities, *values]


def _first_of_each(
    kinds: Mapping[Kind, Iterable[NavigationLink]], limit: int
) -> tuple[list[NavigationLink], set[Kind]]:
    """The first `limit` suggestions of each kind, and the kinds that have more."""
    taken = {kind: list(islice(links, limit + 1)) for kind, links in kinds.items()}
    more = {kind for kind, links in taken.items() if len(links) > limit}
    return [link for links in taken.values() for link in links[:limit]], more


def _column_hints(lexicon: Lexicon, result: Result) -> dict[Term, str]:
    """Hints that tell homonyms apart within a column. Across columns, the headings do that."""
    hints: dict[Term, str] = {}
    for column in zip(*result.rows, strict=True):
        hints |= lexicon.hints_in_list([term for term in column if term is not None])
    return hints
