"""`navigator mcp`."""

import math
import re
import signal
from dataclasses import replace
from pathlib import Path

import click

from navigator.cli.files import PATH
from navigator.cli.options import LENIENT


@click.command()
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@click.option(
    "--config",
    type=PATH,
    envvar="NAVIGATOR_CONFIG",
    metavar="FILE",
    help="A TOML file of sources, logins and limits, as for serve.",
)
@LENIENT
@click.option(
    "--timeout",
    type=click.FloatRange(0.01, 86_400),
    metavar="S",
    help="Seconds that one call may take. Default: 15.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The loopback port of the pages that links open. Default: 8001, or else any free port.",
)
@click.option(
    "--pages",
    metavar="URL",
    help="A running Navigator with the same sources. Links then lead there, and no port is opened.",
)
def mcp(
    sources: tuple[str, ...],
    config: Path | None,
    lenient: bool,
    timeout: float | None,
    port: int | None,
    pages: str | None,
) -> None:
    """Offer sources to an agent, by the Model Context Protocol on standard input and output.

    The sources are named as for serve. The tools only read, and only those sources.
    """
    if math.isnan(timeout or 0):
        raise click.BadParameter("nan is not a number of seconds.", param_hint="--timeout")
    if pages is not None and not re.fullmatch(r"https?://[^\s/@?#]+(/[^\s?#]*)?", pages):
        raise click.BadParameter(
            "give an address such as http://127.0.0.1:8000, with no login or parameters.",
            param_hint="--pages",
        )
    if pages and port is not None:
        raise click.UsageError("Give either --pages or --port, not both.")

    from navigator.config import Config, read_config
    from navigator.mcp.server import serve_on_stdio
    from navigator.mcp.workspace import Workspace

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A thread that reads the input would hold it up.
    settings = read_config(config) if config else Config()
    settings = replace(settings, timeout=timeout or settings.timeout)
    serve_on_stdio(Workspace(sources, settings, lenient=lenient, port=port, pages=pages))
