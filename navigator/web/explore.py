"""The explorer page and its JSON twin."""

from collections import defaultdict
from dataclasses import replace

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from acn.language.messages import translatable
from acn.language.notices import in_words
from acn.language.sentence import spaced
from acn.navigation.place import SAMPLED_COUNTS, NavigationPlace, View
from acn.navigation.suggestion import NavigationLink
from acn.query.aggregating import is_yes_or_no
from acn.query.edits import Choose, MoveFocus, apply
from acn.query.expressions import Constant, Placeholder, VariableRef
from acn.query.focus import Focus
from acn.query.keeping import keeping
from acn.query.permalink import decode, encode
from acn.query.scope import columns, is_empty
from acn.query.tree import (
    Derived,
    Filter,
    Is,
    Matches,
    Query,
    Range,
    TreePath,
    any_of,
    variable_paths,
    walk,
)
from acn.query.typed import read_filters
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import Blank, Literal, parse_term
from acn.views.histogram import within
from navigator.demo.graph import CREDIT
from navigator.demo.source import DEMO
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.relax import near_misses
from navigator.web.similar import requested_pane
from navigator.web.table import cells, kind_of
from navigator.web.views import shown_view

blueprint = Blueprint("explore", __name__)

PAGE = 50
_KEPT = ("sort", "view")
_MENUS = {
    "summary": translatable("Summarize"),
    "top": translatable("Top"),
    "formula": translatable("Compute"),
}


@blueprint.get("/explore")
def page() -> ResponseReturnValue:
    query = requested.query()
    if (part := request.headers.get("HX-Trigger")) in ("exact-rows", "exact-counts"):
        # A page that shows a sample asks again and again, and keeps it until there is better.
        place = _visited(query, _page_view())
        if place.pending and not (
            place.result.exact if part == "exact-rows" else place.counts_exact
        ):
            return "", 204
    return drawn(query, "explore/page.html")


def _page_view() -> View:
    return _view(rows=PAGE, suggestions=max(1, requested.integer("limit", PAGE)))


def _visited(query: Query, view: View, *, soon: bool = True) -> NavigationPlace:
    """`wait` in the request overrides `soon`."""
    soon = not requested.flag("wait") if request.args.get("wait") else soon
    return requested.explorer().visit(query, view, requested.language(), soon=soon)


def drawn(query: Query, template: str, **more: object) -> str:
    """`template` is the explorer's, or extends it."""
    explorer = requested.explorer()
    view = _page_view()
    place = _visited(query, view)
    links = Addresses(explorer.source.name, *_KEPT)
    focus = Focus.of(place.query)
    is_search = request.headers.get("HX-Target") == "suggestions"
    # A search narrows the list of suggestions, and leaves the rest of the page as it was.
    unsearched = place
    if view.find and not is_search:
        unsearched = _visited(place.query, replace(view, find=""))
    is_demo = explorer.source.name == DEMO and requested.catalog().has_demo
    groups = _groups(place, view)
    every = groups if unsearched is place else _groups(unsearched, view)
    is_dead_end = place.result.exact and not (place.is_initial or place.result.total)
    return render_template(
        "explore/suggestions.html" if is_search else template,
        place=place,
        view=view,
        shown=None if is_search else shown_view(unsearched, view, links),
        groups=groups,
        every=every,
        menus=[(menu, requested.messages().gettext(title)) for menu, title in _MENUS.items()],
        fills=isinstance(focus.part, Placeholder | VariableRef | Constant),
        kinds=every["class"],
        q=encode(place.query),
        words=spaced(place.spans),
        move=lambda path: links.place(apply(place.query, MoveFocus(path)) or place.query),
        replaces=focus.value is not None,
        operator=type(focus.own_operator).__name__.lower(),
        owner_path=_path_of(place.query, focus.owner.id) if place.owner and focus.owner else None,
        examples=requested.catalog().examples(links.source, requested.messages())
        if place.is_initial
        else [],
        credit=CREDIT if is_demo else None,
        kind_of=kind_of,
        cells=[]
        if is_search
        else cells(place, links, blanks_have_pages=explorer.capabilities.has_graph),
        starts_over=lambda query: is_empty(query.root.description),
        pane=None if is_search else requested_pane("similar"),
        almost=None if _is_computed(place.query) else links.place(place.query, "/relax"),
        verdict=_verdict(place),
        near_misses=near_misses(place.query) if is_dead_end and not is_search else None,
        sampled_counts=SAMPLED_COUNTS,
        is_for_words=_is_for_words(place, view),
        unmet=_unmet_filter(place, view),
        **more,
        **requested.frame(*_KEPT),
    )


def _is_for_words(place: NavigationPlace, view: View) -> bool:
    """Whether the typed text can only be part of a name, and so is no bound and no pattern."""
    readings = read_filters(view.find, language=place.speech.code)
    return all(isinstance(reading, Matches) for reading in readings)


def _is_computed(query: Query) -> bool:
    return any(isinstance(part, Derived | Filter) for _, part in walk(query.root))


def _verdict(place: NavigationPlace) -> bool | None:
    """The answer to a yes/no question."""
    if not (is_yes_or_no(place.query.root) and place.result.rows):
        return None
    return any(cell and cell.value in ("true", "1") for cell in place.result.rows[0])


