"""The web application."""

import importlib
import pkgutil
import threading
from collections.abc import Sequence
from pathlib import Path

from flask import Flask, Response

from acn.asking.model import LanguageModel
from navigator.catalog import Catalog
from navigator.config import EndpointSettings
from navigator.link_jobs import Jobs
from navigator.review.lists import VisitorLists
from navigator.web import admission, failures, guards, languages, outdated, similar

MAX_UPLOAD_BYTES = 1 << 30
SCRIPT_HOST = "https://cdn.jsdelivr.net/npm"
TILE_HOST = "https://tile.openstreetmap.org"

_MODEL_SLOTS = 2
"""How many questions a language model is asked at once."""
_CHECKS = (guards, outdated, failures, languages, admission)
"""The modules that look at every request, in this order. Any other with a blueprint has pages."""


def create_app(
    catalog: Catalog | None = None,
    *,
    script_host: str = SCRIPT_HOST,
    tile_host: str = TILE_HOST,
    concurrent: int = 16,
    model: LanguageModel | None = None,
    framed_by: Sequence[str] = (),
    endpoint: EndpointSettings | None = None,
) -> Flask:
    package = Path(__file__).parent.parent
    # A wheel carries these folders inside the package; a checkout has them beside it.
    root = package if (package / "templates").is_dir() else package.parent
    app = Flask("navigator", template_folder=root / "templates", static_folder=root / "static")
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_UPLOAD_BYTES,
        SCRIPT_HOST=script_host.rstrip("/"),
        TILE_HOST=tile_host.rstrip("/"),
        FRAME_ANCESTORS=" ".join(["'self'", *framed_by]),
        HTMX="htmx.org@2.0.11/",
    )
    app.extensions["catalog"] = catalog or Catalog()
    app.extensions["endpoint"] = endpoint or EndpointSettings()
    app.extensions["gate"] = admission.Gate(concurrent)
    app.extensions["link_jobs"] = Jobs()
    app.extensions["visitor_lists"] = VisitorLists()
    app.extensions["model"] = model
    app.extensions["model_slots"] = threading.Semaphore(_MODEL_SLOTS)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.json.sort_keys = False  # type: ignore[attr-defined]
    names = [module.name for module in pkgutil.iter_modules(__path__, f"{__name__}.")]
    for module in dict.fromkeys([*_CHECKS, *map(importlib.import_module, names)]):
        if hasattr(module, "blueprint"):
            app.register_blueprint(module.blueprint)
    app.jinja_env.globals["pane_parameters"] = similar.PANE_PARAMETERS
    app.after_request(_declare_variants)
    return app


def _declare_variants(response: Response) -> Response:
    """Keep caches from serving the fragment that answered a search in place of the whole page."""
    response.vary.update(("HX-Request", "HX-Target", "Accept-Language"))
    return response
