"""A hierarchy as a tree: the page of one level, which the overview starts with, and its twin."""

from dataclasses import dataclass

from flask import Blueprint, request

from acn.errors import InputError, Message
from acn.navigation.context import QueryContext
from acn.query.permalink import encode
from acn.rdf.terms import Blank
from acn.views.hierarchies import Hierarchy, hierarchies, hierarchy_by
from acn.views.tree import Branch, Level, Named, Question, Tree
from navigator.web import requested

blueprint = Blueprint("tree", __name__)

_LEVEL, _FIRST_ROOTS, _MOST = 50, 12, 500


@dataclass(frozen=True, slots=True)
class ShownTree:
    hierarchy: Hierarchy
    level: Level
    choices: list[tuple[Hierarchy, str]]
    """Every hierarchy of the source, with the words for its property."""
    of_deprecated: bool = False


def top_of(context: QueryContext, hierarchy: Hierarchy) -> ShownTree:
    level = Tree(requested.explorer(), context, hierarchy).top(_LEVEL, _FIRST_ROOTS)
    return ShownTree(hierarchy, level, _choices(context))


def _choices(context: QueryContext) -> list[tuple[Hierarchy, str]]:
    stated = hierarchies(context)
    lexicon = context.lexicon([each.property for each in stated], [])
    return [(each, lexicon.words(each.property, is_class=False)) for each in stated]


def _requested() -> ShownTree:
    explorer, context = requested.explorer(), requested.context()
    hierarchy = hierarchy_by(context, request.args.get("by"))
    if not any(map(request.args.get, ("term", "offset", "limit", "deprecated"))):
        return top_of(context, hierarchy)
    parent = requested.entity() if request.args.get("term") else None
    if isinstance(parent, Blank):
        raise InputError(
            Message("{entity} is a blank node, which no query can name.", entity=parent)
        )
    of_deprecated = requested.flag("deprecated")
    level = Tree(explorer, context, hierarchy).level(
        parent,
        requested.integer("offset", 0, 10**9),
        requested.integer("limit", _LEVEL, _MOST),
        deprecated=of_deprecated,
    )
    return ShownTree(hierarchy, level, _choices(context), of_deprecated)


@blueprint.get("/tree")
def page() -> str:
    return requested.render("tree/page.html", tree=_requested())


@blueprint.get("/api/tree")
def as_json() -> dict[str, object]:
    return tree_json(_requested())


def tree_json(tree: ShownTree) -> dict[str, object]:
    return {
        "by": str(tree.hierarchy.property),
        "hierarchies": [
            {"by": str(each.property), "kind": each.kind, "text": words}
            for each, words in tree.choices
        ],
        "parent": tree.level.parent and _branch(tree.level.parent),
        "trail": [*map(_named, tree.level.trail)],
        **_level(tree.level),
    }


def _level(level: Level) -> dict[str, object]:
    return {
        "branches": [*map(_branch, level.branches)],
        "total": level.total,
        "exact": level.exact,
        "deprecated": level.deprecated,
    }


def _branch(branch: Branch) -> dict[str, object]:
    return {
        **_named(branch.name),
        "has_children": branch.has_children,
        "descendants": _question(branch.descendants),
        "instances": _question(branch.instances),
        "other_parents": {"count": branch.parents, "values": [*map(_named, branch.other_parents)]},
        "is_deprecated": branch.is_deprecated,
        "is_cyclic": branch.is_cyclic,
        "opened": branch.opened and _level(branch.opened),
    }


def _named(name: Named) -> dict[str, object]:
    return {"term": str(name.term), "text": name.text}


def _question(question: Question | None) -> dict[str, object] | None:
    if question is None:
        return None
    return {"count": question.count, "exact": question.exact, "q": encode(question.query)}
