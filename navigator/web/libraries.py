"""What a view takes from other hosts. The page's policy allows it for that view alone."""

from typing import NamedTuple
from urllib.parse import urlsplit

from flask import current_app


class File(NamedTuple):
    path: str
    integrity: str


_LEAFLET = (
    File(
        "leaflet@1.9.4/dist/leaflet.css",
        "sha384-sHL9NAb7lN7rfvG5lfHpm643Xkcjzp4jFvuavGOndn6pjVqS6ny56CAt3nsEVT4H",
    ),
    File(
        "leaflet@1.9.4/dist/leaflet.js",
        "sha384-cxOPjt7s7Iz04uaHJceBmS+qpjv2JkIHNVcuOrM+YHwZOmJGBXI00mdUXEq65HTH",
    ),
)
_VEGA = (
    File(
        "vega@6.4.0/build/vega.min.js",
        "sha384-VKdcJr3ZaBIJMbVcopTAI/JEuUkSY6qnwVu9iLuw0DnQ9gQ1JjsfZJhXFQAgNi43",
    ),
    File(
        "vega-lite@6.4.3/build/vega-lite.min.js",
        "sha384-9/70gNCfOu6G7xXvkdreMfuqAEsoaGJVXV2BN/JLRXkSmcGvnMqtsRx8HZtUWAvI",
    ),
    # Spares Vega its eval. Version 2 comes only as a module, with imports that no hash covers.
    File(
        "vega-interpreter@1.2.1/build/vega-interpreter.min.js",
        "sha384-4378an+z4dV5Q/Q5N11pn5Ciqbz3pQNJgStRyHWBwVQEIkV3q4vQEyda7OkUJoMQ",
    ),
)
_FILES = {"map": _LEAFLET} | dict.fromkeys(("bar", "line", "scatter", "histogram"), _VEGA)


def files_for(view: str) -> list[File]:
    """With their full addresses, in the order to run them."""
    host = current_app.config["SCRIPT_HOST"]
    return [File(f"{host}/{file.path}", file.integrity) for file in _FILES.get(view, ())]


def allowed_for(view: str) -> dict[str, list[str]]:
    """The sources to allow beside our own, by directive of the content security policy."""
    config = current_app.config
    addresses = [f"{config['SCRIPT_HOST']}/{config['HTMX']}", *(f.path for f in files_for(view))]
    remote = [address for address in addresses if urlsplit(address).netloc]
    tiles = [f"{config['TILE_HOST']}/"] if urlsplit(config["TILE_HOST"]).netloc else []
    return {
        "script-src": [address for address in remote if not address.endswith(".css")],
        "style-src": [address for address in remote if address.endswith(".css")],
        # Leaflet cancels a tile by giving it an empty image.
        "img-src": {"map": [*tiles, "data:"], "slides": ["https:", "http:"]}.get(view, []),
    }
