"""The explorer page and its JSON twin."""

from collections import defaultdict
from dataclasses import replace
from functools import partial

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from acn.demo.graph import CREDIT
from acn.errors import InputError, Message
from acn.language.messages import translatable
from acn.language.notices import in_words
from acn.language.sentence import spaced
from acn.listed import labels_json, row_json
from acn.navigation.place import SAMPLED_COUNTS, NavigationPlace, View
from acn.navigation.suggestion import NavigationLink
from acn.query import tree
from acn.query.aggregating import is_yes_or_no
from acn.query.edits import Choose, MoveFocus, apply
from acn.query.expressions import Constant, Placeholder, VariableRef
from acn.query.focus import Focus
from acn.query.keeping import keeping
from acn.query.permalink import decode, encode
from acn.query.scope import columns, is_empty
from acn.query.tree import Is, Query, Range, TreePath, any_of
from acn.query.typed import MAX_TYPED, read_filters
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import Blank, parse_term
from acn.views.histogram import within
from acn.views.labels import hinted
from navigator.web import requested
from navigator.web.asking import typed_question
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
        is_exact = place.result.exact if part == "exact-rows" else place.counts_exact
        if place.pending and not is_exact:
            return "", 204
    return render_place(query, "explore/page.html")


@blueprint.post("/explore")
def ask_model() -> ResponseReturnValue:
    """The same page with the language model's reading. A POST, so that no link or crawler asks."""
    return render_place(requested.query(), "explore/page.html")


def _page_view() -> View:
    return _view(rows=PAGE, suggestions=max(1, requested.integer("limit", PAGE)))


def _visited(query: Query, view: View, *, soon: bool = True) -> NavigationPlace:
    """The place of a query. The parameter `wait` overrides `soon`, and lifts the bound on work."""
    waits = requested.flag("wait") if request.args.get("wait") else None
    soon = soon if waits is None else not waits
    return requested.explorer().visit(
        query, view, requested.language(), soon=soon, exhaustive=bool(waits)
    )


def render_place(query: Query, template: str, **more: object) -> str:
    """Draw the explorer's template or one that extends it, or for a search only the suggestions."""
    view, links, catalog = _page_view(), requested.links(*_KEPT), requested.catalog()
    place = _visited(query, view)
    focus, filters = Focus.of(place.query), read_filters(view.find, language=place.speech.code)
    render = partial(
        requested.render,
        place=place,
        view=view,
        question=typed_question(place, view.find),
        is_too_long=len(view.find) > MAX_TYPED,
        q=encode(place.query),
        groups=_groups(place, view),
        menus=_MENUS,
        move=lambda path: links.place(apply(place.query, MoveFocus(path)) or place.query),
        fills=isinstance(focus.part, Placeholder | VariableRef | Constant),
        replaces=focus.value is not None,
        operator=type(focus.own_operator).__name__.lower(),
        owner_path=_path_of(place.query, focus.owner.id) if place.owner and focus.owner else None,
        kind_of=kind_of,
        sampled_counts=SAMPLED_COUNTS,
        is_for_words=all(isinstance(part, tree.Matches) for part in filters),
        unmet=_unmet_filter(place, [part for part in filters if isinstance(part, Range)]),
    )
    if request.headers.get("HX-Target") == "suggestions":
        return render("explore/suggestions.html", *_KEPT)
    # A search narrows the list of suggestions, and leaves the rest of the page as it was.
    unsearched = _visited(place.query, replace(view, find="")) if view.find else place
    is_dead_end = place.result.exact and not (place.is_initial or place.result.total)
    return render(
        template,
        *_KEPT,
        shown=shown_view(unsearched, view, links),
        every=_groups(unsearched, view),
        words=spaced(place.spans),
        examples=catalog.examples(links.source, requested.messages()) if place.is_initial else [],
        credit=CREDIT if catalog.is_demo(links.source) else None,
        cells=cells(place, links, blanks_have_pages=requested.explorer().capabilities.has_graph),
        starts_over=lambda query: is_empty(query.root.description),
        pane=requested_pane("similar"),
        almost=None if _is_computed(place.query) else links.place(place.query, "/relax"),
        verdict=_verdict(place),
        near_misses=near_misses(place.query) if is_dead_end else None,
        **more,
    )


def _is_computed(query: Query) -> bool:
    return any(isinstance(part, tree.Derived | tree.Filter) for _, part in tree.walk(query.root))


def _verdict(place: NavigationPlace) -> bool | None:
    """The answer to a yes/no question."""
    if not (is_yes_or_no(place.query.root) and place.result.rows):
        return None
    return any(cell and cell.value in ("true", "1") for cell in place.result.rows[0])


