"""Elimination of the variables that only stand for a constant or for another variable."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from acn.query.expressions import Call, VariableRef, referred
from acn.query.scope import certain_variables, computed_variables, exported, is_dummy_root
from acn.query.tree import (
    Alongside,
    Bind,
    Derived,
    Description,
    Filter,
    Is,
    Not,
    Optionally,
    Or,
    Part,
    Same,
    Variable,
    children,
    conjuncts,
    level,
)
from acn.rdf.values import is_compared_by_value
from acn.sparql.writer import Writer

NO_SUBJECT = "[]"


@dataclass(frozen=True, slots=True)
class VariableTerms:
    of: dict[int, str]
    """The SPARQL variable or constant for each tree variable, except those inside subqueries."""
    absorbed: dict[int, Description]
    """For each eliminated variable, the part of the tree that its elimination makes true."""
    needed: set[int]
    """The variables whose values are kept, or used in an expression."""


def terms_of(
    root: Variable, keep: Collection[int], name_of: Callable[[int], str], writer: Writer
) -> VariableTerms:
    parts = list(level(root))
    formulas = (part.expression for part in parts if isinstance(part, Filter | Bind))
    uses = Counter([*keep, *(variable for formula in formulas for variable in referred(formula))])
    declared = [part for part in parts if isinstance(part, Variable)]
    exports = [
        variable for part in parts if isinstance(part, Derived) for variable in exported(part)
    ]
    terms = VariableTerms(
        {variable.id: name_of(variable.id) for variable in declared + exports}, {}, set(uses)
    )
    aliases: dict[int, int] = {}

    def resolved(variable: int) -> int:
        while variable in aliases:
            variable = aliases[variable]
        return variable

    free = {part.value.id for part in parts if isinstance(part, Alongside)}
    made, certain = computed_variables(root), {variable.id for variable in certain_variables(root)}
    for variable in declared:
        is_copied = variable.id in keep and variable.id in free and variable.id in certain
        if variable is root or (variable.id in uses and not is_copied) or variable.id in made:
            continue
        for part in conjuncts(variable.description):
            if isinstance(part, Same) and resolved(part.target) != variable.id:
                aliases[variable.id] = part.target
            elif isinstance(part, Is) and not (
                variable.id in free or is_compared_by_value(part.term)
            ):
                if len(writer.spellings(part.term)) > 1:
                    continue
                terms.of[variable.id] = writer.term(part.term)
            else:
                continue
            terms.absorbed[variable.id] = part
            break

    def join_subqueries(scope: Part, around: set[int]) -> None:
        """Turn a `sameTerm` filter on a subquery's variable into a join on one shared name."""
        required, bound = _required(scope), around | {n.id for n in certain_variables(scope)}
        subqueries = [
            {n.id for n in certain_variables(p)} for p in required if isinstance(p, Derived)
        ]
        for part in required:
            match part:
                case Filter(Call("sameTerm", (VariableRef(one), VariableRef(two)))) if {
                    one,
                    two,
                } <= bound:
                    for lost, kept in ((two, one), (one, two)):
                        subquery = next(
                            (subquery for subquery in subqueries if lost in subquery), None
                        )
                        if subquery is None or uses[lost] > 1 or lost in aliases.values():
                            continue
                        if terms.of[resolved(kept)][0] == "?":
                            if resolved(kept) not in map(resolved, subquery):
                                aliases[lost], terms.absorbed[lost] = kept, part
                                break
                case Or() | Optionally():
                    for branch in children(part):
                        join_subqueries(branch, bound)

    if exports:
        join_subqueries(root, set())
    for alias in aliases:
        terms.of[alias] = terms.of[resolved(alias)]
    if is_dummy_root(root):
        terms.of[root.id] = NO_SUBJECT
    return terms


def _required(part: Part) -> list[Part]:
    if isinstance(part, Or | Not | Optionally | Derived | Filter | Bind):
        return [part]
    return [inner for child in children(part) for inner in _required(child)]
