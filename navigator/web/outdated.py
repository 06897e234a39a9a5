"""Links that hold what pages no longer show: the key in an endpoint's URL.

Their parameters are replaced before a page reads them, so that it neither fails nor repeats them.
"""

from flask import Blueprint, request
from werkzeug.datastructures import ImmutableMultiDict

from navigator.web.requested import catalog

blueprint = Blueprint("outdated", __name__)

_SOURCES = ("source", "left", "right")


@blueprint.before_app_request
def update_parameters() -> None:
    request.args = ImmutableMultiDict(
        (key, catalog().current_name(value) if key in _SOURCES else value)
        for key, value in request.args.items(multi=True)
    )
