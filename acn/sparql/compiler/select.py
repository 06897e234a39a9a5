"""The SELECT query of a tree, with its order."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from acn.query.ill_typed import may_be_ill_typed
from acn.query.repeats import has_repeats, with_repeats_shown
from acn.query.scope import (
    always_bound,
    columns,
    exported,
    is_dummy_root,
    is_empty,
    may_be_literal,
    pruned,
    visible_variables,
)
from acn.query.tree import (
    Along,
    GroupBy,
    Has,
    Is,
    IsA,
    Matches,
    Or,
    Query,
    Same,
    TopK,
    Variable,
    level,
)
from acn.rdf.terms import Iri, Literal
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Formula, OrderCondition, Select, Var, call, select
from acn.sparql.compiler.ill_typed import ill_typed
from acn.sparql.compiler.labelling import label_sort_key
from acn.sparql.compiler.pattern import pattern_of, subquery_of
from acn.sparql.compiler.settings import Compiler, Replaceable
from acn.sparql.templates import expression

_FIRST_IRI, _LAST_TEXT = Iri("A:"), Literal("\U0010fffd")


@dataclass(frozen=True, slots=True)
class Ordering:
    patterns: list[Element]
    """The patterns that follow the tree's, to bind `keys`."""
    keys: dict[Formula, Formula]
    """Each sort key that is not a column, with the aggregate that gives its value for a row."""
    criteria: list[OrderCondition]

    @property
    def grouped(self) -> dict[Formula, Var]:
        """For each key, the variable that holds its one value for a row."""
        return {key: Var(f"_sort{index}") for index, key in enumerate(self.keys)}

    def conditions(self, *, total: bool = False) -> Iterator[OrderCondition]:
        """The conditions of the ORDER BY.

        `total` is for grouped rows, and keeps numbers apart from other terms: see `tie_breakers`.
        """
        for criterion in self.criteria:
            key = criterion.formula
            is_mixed = isinstance(key, Var) and (total or key.endswith("_key"))
            key = self.grouped.get(key, key) if total else key
            if is_mixed:
                yield OrderCondition(call("isNumeric", key), descending=True)
            yield OrderCondition(key, criterion.descending)


@Replaceable
def tie_breakers(compiler: Compiler, variables: Mapping[Var, bool]) -> list[OrderCondition]:
    """A total order on rows, given for each variable whether it may hold literals.

    SPARQL leaves open how a number compares with a string. Oxigraph compares their text, which
    is not transitive, and its sort then crashes.
    """
    keys, spellings = list[Formula](), []
    for var, has_literals in variables.items():
        if has_literals:
            text = expression("IF(isLiteral($0) && !isNumeric($0), STR($0), $0)", var)
            keys += [call("isNumeric", var), text]
            # 2 and 2.0 are equal, and so are the texts of "a"@en and "a"@fr.
            spelling = 'IF(isLiteral($0), CONCAT(STR($0), STR(DATATYPE($0)), LANG($0)), "")'
            spellings.append(expression(spelling, var))
        else:
            keys.append(var)
    return [OrderCondition(key) for key in keys + spellings]


def ordering(compiler: Compiler, query: Query) -> Ordering:
    order = Ordering([], {}, [])
    shown = {variable.id for variable in columns(query.root)}
    certain = always_bound(query.root)
    for sort in query.order:
        key = var = compiler.variable(sort.variable)
        is_hidden, is_unsure = sort.variable not in shown, sort.variable not in certain
        needs_guard = compiler.guards and not sort.alphabetical
        needs_guard = needs_guard and may_be_ill_typed(query.root, sort.variable)
        if is_unsure and (sort.alphabetical or is_hidden or needs_guard or not sort.descending):
            order.criteria.append(OrderCondition(is_bound := call("BOUND", var), descending=True))
            if is_hidden:
                order.keys[is_bound] = expression("MAX($0)", is_bound)
        best, loser = ("MAX($0)", _FIRST_IRI) if sort.descending else ("MIN($0)", _LAST_TEXT)
        if needs_guard:
            order.criteria.append(OrderCondition(test := ill_typed(compiler, var)))
        if needs_guard and is_hidden:
            has_no_value = expression("!BOUND($0) || $1", var, test)
            order.keys[test] = expression("MIN(IF($0, 1, 0))", has_no_value)
            order.keys[key] = expression(best, call("IF", has_no_value, loser, var))
        elif sort.alphabetical:
            key, named = Var(f"{var}_key"), Var(f"{var}_known") if is_unsure else var
            if is_unsure:
                order.patterns.append(bound_copy(var, named))
            order.patterns.append(al.Comment("Sort by label, whatever the case or accents."))
            order.patterns.extend(label_sort_key(compiler, named, key))
        if is_hidden and (is_unsure or sort.alphabetical):
            # One unbound value would spoil the aggregate, so a term that always loses stands in.
            value = expression("COALESCE(IF(BOUND($0), $1, $0), $2)", var, key, loser)
            order.keys.setdefault(key, expression(best, value))
        elif is_hidden or sort.alphabetical:
            order.keys.setdefault(key, expression(best if is_hidden else "MIN($0)", key))
        order.criteria.append(OrderCondition(key, sort.descending))
    return order


