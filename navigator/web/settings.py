"""What a visitor can change for themselves, and asking an endpoint afresh."""

from flask import Blueprint, redirect, render_template
from flask.typing import ResponseReturnValue

from acn.query.permalink import encode
from navigator.web import requested
from navigator.web.addresses import Addresses

blueprint = Blueprint("settings", __name__)

_BUDGETS = (1, 2, 5, 10, 15, 30, 60, 120)


@blueprint.get("/settings")
def page() -> str:
    shared = requested.shared_explorer()
    context, candidates = shared.context(requested.language()), shared.label_candidates()
    lexicon = context.lexicon(candidates, [])
    return render_template(
        "settings.html",
        q=encode(requested.query()),
        labels=[(p, lexicon.words(p, is_class=False), lexicon.address(p)) for p in candidates],
        budgets=[seconds for seconds in _BUDGETS if seconds < shared.timeout],
        longest=shared.timeout,
        **requested.frame("view", "sort"),
    )


@blueprint.post("/refresh")
def refresh() -> ResponseReturnValue:
    source = requested.explorer().source.name
    requested.catalog().refresh(source)
    return redirect(Addresses(source, "view", "sort").place(requested.query()), 303)
