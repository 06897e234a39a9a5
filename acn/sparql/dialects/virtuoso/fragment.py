"""The questions that Virtuoso is shown to answer rightly. No other is sent to it.

Each limit here was set by a wrong row or a crash of the server among random trees, or leaves out a
rare form that they seldom had. Before you lift one, try hundreds of trees of that very form.
"""

from collections.abc import Callable
from typing import cast

from acn.query.narrowing import with_condition
from acn.query.property_paths import PredicatePath, is_chain, parts_of
from acn.query.repeats import repeats_alternatives, with_repeats_shown
from acn.query.scope import (
    always_bound,
    columns,
    exported,
    ids_of,
    is_determined,
    is_dummy_root,
    pruned,
    visible_ids,
)
from acn.query.string_filters import is_label_test
from acn.query.tree import (
    AggregateFunction,
    Along,
    And,
    Anything,
    Aspect,
    Description,
    Fit,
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
    Query,
    Range,
    Same,
    StringFilter,
    TopK,
    Triple,
    TriplePosition,
    ValueFilter,
    Variable,
    all_parts,
    all_variables,
    children,
    conjuncts,
    disjuncts,
    with_children,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import INTEGER, year_literal

_TESTS = Anything | Is | IsEntity | ValueFilter | And | Or | Not
_NO_IRI = Not(And((IsEntity(), StringFilter(Aspect.TEXT, Fit.CONTAINS, ":"))))
_NO_NUMBER, _NO_TIME = (
    Not(Or((Range(zero, None), Range(None, zero))))
    for zero in (Literal("0", INTEGER), year_literal(0))
)
_PICKING = (AggregateFunction.MINIMUM, AggregateFunction.MAXIMUM, AggregateFunction.SAMPLE)


def trusts(query: Query, has_row: Callable[[Variable], bool]) -> bool:
    root = cast(Variable, _as_links(pruned(with_repeats_shown(query).root)))
    if repeats_alternatives(query.root) or not _has_simple_parts(root):
        return False
    if query.order:
        sortable = {v.id for v in columns(root) if not is_determined(v)} & always_bound(root)
        is_open = not (is_dummy_root(root) or _is_linked(root.description))
        if is_open or not all(sort.variable in sortable for sort in query.order):
            return False
    match root.description:
        case TopK() as top if is_dummy_root(root):
            return _is_table(top.source, has_row) and _is_simple_top(top, has_row)
    return _is_table(root, has_row)


def _as_links(part: Part) -> Part:
    """The part with a link in place of each chain of steps, which is compiled to plain triples."""
    if isinstance(part, InGraph):
        return part
    part = with_children(part, [*map(_as_links, children(part))])
    if isinstance(part, Along) and is_chain(part.property_path) and not part.repeats:
        match parts_of(part.property_path):
            case PredicatePath(property, inverse), *_, PredicatePath():
                return Has(property, part.value, inverse)
    return part


def _has_simple_parts(root: Variable) -> bool:
    """Whether nothing is inferred, no constant is tested further, and at most one label is."""
    for part in all_parts(root):
        if isinstance(part, IsA) and part != IsA(part.type):
            return False
        if isinstance(part, Has) and part.subproperties:
            return False
    for variable in all_variables(root):
        tests = [part for part in conjuncts(variable.description) if _is_test(part)]
        if len(tests) > 1 and any(isinstance(part, Is) for part in tests):
            return False
    return sum(map(is_label_test, all_parts(root))) <= 1


def _is_simple_top(top: TopK, has_row: Callable[[Variable], bool]) -> bool:
    shown, groups = exported(top), top.source.description
    source = groups.source if isinstance(groups, GroupBy) else top.source
    if top.per or not (top.limit and _is_linked(source.description)):
        return False
    if any(map(is_determined, shown)) or not ids_of(shown) <= always_bound(top.source):
        return False
    # It sorts blank nodes, IRIs and texts alike by their spelling, and would cut other rows.
    return not any(
        all(has_row(with_condition(source, id, kind)) for kind in (_NO_IRI, IsEntity()))
        for id in ids_of(shown) & visible_ids(source)
    )


def _is_table(root: Variable, has_row: Callable[[Variable], bool]) -> bool:
    """Whether a tree is a pattern, or only groups one."""
    if not (isinstance(groups := root.description, GroupBy) and is_dummy_root(root)):
        return _is_pattern(root)
    source = groups.source
    used = set(groups.keys).union(*({a.of, *a.over} for a in groups.aggregates)) - {None}
    free = {variable.id for variable in all_variables(source) if not is_determined(variable)}
    if not (_is_linked(source.description) and _is_pattern(source)):
        return False
    if not used <= free & always_bound(source):
        return False
    for aggregate in groups.aggregates:
        if aggregate.function == AggregateFunction.LIST:
            return False
        if not all(isinstance(p, Anything | Range) for p in conjuncts(aggregate.value.description)):
            return False
    # Its least and greatest entities and long texts are those that it loaded first and last.
    picked = {a.of for a in groups.aggregates if a.function in _PICKING and a.of is not None}
    return not any(
        all(has_row(with_condition(source, id, other)) for other in (_NO_NUMBER, _NO_TIME))
        for id in picked
    )


def _is_pattern(root: Variable) -> bool:
    description, parts = root.description, all_parts(root)
    if any(isinstance(part, Same) for part in parts):
        return _is_cyclic_join(root)
    if InGraph in map(type, parts) and not all(map(_names_no_value, parts)):
        return False
    if all(isinstance(part, IsA) for part in disjuncts(description)):
        return True  # Beside anything else, a UNION loses filters or crashes the server.
    if _is_linked(description):
        return _is_flat(description)
    # The root ranges over all terms.
    if isinstance(description, Not) and _is_join(denied := description.part):
        return not any(isinstance(part, Has) and part.inverse for part in conjuncts(denied))
    return _is_test(description) and all(
        isinstance(p.term, Iri) for p in parts if isinstance(p, Is)
    )


def _names_no_value(part: Part) -> bool:
    return isinstance(part.term, Iri) if isinstance(part, Is) else not isinstance(part, ValueFilter)


def _is_linked(description: Description) -> bool:
    """Whether a link or a list of IRIs gives the values of the described thing."""
    return any(
        _lists_iris(part) or isinstance(part, IsA | Has | Triple | InGraph)
        for part in conjuncts(description)
    )


def _lists_iris(part: Description) -> bool:
    return all(isinstance(p, Is) and isinstance(p.term, Iri) for p in disjuncts(part))


def _is_open_or_listed(variable: Variable) -> bool:
    return isinstance(variable.description, Anything) or _lists_iris(variable.description)


def _is_flat(part: Description) -> bool:
    """Whether `part` has no `or` of links, and each other operator holds only a join."""
    match part:
        case _ if _is_test(part) or isinstance(part, IsA):
            return True
        case And(parts):
            has_operator = any(isinstance(p, Not | Optionally) and not _is_test(p) for p in parts)
            return all(map(_is_flat, parts)) and not (has_operator and any(map(_lists_iris, parts)))
        case Has(value=value):
            return _is_flat(value.description)
        case Triple(TriplePosition.SUBJECT, verb, end) | Triple(TriplePosition.OBJECT, end, verb):
            return _is_open_or_listed(verb) and _is_flat(end.description)
        case InGraph(IsA() | Has() as clause, graph):
            return _is_flat(clause) and _is_open_or_listed(graph)
        case Not(inner) | Optionally(inner):
            return _is_join(inner)
    return False


def _is_join(description: Description) -> bool:
    """Whether `description` is one or more links, to things with only links and value tests."""

    def is_plain(part: Description) -> bool:
        return _is_test(part) or _is_join(part)

    return all(
        isinstance(part, IsA)
        or (isinstance(part, Has) and all(map(is_plain, conjuncts(part.value.description))))
        for part in conjuncts(description)
    )


def _is_cyclic_join(root: Variable) -> bool:
    """Whether a tree is a join in which some links end in another variable."""
    free = {variable.id for variable in all_variables(root) if not is_determined(variable)}

    def is_plain(part: Description, holder: Variable) -> bool:
        match part:
            case Same(target):
                return holder is not root and target in free
            case Has(value=value):
                return all(is_plain(inner, value) for inner in conjuncts(value.description))
        return _is_test(part) or isinstance(part, IsA)

    return _is_linked(root.description) and all(
        is_plain(p, root) for p in conjuncts(root.description)
    )


def _is_test(part: Description) -> bool:
    return all(isinstance(inner, _TESTS) for inner in all_parts(part))
