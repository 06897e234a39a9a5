"""An entity's page and its JSON twin."""

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from acn.navigation.entity import EntityDescription
from acn.query.tree import Query, Variable
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.similar import requested_pane
from navigator.web.versions import timeline_of

blueprint = Blueprint("entity", __name__)


def _sheet() -> EntityDescription:
    explorer, language = requested.explorer(), requested.language()
    return explorer.describe(explorer.find(request.args.get("term", ""), language), language)


@blueprint.get("/entity")
def page() -> ResponseReturnValue:
    try:
        sheet = _sheet()
    except InputError:
        if not (versioned_explorer := requested.versioned_explorer()):
            raise
        # Another version may have it.
        links = Addresses(requested.explorer().source.name)
        entity = versioned_explorer.find(request.args.get("term", ""), requested.language())
        return redirect(links.to("/history", term=entity), 303)
    return render_template(
        "entity.html",
        sheet=sheet,
        timeline=timeline_of(sheet.entity),
        pane=requested_pane("term"),
        instances=lambda iri: Query(Variable(0, requested.explorer().schema.instance_of(iri, 1))),
        **requested.frame(),
    )


@blueprint.get("/api/entity")
def as_json() -> dict[str, object]:
    sheet = _sheet()
    values = [value for statement in sheet.statements for value in statement.values]
    return {
        "term": str(sheet.entity),
        "label": sheet.name,
        "classes": [str(iri) for iri, _ in sheet.classes],
        "facts": [
            {
                "property": str(statement.property),
                "inverse": statement.inverse,
                "text": statement.text,
                "count": statement.count,
                "values": [str(value.term) for value in statement.values],
            }
            for statement in sheet.statements
        ],
        "labels": {str(value.term): value.text for value in values},
        "deprecated": [
            *[str(sheet.entity)] * sheet.is_deprecated,
            *dict.fromkeys(str(value.term) for value in values if value.is_deprecated),
        ],
        "exact": sheet.complete,
    }
