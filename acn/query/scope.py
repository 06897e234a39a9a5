"""What a tree binds: its columns, the variables that can be seen, and the parts that count."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TypeVar, cast

from acn.query.expressions import Constant, completed, has_gap, referred
from acn.query.property_paths import properties_in
from acn.query.tree import (
    AggregateFunction,
    Along,
    And,
    Anything,
    Aside,
    Bind,
    Derived,
    Description,
    Filter,
    GroupBy,
    Has,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Not,
    Optionally,
    Or,
    Part,
    Same,
    TopK,
    Triple,
    TriplePosition,
    Variable,
    all_variables,
    any_of,
    children,
    conjuncts,
    trail,
    variable_paths,
    walk,
    with_children,
)
from acn.rdf.terms import Iri

P = TypeVar("P", Variable, Description)


def is_empty(part: Part) -> bool:
    """Whether a description says nothing yet."""
    if isinstance(part, And | Or | Not | Optionally):
        return all(is_empty(child) for child in children(part))
    return isinstance(part, Anything) or (isinstance(part, Filter) and has_gap(part.expression))


def pruned(part: P) -> P:
    """The same meaning without the parts that are still empty."""
    if is_empty(part):
        return cast(P, Anything())
    if isinstance(part, Bind):
        return Bind(completed(part.expression), pruned(part.value))
    below = children(part)
    if isinstance(part, And | Or):
        below = [child for child in below if not is_empty(child)]
    kept = with_children(part, [pruned(cast(Description, child)) for child in below])
    if isinstance(part, TopK):
        return cast(P, _exporting(cast(TopK, kept), exported(part)))
    return cast(P, kept)


def _exporting(top: TopK, wanted: Iterable[Variable]) -> TopK:
    """Without its empty branch, “Peru or …” is a constant, and yet its column is shown."""
    lost = {variable.id for variable in visible_variables(top.source)} - {
        variable.id for variable in exported(top)
    }
    return replace(
        top, over=(*top.over, *(variable.id for variable in wanted if variable.id in lost))
    )


def is_determined(variable: Variable) -> bool:
    """Whether the variable only stands for a constant or for another variable."""
    return any(isinstance(part, Is | Same) for part in conjuncts(variable.description))


def is_frame(root: Variable) -> bool:
    """Whether a root stands for nothing, and only holds parts that say nothing of it."""

    def is_silent(part: Part) -> bool:
        if isinstance(part, And | Or | Not | Optionally):
            return all(map(is_silent, children(part)))
        return isinstance(part, Aside | Anything)

    def has_variable(part: Part) -> bool:
        return isinstance(part, Variable) or any(map(has_variable, children(part)))

    return root.hidden and is_silent(root.description) and has_variable(root.description)


def may_be_literal(root: Variable, variable: Variable) -> bool:
    """False if the tree makes the variable the subject or the predicate of a triple."""
    for part in conjuncts(variable.description):
        if isinstance(part, IsA | IsEntity) or (isinstance(part, Has) and not part.inverse):
            return False
        if isinstance(part, Triple) and part.position != TriplePosition.OBJECT:
            return False
    for _, edge in walk(root):
        if isinstance(edge, Has) and edge.value is variable:
            return not edge.inverse
        if isinstance(edge, Triple) and (edge.first is variable or edge.second is variable):
            return edge.second is variable and edge.position != TriplePosition.OBJECT
        if isinstance(edge, InGraph) and edge.graph is variable:
            return False
    return True


def columns(root: Variable) -> list[Variable]:
    """The variables whose values make the rows, named ones by id, then in reading order."""

    def below(part: Part, optional: bool) -> Iterator[Variable]:
        if isinstance(part, Derived):
            own = columns(part.source) if isinstance(part, TopK) else exported(part)
            yield from (variable for variable in own if not variable.hidden)
            return
        for child in children(part):
            if isinstance(child, Variable) and not child.hidden:
                # An optional constant still tells which rows have it.
                if optional or child.name or isinstance(part, Bind) or not is_determined(child):
                    yield child
            if not isinstance(child, Not):
                yield from below(child, optional or isinstance(child, Optionally))

    found = list(below(root, False))
    if not root.hidden or not (found or is_frame(root)):
        found.insert(0, root)
    return sorted(
        (variable for variable in found if variable.name), key=lambda variable: variable.id
    ) + [variable for variable in found if not variable.name]


def exported(derived: Derived) -> list[Variable]:
    """The variables of a summary or a top that are seen outside it."""
    seen = {variable.id: variable for variable in visible_variables(derived.source)}
    if isinstance(derived, GroupBy):
        wanted, values = list(derived.keys), [measure.value for measure in derived.measures]
    else:
        shown = (variable.id for variable in columns(derived.source))
        wanted, values = [*shown, *(s.variable for s in derived.order), *derived.per], []
        wanted += [*derived.over, *(variable.id for variable in seen.values() if variable.repeats)]
    return [seen[id] for id in dict.fromkeys(wanted) if id in seen] + values


def visible_variables(root: Variable) -> list[Variable]:
    """The variables that a solution of a tree may give a value to, hidden or not."""
    return variables_seen(root)[is_frame(root) :]


def variables_seen(part: Part) -> list[Variable]:
    if isinstance(part, Not | Derived):
        return [] if isinstance(part, Not) else exported(part)
    found = [variable for child in children(part) for variable in variables_seen(child)]
    return [part, *found] if isinstance(part, Variable) else found


def certain_variables(part: Part) -> list[Variable]:
    """The variables that are bound whenever `part` holds, but for computed values and measures."""
    if isinstance(part, Or | Not | Optionally | Bind | Filter):
        return []
    if isinstance(part, Derived):
        certain = {variable.id for variable in certain_variables(part.source)}
        return [variable for variable in exported(part) if variable.id in certain]
    found = [variable for child in children(part) for variable in certain_variables(child)]
    return [part, *found] if isinstance(part, Variable) else found


def always_bound(root: Variable) -> set[int]:
    """The ids of the variables that no solution leaves unbound."""
    found = {variable.id for variable in certain_variables(root)}
    pending: list[Part] = [root]
    for part in pending:
        if isinstance(part, GroupBy):
            total = (AggregateFunction.COUNT, AggregateFunction.EXISTS)
            found |= {m.value.id for m in part.measures if m.function in total}
        if not isinstance(part, Or | Not | Optionally):
            pending += children(part)
    return found


def made_variables(part: Part) -> set[int]:
    """The ids of the computed values and measures."""
    return {
        variable.id
        for _, found in walk(part)
        if isinstance(found, Bind | GroupBy)
        for variable in cast("list[Variable]", children(found)[1:])
    }


def owners(root: Variable, variable: int) -> tuple[int, ...]:
    """The variables for which a value counts once: a length once per river, whatever else is
    asked."""
    *above, own = trail(root, variable_paths(root)[variable])
    edge = above[-1] if above else None
    holder = next((part.id for part in reversed(above) if isinstance(part, Variable)), variable)
    found: list[int] = []
    match edge:
        case Bind(expression):
            found = [id for used in referred(expression) for id in (*owners(root, used), used)]
        case GroupBy(source, keys) if own is not source:
            found = list(keys)
        case Has(inverse=False) | Along() | InGraph():
            found = [holder]
        case Triple(position, first, second) if own is second and position != TriplePosition.OBJECT:
            found = [holder, first.id]
        case _:
            clauses = conjuncts(cast(Variable, own).description)
            found = [part.value.id for part in clauses if isinstance(part, Has) and part.inverse]
            found = found[:1] if may_be_literal(root, cast(Variable, own)) else []
    seen = {other.id for other in visible_variables(root)}
    return tuple(id for id in dict.fromkeys(found) if id in seen and id != variable)


def fresh_id(root: Variable) -> int:
    return max(variable.id for variable in all_variables(root)) + 1


def occurring(positions: Iterable[TriplePosition], first_id: int) -> Description:
    """The described thing stands at one of `positions` in some triple."""
    return any_of(
        Triple(
            at,
            Variable(first_id + 2 * at, hidden=True),
            Variable(first_id + 2 * at + 1, hidden=True),
        )
        for at in positions
    )


def iris(part: Part) -> tuple[list[Iri], list[Iri]]:
    """The classes and properties that a tree names, then its entities."""
    vocabulary, entities = [], []
    for _, found in walk(part):
        if isinstance(found, IsA):
            vocabulary.append(found.type)
        elif isinstance(found, Has):
            vocabulary.append(found.property)
        elif isinstance(found, Along):
            vocabulary += properties_in(found.route)
        elif isinstance(found, Is | Constant) and isinstance(found.term, Iri):
            entities.append(found.term)
    return vocabulary, entities