def bound_copy(var: Var, copy: Var) -> al.Extend:
    """A copy of `var` whose label can be looked up. An unbound variable would match every label."""
    return al.Extend(call("COALESCE", var, ""), copy)


def kept_variables(query: Query) -> list[int]:
    """The columns, and then the hidden variables that they are sorted by."""
    shown = (variable.id for variable in columns(query.root))
    return list(dict.fromkeys([*shown, *(sort.variable for sort in query.order)]))


def in_total_order(compiler: Compiler, query: Query, *rows: Element) -> Select:
    """A query that sorts `rows`, which must give the `kept_variables`.

    Columns break ties, so that pages neither overlap nor miss a row. In the first, blank nodes
    come last.
    """
    order = ordering(compiler, query)
    ties = {compiler.variable(n.id): may_be_literal(query.root, n) for n in columns(query.root)}
    keys = [al.Extend(order.keys[key], var) for key, var in order.grouped.items()]
    keyed = select([*ties, *keys], [*rows, *order.patterns], group_by=tuple(ties) if keys else ())
    blanks = [
        OrderCondition(expression("IF(COALESCE(isBlank($0), false), 1, 0)", first))
        for first in [*ties][:1]
    ]
    return keyed.sorted_by([*order.conditions(total=True), *blanks, *tie_breakers(compiler, ties)])


def select_of(compiler: Compiler, query: Query, selected: Sequence[str] = ()) -> Select:
    """The whole query, without paging. `selected` names what to select, if not its columns."""
    head = [*map(Var, selected)] or compiler.variables(column.id for column in columns(query.root))
    if is_empty(query.root.description):
        return select(head, [al.Comment("Nothing is asked yet."), al.NEVER], distinct=True)
    if has_repeats(query.root):
        return _with_repeats(compiler, query)
    order = ordering(compiler, query)
    if whole := _lone_subquery(compiler, query, order):
        return whole
    where = pattern_of(compiler, query.root, kept_variables(query)) + order.patterns
    if isinstance(first := where[0], al.InlineData) and al.LeftJoin in map(type, where):
        # rdflib loses the rows of a bare VALUES that an OPTIONAL does not extend.
        where[0] = select(first.vars, [first])
    return select(head, where, distinct=True).sorted_by(order.conditions())


def _with_repeats(compiler: Compiler, query: Query) -> Select:
    head = compiler.variables(column.id for column in columns(query.root))
    full = with_repeats_shown(query)
    order, kept = ordering(compiler, full), kept_variables(full)
    whole = _lone_subquery(compiler, full, order)
    source = top.source if isinstance(top := full.root.description, TopK) else full.root
    if whole and isinstance(top, TopK) and not top.per and _is_listed_once(source, kept):
        return replace(whole, head=tuple(head), distinct=False)
    where, shown = (
        pattern_of(compiler, full.root, kept),
        [column.id for column in columns(full.root)],
    )
    if order.keys:
        ordered = in_total_order(compiler, full, *where)
        return select(head, [ordered], order=ordered.order)
    where += order.patterns
    if not _is_listed_once(full.root, shown):
        where = [select(compiler.variables(shown), where, distinct=True)]
    return select(head, where).sorted_by(order.conditions())


def _is_listed_once(root: Variable, kept: Collection[int]) -> bool:
    """Whether no two solutions of the tree's pattern agree on the variables in `kept`."""
    if any(
        isinstance(part, Or | Along | Matches)
        or (isinstance(part, Has) and part.subproperties)
        or (isinstance(part, IsA) and part != IsA(part.type))
        for part in level(root)
    ):
        return False
    return all(
        variable.id in kept or _is_one_term(variable) for variable in visible_variables(root)
    )


def _is_one_term(variable: Variable) -> bool:
    description = variable.description
    return isinstance(description, Same) or (
        isinstance(description, Is) and isinstance(description.term, Iri)
    )


def _lone_subquery(compiler: Compiler, query: Query, order: Ordering) -> Select | None:
    """The SELECT of a `GroupBy` or `TopK` that is the whole query and needs no outer one."""
    derived = pruned(query.root).description
    if not isinstance(derived, GroupBy | TopK) or not is_dummy_root(query.root) or order.keys:
        return None
    shown = [variable.id for variable in columns(query.root)]
    if [variable.id for variable in exported(derived)] != shown:
        return None
    if isinstance(derived, GroupBy):
        if not all(is_empty(aggregate.value.description) for aggregate in derived.aggregates):
            return None
    elif not derived.per:
        return subquery_of(compiler, derived) if query.order in ((), derived.order) else None
    return subquery_of(compiler, derived).sorted_by(order.conditions())
