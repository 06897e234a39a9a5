"""The pages that a reply's link opens, served on loopback by the same process."""

import errno
import logging
import socket
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING
from wsgiref.types import StartResponse, WSGIEnvironment

from acn.errors import InputError
from navigator.config import Config

if TYPE_CHECKING:
    from navigator.catalog import Catalog

_PORT = 8001
_LONGEST_FORM = 1 << 23


def listening(port: int | None) -> socket.socket:
    """A socket on loopback. The same port each time lets the links of an earlier chat open."""
    try:
        return socket.create_server(("127.0.0.1", _PORT if port is None else port))
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return listening(0)
        raise InputError(
            f"Cannot listen on port {port or _PORT}: {error.strerror}. "
            "Choose another --port, or give --pages."
        ) from None


def serve_pages(config: Config, catalog: "Catalog", listener: socket.socket) -> None:
    """Serve until the process ends. No language model is asked."""
    from waitress.server import create_server

    from navigator.web.guards import LONGEST_ADDRESS
    from navigator.wsgi import app_for

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = app_for(replace(config, prefix="", proxies=0, model=None), catalog)

    def guarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # A site can point its own name at 127.0.0.1, but cannot hide that name from us.
        if environ.get("HTTP_HOST", "").partition(":")[0] in ("127.0.0.1", "localhost"):
            return app(environ, start_response)
        start_response("400 Bad Request", [("Content-Type", "text/plain")])
        return [b"This server answers only to localhost."]

    create_server(
        guarded,
        sockets=[listener],
        threads=8,
        ident="Navigator",
        # Reading on during a request is how waitress sees that its client has left.
        channel_request_lookahead=1,
        max_request_header_size=8 * LONGEST_ADDRESS,
        max_request_body_size=_LONGEST_FORM,
    ).run()
