"""A pattern tree taken apart into the conditions that can be given up one by one."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from acn.errors import InputError, Message, TooLargeError
from acn.language.notices import Notice, lazy_gettext
from acn.query.atoms import Atom, Condition, Differs, Edge, variables_in
from acn.query.expressions import VariableRef
from acn.query.property_paths import has_test, is_chain, parts_of
from acn.query.relinking import link_by
from acn.query.scope import columns, fresh_id, is_determined, is_empty, pruned
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Bind,
    Derived,
    Description,
    GroupBy,
    Has,
    IsA,
    Not,
    Optionally,
    Part,
    Query,
    Same,
    Variable,
    all_variables,
    children,
    conjuncts,
    walk,
    with_children,
)

_MOST_CONDITIONS = 200
_DISCONNECTED = Message(
    "The query cannot be relaxed: it has parts that share no variable. Relax each by itself."
)


@dataclass(frozen=True, slots=True)
class Conjunction:
    """A query as a list of atoms, whose variables keep their ids in the query."""

    atoms: list[Atom]
    columns: dict[int, str]
    notices: list[Notice]

    @property
    def origin(self) -> int:
        return next(iter(self.columns))


def conjunction_of(query: Query) -> Conjunction:
    """The conditions of a query. An `or`, a `not` or a word to match counts as one."""
    if is_empty(query.root.description):
        raise InputError(Message("The query asks nothing yet, so there is nothing to relax."))
    root = cast(Variable, _as_triples(pruned(query.root), itertools.count(fresh_id(query.root))))
    _check_plain(root)
    shown = columns(root)
    listed = {node.id for node in shown}
    needed = listed | {part.target for _, part in walk(root) if isinstance(part, Same)}
    atoms: list[Atom] = []
    aliases: dict[int, int] = {}

    def resolved(variable: int) -> int:
        return resolved(aliases[variable]) if variable in aliases else variable

    def take_apart(node: Variable) -> None:
        for part in conjuncts(node.description):
            match part:
                case Anything() | Optionally():
                    pass
                case Same(target):
                    # A column outlives a variable that is no column, and the root every other.
                    ends = dict.fromkeys([resolved(target), resolved(node.id)])
                    kept, *gone = sorted(ends, key=lambda v: (v != root.id, v not in listed))
                    aliases.update(dict.fromkeys(gone, kept))
                case Not(Same(target)):
                    atoms.append(Differs(node.id, target))
                case Bind(value=value) if is_empty(value.description) and not value.name:
                    pass
                case Alongside():
                    raise InputError(_DISCONNECTED)
                case Has(value=value) if value.id in needed or not _is_simple(value.description):
                    atoms.append(Edge(node.id, replace(part, value=Variable(0)), value.id))
                    take_apart(value)
                case _:
                    _check_closed(part)
                    atoms.append(Condition(node.id, part))

    take_apart(root)
    atoms = list(dict.fromkeys(_renamed(atom, resolved) for atom in atoms))
    if len(atoms) > _MOST_CONDITIONS:
        raise TooLargeError(
            Message("A query of more than {most} conditions is not relaxed.", most=_MOST_CONDITIONS)
        )
    variables = {resolved(root.id), *(v for atom in atoms for v in variables_in(atom))}
    kept = {node.id: node.name for node in shown if node.id in variables}
    lost = [node for node in shown if node.id not in kept]
    if repeated := [node.name for node in lost if node.name and node.id in aliases]:
        raise InputError(
            Message(
                "?{repeated} only repeats another variable, so it cannot be relaxed.",
                repeated=repeated[0],
            )
        )
    left_out = lazy_gettext("The columns of optional parts and of alternatives are left out.")
    notices = [left_out] if lost else []
    # Tests come before the edges that bring variables, which lets most candidates fail early.
    return Conjunction([atoms[position] for position in connected(atoms, kept)], kept, notices)


def connected(atoms: Iterable[Atom], bound: Iterable[int]) -> list[int]:
    """The positions of the atoms connected to `bound`, each after an atom that it touches."""
    pending, known, order = dict(enumerate(atoms)), set(bound), list[int]()
    while True:
        ready = [
            position
            for position, atom in pending.items()
            if (any if isinstance(atom, Edge) else all)(v in known for v in variables_in(atom))
        ]
        if not ready:
            return order
        order += sorted(ready, key=lambda p: not known.issuperset(variables_in(pending[p])))
        known.update(v for position in ready for v in variables_in(pending.pop(position)))


def columns_in(atoms: Sequence[Atom], conjunction: Conjunction) -> dict[int, str]:
    """The columns that a relaxed query still has."""
    present = {conjunction.origin, *(v for atom in atoms for v in variables_in(atom))}
    return {variable: name for variable, name in conjunction.columns.items() if variable in present}


def _as_triples(part: Part, ids: Iterator[int]) -> Part:
    """The part with a link for each step of a way that says more than one test of its end."""
    if isinstance(part, Variable | And | Has | Along):
        part = with_children(part, [_as_triples(child, ids) for child in children(part)])
    if not (isinstance(part, Along) and is_chain(path := part.property_path)) or has_test(path):
        return part
    if _is_simple(part.value.description) and (part.value.hidden or is_determined(part.value)):
        return part
    first, *others = parts_of(path)
    value = part.value
    for step in reversed(others):
        value = Variable(next(ids), link_by(step, value), hidden=True)
    return link_by(first, value)


def _is_simple(value: Description) -> bool:
    """Whether a description is one test, which reads as part of the clause leading to it."""
    if len(conjuncts(value)) > 1 or all_variables(value):
        return False
    return not any(isinstance(part, Same | IsA) for _, part in walk(value))


def _check_plain(root: Variable) -> None:
    for _, part in walk(root):
        if isinstance(part, Derived):
            what = (
                Message("an aggregate")
                if isinstance(part, GroupBy)
                else Message("a top or a limit")
            )
            raise InputError(
                Message("The query cannot be relaxed: it has {what}. Delete that first.", what=what)
            )
        if isinstance(part, Bind) and (part.value.name or not is_empty(part.value.description)):
            raise InputError(
                Message("The query cannot be relaxed: it computes a value. Delete that first.")
            )


def _check_closed(part: Description) -> None:
    declared = {variable.id for variable in all_variables(part)}
    if any(isinstance(inner, VariableRef) for _, inner in walk(part)):
        raise InputError(
            Message("The query cannot be relaxed: it tests a formula. Delete that first.")
        )
    if any(isinstance(inner, Same) and inner.target not in declared for _, inner in walk(part)):
        raise InputError(
            Message(
                "The query cannot be relaxed: an “or” or a “not” in it refers to something "
                "outside it."
            )
        )


def _renamed(atom: Atom, resolved: Callable[[int], int]) -> Atom:
    if isinstance(atom, Condition):
        return replace(atom, variable=resolved(atom.variable))
    return replace(atom, variable=resolved(atom.variable), other=resolved(atom.other))
