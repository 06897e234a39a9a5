"""The review list: its page, its JSON twin, its download, and the decisions that fill it."""

from datetime import UTC, datetime
from urllib.parse import urlencode

from flask import Blueprint, Response, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError, Message, TooLargeError
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Blank
from acn.sparql.showing import as_update
from acn.views.formats import as_turtle
from navigator.review import decisions as review
from navigator.review.decisions import VERDICTS, Decision, Decisions, Fact, id_of, parse_fact
from navigator.review.files import ReviewFile
from navigator.review.lists import ReviewList, StoredList
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.download import as_download
from navigator.web.visitors import review_list

blueprint = Blueprint("reviewing", __name__)

_PAGE, _LONGEST_NOTE, _MOST_LABELS = 100, 1_000, 3

blueprint.add_app_template_global(review.can_be_kept)
blueprint.add_app_template_global(review.fact_text)
blueprint.add_app_template_global(id_of, "decision_id")
blueprint.add_app_template_test(lambda term: isinstance(term, Blank), "blank_node")


@blueprint.app_template_global()
def review_address(source: str | None, route: str = "/review", **parameters: object) -> str:
    """The address of a source's list, or of the list of facts that are tied to no graph."""
    return Addresses(source or "").to(route, untied=None if source else 1, **parameters)


@blueprint.app_template_global()
def tally(decisions: Decisions) -> str:
    return requested.messages().gettext(
        "Accepted: {accepted}. Rejected: {rejected}.",
        accepted=decisions.count("accepted"),
        rejected=decisions.count("rejected"),
    )


def _source() -> str | None:
    if requested.flag("untied"):
        return None
    return request.args.get("source") or requested.catalog().default


def _left_behind(kept: ReviewList) -> dict[str, ReviewFile]:
    return kept.left_behind() if isinstance(kept, StoredList) else {}


def _listed(decisions: Decisions) -> list[Decision]:
    """The decisions with the verdict that is asked for, latest first."""
    verdict = requested.choice("verdict", "", *VERDICTS)
    return [decision for decision in decisions if verdict in ("", decision.verdict)][::-1]


@blueprint.get("/review")
def page() -> str:
    kept = review_list(name := _source())
    listed = _listed(decisions := kept.read())
    limit = requested.integer("limit", _PAGE, 10**9) or _PAGE
    return (requested.render if name else render_template)(
        "review/page.html",
        owner=name,
        decisions=decisions,
        listed=listed[:limit],
        rest=len(listed[limit:]),
        next_limit=3 * limit,
        left_behind=_left_behind(kept),
        has_untied=name and review_list(None).read(),
        page_of=lambda source, term: Addresses(source).entity(term),
    )


@blueprint.get("/api/review")
def as_json() -> dict[str, object]:
    decisions = review_list(_source()).read()
    return _counts(decisions) | {"decisions": [one.as_dict() for one in _listed(decisions)]}


def _counts(decisions: Decisions) -> dict[str, object]:
    return {verdict: decisions.count(verdict) for verdict in VERDICTS} | {"text": tally(decisions)}


@blueprint.get("/review/download")
def file() -> Response:
    accepted = review_list(name := _source()).read().accepted()
    if not accepted:
        raise InputError(Message("Nothing has been accepted yet."))
    return facts_download(requested.explorer().context().prefixes if name else Prefixes(), accepted)


def facts_download(prefixes: Prefixes, facts: list[Fact]) -> Response:
    extension = requested.choice("format", "ttl", "ru")
    write = as_update if extension == "ru" else as_turtle
    return as_download(write(prefixes, facts), ["accepted"], extension)


def _decide() -> tuple[Fact, Decisions]:
    form, kept = request.form, review_list(_source())
    texts = [form.get("fact", ""), *form.getlist("labels")[:_MOST_LABELS]]
    if max(map(len, texts)) > review.LONGEST_FACT:
        raise TooLargeError(Message("A fact may have {most} characters.", most=review.LONGEST_FACT))
    fact, *labels = map(parse_fact, texts)
    if form.get("verdict") == "undo":
        return fact, kept.change(lambda decisions: decisions.without(fact))
    decision = Decision(
        fact,
        form.get("verdict", ""),
        form.get("kind") or "prediction",
        labels=tuple(labels),
        time=datetime.now(UTC).isoformat(timespec="seconds"),
        **{name: form.get(name, "")[:_LONGEST_NOTE] for name in ("text", "reason", "other")},
    )
    return fact, kept.change(lambda decisions: decisions.adding(decision))


@blueprint.post("/review")
def decide() -> ResponseReturnValue:
    if "left_behind" in request.form:
        kept = review_list(_source())
        if other := _left_behind(kept).get(request.form["left_behind"]):
            kept.change(lambda decisions: decisions.merged(other.decisions))
        return redirect(review_address(_source()), 303)
    fact, _ = _decide()
    following = Addresses.following() or review_address(_source())
    # What was rejected leaves its page, which then offers to undo that.
    decided = urlencode({"decided": id_of(fact)})
    place = request.form.get("place", "")
    return redirect(f"{following}&{decided}{f'#proposal-{place}' * place.isdecimal()}", 303)


@blueprint.post("/api/review")
def decide_as_json() -> dict[str, object]:
    return _counts(_decide()[1])
