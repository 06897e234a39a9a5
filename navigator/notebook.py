"""The server behind `KnowledgeGraph.explore`: a personal one, in threads of the kernel.

It keeps every guard of `navigator serve`, except that a notebook on this machine may frame it.
In return, each cell's pages are under a secret path, which no other site or user knows.
"""

import logging
import secrets
import socket
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Response, g, redirect, request
from flask.typing import ResponseReturnValue
from waitress.server import create_server
from werkzeug.exceptions import NotFound

from acn.errors import InputError
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.sources.source import Source
from acn.sources.urls import endpoint_name
from navigator.catalog import Catalog
from navigator.web import MAX_UPLOAD_BYTES, create_app, requested
from navigator.web.guards import LONGEST_ADDRESS

_HOST = "127.0.0.1"
_THREADS = 12
_NOTEBOOKS = (
    *(f"{scheme}://{host}:*" for scheme in ("http", "https") for host in ("localhost", _HOST)),
    "vscode-webview:",
    "vscode-file:",
)
_FRAME = "navigator.frame"

_servers: dict[Explorer, list["_Server"]] = {}
_starting = threading.Lock()


@dataclass
class Frame:
    url: str
    port: int
    parameters: str
    """The query string of the explorer's last page."""
    query: Query | None
    """The question of that page. None if it was about other data than the graph's."""

    def question(self) -> Query:
        if self.query is None:
            raise InputError(
                "The explorer shows another source or version, so its question is no place of "
                "this graph. Go back in it, or call graph.explore() again."
            )
        return self.query


def open_frame(explorer: Explorer, query: Query, language: str, port: int) -> Frame:
    """New pages that start at `query`. The frames of one graph share a server."""
    with _starting:
        running = (server for server in _servers.get(explorer, ()) if port in (0, server.port))
        if not (server := next(running, None)):
            server = _Server(explorer, port)
            _servers.setdefault(explorer, []).append(server)
            explorer.on_close.callback(_servers.pop, explorer, None)
            explorer.on_close.callback(server.stop)
    start = {"source": explorer.source.name, "q": encode(query), "lang": language.partition(",")[0]}
    secret = secrets.token_urlsafe(24)
    url = f"http://{_HOST}:{server.port}/{secret}/resume"
    server.frames[secret] = frame = Frame(url, server.port, urlencode(start), query)
    return frame


class _BorrowingCatalog(Catalog):
    """A catalog around the graph's own explorer, which it never replaces or closes."""

    def __init__(self, explorer: Explorer) -> None:
        self._borrowed = explorer
        super().__init__([explorer.source], timeout=explorer.timeout)

    def _explorer_of(self, source: Source) -> Explorer:
        return self._borrowed if source is self._borrowed.source else super()._explorer_of(source)

    def connect(self, url: str) -> Explorer:
        is_borrowed = endpoint_name(url, self._urls()) == self.default
        return self._borrowed if is_borrowed else super().connect(url)

    def close(self) -> None:
        del self._explorers[self.default]
        super().close()


class _Server:
    def __init__(self, explorer: Explorer, port: int) -> None:
        self.frames: dict[str, Frame] = {}
        self._explorer, self._catalog = explorer, _BorrowingCatalog(explorer)
        self._app = create_app(self._catalog, framed_by=_NOTEBOOKS)
        self._app.add_url_rule("/resume", view_func=_resume)
        self._app.after_request(self._note_question)
        try:
            listener = socket.create_server((_HOST, port))
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}. Choose another port."
            ) from None
        self.port: int = listener.getsockname()[1]
        # Its warnings about a queue would appear under whichever cell is running.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._waitress: Any = create_server(
            self._dispatch,
            sockets=[listener],
            threads=_THREADS,
            ident="Navigator",
            asyncore_use_poll=True,
            channel_request_lookahead=1,
            clear_untrusted_proxy_headers=False,
            max_request_header_size=8 * LONGEST_ADDRESS,
            max_request_body_size=2 * MAX_UPLOAD_BYTES,
            outbuf_overflow=sys.maxsize,
        )
        self._loop = threading.Thread(target=self._waitress.run, name="navigator", daemon=True)
        self._loop.start()

    def _dispatch(self, environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        secret, _, path = environ["PATH_INFO"].removeprefix("/").partition("/")
        if not (frame := self.frames.get(secret)):
            return NotFound("Run the notebook's cell again.")(environ, respond)
        mounted = {"SCRIPT_NAME": f"/{secret}", "PATH_INFO": f"/{path}", _FRAME: frame}
        return self._app(environ | mounted, respond)

    def _note_question(self, response: Response) -> Response:
        if request.path == "/explore" and response.status_code == 200:
            # Back must come here too, and not to the browser's cache.
            response.headers["Cache-Control"] = "no-store"
            # A search, a wait for exact counts, and a script's own fetch leave the page as it is.
            is_fetched = request.headers.get("Sec-Fetch-Dest") == "empty"
            is_part = is_fetched and request.headers.get("HX-Target") != "page"
            if not (is_part or request.environ["waitress.client_disconnected"]()):
                frame: Frame = request.environ[_FRAME]
                frame.parameters = request.query_string.decode("latin-1")
                frame.query = requested.query() if self._is_of_graph() else None
        return response

    def _is_of_graph(self) -> bool:
        if versioned := requested.versioned_explorer():
            seen = requested.revision()
            is_latest = seen and not seen.since and seen.version == versioned.archive.names[-1]
            return bool(is_latest) and g.explorer.source.name == self._catalog.default
        return g.explorer is self._explorer

    def stop(self) -> None:
        server = self._waitress

        def hang_up() -> None:
            for channel in list(server.active_channels.values()):
                channel.handle_close()
            server.del_channel()
            server.trigger.del_channel()

        # The loop ends with its last channel. Requests at work use the trigger until they end.
        server.trigger.pull_trigger(hang_up)
        self._loop.join()
        server.task_dispatcher.shutdown()
        server.close()
        self._catalog.close()


def _resume() -> ResponseReturnValue:
    """A notebook reloads a frame whenever it redraws the cell, which must not lose the question."""
    frame: Frame = request.environ[_FRAME]
    return redirect(f"{request.script_root}/explore?{frame.parameters}", 303)
