"""The tests on single values that the engine gets wrong or cannot make, and their verdicts.

`benchmarks/validators.py` shows them. The engine takes any text for a year or for binary data, does
not order years, holds 18 digits of a decimal, and has no back references in its patterns.
"""

import operator
import re
from collections.abc import Callable
from decimal import Decimal

import regex

from acn.errors import InputError, Message, TimeLimitError
from acn.rdf.terms import Blank, Literal, Term, parse_term
from acn.rdf.values import DECIMAL, FORMS_BY_DATATYPE, MONTH, YEAR, number
from acn.rdf.vocabulary import XSD
from acn.shacl.shapes import BOUNDS, Constraint

_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ZONE = "(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9]|[+-]14:00)"
_DAY, _MONTH = "(0[1-9]|[12][0-9]|3[01])", "(0[1-9]|1[0-2])"
_CLOCK = r"(T(?=.)([0-9]+H)?([0-9]+M)?([0-9]+(\.[0-9]+)?S)?)?"
_BASE64 = "[A-Za-z0-9+/] ?"
_FORMS = {datatype: FORMS_BY_DATATYPE[datatype] for datatype in (YEAR, MONTH, DECIMAL)} | {
    XSD + name: re.compile(form)
    for name, form in {
        "gDay": f"---{_DAY}{_ZONE}?",
        "gMonth": f"--{_MONTH}{_ZONE}?",
        "gMonthDay": f"--(?!02-3|(0[469]|11)-31){_MONTH}-{_DAY}{_ZONE}?",
        "dateTimeStamp": f"(?=.*{_ZONE}$){FORMS_BY_DATATYPE[XSD + 'dateTime'].pattern}",
        "yearMonthDuration": "-?P(?=.)([0-9]+Y)?([0-9]+M)?",
        "dayTimeDuration": f"-?P(?=.)([0-9]+D)?{_CLOCK}",
        "hexBinary": "([0-9A-Fa-f]{2})*",
        "base64Binary": f"(({_BASE64}){{4}})*(({_BASE64}){{3}}=|({_BASE64}){{2}}= ?=)?",
        "language": "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*",
        "normalizedString": r"[^\t\n\r]*",
        "token": r"([^ \t\n\r]+( [^ \t\n\r]+)*)?",
        "NMTOKEN": r"[\w.:·-]+",
        "Name": r"([^\W\d]|:)[\w.:·-]*",
        "NCName": r"[^\W\d][\w.·-]*",
    }.items()
}
_DIGITS, _PATTERN_SECONDS = 18, 2
_ESCAPES = {r"\i": r"[\p{L}_:]", r"\I": r"[^\p{L}_:]", r"\c": r"[\w.:·-]", r"\C": r"[^\w.:·-]"}
_FLAGS = {"i": regex.I, "s": regex.S, "m": regex.M, "x": regex.X}


def is_ordered(first: Term, comparison: str, second: Term) -> bool | None:
    """How two years, two months or two numbers compare, where the engine cannot tell."""
    if not (isinstance(first, Literal) and isinstance(second, Literal)):
        return None
    keys: list[Decimal | None]
    if first.datatype == second.datatype and first.datatype in (YEAR, MONTH):
        keys = [_months(first), _months(second)]
    elif any(t.datatype == DECIMAL and len(t.value) > _DIGITS for t in (first, second)):
        keys = [number(first), number(second)]
    else:
        return None
    return None if None in keys else bool(_COMPARE[comparison](*keys))  # type: ignore[arg-type]


def _months(literal: Literal) -> Decimal | None:
    if not _FORMS[literal.datatype].fullmatch(literal.value):
        return None
    year, month = re.findall(r"(-?\d+)(?:-(\d\d)(?!:))?", literal.value)[0]
    return 12 * Decimal(year) + int(month or 0)


def correction(constraint: Constraint) -> Callable[[str], bool | None] | None:
    """For a constraint that may need it, the verdict on a value. `None` leaves it to the engine."""
    bound = constraint.value

    def is_valid(line: str) -> bool | None:
        if not line.endswith(f"^^{bound}"):
            return None
        text = parse_term(line).value
        if bound.value == DECIMAL and len(text) <= _DIGITS:
            return None
        return _FORMS[bound.value].fullmatch(text) is not None

    def is_within(line: str) -> bool | None:
        return is_ordered(parse_term(line), BOUNDS[constraint.parameter], bound)

    if constraint.parameter == "datatype" and bound.value in _FORMS:
        return is_valid
    return is_within if constraint.parameter in BOUNDS else None


def engine_pattern(constraint: Constraint) -> str:
    """An XPath pattern in the syntax that the engine and `regex` share."""
    if "q" in constraint.flags:
        return constraint.value.value
    depth = 0

    def respelt(match: re.Match[str]) -> str:
        nonlocal depth
        token = match[0]
        is_subtraction = token == "-[" and depth > 0
        depth = max(0, depth + (token in ("[", "-[")) - (token == "]"))
        return "--[" if is_subtraction else _ESCAPES.get(token, token)

    return re.sub(r"\\.|-?\[|\]", respelt, constraint.value.value, flags=re.S)


def matcher(constraint: Constraint) -> Callable[[str], bool]:
    """The test of a pattern that the engine does not compile."""
    given, text = constraint.value.value[:200], engine_pattern(constraint).replace("{Is", "{In")
    if "m" not in constraint.flags:  # Python's `$` also matches before a last line break.
        parts = r"\\.|\[(?:\\.|[^\]\\])*\]|\$"
        text = re.sub(parts, lambda match: r"\Z" if match[0] == "$" else match[0], text)
    try:
        pattern = regex.compile(text, regex.V1 | sum({_FLAGS[flag] for flag in constraint.flags}))
    except (regex.error, KeyError, RecursionError, OverflowError):
        raise InputError(
            Message("The sh:pattern “{pattern}”, or its sh:flags, is not valid.", pattern=given)
        ) from None

    def matches(line: str) -> bool:
        if isinstance(term := parse_term(line), Blank):
            return False
        try:
            return pattern.search(term.value, timeout=_PATTERN_SECONDS) is not None
        except TimeoutError:
            raise TimeLimitError(
                Message("The sh:pattern “{pattern}” takes too long. Simplify it.", pattern=given)
            ) from None

    return matches
