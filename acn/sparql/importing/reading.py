"""From the text of a SELECT or an ASK to a query with the same rows, repeats included."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

from acn.errors import InputError, TooLargeError
from acn.query.expressions import Call, Refer
from acn.query.focus import settled
from acn.query.permalink import decode, encode
from acn.query.reach import stray_references
from acn.query.scope import certain_nouns, columns
from acn.query.tree import (
    Is,
    Noun,
    Part,
    Query,
    Top,
    children,
    conjuncts,
    is_variable_name,
    nouns,
    with_children,
)
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.sparql.importing.blocks import renumbered
from acn.sparql.importing.idioms import Idioms
from acn.sparql.importing.parsing import parse
from acn.sparql.importing.selects import ANY_ROW, Selects
from acn.sparql.importing.syntax import Bind, Group, Select, Variable, inside, refusal

_MOST_PARTS = 100_000


@dataclass(frozen=True, slots=True)
class Imported:
    query: Query
    is_paged: bool
    """Whether the text had a LIMIT or an OFFSET, which the tree leaves out."""

    @property
    def notices(self) -> list[str]:
        return ["LIMIT and OFFSET were left out."] * self.is_paged


def read_sparql(
    text: str, prefixes: Mapping[str, str], labelling: Labelling | None = None
) -> Query:
    """With the source's `labelling`, our own searches and sorts by label are read as such."""
    return _read(text, prefixes, Idioms(labelling or Labelling()), loose=False).query


def read_to_relax(text: str, prefixes: Mapping[str, str]) -> Imported:
    """More loosely, so that each test is a condition that can be weakened: docs/relaxation.md."""
    return _read(text, prefixes, Idioms(Labelling()), loose=True)


def _read(text: str, prefixes: Mapping[str, str], idioms: Idioms, *, loose: bool) -> Imported:
    if not text.strip():
        raise InputError("The query is empty.")
    try:
        select, is_ask = parse(text, prefixes)
        if is_ask and loose:
            raise InputError("ASK cannot be relaxed: it has no rows. Write it as a SELECT.")
        if sum(1 for _ in inside(select)) > _MOST_PARTS:
            raise TooLargeError("The query is too long to be read as a sentence.")
        if is_ask:
            select = Select((Bind(ANY_ROW, Variable("answer")),), Group((select,)))
        is_paged = loose and select.is_cut
        select = replace(select, limit=None, offset=0) if loose else select
        select = select if select.is_cut else idioms.without_sort_keys(select)
        query = _query(select, Selects(idioms, loose=loose))
        # Through its permalink, which checks the size.
        return Imported(decode(encode(query)), is_paged)
    except RecursionError:
        raise TooLargeError("The query is nested too deeply to be read as a sentence.") from None


def _query(select: Select, selects: Selects) -> Query:
    if not select.selected:
        raise InputError("The query selects no variable.")
    pattern, order = selects.read(select)
    names: dict[int, str] = {}
    for variable in select.selected:
        if not is_variable_name(variable.name):
            raise InputError(
                f"Rename ?{variable.name[:80]}: a name must start with a letter or a digit."
            )
        noun = pattern.nouns.get(variable)
        if noun is None or noun in names:
            value = Call("nothing") if noun is None else Refer(noun)
            pattern, noun = selects.algebra.computed(pattern, value)
        names[noun] = variable.name
    tree = selects.tree(pattern, [*names, *(sort.noun for sort in order)])
    constants = {
        noun.id
        for noun in certain_nouns(tree)
        if any(isinstance(p, Is) and isinstance(p.term, Iri) for p in conjuncts(noun.description))
    }
    root = _shown(tree, names, selects.repeating - constants)
    # Named columns come in the order of their ids.
    ids = {
        old: new for new, old in enumerate(dict.fromkeys([*names, *(n.id for n in nouns(root))]))
    }
    root = renumbered(cast(Noun, root), ids.__getitem__)
    if stray_references(root):
        raise refusal(
            "A variable that may be unbound, used deep inside OPTIONAL, UNION or EXISTS,",
            "a nested part sees only what is surely bound",
        )
    return Query(root, settled(root, ()), tuple(replace(s, noun=ids[s.noun]) for s in order))


def _shown(part: Part, names: Mapping[int, str], repeating: set[int]) -> Part:
    part = with_children(part, [_shown(child, names, repeating) for child in children(part)])
    if isinstance(part, Noun) and part.id in names:
        return replace(part, hidden=False, name=names[part.id])
    if isinstance(part, Noun) and part.id in repeating:
        return replace(part, repeats=True)
    if isinstance(part, Top):
        listed = {noun.id for noun in columns(part.source) if not noun.hidden}
        return replace(part, over=tuple(noun for noun in part.over if noun not in listed))
    return part
