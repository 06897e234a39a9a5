"""The explorer at one step of the way to a question, and its JSON twin."""

from contextlib import suppress
from typing import NamedTuple

from flask import Blueprint

from acn.errors import QueryFailedError
from acn.language.sentence import phrase
from acn.navigation.place import NavigationPlace, View
from acn.navigation.replay import ReplayStep, steps_to
from acn.query.permalink import encode
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.explore import PAGE, drawn, place_json

blueprint = Blueprint("replay", __name__)


class Click(NamedTuple):
    kind: str | None
    """A suggestion's, or `move`. None if it is not among those that the page first lists."""
    text: str


class ReplayPosition(NamedTuple):
    steps: tuple[ReplayStep, ...]
    number: int

    @property
    def step(self) -> ReplayStep:
        return self.steps[self.number]

    @property
    def last(self) -> int:
        return len(self.steps) - 1

    def click(self, place: NavigationPlace) -> Click | None:
        """The one that led to `place`."""
        if not self.number:
            return None
        words = phrase(place.spans, self.step.part) or phrase(place.spans, place.query.focus)
        if self.step.is_move:
            return Click("move", words)
        with suppress(QueryFailedError):
            earlier = self.steps[self.number - 1].query
            before = requested.explorer().visit(earlier, View(), requested.language())
            if found := self.step.clicked_among(before.suggestions):
                return Click(found.kind, found.text)
        return Click(None, words)

    def ahead(self, place: NavigationPlace, links: Addresses) -> str | None:
        """The link of `place` that makes the next step."""
        if self.number == self.last:
            return None
        step = self.steps[self.number + 1]
        found = step if step.is_move else step.clicked_among(place.suggestions)
        return links.place(found.query) if found else None

    def link(self, links: Addresses, route: str, number: int) -> str | None:
        is_step = 0 <= number <= self.last
        return links.to(route, q=encode(self.steps[-1].query), step=number) if is_step else None


def _position() -> ReplayPosition:
    steps = steps_to(requested.query())
    return ReplayPosition(steps, requested.integer("step", 0, most=len(steps) - 1))


@blueprint.get("/replay")
def page() -> str:
    position = _position()
    return drawn(position.step.query, "saved/replay.html", position=position)


@blueprint.get("/api/replay")
def as_json() -> dict[str, object]:
    explorer, position, limit = requested.explorer(), _position(), requested.integer("limit", PAGE)
    view = View(rows=limit, suggestions=limit)
    place = explorer.visit(position.step.query, view, requested.language())
    links, click = Addresses(explorer.source.name, "limit"), position.click(place)
    return {
        "step": position.number,
        "steps": position.last,
        "clicked": click and click._asdict(),
        "previous": position.link(links, "/api/replay", position.number - 1),
        "next": position.link(links, "/api/replay", position.number + 1),
        **place_json(place, explorer.source.name),
    }
