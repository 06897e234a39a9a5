"""The view of the rows that a page asks for, and what the page may load for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import current_app, request

from acn.backends.replies import Answers
from acn.errors import QueryFailedError
from acn.navigation.place import NavigationPlace, View
from acn.query.permalink import encode
from navigator.views.libraries import YASQE, File
from navigator.views.registry import PICTURE, TABLE, VIEWS, ResultView, fitting
from navigator.views.request import ViewRequest
from navigator.web import requested
from navigator.web.addresses import Addresses

_PAGES_WITH_PICTURES = ("picture.page", "connections.page")


@dataclass(frozen=True, slots=True)
class Shown:
    view: ResultView
    offered: list[ResultView]
    content: object = None
    problem: str = ""
    choose: str = ""
    """The start of the address that a mark leads to."""

    @property
    def files(self) -> list[File]:
        return hosted(self.view.libraries)


def shown_view(
    place: NavigationPlace, view: View, links: Addresses, text: Answers | None = None
) -> Shown:
    """The view that is asked for, or the table at a place where that view does not fit."""
    wanted, messages = VIEWS[requested.choice("view", *VIEWS)], requested.messages()
    explorer, language, parameters = requested.explorer(), requested.language(), request.args
    addresses = links.place, Addresses(links.source).place
    asked = ViewRequest(explorer, place, view, text, language, messages, parameters, *addresses)
    offered = [other for other in fitting(asked.first_page) if not (text and other.needs_tree)]
    if wanted not in offered and not (wanted.may_fit_unoffered and place.result.total):
        return Shown(TABLE, offered)
    try:
        content = wanted.build(asked)
    except QueryFailedError as error:
        problem = messages.gettext("This view could not be drawn. {error}", error=error)
        return Shown(TABLE, offered, problem=problem)
    if content is None:
        problem = messages.gettext("These answers have nothing to show in that view.")
        return Shown(TABLE, offered, problem=problem if wanted in offered else "")
    listed = [other for other in VIEWS.values() if other in (*offered, TABLE, wanted)]
    choose = links.to("/explore/choose", q=encode(place.query)) if wanted.script else ""
    return Shown(wanted, listed, content, choose=choose)


def allowed_for(name: str) -> dict[str, list[str]]:
    """The sources to allow beside our own, by directive of the content security policy."""
    config = current_app.config
    view = PICTURE if request.endpoint in _PAGES_WITH_PICTURES else VIEWS.get(name, TABLE)
    files = hosted([*view.libraries, *(YASQE if request.blueprint == "pasting" else ())])
    addresses = [f"{config['SCRIPT_HOST']}/{config['HTMX']}", *(file.path for file in files)]
    remote = [address for address in addresses if urlsplit(address).netloc]
    tiles = f"{config['TILE_HOST']}/" if urlsplit(config["TILE_HOST"]).netloc else ""
    return {
        "script-src": [address for address in remote if not address.endswith(".css")],
        "style-src": [address for address in remote if address.endswith(".css")],
        "img-src": list(filter(None, (source.format(tiles=tiles) for source in view.images))),
    }


def hosted(files: Iterable[File]) -> list[File]:
    """The files with their addresses on the script host."""
    host = current_app.config["SCRIPT_HOST"]
    return [File(f"{host}/{file.path}", file.integrity) for file in files]
