"""The application for any WSGI server, made from a configuration file."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from flask import Flask

from acn.errors import InputError
from acn.opening import open_entry
from acn.sources.source import Source
from navigator import web
from navigator.catalog import Catalog
from navigator.config import Config, read_config
from navigator.questions import Collection, read_path
from navigator.web.mounting import mount

__all__ = ["create_app"]


def create_app(config: str | Path | None = None) -> Flask:
    """Serve the sources of a TOML file, by default `$NAVIGATOR_CONFIG`, and no others."""
    if not (path := config or os.environ.get("NAVIGATOR_CONFIG")):
        raise InputError("Name a configuration file, as an argument or in NAVIGATOR_CONFIG.")
    settings = read_config(Path(path))
    return app_for(settings, catalog_for(settings, personal=False))


def catalog_for(
    config: Config,
    others: Callable[[], Sequence[Source]] = tuple,
    examples: Sequence[Collection] = (),
    *,
    personal: bool,
) -> Catalog:
    """The catalog of a configuration, after the sources that `others` opens."""
    public = config.public or not personal
    configured = [
        Collection(entry.name, read_path(path).questions)
        for entry in config.sources
        for path in entry.examples
    ]
    with ExitStack() as on_failure:
        sources = [on_failure.enter_context(closing(source)) for source in others()]
        for entry in config.sources:
            if any(source.name == entry.name for source in sources):
                raise InputError(f"Two sources are called “{entry.name}”. Give one another name.")
            sources.append(on_failure.enter_context(closing(open_entry(entry, public=public))))
        catalog = Catalog(
            sources,
            timeout=config.timeout,
            personal=not public,
            examples=[*examples, *configured],
            titles={entry.name: entry.title for entry in config.sources},
            options={entry.name: entry.options for entry in config.sources},
            sentences=config.sentences,
        )
        on_failure.pop_all()
    return catalog


def app_for(config: Config, catalog: Catalog) -> Flask:
    app = web.create_app(
        catalog,
        script_host=config.script_host or web.SCRIPT_HOST,
        tile_host=config.tile_host or web.TILE_HOST,
        concurrent=config.concurrent,
        model=config.model,
        endpoint=config.sparql,
    )
    mount(app, config.prefix, config.proxies)
    return app
