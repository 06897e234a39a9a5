"""An entity's page and its JSON twin."""

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from acn.errors import InputError
from acn.navigation.entity import EntityDescription, PropertyValues, Section
from acn.query.tree import Query, Variable
from acn.rdf.terms import Iri
from navigator.web import requested
from navigator.web.similar import requested_pane
from navigator.web.versions import timeline_of

blueprint = Blueprint("entity", __name__)


def _described() -> EntityDescription:
    return requested.explorer().describe(requested.entity(), requested.language())


def _two_way(rows: list[PropertyValues]) -> set[Iri]:
    """The properties whose values all point back by the same property, as no other thing does."""
    whole = [
        (row, terms)
        for row in rows
        if row.exact and len(terms := {value.term for value in row.values}) == row.count
    ]
    facts = {row.property: terms for row, terms in whole if row.section == Section.FACTS}
    incoming = [row.property for row in rows if row.section == Section.INCOMING]
    return {
        row.property
        for row, terms in whole
        if row.section == Section.INCOMING and incoming.count(row.property) == 1
        if terms == facts.get(row.property)
    }


@blueprint.get("/entity")
def page() -> ResponseReturnValue:
    try:
        described = _described()
    except InputError:
        if not (versioned_explorer := requested.versioned_explorer()):
            raise
        # Another version may have it.
        term = versioned_explorer.find(request.args.get("term", ""), requested.language())
        return redirect(requested.links().to("/history", term=term), 303)
    return requested.render(
        "entity.html",
        described=described,
        two_way=_two_way(described.statements),
        timeline=timeline_of(described.entity),
        pane=requested_pane("term"),
        instances=lambda iri: Query(Variable(0, requested.explorer().schema.instance_of(iri, 1))),
    )


@blueprint.get("/api/entity")
def as_json() -> dict[str, object]:
    return _described().to_dict()
