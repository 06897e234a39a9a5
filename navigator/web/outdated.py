"""Links that hold what pages no longer show: the key in an endpoint's URL, or a local path.

Their parameters are replaced before a page reads them, so that it neither fails nor repeats them.
"""

from flask import Blueprint, request
from werkzeug.datastructures import ImmutableMultiDict

from acn.sources.local_paths import rebased
from navigator.rebasing import rebased_permalink
from navigator.web.requested import catalog

blueprint = Blueprint("outdated", __name__)

_SOURCES = ("source", "left", "right")


@blueprint.before_app_request
def update_parameters() -> None:
    rebasing = catalog().rebasing(request.args.get("source"))

    def current(key: str, value: str) -> str:
        if key in _SOURCES:
            return catalog().current_name(value)
        return rebased_permalink(value, rebasing) if key == "q" else rebased(value, rebasing)

    given = request.args.items(multi=True)
    request.args = ImmutableMultiDict((key, current(key, value)) for key, value in given)
