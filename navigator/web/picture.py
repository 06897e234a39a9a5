"""The picture of what is around an entity, and its JSON twin."""

from flask import Blueprint, request

from acn.views.pictures.around import picture_around
from acn.views.pictures.picture import Picture
from navigator.views.picture import figure_of
from navigator.views.registry import PICTURE
from navigator.web import requested
from navigator.web.views import Shown

blueprint = Blueprint("picture", __name__)


def shown_picture(picture: Picture) -> Shown:
    """A picture for a page of its own, with the nodes expanded that the address names."""
    figure = figure_of(requested.context(), picture, request.args.getlist("expand"))
    return Shown(PICTURE, [], figure)


@blueprint.get("/picture")
def page() -> str:
    picture = picture_around(requested.context(), requested.entity())
    centre = picture.nodes[picture.starts[0]]
    return requested.render("picture/page.html", centre=centre, shown=shown_picture(picture))


@blueprint.get("/api/picture")
def as_json() -> dict[str, object]:
    context = requested.context()
    picture = picture_around(context, requested.entity())
    return figure_of(context, picture, request.args.getlist("expand")).data
