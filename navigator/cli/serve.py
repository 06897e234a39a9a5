"""`navigator serve`."""

import ctypes
import errno
import logging
import math
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

import click

from acn.errors import InputError, NavigatorError
from navigator.cli.files import PATH
from navigator.cli.model_options import MODEL_OPTIONS, chosen_model
from navigator.cli.options import LENIENT

if TYPE_CHECKING:
    from acn.neighbors.finder import SimilaritySearch

_PORT = 8000
_M_ARENA_MAX = -8
_LONGEST_FORM = 1 << 22


@click.command()
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@click.option(
    "--config",
    type=PATH,
    envvar="NAVIGATOR_CONFIG",
    metavar="FILE",
    help="A TOML file of sources and limits. The other options override it.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=f"Default: {_PORT}, or else any free port.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="On any other than a loopback address, visitors cannot open files or endpoints.",
)
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@LENIENT
@click.option(
    "--timeout",
    type=click.FloatRange(0.01, 86_400),
    metavar="S",
    help="Seconds that one step may take. Default: 15.",
)
@click.option(
    "--examples",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Exported questions to offer on the start page of the source they name, or of the first.",
)
@click.option(
    "--sentences",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Labelled sentences to offer for facts from text.",
)
@click.option(
    "--script-host",
    envvar="NAVIGATOR_SCRIPT_HOST",
    metavar="URL",
    help="Where browsers get htmx, Leaflet and Vega, in place of the CDN.",
)
@click.option(
    "--tile-host",
    envvar="NAVIGATOR_TILE_HOST",
    metavar="URL",
    help="Where browsers get a map's background, as URL/z/x/y.png, in place of OpenStreetMap.",
)
@MODEL_OPTIONS
def serve(
    sources: tuple[str, ...],
    config: Path | None,
    port: int | None,
    host: str,
    no_browser: bool,
    lenient: bool,
    examples: tuple[Path, ...],
    sentences: tuple[Path, ...],
    model_url: str | None,
    model_name: str | None,
    model_key_env: str | None,
    **overrides: Any,
) -> None:
    """Explore RDF files, stores or SPARQL endpoints in the browser.

    Files given together form one source, and each store or URL is its own. “wikidata” and
    “dbpedia” stand for those endpoints. With no source at all, a demo graph of countries and
    cities is served.
    """
    if math.isnan(overrides["timeout"] or 0):
        raise click.BadParameter("nan is not a number of seconds.", param_hint="--timeout")

    from waitress.server import create_server

    from navigator.cli.loading import load
    from navigator.cli.spooling import SpoolingChannel
    from navigator.config import Config, read_config
    from navigator.questions import read_path
    from navigator.web import MAX_UPLOAD_BYTES
    from navigator.web.admission import WAITING_PER_SLOT
    from navigator.web.endpoint import path_of
    from navigator.web.guards import LONGEST_ADDRESS, is_loopback
    from navigator.wsgi import app_for, catalog_for

    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    _share_heaps()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    settings = read_config(config) if config else Config()
    overrides = {name: value for name, value in overrides.items() if value}
    overrides["model"] = chosen_model(settings.model, model_url, model_name, model_key_env)
    settings = replace(settings, sentences=(*sentences, *settings.sentences), **overrides)
    personal = is_loopback(host) and not settings.public
    offered = [read_path(path) for path in examples]
    given = partial(load, sources, lenient=lenient, public=not personal)
    with (
        _bound(host, port) as listener,
        closing(catalog_for(settings, given, offered, personal=personal)) as catalog,
    ):
        # Some threads are left to say that the server is busy.
        threads = settings.concurrent * (1 + WAITING_PER_SLOT) + 4
        server = create_server(
            app_for(settings, catalog),
            sockets=[listener],
            threads=threads,
            connection_limit=max(500, 2 * threads),
            ident="Navigator",
            # Reading on during a request is how waitress sees that its client has left.
            channel_request_lookahead=1,
            # The application decides what to believe, and a personal one must see them to refuse.
            clear_untrusted_proxy_headers=False,
            # Above the application's own limits, whose refusals say more.
            max_request_header_size=8 * LONGEST_ADDRESS,
            max_request_body_size=2 * (MAX_UPLOAD_BYTES if catalog.personal else _LONGEST_FORM),
            # Or it would spool a large page to the temporary folder, which may be full.
            outbuf_overflow=sys.maxsize,
        )
        server.channel_class = SpoolingChannel  # type: ignore[union-attr]
        shown = "127.0.0.1" if host in ("0.0.0.0", "::", "") else host
        shown = f"[{shown}]" if ":" in shown else shown
        page = "explore?" + urlencode({"source": catalog.default})
        root = f"http://{shown}:{listener.getsockname()[1]}{settings.prefix}"
        address = f"{root}/{page}"
        lines = [f"Exploring {catalog.default} at {address}"]
        if settings.sparql.enabled:
            lines += (f"SPARQL endpoint: {root}{path_of(name)}" for name in catalog.local_names())
        click.echo("\n".join([*lines, "Press Ctrl+C to stop."]))
        threading.Thread(target=_warm, args=(catalog.finder(),), daemon=True).start()
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()


def _share_heaps() -> None:
    """Make threads share one heap. glibc gives each its own, which keeps the most it ever held."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, 1)


def _bound(host: str, port: int | None) -> socket.socket:
    """A listening socket. It is bound before the files load, so that a taken port shows at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    wanted = _PORT if port is None else port
    try:
        listener.bind((host, wanted))
        # Until it listens, a second server could bind the same port.
        listener.listen()
    except (OSError, TypeError) as error:
        listener.close()
        if port is None and getattr(error, "errno", None) == errno.EADDRINUSE:
            return _bound(host, 0)
        cause = getattr(error, "strerror", error)
        raise InputError(
            f"Cannot listen on {host}, port {wanted}: {cause}. Choose another --host or --port."
        ) from None
    return listener


def _warm(finder: "SimilaritySearch") -> None:
    """Prepare what the first pages need. If that fails, those pages will say so."""
    from acn.warming import warm_apart
    from navigator.cli.progress import keep_loaded

    with suppress(NavigatorError):
        if finder.explorer.capabilities.has_graph:
            finder.explorer.visit()
        warm_apart()
        if finder.is_small:
            finder.prepare()
        keep_loaded()
