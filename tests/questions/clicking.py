"""Following a question's path, through nothing but what each place offers."""

import re
from collections.abc import Iterable

from acn.navigation.explorer import Explorer
from acn.navigation.place import NavigationPlace, View
from acn.query.tree import Query
from tests.questions.fixture import PREFIXES

_KINDS = ("class", "property", "inverse", "way", "term", "variable")


def follow(explorer: Explorer, clicks: Iterable[str]) -> NavigationPlace:
    place = explorer.visit()
    for click in clicks:
        action, _, target = click.partition(" ")
        if action in ("type", "filter"):
            place = explorer.visit(place.query, View(find=target))
        if action != "type":
            place = explorer.visit(_target(place, click))
    return place


def effort(clicks: list[str]) -> tuple[int, int]:
    """How many times the user clicks, and how many times they type."""
    actions = [click.partition(" ")[0] for click in clicks]
    return len(actions) - actions.count("type"), actions.count("type") + actions.count("filter")


def _target(place: NavigationPlace, click: str) -> Query:
    action, _, target = click.partition(" ")
    offered: list[tuple[tuple[str | None, ...], Query]]
    if action == "focus":
        offered = [((move.column, move.text), move.query) for move in place.moves()]
        offered.sort(key=lambda entry: entry[0][0] != target)
    else:
        kind, target = (action, target) if action in (*_KINDS, "filter") else ("operator", click)
        offered = [((s.value, s.text), s.query) for s in place.suggestions if s.kind == kind]
    wanted = re.sub(
        rf"(?<![\w^])(?<!function:)({'|'.join(PREFIXES)}):(\S+)$",
        lambda m: f"<{PREFIXES[m[1]]}{m[2]}>",
        target,
    )
    for names, query in offered:
        if wanted in names:
            return query
    choices = [names for names, _ in offered]
    raise LookupError(f"“{click}” is not offered at “{place.sentence}”, which has {choices}")
