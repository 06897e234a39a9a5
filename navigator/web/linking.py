"""The same entities in two graphs: the page, its JSON twin, and the downloads."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

import numpy as np
from flask import Blueprint, abort, current_app, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.backends.blanks import blank_facts
from acn.errors import InputError, Message
from acn.linkkeys import inspection
from acn.linkkeys.documents import links_json
from acn.linkkeys.keys import ClassPair
from acn.linkkeys.known import SAME_AS
from acn.linkkeys.method import METHODS
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.queries import sparql
from acn.linkkeys.wording import KeyWording
from acn.linkkeys.writing import LinkFiles, prefixes_of
from acn.navigation.explorer import Explorer
from acn.rdf.terms import Iri, Term
from navigator.link_jobs import JobKey, Jobs, LinkJob
from navigator.review.decisions import Decisions, linked_pairs
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.download import as_download
from navigator.web.visitors import review_list, visitor

blueprint = Blueprint("linking", __name__)

_PAGE, _CONDITIONS = 10, 10
_SIDES = ("left", "right")


def _jobs() -> Jobs:
    return cast(Jobs, current_app.extensions["link_jobs"])


def _key() -> JobKey:
    left, right = (request.args.get(side, "") for side in _SIDES)
    if not (left and right):
        raise InputError(Message("Give two sources, as left and right."))
    if left == right:
        raise InputError(Message("Choose two different sources."))
    return left, right, requested.choice("method", *METHODS)


def _explorers() -> list[Explorer]:
    return [requested.catalog().explorer(name) for name in _key()[:2]]


def _job() -> LinkJob:
    """The search that is asked for. A request that only watches its progress never restarts it."""
    watches = requested.flag("watch")
    job = _jobs().get(_key()) if watches else None
    job = job or _jobs().start(_key(), _explorers()) or abort(503)
    if job.is_running:
        _jobs().join(job, visitor(), again=not watches)
    return job


def _lists() -> list[Decisions]:
    """The decisions on the left source and on the right one, which may have been on the left."""
    return [review_list(name).read() for name in _key()[:2]]


def _outcome(job: LinkJob) -> LinkingOutcome:
    ids, (left, right) = request.args.getlist("on"), _lists()
    outcome = job.outcome(frozenset(ids) - {"none"} if ids else None)
    return outcome.without(linked_pairs(left.rejected | right.rejected))


def _wording(outcome: LinkingOutcome) -> KeyWording:
    return KeyWording.of(_explorers(), outcome.linking, requested.language())


@blueprint.get("/link")
def page() -> str:
    names, given = requested.catalog().names(), request.args
    left = given.get("left") or names[0]
    right = given.get("opened") or given.get("right") or next((n for n in names if n != left), left)
    shown: dict[str, object] = {}
    if given.get("left") and given.get("right") and not requested.flag("cancelled"):
        job = _job()
        shown = _results(_outcome(job)) if job.linking() else {"job": job}
    here = partial(Addresses.here, watch=None, decided=None)
    return render_template("link/page.html", chosen=(left, right), here=here, **shown)


def _results(outcome: LinkingOutcome) -> dict[str, object]:
    pairs, key = list(outcome.linking.studies), outcome.offered.get(request.args.get("key", ""))
    inspected = pairs[requested.integer("classes", 0, len(pairs) - 1)] if pairs else None
    return {
        "outcome": outcome,
        "wording": _wording(outcome),
        "addresses": [Addresses(name) for name in _key()[:2]],
        "question": partial(inspection.question, outcome),
        "has_page": lambda term: isinstance(term, Iri),
        "opened_key": key,
        "lists": _lists(),
        "same_as": SAME_AS,
        "sparql": key and sparql(outcome, key, prefixes_of(_explorers())),
        **({} if inspected is None else _inspected(outcome, inspected)),
    }


def _inspected(outcome: LinkingOutcome, classes: ClassPair) -> dict[str, object]:
    show = requested.choice("show", "linked", "ambiguous", *_SIDES)
    lists = {
        "linked": outcome.by_classes[classes],
        "ambiguous": outcome.ambiguous(classes),
        **{name: outcome.unlinked(classes, side) for side, name in enumerate(_SIDES)},
    }
    listed, start = lists[show], requested.integer("start", 0, 10**9)
    # `start` counts the rejected pairs too, or rejecting some would make Next skip as many.
    counted = listed if show in _SIDES else (outcome.unreviewed or outcome).by_classes[classes]
    start = int(np.searchsorted(listed, counted[start])) if start < len(counted) else len(listed)
    start = start if start < len(listed) else max(0, len(listed) - 1) // _PAGE * _PAGE
    part = listed[start : start + _PAGE]
    conditions = inspection.compared(outcome, classes)
    compared = conditions[: requested.integer("compared", _CONDITIONS)]
    if show in _SIDES:
        pairs, things = [], inspection.described(outcome, compared, _SIDES.index(show), part)
        sides = [things if side == show else [] for side in _SIDES]
    else:
        pairs, things = inspection.linked(outcome, classes, compared, part), []
        sides = [[pair.left for pair in pairs], [pair.right for pair in pairs]]
    return {
        "classes": classes,
        "show": show,
        "totals": {name: len(items) for name, items in lists.items()},
        "start": start,
        "start_of": lambda at: int(np.searchsorted(counted, listed[at])),
        "size": _PAGE,
        "compared": compared,
        "comparable": len(conditions),
        "pairs": pairs,
        "things": things,
        "call": [_labeller(outcome, side, shown) for side, shown in enumerate(sides)],
    }


def _labeller(
    outcome: LinkingOutcome, side: int, things: Sequence[inspection.InspectedEntity]
) -> Callable[[Term], str]:
    terms = [thing.term for thing in things]
    terms += [value for thing in things for cell in thing.cells for value in cell.values]
    blanks = blank_facts(outcome.linking.sides[side].graph, terms)
    lexicon = _explorers()[side].context(requested.language()).lexicon([], terms, blanks)
    return lambda term: lexicon.call(term, blanks)


@blueprint.post("/link/cancel")
def cancel() -> ResponseReturnValue:
    _jobs().cancel(_key(), visitor())
    return redirect(Addresses.here("/link", watch=None, cancelled=1), 303)


@blueprint.get("/api/link")
def as_json() -> ResponseReturnValue:
    if not (job := _job()).linking():
        return {"running": not job.is_cancelled, "percent": job.percent}, 202, {"Retry-After": "1"}
    outcome = _outcome(job)
    return links_json(outcome, _wording(outcome), prefixes_of(_explorers()))


@blueprint.get("/link/download")
def file() -> ResponseReturnValue:
    extension = requested.choice("format", "nt", "ttl", "rdf", "csv", "rq", "json")
    if not (job := _job()).linking():
        # The result has left the cache. The page shows how far it is from coming back.
        return redirect(Addresses.here("/link", format=None), 303)
    outcome = _outcome(job)
    pieces = LinkFiles.of(outcome, _wording(outcome), _explorers()).text(extension)
    stem = "keys" if extension in ("rq", "json") else "links"
    return as_download(pieces, [stem], extension, "application/json" * (extension == "json"))
