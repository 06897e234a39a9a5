"""How many requests are worked on at once, and for how long.

A few more wait briefly, and the rest are refused.
"""

import math
import threading
from contextlib import ExitStack
from typing import cast

from flask import Blueprint, current_app, g, request
from werkzeug.exceptions import ServiceUnavailable

from acn.jobs.deadline import time_limit
from navigator.web.clients import departure_test

blueprint = Blueprint("admission", __name__)

WAITING_PER_PLACE = 2
_PATIENCE = _RETRY_AFTER = 5
_FREE = ("static", "home.health")


class Gate:
    def __init__(self, places: int) -> None:
        self._working = threading.BoundedSemaphore(places)
        self._present = threading.BoundedSemaphore(places * (1 + WAITING_PER_PLACE))

    def enter(self) -> bool:
        if not self._present.acquire(blocking=False):
            return False
        if not (is_in := self._working.acquire(timeout=_PATIENCE)):
            self._present.release()
        return is_in

    def leave(self) -> None:
        self._working.release()
        self._present.release()


@blueprint.before_app_request
def admit() -> None:
    if request.endpoint not in _FREE:
        gate = cast(Gate, current_app.extensions["gate"])
        if not gate.enter():
            raise ServiceUnavailable(retry_after=_RETRY_AFTER)
        g.admitted = ExitStack()
        g.admitted.callback(gate.leave)
        g.admitted.enter_context(time_limit(math.inf, departure_test(request.environ)))
        limit_time(current_app.extensions["catalog"].timeout)


def limit_time(seconds: float) -> None:
    """For the rest of this request. A download has no limit but that of each of its queries."""
    if "admitted" in g and not request.path.endswith("/download"):
        g.admitted.enter_context(time_limit(seconds))


@blueprint.teardown_app_request
def release(_: BaseException | None) -> None:
    if admitted := g.pop("admitted", None):
        admitted.close()
