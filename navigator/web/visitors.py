"""Who asks, and which review lists are theirs."""

import secrets
from typing import cast

from flask import Blueprint, Response, current_app, g, request

from navigator.review.lists import ReviewList, StoredList, VisitorList
from navigator.web.requested import catalog

blueprint = Blueprint("visitors", __name__)

_COOKIE = "navigator-search"


def visitor() -> str:
    """The owner of a personal server, or else a random name that a cookie keeps."""
    if catalog().personal:
        return "owner"
    if known := request.cookies.get(_COOKIE):
        return known[:100]
    return cast(str, g.setdefault("new_visitor", secrets.token_urlsafe()))


def review_list(name: str | None) -> ReviewList:
    """The asker's list for a source, which all versions of an archive share, or for no graph."""
    source = None if name is None else catalog().explorer(name).source
    g.is_private = True
    if catalog().personal:
        return StoredList.of(source)
    lists = current_app.extensions["visitor_lists"]
    return VisitorList(lists, visitor(), source.name if source else "")


@blueprint.after_app_request
def keep_apart(response: Response) -> Response:
    if name := g.get("new_visitor"):
        path, secure = request.script_root or "/", request.is_secure
        response.set_cookie(_COOKIE, name, path=path, secure=secure, httponly=True, samesite="Lax")
    if g.get("is_private"):
        # No proxy may show one visitor's decisions to another, nor Back show outdated ones.
        response.headers["Cache-Control"] = "no-store"
    return response
