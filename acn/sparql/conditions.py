"""Tests on one value, as SPARQL expressions. None raises an error, so each can be negated."""

from acn.query.tree import Aspect, Fit, Range, StringFilter
from acn.rdf.terms import GroundTerm, Iri
from acn.rdf.values import (
    DATE,
    DATE_TIME,
    DOUBLE,
    INTEGER,
    MONTH,
    STRING,
    YEAR,
    is_compared_by_value,
    number,
)
from acn.sparql.guarding import as_unicode, is_number, language_of
from acn.sparql.writer import Writer


def equals(writer: Writer, node: str, term: GroundTerm) -> str:
    text = writer.term(term)
    if writer.dialect.sql_values:
        return _equals_in_sql(writer, node, term)
    if number(term) is not None:
        return f"isNumeric({node}) && {node} = {text}"
    if is_compared_by_value(term):
        return f"COALESCE({node} = {text}, false)"
    return f"sameTerm({node}, {text})"


def _equals_in_sql(writer: Writer, node: str, term: GroundTerm) -> str:
    """Equality for Virtuoso.

    The test is wrapped in an IF, or Virtuoso would put the constant in place of the variable, even
    in the guard.
    """
    text = writer.term(term)
    if isinstance(term, Iri):
        return f"IF({node} = {text}, true, false)"
    if number(term) is not None:
        # The digits that Virtuoso sent may be one short of those that it holds.
        same_digits = f" || STR({node}) = {writer.string(term.value)}" * (term.datatype == DOUBLE)
        return f"IF({is_number(writer, node)}, {node} = {text}{same_digits}, false)"
    if is_compared_by_value(term):
        return f"IF({_is_one_of(writer, node, (term.datatype,))}, {node} = {text}, false)"
    kind = _is_one_of(writer, node, (term.datatype,))
    kind = (
        f"{language_of(writer, node)} = {writer.string(term.language)}" if term.language else kind
    )
    return f"IF({kind}, STR({node}) = {writer.string(term.value)}, false)"


def same(writer: Writer, one: str, two: str) -> str:
    """A test for term equality. Virtuoso gets `=`: its sameTerm is false for some equal terms."""
    if writer.dialect.sql_values:
        return f"IF({one} = {two}, true, false)"
    return f"sameTerm({one}, {two})"


def within(writer: Writer, node: str, bounds: Range) -> str:
    """A test that `node` lies in a range.

    Dates are compared as they are written, since engines disagree on time zones and years.
    """
    if bounds.datatype == YEAR:
        guard = _is_one_of(writer, node, (YEAR, MONTH, DATE, DATE_TIME))
        cast = writer.term(Iri(INTEGER))
        value = f'{cast}(REPLACE(STR({node}), "^(-?[0-9]+).*$", "$1"))'
        low, high = (bound and str(int(bound.value)) for bound in (bounds.low, bounds.high))
    elif bounds.datatype == DATE:
        guard = _is_one_of(writer, node, (DATE, DATE_TIME))
        value = f"SUBSTR(STR({node}), 1, 10)"
        low, high = (bound and writer.string(bound.value) for bound in (bounds.low, bounds.high))
    else:
        is_instant = bounds.datatype == DATE_TIME
        guard = _is_one_of(writer, node, (DATE_TIME,)) if is_instant else is_number(writer, node)
        value = node
        low, high = (bound and writer.term(bound) for bound in (bounds.low, bounds.high))
    tests = [guard]
    if low == high and not (bounds.low_strict or bounds.high_strict):
        tests.append(f"{value} = {low}")
    else:
        tests += [f"{value} {'>' if bounds.low_strict else '>='} {low}"] if low else []
        tests += [f"{value} {'<' if bounds.high_strict else '<='} {high}"] if high else []
    if writer.dialect.sql_values:
        return f"IF({guard}, {' && '.join(tests[1:]) or 'true'}, false)"
    test = " && ".join(tests)
    # The cast fails on a malformed date, and the order of instants where a time zone is missing.
    return f"COALESCE({test}, false)" if bounds.datatype in (YEAR, DATE_TIME) else test


def string_test(writer: Writer, node: str, spelling: StringFilter) -> str:
    """The test for a string filter on any aspect but `Aspect.LABEL`."""
    language = language_of(writer, node)
    match spelling.aspect:
        case Aspect.DATATYPE:
            return f"isLiteral({node}) && DATATYPE({node}) = {writer.term(Iri(spelling.text))}"
        case Aspect.LANGUAGE if spelling.fit == Fit.STARTS:
            return f"isLiteral({node}) && langMatches({language}, {writer.string(spelling.text)})"
        case Aspect.LANGUAGE:
            return f"isLiteral({node}) && {fits(writer, language, spelling)}"
        case Aspect.STRING:
            plain = f"DATATYPE({node}) = {writer.term(Iri(STRING))}"
            guard = f'isLiteral({node}) && ({language} != "" || {plain})'
        case _:
            guard = f"!isBlank({node})"
    return f"{guard} && {fits(writer, f'STR({node})', spelling)}"


def fits(writer: Writer, text: str, spelling: StringFilter) -> str:
    if spelling.fit == Fit.PATTERN:
        flags = ', "i"' if spelling.any_case else ""
        return f"REGEX({as_unicode(writer, text)}, {writer.string(spelling.text)}{flags})"
    wanted = writer.string(spelling.text.lower() if spelling.any_case else spelling.text)
    text = f"LCASE({text})" if spelling.any_case else text
    if spelling.fit == Fit.EQUALS:
        return f"{text} = {wanted}"
    function = {Fit.STARTS: "STRSTARTS", Fit.ENDS: "STRENDS", Fit.CONTAINS: "CONTAINS"}
    return f"{function[spelling.fit]}({text}, {wanted})"


def _is_one_of(writer: Writer, node: str, datatypes: tuple[str, ...]) -> str:
    listed = ", ".join(writer.term(Iri(datatype)) for datatype in datatypes)
    return f"isLiteral({node}) && DATATYPE({node}) IN ({listed})"
