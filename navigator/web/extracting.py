"""Facts from pasted text. Their dependencies are imported only on request."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from flask import Blueprint, Response, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.archive.exporting import Export
from acn.errors import InputError, Message, NavigatorError, TooLargeError
from acn.language.notices import Notice, lazy_gettext
from acn.query.tree import IsA, Query, Variable
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import RDF
from navigator.example_sets import SOURCE
from navigator.review.decisions import Decisions
from navigator.uploads import store_upload
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.download import as_download
from navigator.web.failures import status_of
from navigator.web.packing import parameters_for, unpacked
from navigator.web.visitors import review_list

if TYPE_CHECKING:
    from acn.extraction.facts import EntityLinker
    from acn.extraction.relation import Relation
    from acn.extraction.sentences import Sentence

blueprint = Blueprint("extracting", __name__)

_LONGEST, _PAIRS, _MOST_PAIRS, _SOFT_TIMEOUT = 20_000, 150, 1_200, 2


class _Extracted(NamedTuple):
    relations: list["Relation"]
    factless: list[tuple["Sentence", str]]
    linker: "EntityLinker"
    notices: list[Notice]
    pairs: int
    """How many pairs the text has, looked at or not."""
    decisions: Decisions


def _text() -> str:
    packed = request.args.get("packed")
    text = request.values.get("text", "") if packed is None else unpacked(packed)
    if len(text) > _LONGEST:
        raise TooLargeError(
            Message(
                "The text is longer than {most} characters. Run “navigator extract” on it.",
                most=_LONGEST,
            )
        )
    return text


def _examples() -> str:
    offered = requested.catalog().example_sets.files()
    return request.values.get("examples") or next(iter(offered), "")


def _limit() -> int:
    return requested.integer("limit", _PAIRS, _MOST_PAIRS) or _PAIRS


def _extracted(seconds: float) -> _Extracted | int:
    """The text's facts, or the percentage of the examples prepared if `seconds` are too few."""
    from acn.extraction.facts import EntityLinker
    from acn.extraction.reading import sentences_in
    from acn.extraction.rejecting import without_rejected
    from acn.extraction.relation import Settings, without_facts

    sentences = sentences_in(_text(), "The text")
    preparation = requested.catalog().example_sets.preparation(_examples())
    if (extractor := preparation.within(seconds)) is None:
        return preparation.percent
    sentences = extractor.sentences(sentences)
    pairs, most = extractor.pairs(sentences), _limit()
    notices = extractor.notices_for(pairs)
    if len(pairs) > most:
        cut = lazy_gettext("Only the first {count} pairs were looked at.", count=most)
        notices.append(cut)
    source = request.args.get("source") or None
    linker = EntityLinker(requested.explorer() if source else None, requested.language())
    decisions, relations = (
        review_list(source).read(),
        list(extractor.relations(pairs[:most], Settings())),
    )
    relations = without_rejected(
        relations, linker, decisions.rejected, extractor.examples.unrelated
    )
    factless = without_facts(sentences, relations, pairs[most:])
    wanted = [one for one in relations if one.is_wanted]
    return _Extracted(wanted, factless, linker, notices, len(pairs), decisions)


def _page(text: str, **values: object) -> str:
    catalog, name = requested.catalog(), _examples()
    render: Callable[..., str] = requested.render if request.args.get("source") else render_template
    return render(
        "extract.html",
        text=text,
        chosen=name,
        sources=[source for source in catalog.names() if not source.startswith(SOURCE)],
        reason=lambda rule: Addresses(SOURCE + name).to("/sparql", sparql=rule.sparql),
        **values,
    )


@blueprint.get("/extract")
def page() -> ResponseReturnValue:
    text = _text()
    try:
        extracted = _extracted(_SOFT_TIMEOUT) if text.strip() else None
    except NavigatorError as error:
        return _page(text, error=error), status_of(error)
    if isinstance(extracted, int):
        return _page(text, percent=extracted), 202
    can_go_on = extracted and _limit() < min(extracted.pairs, _MOST_PAIRS)
    return _page(text, extracted=extracted, next_limit=can_go_on and min(2 * _limit(), _MOST_PAIRS))


@blueprint.post("/extract")
def submit() -> ResponseReturnValue:
    catalog, name, file = requested.catalog(), _examples(), request.files.get("file")
    try:
        carried = parameters_for(_text().replace("\r\n", "\n"), "text")
        if file and file.filename:
            if not catalog.personal:
                raise InputError(
                    Message("This server offers only the examples that it was started with.")
                )
            name = catalog.example_sets.store(file.filename, file.read())
    except NavigatorError as error:
        return _page(request.form.get("text", ""), error=error), status_of(error)
    links = Addresses(request.form.get("source", ""))
    return redirect(links.to("/extract", examples=name, **carried), 303)


@blueprint.post("/extract/remove")
def remove() -> ResponseReturnValue:
    requested.catalog().remove_examples(request.form.get("examples", ""))
    return redirect(Addresses.bare("/extract"), 303)


@blueprint.get("/api/extract")
def as_json() -> ResponseReturnValue:
    from acn.extraction.documents import relations_json

    if isinstance(extracted := _extracted(requested.catalog().timeout), int):
        return {"running": True, "percent": extracted}, 202
    return relations_json(*extracted[:4], requested.messages().language)


def _turtle() -> str:
    from acn.extraction.facts import PREFIXES, triples

    if isinstance(extracted := _extracted(requested.catalog().timeout), int):
        raise InputError(Message("The examples are still being prepared. Try again in a minute."))
    return Export.of_triples(triples(extracted.relations, extracted.linker), PREFIXES).turtle()


@blueprint.get("/extract/download")
def download() -> Response:
    return as_download([_turtle()], ["facts"], "ttl")


@blueprint.post("/extract/explore")
def explore() -> ResponseReturnValue:
    source = store_upload([("facts.ttl", io.BytesIO(_turtle().encode()))], lenient=False)
    name = requested.catalog().add(source).source.name
    return redirect(Addresses(name).place(Query(Variable(0, IsA(Iri(RDF + "Statement"))))), 303)
