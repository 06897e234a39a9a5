"""A SPARQL endpoint as a source."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import astuple, replace
from urllib.parse import parse_qsl, unquote, urlsplit

import requests

from acn.jobs.deadline import Deadline
from acn.jobs.disk_cache import digest
from acn.sources.access import Access
from acn.sources.caps import CapProbe
from acn.sources.complaints import complaint_in
from acn.sources.recognition import recognise
from acn.sources.replies import ProtocolRequest, Replies, Reply
from acn.sources.transport import Transport
from acn.sources.urls import endpoint_name, keys_in, without_login
from acn.sparql.confinement import Confinement
from acn.sparql.dataset import Dataset, DefaultGraph, of_graphs
from acn.sparql.dialects import SIGNS
from acn.sparql.queries.fixed import ANY_TRIPLE
from acn.sparql.results import Table
from acn.sparql.text import QueryForm, ReadOnly


class EndpointSource:
    is_local = False
    notes = ()

    def __init__(self, url: str, access: Access | None = None, name: str = "") -> None:
        access = access or Access()
        self.url = without_login(url)
        """The URL may hold a key, so it must not appear in a page or a message."""
        self.name = name or endpoint_name(url)
        self.prefixes: Mapping[str, str] = {}
        parts = urlsplit(url.strip())
        if parts.username and not access.secret:
            typed = (parts.username, parts.password or "")
            user, password = (unquote(text, errors="surrogateescape") for text in typed)
            access = replace(access, user=user, secret=password)
        self._access = access
        # With a name of its own, nothing of the path is shown, even where a server repeats it.
        path = [parts.path] * (self.name != endpoint_name(url) and parts.path.count("/") > 1)
        secrets = (*access.secrets, *path, *keys_in(url))
        self._replies = Replies(self.name, endpoint_name(url), secrets)
        self._transport = Transport(self.url, access, self._replies)
        self._overrides = access.overrides.with_known_host(self.url)
        self.dialect = self._overrides.applied("standard", access.graphs)
        # Named too, or GRAPH would still range over all that the server holds.
        self._dataset = of_graphs(access.graphs, access.graphs)
        self.confinement = Confinement(access.graphs) if access.graphs else None
        self._names_default = "default-graph-uri" in dict(parse_qsl(parts.query))
        self._default = DefaultGraph.FILLED

    @property
    def has_one_graph(self) -> bool:
        return len(self._access.graphs or self._dataset.graphs) == 1

    @property
    def fingerprint(self) -> str:
        """A digest of all that decides which data it sees, as a key for what is kept on disk."""
        access = self._access
        login = access.scheme, access.user, access.secret, str(access.identity)
        return digest(self.url, access.graphs, login, astuple(self._overrides))

    def open_to_visitors(self) -> None:
        """Refuse extension functions, which run with our login and on the host's network."""
        self.confinement = Confinement(self._access.graphs)

    def detect_engine(self, deadline: Deadline) -> None:
        """Find out the engine, and which of its graphs hold the data. At most five requests."""
        graphs = self._access.graphs
        request = ProtocolRequest(ANY_TRIPLE, dataset=of_graphs(graphs, graphs))
        response, body = first = self._reply(request, deadline)
        is_empty = not self._replies.table(request, response, body, self.dialect).rows
        engine, has_own_headers = recognise(first, self._overrides.dialect, self._reply, deadline)
        dialect = self._overrides.applied(engine, graphs)
        self.dialect = dialect if has_own_headers else dialect.without_own_headers()
        self._learn_row_cap(response)
        if self._names_default or dialect.signs.default_graph_header in response.headers:
            self._default = DefaultGraph.CHOSEN
        else:
            self._default = DefaultGraph.EMPTY if is_empty else DefaultGraph.FILLED
        if not graphs:
            self._find_dataset(deadline)

    def expire_graphs(self) -> None:
        if self._dataset.until < math.inf:
            self._dataset = replace(self._dataset, until=-math.inf)

    def select(self, query: str, deadline: Deadline) -> Table:
        dataset = self._current_dataset(deadline).narrowed().with_named_graphs(query)
        sent = time.monotonic()
        table = self._ask(ProtocolRequest(query, dataset=dataset), deadline)
        # A reply that is stopped after some rows lacks its closing row, or falls short of a count.
        if not table.rows and time.monotonic() - sent >= self.dialect.stops_silently_after:
            return replace(table, complete=False, interrupted=True)
        return table

    def run(self, query: ReadOnly, most: int, deadline: Deadline) -> Table:
        dataset = self._current_dataset(deadline)
        if any(query.dataset):  # Parameters would override its FROM.
            dataset = replace(dataset, parameters=())
        else:
            dataset = dataset.with_named_graphs(query.written())
        if self.confinement:
            dataset = self.confinement.dataset_for(query, dataset)
        if query.form is QueryForm.DESCRIBE:
            dataset = replace(dataset, preamble=dataset.preamble + dataset.describe_preamble)

        def ask(text: ReadOnly) -> Table:
            return self._ask(ProtocolRequest(text.written(), text.form, most, dataset), deadline)

        sent = time.monotonic()
        table = ask(query)
        return CapProbe(ask, self.dialect, most).checked(query, table, time.monotonic() - sent)

    def graph(self) -> None:
        return None

    def close(self) -> None:
        self._transport.close()

    def _current_dataset(self, deadline: Deadline) -> Dataset:
        if self._dataset.until < time.monotonic():
            self._find_dataset(deadline)
        return self._dataset

    def _find_dataset(self, deadline: Deadline) -> None:
        def ask(text: str, limit: Deadline) -> Table:
            return self._ask(ProtocolRequest(text), limit)

        find = self.dialect.find_dataset
        self._dataset = find(ask, deadline, self._default) if find else Dataset()

    def _ask(self, query: ProtocolRequest, deadline: Deadline) -> Table:
        table = self._replies.table(query, *self._reply(query, deadline), self.dialect)
        is_full = query.form is not QueryForm.ASK and 0 < self._overrides.row_cap <= len(table.rows)
        return replace(table, complete=False) if is_full else table

    def _reply(self, query: ProtocolRequest, deadline: Deadline) -> Reply:
        response, body = self._transport.exchange(query, self.dialect, deadline)
        if not response.ok and self._learns_longest_timeout(complaint_in(body, query.text)):
            response, body = self._transport.exchange(query, self.dialect, deadline)
        self._learn_row_cap(response)
        return response, body

    def _learns_longest_timeout(self, complaint: str) -> bool:
        """Whether the server refused our time-out as too long. Later ones keep to its limit."""
        timeout, refusal = self.dialect.timeout, self.dialect.signs.longest_timeout
        if timeout and refusal and (allowed := re.search(refusal, complaint)):
            self.dialect = replace(self.dialect, timeout=replace(timeout, longest=int(allowed[1])))
            return True
        return False

    def _learn_row_cap(self, response: requests.Response) -> None:
        for signs in SIGNS:
            cap = response.headers.get(signs.row_cap_header, "")
            if re.fullmatch("[1-9][0-9]{0,8}", cap) and not self._overrides.row_cap:
                self.dialect = replace(self.dialect, row_cap=int(cap))
