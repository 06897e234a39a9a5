"""Our own tests and aggregates for Virtuoso, which evaluates them as SQL does.

There, true is 1, any two terms compare, `&&` evaluates both sides, and an error ends the query.
"""

from collections.abc import Mapping
from typing import Any

from acn.query.tree import Aggregate, AggregateFunction, Is, Range, StringFilter
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.rdf.values import DOUBLE, YEAR_FORM, is_compared_by_value, number
from acn.sparql import algebra as al
from acn.sparql.algebra import FALSE, TRUE, AggregateCall, Apply, Formula, Node, Var, call
from acn.sparql.compiler.conditions import has_datatype, range_tests, value_test
from acn.sparql.compiler.derived import ANY_ROW, SUMS, aggregated
from acn.sparql.compiler.ill_typed import ORDERED, VALID
from acn.sparql.compiler.settings import Compiler
from acn.sparql.rewriting import Surroundings, rewrite_of, substituted
from acn.sparql.templates import expression


@rewrite_of(Apply)
def compare_terms_by_equality(node: Apply, _: Surroundings) -> Apply:
    """Virtuoso's sameTerm is false for some equal terms.

    Without the IF, Virtuoso would put one side of `=` in place of the other throughout the query.
    """
    if node.function != "sameTerm":
        return node
    return call("IF", Apply("=", node.arguments), TRUE, FALSE)


@rewrite_of(Apply)
def match_characters(node: Apply, _: Surroundings) -> Apply:
    """Virtuoso's REGEX matches the result of STR as bytes, but that of SUBSTR as characters."""
    if node.function != "REGEX":
        return node
    return call("REGEX", call("SUBSTR", node.arguments[0], 1), *node.arguments[1:])


@rewrite_of(Apply)
def find_the_empty_text(node: Apply, _: Surroundings) -> Apply:
    """Virtuoso finds the empty text in no string."""
    match node:
        case Apply("CONTAINS" | "STRSTARTS" | "STRENDS", (text, Literal(""))):
            return call(">=", call("STRLEN", text), 0)
    return node


@rewrite_of(Apply)
def choose_between_subqueries(node: Apply, _: Surroundings) -> Apply:
    """On a join, Virtuoso loses a filter that has an EXISTS under `||`. It keeps one under IF."""
    if node.function not in ("||", "&&") or al.Exists not in map(type, al.inside(node)):
        return node
    first, *others = node.arguments
    rest = Apply(node.function, tuple(others)) if len(others) > 1 else others[0]
    if node.function == "||":
        return call("IF", first, call("=", 1, 1), rest)
    return call("IF", first, rest, call("=", 1, 0))


def is_number(node: Formula) -> Formula:
    # DATATYPE is fifty times as slow as the rest, and only 0 and 1 can be truth values.
    test = "IF(isNumeric($0), IF($0 IN (0, 1), DATATYPE($0) != xsd:boolean, 1 = 1), 1 = 0)"
    return expression(test, node)


def datatype_of(node: Formula) -> Formula:
    """A string with a language has no DATATYPE there."""
    return expression("COALESCE(DATATYPE($0), rdf:langString)", node)


def language_of(node: Formula) -> Formula:
    """Virtuoso's LANG fails or is unbound on some computed values."""
    return expression(
        'IF($1 = rdf:langString, COALESCE(LANG($0), ""), "")', node, datatype_of(node)
    )


def with_safe_functions(formula: Formula) -> Formula:
    """An expression with `is_number` for each isNumeric, and `language_of` for each LANG."""

    def safe(part: Any) -> Formula | None:
        function = part.function if isinstance(part, Apply) else ""
        instead = {"isNumeric": is_number, "LANG": language_of}.get(function)
        return instead(*part.arguments) if instead else None

    return substituted(formula, safe)


def equals(node: Node, term: GroundTerm) -> Formula:
    if isinstance(term, Iri):
        return call("sameTerm", node, term)
    same_value, same_text = call("=", node, term), call("=", call("STR", node), term.value)
    if number(term) is not None:
        # The digits that it sent may be one short of those that it holds.
        test = call("||", same_value, same_text) if term.datatype == DOUBLE else same_value
        return call("IF", is_number(node), test, FALSE)
    kind = al.conjunction(has_datatype(node, term.datatype))
    kind = call("=", language_of(node), term.language) if term.language else kind
    return call("IF", kind, same_value if is_compared_by_value(term) else same_text, FALSE)


def guarded_value_test(compiler: Compiler, node: Node, part: Is | Range | StringFilter) -> Formula:
    match part:
        case Is(term):
            return equals(node, term)
        case Range():
            guard, test = map(al.conjunction, range_tests(node, part))
        case StringFilter():
            guard, test = value_test.standard(compiler, node, part), TRUE
    return call("IF", with_safe_functions(guard), test, FALSE)


def ill_typed_text(node: Formula) -> Formula:
    """Virtuoso writes the year -44 as -044, and has no datatype for some terms."""
    test = """IF(isNumeric($0), false, IF(REGEX($datatype, $ordered),
        IF(REGEX(CONCAT($datatype, " ", STR($0)), $valid), false, true), false))"""
    datatype = expression('COALESCE(STR(DATATYPE($0)), "")', node)
    return expression(
        test,
        node,
        datatype=datatype,
        ordered=ORDERED,
        valid=VALID.replace(YEAR_FORM, "-?[0-9]{3,}"),
    )


def sum_of_numbers_only(
    compiler: Compiler, aggregate: Aggregate, is_bound: bool, flag: Var | None
) -> Formula:
    """Virtuoso adds up dates and texts too, has no empty sum, and truncates a quotient."""
    if aggregate.of is None or aggregate.function not in SUMS:
        value = aggregated.standard(compiler, aggregate, is_bound, flag)
        return call("xsd:boolean", value) if value == ANY_ROW else value
    test, distinct = is_number(node := compiler.variable(aggregate.of)), not aggregate.over
    value = call(
        "COALESCE", AggregateCall(AggregateFunction.SUM, call("IF", test, node, 0), distinct), 0
    )
    if aggregate.function == AggregateFunction.AVERAGE:
        count = AggregateCall(AggregateFunction.COUNT, call("IF", test, node, al.UNBOUND), distinct)
        value = call(
            "/", call("*", value, expression("1.0")), expression("IF($0 = 0, 1, $0)", count)
        )
    given = AggregateCall(AggregateFunction.COUNT, None if aggregate.strict else node)
    checked = "IF(COALESCE(SUM(IF($test, 1, $flag)), 0) = $given, $value, MIN(?_nothing))"
    return expression(checked, test=test, flag=flag or 0, given=given, value=value)


def ties_by_datatype(compiler: Compiler, variables: Mapping[Var, bool]) -> list[al.OrderCondition]:
    """Virtuoso orders any two terms, but takes some for equal.

    It orders texts with a language by their number or by their letters, as it sees fit each time.
    """
    letters = 'IF($1 = "", "", SUBSTR(STR($0), 1, 100))'
    keys: list[al.Formula] = []
    for var, has_literals in variables.items():
        keys += [expression(letters, var, language_of(var)), var] if has_literals else [var]
    mixed = (var for var, has_literals in variables.items() if has_literals)
    spellings = (key for var in mixed for key in (call("DATATYPE", var), language_of(var)))
    return [al.OrderCondition(key) for key in (*keys, *spellings)]
