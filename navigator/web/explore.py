"""The explorer page and its JSON twin."""

from collections import defaultdict

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from acn.language.sentence import spaced
from acn.navigation.place import Place, View
from acn.navigation.suggestion import Suggestion
from acn.query.edits import Choose, Move, apply
from acn.query.focus import Focus
from acn.query.permalink import decode, encode
from acn.query.scope import is_empty
from acn.query.tree import Is, Noun, any_of, walk
from acn.rdf.terms import Blank, Literal, parse_term
from navigator.catalog import DEMO
from navigator.demo.graph import CREDIT
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.home import demo_examples
from navigator.web.table import cells, kind_of

blueprint = Blueprint("explore", __name__)

PAGE = 50


@blueprint.get("/explore")
def page() -> str:
    explorer = requested.explorer()
    view = _view(rows=PAGE, suggestions=requested.integer("limit", PAGE, least=1))
    place = explorer.visit(requested.query(), view, requested.language())
    links = Addresses(explorer.source.name, "sort")
    groups: dict[str, list[Suggestion]] = defaultdict(list)
    for suggestion in place.suggestions:
        is_triple = suggestion.kind == "operator" and "triple" in suggestion.value
        groups["triple" if is_triple else suggestion.kind].append(suggestion)
    is_search = request.headers.get("HX-Target") == "suggestions"
    is_demo = explorer.source.name == DEMO and requested.catalog().has_demo
    return render_template(
        "explore/suggestions.html" if is_search else "explore/page.html",
        place=place,
        view=view,
        groups=groups,
        links=links,
        q=encode(place.query),
        words=spaced(place.spans),
        move=lambda path: links.place(apply(place.query, Move(path)) or place.query),
        replaces=Focus.of(place.query).value is not None,
        source=explorer.source,
        languages=explorer.languages,
        language=requested.language(),
        examples=demo_examples() if is_demo and place.is_initial else {},
        credit=CREDIT if is_demo else None,
        kind_of=kind_of,
        cells=[] if is_search else cells(place, links, blanks_have_pages=explorer.source.is_local),
        starts_over=lambda query: is_empty(query.root.description),
    )


@blueprint.get("/explore/choose")
def choose() -> ResponseReturnValue:
    """Put one value, or several as an `or`, at the focus or at the noun `column`."""
    query = requested.query()
    if "column" in request.args:
        noun = requested.integer("column", 0, most=10**9)
        paths = [p for p, part in walk(query.root) if isinstance(part, Noun) and part.id == noun]
        if not paths:
            raise InputError(f"The query has no column {noun}.")
        query = apply(query, Move(paths[0])) or query
    terms = [parse_term(text) for text in dict.fromkeys(request.args.getlist("term"))]
    if values := [Is(term) for term in terms if not isinstance(term, Blank)]:
        # Through its permalink, which checks the terms and the size.
        query = decode(encode(apply(query, Choose(any_of(values))) or query))
    return redirect(Addresses(requested.explorer().source.name, "sort").place(query), 303)


@blueprint.get("/api/place")
def twin() -> dict[str, object]:
    explorer = requested.explorer()
    limit = requested.integer("limit", PAGE)
    place = explorer.visit(requested.query(), _view(limit, limit), requested.language())
    return place_json(place, explorer.source.name)


def _view(rows: int, suggestions: int) -> View:
    order = request.args.get("sort") or "count"
    if order not in ("count", "name"):
        raise InputError(f"sort must be count or name, not {order[:30]!r}.")
    offset = requested.integer("offset", 0, most=10**9)
    return View(requested.find(), offset, rows, suggestions, order == "name")


def place_json(place: Place, source: str) -> dict[str, object]:
    links = Addresses(source, "limit", "sort")
    hinted = {
        t: f"{name} ({place.hints[t]})" if t in place.hints else name
        for t, name in place.labels.items()
    }
    return {
        "q": encode(place.query),
        "page": Addresses(source).place(place.query),
        "sentence": place.sentence,
        "sparql": place.sparql,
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
                "href": links.place(suggestion.query, "/api/place"),
            }
            for suggestion in place.suggestions
        ],
        "more": sorted(place.more),
        "notices": place.notices,
    }