def _unmet_filter(place: NavigationPlace, view: View) -> Query | None:
    """The query with the bounds that were typed, if no value is within them."""
    readings = read_filters(view.find, language=place.speech.code)
    ranges = [found for found in readings if isinstance(found, Range)]
    if not place.is_fully_searched:
        return None
    if not ranges or place.is_initial or any(s.kind == "filter" for s in place.suggestions):
        return None
    values = (row[place.columns.index(place.focus)] for row in place.result.rows if place.focus)
    are_times = any(value and key_of(value)[0] == TermKind.TIME for value in values)
    return apply(place.query, Choose(ranges[-1 if are_times else 0]))


def _groups(place: NavigationPlace, view: View) -> dict[str, list[NavigationLink]]:
    """The suggestions as the page lists them, with both directions of properties as one list."""
    groups: dict[str, list[NavigationLink]] = defaultdict(list)
    for suggestion in place.suggestions:
        is_triple = suggestion.kind == "operator" and "triple" in suggestion.value
        kind = "property" if suggestion.kind == "inverse" else suggestion.kind
        groups["triple" if is_triple else suggestion.menu or kind].append(suggestion)
    if not view.by_name and not view.find:
        groups["property"].sort(key=lambda suggestion: -(suggestion.count or 0))
    return groups


def _path_of(query: Query, variable: int) -> TreePath:
    if (path := variable_paths(query.root).get(variable)) is None:
        raise InputError(f"The query has no column {variable}.")
    return path


@blueprint.get("/explore/choose")
def choose() -> ResponseReturnValue:
    """Put values at the focus. With a `column` or a range, keep the rows that have them."""
    query, variable = requested.query(), None
    if "column" in request.args:
        variable = requested.integer("column", 0, most=10**9)
        query = apply(query, MoveFocus(_path_of(query, variable))) or query
    if "from" in request.args or "below" in request.args:
        ends = (parse_term(request.args.get(end, "")) for end in ("from", "below"))
        at_variable = replace(query, focus=_path_of(query, Focus.of(query).variable.id))
        query = decode(encode(within(at_variable, *ends)))
    terms = [parse_term(text) for text in dict.fromkeys(request.args.getlist("term"))]
    if values := [Is(term) for term in terms if not isinstance(term, Blank)]:
        is_column = variable in [own.id for own in columns(query.root)]
        wanted = any_of(values)
        edited = (
            keeping(query, variable or 0, wanted) if is_column else apply(query, Choose(wanted))
        )
        # Through its permalink, which checks the terms and the size.
        query = decode(encode(edited or query))
    return redirect(Addresses(requested.explorer().source.name, *_KEPT).place(query), 303)


@blueprint.get("/api/place")
def as_json() -> dict[str, object]:
    explorer = requested.explorer()
    limit = requested.integer("limit", PAGE)
    # Scripts count on exact answers from files and endpoints, unless they say otherwise.
    place = _visited(requested.query(), _view(limit, limit), soon=explorer.capabilities.has_arrays)
    # The page shows every operator, but here the limit holds for each kind.
    surplus = [found for found in place.suggestions if found.kind == "operator"][limit:]
    if surplus:
        kept = [found for found in place.suggestions if found not in surplus]
        place = replace(place, suggestions=kept, more=place.more | {"operator"})
    return place_json(place, explorer.source.name)


def _view(rows: int, suggestions: int) -> View:
    order = requested.choice("sort", "count", "name")
    offset = requested.integer("offset", 0, most=10**9)
    return View(requested.find(), offset, rows, suggestions, order == "name")


def rows_json(place: NavigationPlace) -> dict[str, object]:
    hinted = {
        t: f"{name} ({place.hints[t]})" if t in place.hints else name
        for t, name in place.labels.items()
    }
    return {
        "columns": [column.name for column in place.columns],
        "focus": place.focus.name if place.focus else None,
        "rows": [
            [None if term is None else str(term) for term in row] for row in place.result.rows
        ],
        "total": place.result.total,
        "exact": place.result.exact,
        "labels": {
            str(term): name for term, name in hinted.items() if not isinstance(term, Literal)
        },
    }


def place_json(place: NavigationPlace, source: str) -> dict[str, object]:
    links, messages = Addresses(source, "limit", "sort"), requested.messages()
    return {
        "q": encode(place.query),
        "page": Addresses(source).place(place.query),
        "sentence": place.sentence,
        "sparql": place.sparql,
        **rows_json(place),
        "moves": [
            {
                "column": move.column,
                "text": move.text,
                "href": links.place(move.query, "/api/place"),
            }
            for move in place.moves()
        ],
        "suggestions": [
            {
                "kind": suggestion.kind,
                "value": suggestion.value,
                "text": f"{suggestion.text} ({suggestion.hint})"
                if suggestion.hint
                else suggestion.text,
                "count": suggestion.count,
                "exact": suggestion.exact,
                "safe": suggestion.safe,
                **({"depth": suggestion.depth} if suggestion.depth else {}),
                **({"menu": suggestion.menu} if suggestion.menu else {}),
                "href": links.place(suggestion.query, "/api/place"),
            }
            for suggestion in place.suggestions
        ],
        "pending": place.pending,
        "left_out": [
            {
                "count": own.count,
                "text": own.worded(messages),
                "href": links.place(own.query, "/api/place"),
            }
            for own in place.left_out
        ],
        "more": sorted(place.more),
        "notices": in_words(place.notices, messages.language) + place.readings,
    }
