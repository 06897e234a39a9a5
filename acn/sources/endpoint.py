"""A SPARQL endpoint as a source."""

import contextlib
import json
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from http.client import HTTPException
from importlib.metadata import version
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote_to_bytes, urljoin, urlsplit

import requests
import urllib3
from pyoxigraph import RdfFormat, parse
from requests.auth import HTTPBasicAuth
from SPARQLWrapper import GET, JSON, POST, SELECT, SPARQLWrapper

from acn.errors import InputError, QueryFailedError, SourceError, TimeLimitError
from acn.jobs.deadline import Deadline
from acn.rdf.reading.problems import TRIPLE_TERMS, Position
from acn.rdf.reading.tokens import triple_term_in
from acn.rdf.terms import Blank, Iri, Literal, Term, parse_term
from acn.rdf.values import STRING
from acn.sources.line import Line, interruptible_session
from acn.sources.source import Row, Table
from acn.sparql.text import TRIPLE, Form, ReadOnly

MAX_REPLY_BYTES = 200_000_000
_MAX_REDIRECTS = 5
_LONGEST_GET = 1_500
_GRAPH_TYPES = "text/turtle, application/n-triples;q=0.9"
# Virtuoso answers 200 and sets one of these when it cuts a result.
_CUT_HEADERS = ("X-SPARQL-MaxRows", "X-SQL-State")


def endpoint_name(url: str) -> str:
    """The URL without its user name and password, which must not reach a link or a page."""
    try:
        parts = urlsplit(url.strip())
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not url.strip().isprintable() or " " in url.strip():
        raise InputError("An endpoint's address must be a URL such as https://example.org/sparql.")
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="").geturl()


class _Question(NamedTuple):
    text: str
    form: Form = Form.SELECT
    most: int = 0
    """The triples to read, beyond which one more shows that there are more."""


