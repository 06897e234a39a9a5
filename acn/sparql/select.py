"""The SELECT query of a tree, as users see it and take it away."""

from collections.abc import Mapping
from dataclasses import dataclass

from acn.query.scope import certain_nouns, columns, is_empty, may_be_literal
from acn.query.tree import Query
from acn.sparql.pattern import Compiler
from acn.sparql.writer import block


@dataclass(frozen=True, slots=True)
class Ordering:
    lines: list[str]
    """What follows the pattern to bind `keys`."""
    keys: list[str]
    """The variables that hold labels to sort by."""
    criteria: list[tuple[str, bool]]
    """Each expression to sort by, and whether downwards."""

    def conditions(self, key_suffix: str = "", *, total: bool = False) -> list[str]:
        """`total` keeps numbers apart from other values: see `tie_breakers`."""
        found = []
        for expression, down in self.criteria:
            expression += key_suffix if expression in self.keys else ""
            if expression.startswith("?") and (total or expression in self.keys):
                found.append(f"DESC(isNumeric({expression}))")
            found.append(f"DESC({expression})" if down else expression)
        return found


def tie_breakers(variables: Mapping[str, bool]) -> str:
    """A total order on rows, given for each variable whether it may hold literals.

    SPARQL leaves open how a number compares with a string. Oxigraph compares their text, which
    is not transitive, and its sort then crashes.
    """
    mixed = [node for node, literals in variables.items() if literals]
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
    found = Ordering([], [], [])
    certain = {noun.id for noun in certain_nouns(query.root)}
    for sort in query.order:
        key = node = compiler.variable(sort.noun)
        if sort.noun not in certain:
            found.criteria.append((f"BOUND({node})", True))
        if sort.alphabetical:
            key = f"{node}_key"
            if sort.noun not in certain:
                # An unbound variable would match every label.
                found.lines.append(f'BIND(COALESCE({node}, "") AS {node}_known)')
                node += "_known"
            found.lines.append("# Sort by label, whatever the case or accents.")
            found.lines.extend(compiler.labelling.sort_key(compiler.writer, node, key))
            found.keys.append(key)
        found.criteria.append((key, sort.descending))
    return found


def in_total_order(compiler: Compiler, query: Query, rows: str) -> tuple[str, str]:
    """A query that sorts the subquery `rows`, and its conditions, for sorting again around it.

    The columns break ties, so that pages neither overlap nor miss a row.
    """
    order = ordering(compiler, query)
    ties = {compiler.variable(n.id): may_be_literal(query.root, n) for n in columns(query.root)}
    conditions = " ".join([*order.conditions("_least", total=True), tie_breakers(ties)])
    keys = " ".join(f"(MIN({key}) AS {key}_least)" for key in order.keys)
    head, body = " ".join(ties), "\n".join([rows, *order.lines])
    grouping = f"GROUP BY {head}" if keys else ""
    return f"SELECT {head} {keys} WHERE {{ {body}\n}} {grouping} ORDER BY {conditions}", conditions


def select(compiler: Compiler, query: Query) -> str:
    """A complete, standard query, without paging."""
    shown = [noun.id for noun in columns(query.root)]
    head = f"SELECT DISTINCT {' '.join(map(compiler.variable, shown))}"
    if is_empty(query.root.description):
        return "\n".join([head, *block("WHERE", ["FILTER(1 = 0)  # Nothing is asked yet."])])
    order = ordering(compiler, query)
    pattern = compiler.pattern(query.root, shown) + order.lines
    if pattern[0].startswith("VALUES") and any(line.startswith("OPTIONAL") for line in pattern):
        # rdflib loses the rows of a bare VALUES that an OPTIONAL does not extend.
        pattern[0] = f"{{ SELECT {pattern[0].split()[1]} WHERE {{ {pattern[0]} }} }}"
    lines = [head, *block("WHERE", pattern)]
    if order.criteria:
        lines.append("ORDER BY " + " ".join(order.conditions()))
    return compiler.writer.query(lines)
