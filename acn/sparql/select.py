"""The SELECT query of a tree, as users see it and take it away."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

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
from acn.rdf.terms import Iri
from acn.sparql.derived import SelectText
from acn.sparql.guarding import language_of
from acn.sparql.ill_typed import ill_typed
from acn.sparql.labelling import label_sort_key
from acn.sparql.pattern import Compiler
from acn.sparql.writer import Writer, block

_FIRST_IRI, _LAST_TEXT = "<A:>", '"\\U0010FFFD"'


@dataclass(frozen=True, slots=True)
class Ordering:
    lines: list[str]
    """The lines that follow the pattern to bind `keys`."""
    keys: dict[str, str]
    """Each sort key that is not a column, with the aggregate that gives its value for a row."""
    criteria: list[tuple[str, bool]]
    """Each expression to sort by, and whether it is descending."""

    @property
    def grouped(self) -> dict[str, str]:
        """For each key, the variable that holds its one value for a row."""
        return {key: f"?_sort{index}" for index, key in enumerate(self.keys)}

    def conditions(self, *, total: bool = False, mixes: bool = False) -> list[str]:
        """The conditions of the ORDER BY.

        `total` is for grouped rows, and keeps numbers apart from other terms: see `tie_breakers`.
        `mixes` is for an engine that has a total order of its own.
        """
        conditions = []
        for expression, down in self.criteria:
            is_mixed = expression.startswith("?") and (total or expression.endswith("_key"))
            expression = self.grouped.get(expression, expression) if total else expression
            if is_mixed and not mixes:
                conditions.append(f"DESC(isNumeric({expression}))")
            conditions.append(f"DESC({expression})" if down else expression)
        return conditions


def tie_breakers(writer: Writer, variables: Mapping[str, bool], after: Collection[str] = ()) -> str:
    """A total order on rows, given for each variable whether it may hold literals.

    SPARQL leaves open how a number compares with a string. Oxigraph compares their text, which
    is not transitive, and its sort then crashes.
    """
    mixed = [node for node, literals in variables.items() if literals]
    if writer.dialect.sql_values:
        # Virtuoso orders any two terms, but takes some for equal.
        spellings = [f"(DATATYPE({node})) ({language_of(writer, node)})" for node in mixed]
        # In Virtuoso, sorting twice by one key corrupts its values.
        keys = [node for node in variables if node not in after and f"DESC({node})" not in after]
        return " ".join([*keys, *spellings])
    keys = [
        f"isNumeric({node}) (IF(isLiteral({node}) && !isNumeric({node}), STR({node}), {node}))"
        if node in mixed
        else node
        for node in variables
    ]
    # 2 and 2.0 are equal, and so are the texts of "a"@en and "a"@fr.
    spellings = [
        f'(IF(isLiteral({node}), CONCAT(STR({node}), STR(DATATYPE({node})), LANG({node})), ""))'
        for node in mixed
    ]
    return " ".join(keys + spellings)


def ordering(compiler: Compiler, query: Query) -> Ordering:
    order = Ordering([], {}, [])
    shown = {variable.id for variable in columns(query.root)}
    certain = always_bound(query.root)
    for sort in query.order:
        key = node = compiler.variable(sort.variable)
        is_hidden, is_unsure = sort.variable not in shown, sort.variable not in certain
        needs_guard = compiler.writer.guards and not sort.alphabetical
        needs_guard = needs_guard and may_be_ill_typed(query.root, sort.variable)
        if is_unsure and (sort.alphabetical or is_hidden or needs_guard or not sort.descending):
            order.criteria.append((f"BOUND({node})", True))
            if is_hidden:
                order.keys[f"BOUND({node})"] = f"MAX(BOUND({node}))"
        best, loser = ("MAX", _FIRST_IRI) if sort.descending else ("MIN", _LAST_TEXT)
        if needs_guard:
            test = ill_typed(compiler.writer, node)
            order.criteria.append((f"ASC({test})", False))
        if needs_guard and is_hidden:
            order.keys[f"ASC({test})"] = f"MIN(IF(!BOUND({node}) || {test}, 1, 0))"
            order.keys[key] = f"{best}(IF(!BOUND({node}) || {test}, {loser}, {node}))"
        elif sort.alphabetical:
            key = f"{node}_key"
            named = f"{node}_known" if is_unsure else node
            if is_unsure:
                # An unbound variable would match every label.
                order.lines.append(f'BIND(COALESCE({node}, "") AS {named})')
            order.lines.append("# Sort by label, whatever the case or accents.")
            order.lines.extend(label_sort_key(compiler.labelling, compiler.writer, named, key))
        if is_hidden and (is_unsure or sort.alphabetical):
            # One unbound value would spoil the aggregate, so a term that always loses stands in.
            value = f"{best}(COALESCE(IF(BOUND({node}), {key}, {node}), {loser}))"
            order.keys.setdefault(key, value)
        elif is_hidden or sort.alphabetical:
            order.keys.setdefault(key, f"{best if is_hidden else 'MIN'}({key})")
        order.criteria.append((key, sort.descending))
    return order


def kept_variables(query: Query) -> list[int]:
    """The columns, and then the hidden variables that they are sorted by."""
    shown = (variable.id for variable in columns(query.root))
    return list(dict.fromkeys([*shown, *(sort.variable for sort in query.order)]))


def in_total_order(compiler: Compiler, query: Query, rows: str) -> tuple[str, str]:
    """A query that sorts the subquery `rows`, and its ORDER BY conditions for an outer query.

    `rows` must give the `kept_variables`. Columns break ties, so that pages neither overlap nor
    miss a row.
    """
    order = ordering(compiler, query)
    ties = {compiler.variable(n.id): may_be_literal(query.root, n) for n in columns(query.root)}
    criteria = order.conditions(total=True, mixes=compiler.writer.dialect.sql_values)
    conditions = " ".join([*criteria, tie_breakers(compiler.writer, ties, criteria)])
    keys = " ".join(f"({order.keys[key]} AS {one})" for key, one in order.grouped.items())
    head, body = " ".join(ties), "\n".join([rows, *order.lines])
    grouping = f"GROUP BY {head}" if keys else ""
    keyed = f"SELECT {head} {keys} WHERE {{ {body}\n}} {grouping}"
    if keys and compiler.writer.dialect.shallow:
        # Virtuoso cannot sort by an expression on an aggregate's name.
        keyed = f"SELECT {head} WHERE {{ {{ {keyed}{compiler.writer.fence} }} }}"
    return f"{keyed} ORDER BY {conditions}", conditions


def select(compiler: Compiler, query: Query, selected: Sequence[str] = ()) -> str:
    """A complete, standard query, without paging."""
    shown = [f"?{name}" for name in selected]
    shown = shown or [compiler.variable(variable.id) for variable in columns(query.root)]
    head = f"SELECT DISTINCT {' '.join(shown)}"
    if is_empty(query.root.description):
        return "\n".join([head, *block("WHERE", ["FILTER(1 = 0)  # Nothing is asked yet."])])
    if has_repeats(query.root):
        return compiler.writer.query(_with_repeats(compiler, query))
    order = ordering(compiler, query)
    if whole := _lone_subquery(compiler, query, order):
        return compiler.writer.query(whole.lines)
    pattern = compiler.pattern(query.root, kept_variables(query)) + order.lines
    if pattern[0].startswith("VALUES") and any(line.startswith("OPTIONAL") for line in pattern):
        # rdflib loses the rows of a bare VALUES that an OPTIONAL does not extend.
        pattern[0] = f"{{ SELECT {pattern[0].split()[1]} WHERE {{ {pattern[0]} }} }}"
    lines = [head, *block("WHERE", pattern)]
    if order.criteria:
        lines.append("ORDER BY " + " ".join(order.conditions()))
    return compiler.writer.query(lines)


def _with_repeats(compiler: Compiler, query: Query) -> list[str]:
    head = [compiler.variable(variable.id) for variable in columns(query.root)]
    full = with_repeats_shown(query)
    order, kept = ordering(compiler, full), kept_variables(full)
    whole = _lone_subquery(compiler, full, order)
    source = top.source if isinstance(top := full.root.description, TopK) else full.root
    if whole and isinstance(top, TopK) and not top.per and _is_listed_once(source, kept):
        return SelectText(head, whole.body, whole.tail).lines
    body = compiler.pattern(full.root, kept) + order.lines
    shown = [variable.id for variable in columns(full.root)]
    tail = ["ORDER BY " + " ".join(order.conditions())] if order.criteria else []
    if order.keys:
        rows = "\n".join(compiler.pattern(full.root, kept))
        ordered, conditions = in_total_order(compiler, full, rows)
        body, tail = block("", ordered.split("\n")), [f"ORDER BY {conditions}"]
    elif not _is_listed_once(full.root, shown):
        body = SelectText([*map(compiler.variable, shown)], body, distinct=True).nested(
            compiler.writer
        )
    return SelectText(head, body, tail).lines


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


def _lone_subquery(compiler: Compiler, query: Query, order: Ordering) -> SelectText | None:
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
        return compiler.subquery(derived) if query.order in ((), derived.order) else None
    whole = compiler.subquery(derived)
    sorting = ["ORDER BY " + " ".join(order.conditions())] if order.criteria else []
    return SelectText(whole.head, whole.body, whole.tail + sorting, whole.distinct)