class EndpointSource:
    is_local = False
    has_named_graphs = None
    notes = ()

    def __init__(self, url: str) -> None:
        self.name = endpoint_name(url)
        self.prefixes: Mapping[str, str] = {}
        parts = urlsplit(url.strip())
        user, password = (unquote_to_bytes(text or "") for text in (parts.username, parts.password))
        self._login = HTTPBasicAuth(user, password) if user else None
        self._session = interruptible_session()
        self._agent = f"Navigator/{version('navigator')} (RDF graph explorer)"

    def select(self, query: str, deadline: Deadline) -> Table:
        return self._ask(_Question(query), deadline)

    def run(self, query: ReadOnly, most: int, deadline: Deadline) -> Table:
        return self._ask(_Question(query.written(), query.form, most), deadline)

    def _ask(self, query: _Question, deadline: Deadline) -> Table:
        # In a thread, since neither a name's resolution nor a dripping reply has a time-out.
        reply: Future[Table] = Future()
        line = Line()

        def run() -> None:
            try:
                reply.set_result(self._exchange(query, deadline, line))
            except Exception as error:
                reply.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        try:
            return reply.result(deadline.remaining)
        except TimeoutError:
            line.hang_up()
            raise self._too_slow() from None

    def graph(self) -> None:
        return None

    def close(self) -> None:
        self._session.close()

    def _exchange(
        self, query: _Question, deadline: Deadline, line: Line, retry: bool = True
    ) -> Table:
        url, method = self.name, GET if len(query.text) < _LONGEST_GET else POST
        switched = False
        try:
            for _ in range(_MAX_REDIRECTS + 2):
                with line.in_use(), self._send(url, method, query, deadline) as response:
                    body = self._body(response, deadline)
                # Followed here, since `requests` would turn a POST into a GET with no query.
                if response.is_redirect:
                    url = urljoin(url, response.headers["Location"])
                    if urlsplit(url).scheme not in ("http", "https"):
                        raise self._not_an_endpoint("it redirects to no web address")
                elif response.status_code in (405, 414) and not switched:
                    method, switched = POST if method == GET else GET, True
                else:
                    return self._table(query, response, body)
        except requests.exceptions.SSLError:
            raise self._unreachable("its TLS certificate is not trusted") from None
        except requests.ConnectTimeout:
            raise TimeLimitError(str(self._unreachable("it accepts no connection"))) from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise self._too_slow() from None
        except urllib3.exceptions.HTTPError:
            raise QueryFailedError(f"The reply of {self.name} broke off.") from None
        except (requests.RequestException, ValueError) as error:
            cause = _cause(error)
            if isinstance(cause, ConnectionError):
                # A server may close a kept connection just as we use it again.
                if retry and not deadline.passed:
                    return self._exchange(query, deadline, line, retry=False)
                raise QueryFailedError(f"{self.name} closed the connection.") from None
            if isinstance(cause, HTTPException):
                raise self._not_an_endpoint("it does not speak HTTP") from None
            raise self._unreachable("no server answers there") from None
        raise self._not_an_endpoint("it redirects in a circle")

    def _send(
        self, url: str, method: str, query: _Question, deadline: Deadline
    ) -> requests.Response:
        parts = urlsplit(url)
        # SPARQLWrapper would append a second `?` to a URL that has parameters.
        wrapper = SPARQLWrapper(parts._replace(query="").geturl(), agent=self._agent)
        for key, value in parse_qsl(parts.query):
            wrapper.addParameter(key, value)
        wrapper.setOnlyConneg(True)
        wrapper.setReturnFormat(JSON)
        wrapper.setMethod(method)
        wrapper.queryString, wrapper.queryType = query.text, SELECT
        request = wrapper._createRequest()
        if query.form.gives_triples:
            request.add_header("Accept", _GRAPH_TYPES)
        return self._session.request(
            request.get_method(),
            request.full_url,
            data=request.data if isinstance(request.data, bytes) else None,
            headers=dict(request.header_items()),
            auth=self._login if parts[:2] == urlsplit(self.name)[:2] else None,
            timeout=max(deadline.remaining, 0.001),
            allow_redirects=False,
            stream=True,
        )

    def _body(self, response: requests.Response, deadline: Deadline) -> bytes:
        body = bytearray()
        while chunk := response.raw.read1(1 << 20, decode_content=True):
            body += chunk
            if deadline.passed:
                raise self._too_slow()
            if len(body) > MAX_REPLY_BYTES:
                raise QueryFailedError(f"{self.name} sent more than {MAX_REPLY_BYTES:,} bytes.")
        return bytes(body)

    def _table(self, query: _Question, response: requests.Response, body: bytes) -> Table:
        status = response.status_code
        start = body[:300].decode(errors="replace").lstrip("\ufeff \t\r\n")
        is_markup = start.startswith("<")
        said = f"status {status}" + (
            f": {' '.join(start.split())}" if start and not is_markup else ""
        )
        if status in (401, 403, 407):
            raise SourceError(f"{self.name} refuses access ({said}).")
        if status in (429, 503):
            wait = response.headers.get("Retry-After", "")
            advice = f"in {wait} seconds" if wait.isdecimal() else "later"
            raise SourceError(f"{self.name} refuses queries for now ({said}). Try again {advice}.")
        if status in (404, 405, 410) or (200 < status < 400 and status != 206):
            raise self._not_an_endpoint(f"it answers with status {status}")
        if status in (408, 504):
            raise self._too_slow()
        if status not in (200, 206):
            raise QueryFailedError(f"{self.name} refused the query ({said}).")
        cut = status == 206 or any(header in response.headers for header in _CUT_HEADERS)
        if query.form.gives_triples:
            return Table(self._triples(body, query.most), not cut, TRIPLE)
        try:
            document = json.loads(body, strict=False)
        except (ValueError, RecursionError):
            if start.startswith("{"):
                raise QueryFailedError(f"The reply of {self.name} broke off.") from None
            kind = "a web page" if is_markup else "something else" if start else "nothing"
            kind = "XML" if "<sparql" in start else kind
            raise self._not_an_endpoint(f"it sent {kind} where we asked for JSON results") from None
        match document:
            case {"boolean": bool(holds)} if query.form is Form.ASK:
                return Table([{}] if holds else [])
            case {"results": {"bindings": list(bindings)}}:
                with contextlib.suppress(KeyError, TypeError, AttributeError):
                    rows: list[Row] = [
                        {name: _term(cell) for name, cell in binding.items()}
                        for binding in bindings
                    ]
                    if query.form is Form.ASK:  # Virtuoso's yes is a row that holds a 1.
                        return Table([{} for row in rows[:1] if _is_yes(row)], not cut)
                    return Table(rows, not cut, _variables(document))
        raise self._not_an_endpoint("its JSON holds no query results")

    def _triples(self, body: bytes, most: int) -> list[Row]:
        text, found = body.decode("utf-8-sig", "replace"), dict[tuple[Term, ...], None]()
        try:
            # Deeply nested ones crash the parser.
            if triple_term_in(text, Position()):
                raise SyntaxError(TRIPLE_TERMS)
            for quad in parse(text, RdfFormat.TURTLE, base_iri=self.name, lenient=True):
                found[tuple(parse_term(str(node)) for node in quad.triple)] = None
                if len(found) > most:
                    break
        except (SyntaxError, ValueError, MemoryError, InputError) as error:
            raise QueryFailedError(
                f"The reply of {self.name} is not the Turtle that we asked for: {str(error)[:200]}."
            ) from None
        return [dict(zip(TRIPLE, triple, strict=True)) for triple in found]

    def _too_slow(self) -> TimeLimitError:
        return TimeLimitError(f"{self.name} is too slow: it did not answer in time.")

    def _unreachable(self, cause: str) -> SourceError:
        return SourceError(f"{self.name} cannot be reached: {cause}.")

    def _not_an_endpoint(self, cause: str) -> SourceError:
        return SourceError(
            f"{self.name} is not a SPARQL endpoint: {cause}. "
            "Endpoint addresses often end in /sparql or /query."
        )


def _is_yes(row: Row) -> bool:
    return any(term.value in ("1", "true") for term in row.values())


def _variables(document: object) -> list[str]:
    match document:
        case {"head": {"vars": list(names)}}:
            return [name for name in names if isinstance(name, str)]
    return []


def _cause(error: Exception) -> object:
    """What ended an exchange on a connection that was made."""
    aborted = error.args[0] if error.args else None
    return aborted.args[-1] if isinstance(aborted, urllib3.exceptions.ProtocolError) else None


def _term(cell: Mapping[str, str]) -> Term:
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
