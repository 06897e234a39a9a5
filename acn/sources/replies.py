"""What an endpoint's reply means: rows, or why there are none."""

import contextlib
import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import requests
from pyoxigraph import RdfFormat, parse

from acn.errors import InputError, Message, QueryFailedError, SourceError, TimeLimitError
from acn.jobs.deadline import in_time
from acn.rdf.reading.problems import TextPosition
from acn.rdf.reading.tokens import triple_term_in
from acn.rdf.terms import Blank, Iri, Literal, Term, parse_term
from acn.rdf.values import STRING
from acn.sources.complaints import appended_cause, cause_of, complaint_in
from acn.sources.urls import HIDDEN
from acn.sources.xml_results import xml_results
from acn.sparql.algebra import QueryForm
from acn.sparql.dataset import Dataset
from acn.sparql.dialect import Dialect
from acn.sparql.dialects import SIGNS
from acn.sparql.results import TRIPLE, Row, Table

Reply: TypeAlias = tuple[requests.Response, bytes]

_TRAILER = 100_000
"""The bytes at the end of a broken reply in which to look for an error."""


class ProtocolRequest(NamedTuple):
    text: str
    form: QueryForm = QueryForm.SELECT
    most: int = 0
    """The most triples to read. One more is read, to show that there are more."""
    dataset: Dataset = Dataset()


def asks_for_pause(query: ProtocolRequest, response: requests.Response, body: bytes) -> bool:
    is_refusal = response.status_code in (429, 503)
    return is_refusal and not _is_time_out(response, complaint_in(body, query.text))


def _is_time_out(response: requests.Response, complaint: str) -> bool:
    status = response.status_code
    if status in (429, 503):
        is_slow = "timed out" in complaint.lower() or _reports_time_out(complaint)
        return is_slow and "Retry-After" not in response.headers
    return status in (408, 504) or (status in (500, 502) and _reports_time_out(complaint))


def _reports_time_out(complaint: str) -> bool:
    return any(signs.time_out and re.search(signs.time_out, complaint) for signs in SIGNS)


