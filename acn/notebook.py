"""The explorer in a notebook's cell.

The library serves no pages. The application does, and registers how under an entry point.
"""

from collections.abc import Callable
from html import escape
from importlib.metadata import entry_points
from typing import Protocol

from acn.errors import InputError, SourceError
from acn.navigation.explorer import Explorer
from acn.places import Place
from acn.query.tree import Query
from acn.results.handle import Handle


class Frame(Protocol):
    """The pages of one cell. They are served until the explorer closes."""

    @property
    def url(self) -> str: ...

    @property
    def port(self) -> int: ...

    def question(self) -> Query:
        """The question that the pages last showed."""


class ExplorerView:
    """The explorer's page, which a notebook shows in a frame."""

    def __init__(self, frame: Frame, place_of: Callable[[Query], Place], height: int) -> None:
        self._live, self._height = Handle((frame, place_of)), height
        self.url, self._port = frame.url, frame.port

    @property
    def place(self) -> Place:
        """The place of the question that is on the page now."""
        frame, place_of = self._live.get("Call graph.explore() again.")
        return place_of(frame.question())

    def __repr__(self) -> str:
        return f"<ExplorerView: {self.url}>"

    def _repr_html_(self) -> str:
        url = escape(self.url)
        return (
            f'<iframe src="{url}" title="Navigator" height="{self._height}" allow="clipboard-write"'
            ' style="width:100%;box-sizing:border-box;border:1px solid #8886"></iframe>'
            f'<p><small><a href="{url}" target="_blank" rel="noopener">Open in a tab</a>. '
            "If the frame is empty, run the cell again while the graph is open. "
            f"With a kernel on another machine, forward port {self._port} to this one.</small></p>"
        )


def explore(
    explorer: Explorer,
    query: Query,
    place_of: Callable[[Query], Place],
    language: str,
    height: int,
    port: int,
) -> ExplorerView:
    if type(height) is not int or height < 1:
        raise InputError(f"height must be a number of pixels, not {height!r:.30}.")
    if type(port) is not int or not 0 <= port <= 65_535:
        raise InputError(f"port must be from 0 to 65535, not {port!r:.30}.")
    explorer.context(language)  # A wrong language or a silent endpoint fails in the cell.
    if not (entry := next(iter(entry_points(group="acn.notebook", name="open_frame")), None)):
        raise SourceError("The explorer's pages are not installed. Install Navigator with pip.")
    return ExplorerView(entry.load()(explorer, query, language, port), place_of, height)
