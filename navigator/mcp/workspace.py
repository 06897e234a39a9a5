"""The sources that an agent is offered, opened in the background, and the pages that show them."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from acn.errors import InputError, NavigatorError
from acn.sources.presets import resolved
from navigator.config import Config
from navigator.mcp.handles import Handles
from navigator.mcp.pages import listening, serve_pages

if TYPE_CHECKING:
    from navigator.catalog import Catalog


class Workspace:
    """What one server offers. The agent is a visitor, not the owner: it can open nothing else.

    Links lead to `pages` or, without that, to this process on the loopback `port`.
    """

    def __init__(
        self,
        locations: Sequence[str],
        config: Config,
        *,
        lenient: bool = False,
        port: int | None = None,
        pages: str | None = None,
    ) -> None:
        for location in map(resolved, locations):
            if not ("://" in location or location == "demo" or _exists(location)):
                raise InputError(
                    f"{location} does not exist. A client may start this command in any folder, "
                    "so give whole paths."
                )
        self._locations, self._config, self._lenient = locations, config, lenient
        self._listener = None if pages else listening(port)
        own_port = self._listener.getsockname()[1] if self._listener else 0
        self.address = (pages or f"http://127.0.0.1:{own_port}").rstrip("/")
        self.timeout, self.handles = config.timeout, Handles()
        self.names: list[str] = []
        self._opened: Future[Catalog] = Future()

    @property
    def catalog(self) -> "Catalog":
        return self._opened.result()

    def start(self) -> None:
        threading.Thread(target=self._open_and_serve, daemon=True).start()

    def wait(self, is_cancelled: Callable[[], bool]) -> str | None:
        """Wait until the sources are open. Returns why they are not, if so."""
        while wait([self._opened], 0.1).not_done:
            if is_cancelled():
                return "The call was cancelled."
        if isinstance(error := self._opened.exception(), NavigatorError):
            return f"The sources could not be opened. Tell the user: {error}"
        return None

    def close(self) -> None:
        if self._opened.done() and not self._opened.exception():
            self.catalog.close()

    def _open_and_serve(self) -> None:
        try:
            from navigator.cli.loading import load
            from navigator.wsgi import catalog_for

            given = partial(load, self._locations, lenient=self._lenient, public=True)
            catalog = catalog_for(self._config, given, personal=False)
            self.names = catalog.names()
            catalog.explorer()
        except Exception as error:
            is_fault = not isinstance(error, NavigatorError)
            logging.getLogger(__name__).error("%s", error, exc_info=is_fault)
            self._opened.set_exception(error)
            return
        self._opened.set_result(catalog)
        if self._listener:
            serve_pages(self._config, catalog, self._listener)


def _exists(location: str) -> bool:
    try:
        return Path(location).exists()
    except OSError:
        return True  # The reader says what is wrong with such a path.