@dataclass(frozen=True, slots=True)
class Replies:
    name: str
    base: str
    secrets: tuple[str, ...] = field(repr=False)
    """What must not reach a message, should the server repeat it."""

    def table(
        self, query: ProtocolRequest, response: requests.Response, body: bytes, dialect: Dialect
    ) -> Table:
        status = response.status_code
        if status not in (200, 206):
            raise self._refusal(response, complaint_in(body, query.text))
        stopped = any(signs.interrupted_header in response.headers for signs in SIGNS)
        cut = stopped or status == 206 or any(s.row_cap_header in response.headers for s in SIGNS)
        if query.form.gives_triples:
            return Table(self._triples(body, query.most), not cut, TRIPLE)
        document = self._document(body)
        match document:
            case {"boolean": bool(holds)} if query.form is QueryForm.ASK:
                return Table([{}] if holds else [])
            case {"results": {"bindings": list(bindings)}}:
                with contextlib.suppress(KeyError, TypeError, AttributeError):
                    rows: list[Row] = [
                        {name: _term(cell) for name, cell in binding.items()}
                        for binding in in_time(bindings)
                    ]
                    rows = [*map(dialect.respelt, rows)] if dialect.respelt else rows
                    if query.form is QueryForm.ASK:  # Some engines say yes by a row with a 1.
                        return Table([{} for row in rows[:1] if _is_yes(row)], not stopped)
                    return Table(rows, not cut, _variables(document), stopped)
        raise self.not_an_endpoint(Message("its reply holds no query results"))

    def _refusal(self, response: requests.Response, complaint: str) -> SourceError:
        status, complaint = response.status_code, self._redacted(complaint)
        cause = "" if complaint.startswith("<") else cause_of(complaint)[:300]
        said = (
            Message("status {status}: {cause}", status=status, cause=cause)
            if cause
            else Message("status {status}", status=status)
        )
        advice = _contact_advice(cause or complaint[:300])
        if status in (401, 403, 407):
            return SourceError(
                Message(
                    "{name} refuses access ({status}).{advice}",
                    name=self.name,
                    status=said,
                    advice=advice,
                )
            )
        if _is_time_out(response, complaint):
            return self.too_slow()
        if status in (429, 503):
            wait = response.headers.get("Retry-After", "")
            when = Message("in {wait} seconds", wait=wait) if wait.isdecimal() else Message("later")
            return SourceError(
                Message(
                    "{name} refuses queries for now ({status}). Try again {when}.{advice}",
                    name=self.name,
                    status=said,
                    when=when,
                    advice=advice,
                )
            )
        if status in (404, 405, 410) or status < 400:
            return self.not_an_endpoint(Message("it answers with status {status}", status=status))
        return QueryFailedError(
            Message("{name} refused the query ({status}).", name=self.name, status=said)
        )

    def _document(self, body: bytes) -> object:
        start = body[:2_000].decode(errors="replace").lstrip("\ufeff \t\r\n")
        is_xml = start.startswith("<") and re.search(r"<(\w+:)?sparql\b", start)
        try:
            return xml_results(body) if is_xml else json.loads(body, strict=False)
        except (ValueError, RecursionError) as error:
            trailer = body[-_TRAILER:].decode(errors="replace")
            if not (is_xml or start.startswith("{")):
                is_markup = start.startswith("<")
                other = Message("something else") if start else Message("nothing")
                kind = Message("a web page") if is_markup else other
                raise self.not_an_endpoint(
                    Message("it sent {kind} in place of query results", kind=kind)
                ) from None
            if _reports_time_out(trailer):
                raise self.too_slow() from None
            # An engine that fails midway can only append its error.
            cause = appended_cause(self._redacted(trailer)) or (str(error) if is_xml else "")
            said = f" ({cause[:300]})" if cause else ""
            raise QueryFailedError(
                Message("The reply of {name} broke off{status}.", name=self.name, status=said)
            ) from None

    def _triples(self, body: bytes, most: int) -> list[Row]:
        text, triples = body.decode("utf-8-sig", "replace"), dict[tuple[Term, ...], None]()
        try:
            # Deeply nested ones crash the parser.
            if triple_term_in(text, TextPosition()):
                raise SyntaxError("RDF 1.2 triple terms and annotations are not supported")
            for quad in parse(text, RdfFormat.TURTLE, base_iri=self.base, lenient=True):
                triples[tuple(parse_term(str(node)) for node in quad.triple)] = None
                if len(triples) > most:
                    break
        except (SyntaxError, ValueError, MemoryError, InputError) as error:
            if _reports_time_out(text[-_TRAILER:]):
                raise self.too_slow() from None
            raise QueryFailedError(
                Message(
                    "The reply of {name} is not the Turtle that we asked for: {cause}.",
                    name=self.name,
                    cause=self._redacted(str(error))[:200],
                )
            ) from None
        return [dict(zip(TRIPLE, triple, strict=True)) for triple in triples]

    def _redacted(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, HIDDEN)
        return text

    def too_slow(self) -> TimeLimitError:
        return TimeLimitError(
            Message("{name} is too slow: it did not answer in time.", name=self.name)
        )

    def unreachable(self, cause: str) -> SourceError:
        return SourceError(
            Message("{name} cannot be reached: {cause}.", name=self.name, cause=cause)
        )

    def not_an_endpoint(self, cause: str) -> SourceError:
        return SourceError(
            Message(
                "{name} is not a SPARQL endpoint: {cause}. Endpoint addresses often end in "
                "/sparql or /query.",
                name=self.name,
                cause=cause,
            )
        )


def _contact_advice(refusal: str) -> str:
    """Advice to give a contact address, if the refusal asks for one, as Wikimedia's do."""
    asks_who = re.search("(?i)user.agent|robot.policy", refusal)
    return Message(" Give your e-mail address in NAVIGATOR_CONTACT.") if asks_who else ""


def _is_yes(row: Row) -> bool:
    return any(term.value in ("1", "true") for term in row.values())


def _variables(document: object) -> list[str]:
    match document:
        case {"head": {"vars": list(names)}}:
            return [name for name in names if isinstance(name, str)]
    return []


def _term(cell: Mapping[str, str]) -> Term:
    if cell["type"] == "triple":  # RDF 1.2. Like a blank node, it is a thing that we cannot name.
        content = json.dumps(cell["value"], sort_keys=True).encode()
        return Blank(f"triple{hashlib.blake2b(content, digest_size=8).hexdigest()}")
    value = str(cell["value"])
    if not value.isascii():
        value = value.encode(errors="replace").decode()  # JSON can carry half a surrogate pair.
    if cell["type"] == "uri":
        return Iri(value)
    if cell["type"] == "bnode":
        return Blank(value)
    if language := cell.get("xml:lang"):
        return Literal.tagged(value, language)
    return Literal(value, str(cell.get("datatype", STRING)))
