"""Import of a SELECT or an ASK as a `Query` with the same rows, repeats included."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

from acn.errors import InputError, Message, TooLargeError
from acn.query.expressions import Call, VariableRef
from acn.query.focus import settled
from acn.query.permalink import decode, encode
from acn.query.reach import stray_references
from acn.query.scope import certain_variables, columns
from acn.query.tree import (
    Is,
    Part,
    Query,
    TopK,
    Variable,
    all_variables,
    children,
    conjuncts,
    is_variable_name,
    with_children,
)
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.sparql.algebra import Extend, Group, QueryForm, Select, Var, inside
from acn.sparql.compiler.derived import ANY_ROW
from acn.sparql.extensions import without_extensions
from acn.sparql.importing.blocks import renumbered
from acn.sparql.importing.groups import Graphs
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.labels import things_for_labels
from acn.sparql.importing.refusals import check_readable, refusal
from acn.sparql.importing.selects import Selects
from acn.sparql.label_service import with_label_binds
from acn.sparql.parser import parse

_MOST_PARTS = 50_000


@dataclass(frozen=True, slots=True)
class Imported:
    query: Query
    is_paged: bool
    """Whether the text had a LIMIT or an OFFSET, which the tree leaves out."""


def read_sparql(
    text: str, prefixes: Mapping[str, str], labelling: Labelling | None = None, language: str = "en"
) -> Query:
    """The query that SPARQL text stands for.

    Given the source's `labelling`, the searches and sorts by label that Navigator generates are
    read back as such. `language` is the label service's `[AUTO_LANGUAGE]`.
    """
    return _read(text, prefixes, Idioms(labelling or Labelling()), language, loose=False).query


def read_to_relax(text: str, prefixes: Mapping[str, str]) -> Imported:
    """A looser import, in which each filter is a condition that can be weakened.

    See docs/analysing.md.
    """
    return _read(text, prefixes, Idioms(Labelling()), "en", loose=True)


def _read(
    text: str, prefixes: Mapping[str, str], idioms: Idioms, language: str, *, loose: bool
) -> Imported:
    if not text.strip():
        raise InputError(Message("The query is empty."))
    try:
        unit = parse(text, prefixes)
        check_readable(unit := replace(unit, select=without_extensions(unit.select)))
        is_ask = unit.form is QueryForm.ASK
        if loose and (unit.dataset or unit.named):
            raise InputError(
                Message("FROM cannot be relaxed: the whole source is searched. Remove it.")
            )
        if is_ask and loose:
            raise InputError(
                Message("ASK cannot be relaxed: it has no rows. Write it as a SELECT.")
            )
        if sum(1 for _ in inside(unit.select)) > _MOST_PARTS:
            raise TooLargeError(Message("The query is too long to be read as a sentence."))
        select = with_label_binds(unit.select, language)
        if is_ask:
            select = Select((Extend(ANY_ROW, Var("answer")),), Group((select,)))
        is_paged = loose and select.is_cut
        select = things_for_labels(select.cut(None)) if loose else select
        select = select if select.is_cut else idioms.without_sort_keys(select)
        query = _query(select, Selects(idioms, Graphs(unit.dataset, unit.named), loose=loose))
        # A round trip through the permalink checks the limits on size.
        return Imported(decode(encode(query)), is_paged)
    except RecursionError:
        raise TooLargeError(
            Message("The query is nested too deeply to be read as a sentence.")
        ) from None


def _query(select: Select, selects: Selects) -> Query:
    if not select.selected:
        raise InputError(Message("The query selects no variable."))
    pattern, order = selects.read(select)
    names: dict[int, str] = {}
    for var in select.selected:
        if not is_variable_name(var):
            raise InputError(
                Message("Rename ?{var}: a name must start with a letter or a digit.", var=var[:80])
            )
        variable = pattern.variables.get(var)
        if variable is None or variable in names:
            value = Call("nothing") if variable is None else VariableRef(variable)
            pattern, variable = selects.operators.computed(pattern, value)
        names[variable] = var
    tree = selects.tree(pattern, [*names, *(sort.variable for sort in order)])
    constants = {
        variable.id
        for variable in certain_variables(tree)
        if any(
            isinstance(p, Is) and isinstance(p.term, Iri) for p in conjuncts(variable.description)
        )
    }
    root = _shown(tree, names, selects.repeating - constants)
    # Named columns come in the order of their ids.
    ids = {
        old: new
        for new, old in enumerate(dict.fromkeys([*names, *(n.id for n in all_variables(root))]))
    }
    root = renumbered(cast(Variable, root), ids.__getitem__)
    if stray_references(root):
        raise refusal(
            Message("A variable that may be unbound, used deep inside OPTIONAL, UNION or EXISTS,"),
            Message("a nested part sees only what is surely bound"),
        )
    return Query(
        root, settled(root, ()), tuple(replace(s, variable=ids[s.variable]) for s in order)
    )


def _shown(part: Part, names: Mapping[int, str], repeating: set[int]) -> Part:
    part = with_children(part, [_shown(child, names, repeating) for child in children(part)])
    if isinstance(part, Variable) and part.id in names:
        return replace(part, hidden=False, name=names[part.id])
    if isinstance(part, Variable) and part.id in repeating:
        return replace(part, repeats=True)
    if isinstance(part, TopK):
        listed = {variable.id for variable in columns(part.source) if not variable.hidden}
        return replace(
            part, over=tuple(variable for variable in part.over if variable not in listed)
        )
    return part
