"""Questions in words: their readings in the explorer's search box, and as JSON."""

import threading
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import cast

from flask import Blueprint, abort, current_app, request

from acn.asking.asker import ask
from acn.asking.model import LanguageModel
from acn.asking.model_reading import with_model_reading
from acn.asking.reading import Readings
from acn.asking.search_box import has_found_name, may_be_question
from acn.errors import InputError, Message, NavigatorError
from acn.jobs.deadline import Deadline, off_the_clock, time_limit
from acn.navigation.place import NavigationPlace
from acn.query.permalink import encode
from acn.query.scope import is_empty
from acn.query.tree import Query
from navigator.web import requested

blueprint = Blueprint("asking", __name__)

_MOST_READINGS = 10


@dataclass(frozen=True, slots=True)
class TypedQuestion:
    """A text of the search box that may be a question."""

    text: str
    at: Query
    is_name: bool
    """Whether the ordinary search found something of that name."""
    found: Readings | None = None
    """`None` until it has been read."""
    error: NavigatorError | None = None

    @property
    def q(self) -> str:
        return encode(self.at)

    @property
    def is_first(self) -> bool:
        """Whether nothing was asked before, so that there is nothing to refine."""
        return is_empty(self.at.root.description)


@blueprint.app_template_global()
def language_model() -> LanguageModel | None:
    return cast(LanguageModel | None, current_app.extensions["model"])


def typed_question(place: NavigationPlace, text: str) -> TypedQuestion | None:
    """The question in a search. It is read only on request, so that a keystroke stays cheap."""
    if not may_be_question(text, place.speech.code):
        return None
    question = TypedQuestion(text, place.query, has_found_name(place))
    asked = requested.choice("ask", "0", "1", "auto")
    if request.method == "POST":
        return _read(question, _permitted_model())
    return (
        _read(question) if asked == "1" or (asked == "auto" and not question.is_name) else question
    )


@blueprint.get("/explore/readings")
def fragment() -> str:
    question = TypedQuestion(requested.find(), requested.query(), requested.flag("named"))
    return requested.render("explore/readings.html", "sort", "view", question=_read(question))


@blueprint.get("/api/ask")
def as_json() -> dict[str, object]:
    if (text := request.args.get("text")) is None:
        raise InputError(Message("Give the question as the parameter text."))
    model = _permitted_model() if requested.flag("model") else None
    top = requested.integer("top", 3, _MOST_READINGS) or _MOST_READINGS
    found = _readings(text, requested.query(), model, top)
    document, links = found.to_dict(), requested.links()
    for entry, reading in zip(document["readings"], found, strict=True):
        entry["page"] = links.place(reading.query)
    return document


def _read(question: TypedQuestion, model: LanguageModel | None = None) -> TypedQuestion:
    try:
        return replace(question, found=_readings(question.text, question.at, model))
    except NavigatorError as error:
        return replace(question, error=error)


def _permitted_model() -> LanguageModel:
    if not (model := language_model()):
        raise InputError(Message("This server has no language model."))
    # A link or an image on another site must not spend the key, or send the data.
    if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
        abort(403, Message("This request came from another site."))
    return model


def _readings(text: str, at: Query, model: LanguageModel | None, top: int = 3) -> Readings:
    explorer, language = requested.explorer(), requested.language()
    found = ask(explorer, text, at, language, top)
    if not model:
        return found
    slots = cast(threading.Semaphore, current_app.extensions["model_slots"])
    if not slots.acquire(blocking=False):
        busy = Message("The language model is busy with other questions. Try again shortly.")
        return replace(found, model_error=busy)
    with ExitStack() as stack:
        stack.callback(slots.release)
        if requested.catalog().personal:
            # The owner may wait longer than a step takes. The work still ends if they leave.
            has_left = Deadline.after(0).is_cancelled
            stack.enter_context(off_the_clock())
            stack.enter_context(time_limit(model.timeout, has_left))
        return with_model_reading(found, model, explorer, text, at, language)