def _unmet_filter(place: NavigationPlace, ranges: list[Range]) -> Query | None:
    """The query with the bounds that were typed, if no value is within them."""
    is_met = any(suggestion.kind == "filter" for suggestion in place.suggestions)
    if not ranges or is_met or place.is_initial or not place.is_fully_searched:
        return None
    values = (row[place.columns.index(place.focus)] for row in place.result.rows if place.focus)
    are_times = any(value and key_of(value)[0] == TermKind.TIME for value in values)
    return apply(place.query, Choose(ranges[-1 if are_times else 0]))


def _groups(place: NavigationPlace, view: View) -> dict[str, list[NavigationLink]]:
    """The suggestions as the page lists them, with all links from the focus as one list."""
    groups: dict[str, list[NavigationLink]] = defaultdict(list)
    for suggestion in place.suggestions:
        is_triple = suggestion.kind == "operator" and "triple" in suggestion.value
        kind = "property" if suggestion.kind in ("inverse", "way") else suggestion.kind
        groups["triple" if is_triple else suggestion.menu or kind].append(suggestion)
    if not view.by_name and not view.find:
        groups["property"].sort(key=lambda link: (link.is_minor, -(link.count or 0)))
    elif view.find:
        groups["property"].sort(key=lambda link: (link.rank, link.is_minor))
    return groups


def _path_of(query: Query, variable: int) -> TreePath:
    if (path := tree.variable_paths(query.root).get(variable)) is None:
        raise InputError(Message("The query has no column {variable}.", variable=str(variable)))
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
        if variable is not None and variable in [column.id for column in columns(query.root)]:
            edited = keeping(query, variable, any_of(values))
        else:
            edited = apply(query, Choose(any_of(values)))
        # Through its permalink, which checks the terms and the size.
        query = decode(encode(edited or query))
    return redirect(requested.links(*_KEPT).place(query), 303)


@blueprint.get("/api/place")
def as_json() -> dict[str, object]:
    explorer, limit = requested.explorer(), requested.integer("limit", PAGE)
    # Scripts count on exact answers from files and endpoints, unless they say otherwise.
    place = _visited(requested.query(), _view(limit, limit), soon=explorer.capabilities.is_store)
    # The page shows every operator, but here the limit holds for each kind.
    if surplus := [link for link in place.suggestions if link.kind == "operator"][limit:]:
        kept = [link for link in place.suggestions if link not in surplus]
        place = replace(place, suggestions=kept, more=place.more | {"operator"})
    return place_json(place)


def _view(rows: int, suggestions: int) -> View:
    order = requested.choice("sort", "count", "name")
    offset = requested.integer("offset", 0, most=10**9)
    return View(requested.find(), offset, rows, suggestions, order == "name")


def rows_json(place: NavigationPlace) -> dict[str, object]:
    labels = {term: hinted(label, place.hints.get(term)) for term, label in place.labels.items()}
    return {
        "columns": [column.name for column in place.columns],
        "focus": place.focus.name if place.focus else None,
        "rows": list(map(row_json, place.result.rows)),
        "total": place.result.total,
        "exact": place.result.exact,
        **({"estimate": place.result.estimate} if place.result.estimate else {}),
        "labels": labels_json(labels),
        **(
            {"texts": texts}
            if (texts := [[*at, text] for at, text in place.cell_texts.items()])
            else {}
        ),
    }


def place_json(place: NavigationPlace) -> dict[str, object]:
    href = partial(requested.links("limit", "sort").place, route="/api/place")
    messages = requested.messages()
    return {
        "q": encode(place.query),
        "page": requested.links().place(place.query),
        "sentence": place.sentence,
        "sparql": place.sparql,
        **rows_json(place),
        "moves": [
            {"column": move.column, "text": move.text, "href": href(move.query)}
            for move in place.moves()
        ],
        "suggestions": [
            {
                "kind": suggestion.kind,
                "value": suggestion.value,
                "text": hinted(suggestion.text, suggestion.hint),
                "count": suggestion.count,
                "exact": suggestion.exact,
                "safe": suggestion.safe,
                **({"estimate": suggestion.estimate} if suggestion.estimate else {}),
                **({"depth": suggestion.depth} if suggestion.depth else {}),
                **({"minor": True} if suggestion.is_minor else {}),
                **({"menu": suggestion.menu} if suggestion.menu else {}),
                "href": href(suggestion.query),
            }
            for suggestion in place.suggestions
        ],
        "pending": place.pending,
        "left_out": [
            {"count": notice.count, "text": notice.worded(messages), "href": href(notice.query)}
            for notice in place.left_out
        ],
        "more": sorted(place.more),
        "notices": in_words(place.notices, messages.language) + place.readings,
    }
