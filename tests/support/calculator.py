"""Expressions and the order of terms, after sections 15.1 and 17 of SPARQL 1.1 Query.

`None` is an unbound value or an error.
"""

import datetime
import math
import operator
import re
from decimal import Context, Decimal
from fractions import Fraction

from acn.query.expressions import Call, Constant, Placeholder, VariableRef
from acn.rdf.terms import Blank, Iri, Literal

XSD = "http://www.w3.org/2001/XMLSchema#"
STRING, BOOLEAN = XSD + "string", XSD + "boolean"
PROMOTIONS = INTEGER, DECIMAL, FLOAT, DOUBLE = [
    XSD + name for name in ("integer", "decimal", "float", "double")
]
NUMBERS = {*PROMOTIONS, XSD + "int"}
MOMENTS = {XSD + name for name in ("gYear", "gYearMonth", "date", "dateTime")}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
ROUNDINGS = {"FLOOR": math.floor, "CEIL": math.ceil, "ROUND": lambda n: (2 * n + 1) // 2}


class Undecided(Exception):
    """The evaluator gives no answer, as engines may differ."""


class Rough(Literal):
    """A number whose last digits depend on the engine."""


class Jumble(Literal):
    """A list whose order depends on the engine."""


def truth(value):
    return None if value is None else Literal(str(bool(value)).lower(), BOOLEAN)


def has_no_value(term):
    """Whether Python's own parsers refuse a number or a date, of the plain forms that tests use."""
    if not isinstance(term, Literal) or term.datatype not in NUMBERS | MOMENTS:
        return False
    kind, text = term.datatype.removeprefix(XSD), term.value
    if term.datatype in MOMENTS:
        text = re.sub(r"^-|(Z|[+-]\d\d:\d\d)$", "", text)
        text += {"gYear": "-01-01", "gYearMonth": "-01"}.get(kind, "")
        text = "2000" + text[4:] if text.startswith("0000") else text
    read = {"integer": int, "int": int, "dateTime": datetime.datetime.fromisoformat}
    try:
        value = read.get(kind, datetime.date.fromisoformat if term.datatype in MOMENTS else float)(
            text
        )
    except ValueError:
        return True
    return value != value or (kind == "dateTime" and "T" not in text)


def amount(term):
    if not isinstance(term, Literal) or term.datatype not in NUMBERS or has_no_value(term):
        return None
    try:
        return Fraction(term.value)
    except ValueError:
        raise Undecided(term) from None


def numeral(value, datatype=INTEGER, *sources):
    value = Fraction(value)
    digits = Context(prec=30).divide(value.numerator, value.denominator)
    is_rough = datatype in (FLOAT, DOUBLE) or any(isinstance(term, Rough) for term in sources)
    kind = Rough if is_rough or (value * 10**12).denominator > 1 else Literal
    return kind(f"{Decimal.normalize(digits, Context(prec=30)):f}", datatype)


def promoted(terms, least=INTEGER):
    types = [least, *(term.datatype for term in terms if term.datatype in PROMOTIONS)]
    if FLOAT in types:
        raise Undecided("single precision")
    return max(types, key=PROMOTIONS.index)


def exact(term):
    if isinstance(term, Rough | Jumble):
        raise Undecided(term)
    return term


def kind_of(term):
    if not isinstance(term, Literal):
        return type(term)
    if has_no_value(term):
        return "ill-typed"
    return "number" if term.datatype in NUMBERS else term.datatype


def sign(one, two):
    return (one > two) - (one < two)


def compared(one, two):
    """-1, 0 or 1 where `<` applies to two terms."""
    kind = kind_of(one)
    if kind == kind_of(two) == "number":
        if math.isclose(amount(one), amount(two), rel_tol=1e-9, abs_tol=1e-9):
            exact(one), exact(two)
        return sign(amount(one), amount(two))
    if kind == kind_of(two) and kind in (STRING, BOOLEAN):
        return sign(exact(one).value, exact(two).value)
    if kind in MOMENTS and kind_of(two) in MOMENTS:
        shapes = {re.sub(r"\d", "0", term.value) for term in (one, two)}
        if len(shapes) == 1 and re.fullmatch(r"0[-0]*(T[0:]*Z?)?", *shapes):
            return sign(one.value, two.value)
        raise Undecided(one, two)
    return None


def ordered(one, two):
    """-1, 0 or 1, as ORDER BY must have them."""
    ranks = [{type(None): 0, Blank: 1, Iri: 2}.get(type(term), 3) for term in (one, two)]
    if ranks[0] != ranks[1] or (one == two and not isinstance(one, Rough | Jumble)):
        return sign(*ranks)
    found = sign(one.value, two.value) if isinstance(one, Iri) else compared(one, two)
    if found is None:
        raise Undecided(one, two)
    return found


def are_unlike(terms):
    """Oxigraph orders literals of two kinds by their text, which is not transitive."""
    return len({kind_of(term) for term in terms if isinstance(term, Literal)}) > 1


def equal(one, two):
    """With the extension that literals of two known kinds differ."""
    if one is None or two is None:
        return None
    if (order := compared(one, two)) is not None:
        return order == 0
    if one == two or not (isinstance(one, Literal) and isinstance(two, Literal)):
        return one == two
    if has_no_value(one) or has_no_value(two):
        raise Undecided(one, two)
    if any(not term.language and not term.datatype.startswith(XSD) for term in (one, two)):
        raise Undecided(one, two)
    return False


def is_true(term):
    """The effective boolean value."""
    kind = kind_of(term)
    if kind == "number":
        return compared(term, numeral(0)) != 0
    if isinstance(term, Literal) and (term.language or kind == "ill-typed"):
        raise Undecided(term)
    return {BOOLEAN: term == truth(True), STRING: bool(term and term.value)}.get(kind)


def is_text(term):
    return isinstance(term, Literal) and (term.datatype == STRING or bool(term.language))


def any_true(values):
    return True if True in values else None if None in values else False


def negated(value):
    return None if value is None else not value


def has_placeholder(expression):
    return expression == Placeholder() or any(
        map(has_placeholder, getattr(expression, "arguments", ()))
    )


def without_gaps(expression):
    if not isinstance(expression, Call):
        return expression
    given = [part for part in map(without_gaps, expression.arguments) if part != Placeholder()]
    if len(given) == len(expression.arguments):
        return Call(expression.function, tuple(given))
    return given[0] if given else Placeholder()


class Calculator:
    def __init__(self, *, wary):
        self.wary = wary

    def value(self, expression, known):
        match expression:
            case VariableRef(variable):
                return known.get(variable)
            case Constant(term):
                return term
        name, terms = expression.function, [self.value(e, known) for e in expression.arguments]
        match name:
            case "nothing":
                return None
            case "BOUND":
                return truth(terms[0] is not None)
            case "COALESCE":
                return next((term for term in terms if term is not None), None)
            case "IF":
                return {True: terms[1], False: terms[2], None: None}[is_true(terms[0])]
            case "||":
                return truth(any_true([is_true(term) for term in terms]))
            case "&&":
                return truth(negated(any_true([negated(is_true(term)) for term in terms])))
            case "IN":
                return truth(any_true([equal(terms[0], term) for term in terms[1:]]))
        return None if None in terms else self.strict(name, *terms)

    def strict(self, name, *terms):
        first, is_literal = terms and terms[0], bool(terms) and isinstance(terms[0], Literal)
        match name:
            case "!":
                return truth(negated(is_true(first)))
            case "=" | "!=":
                return truth(equal(*terms) == (name == "="))
            case "<" | "<=" | ">" | ">=":
                if any(map(has_no_value, terms)):
                    return None
                order = compared(*terms)
                if order is None and (first == terms[1] or (is_literal and first.language)):
                    raise Undecided(*terms)
                return None if order is None else truth(order in COMPARISONS[name])
            case "sameTerm":
                return truth(exact(first) == exact(terms[1]))
            case "isIRI" | "isBlank" | "isLiteral":
                return truth(isinstance(first, {"I": Iri, "B": Blank, "L": Literal}[name[2]]))
            case "isNumeric":
                return truth(kind_of(first) == "number")
            case "STR":
                return None if isinstance(first, Blank) else Literal(exact(first).value)
            case "LANG":
                return Literal(first.language) if is_literal else None
            case "DATATYPE":
                return Iri(first.datatype) if is_literal else None
            case "YEAR" | "MONTH" | "DAY":
                return _of_moment(name, first)
            case "xsd:integer":
                return _as_integer(first)
            case _ if name in (*ARITHMETIC, *ROUNDINGS, "negative", "ABS"):
                return None if None in map(amount, terms) else self.of_numbers(name, *terms)
            case _ if name in _OF_TEXTS:
                return _of_texts(name, *map(exact, terms)) if all(map(is_text, terms)) else None
        raise Undecided(name)

    def of_numbers(self, name, *terms):
        values = [amount(term) for term in terms]
        datatype = promoted(terms, DECIMAL if name == "/" else INTEGER)
        if name in ROUNDINGS:
            [lower, upper] = [ROUNDINGS[name](values[0] + Fraction(e, 10**9)) for e in (-1, 1)]
            if lower != upper:
                exact(terms[0])
            return numeral(ROUNDINGS[name](values[0]), datatype)
        if name == "/" and not is_true(terms[1]):
            if datatype == DOUBLE:
                raise Undecided("infinity")
            return None
        if self.wary and name in "*/" and any(value % 1 for value in values):
            if 0 in values or any(isinstance(term, Rough) for term in terms):
                raise Undecided(name, *terms)
        result = (ARITHMETIC | {"negative": operator.neg, "ABS": abs})[name](*values)
        if abs(result) > 10**18:
            raise Undecided("overflow")
        return numeral(result, datatype, *terms)


def _of_moment(name, term):
    if kind_of(term) not in MOMENTS:
        return None
    fields = re.match(r"(-?\d+)(?:-(\d\d))?(?:-(\d\d))?", term.value)
    if not fields or not (field := fields[1 + ["YEAR", "MONTH", "DAY"].index(name)]):
        raise Undecided(term)
    return numeral(int(field))


def _as_integer(term):
    if kind_of(term) == "number":
        return numeral(int(amount(exact(term))))
    if kind_of(term) == BOOLEAN:
        return numeral(is_true(term))
    if kind_of(term) == STRING and re.fullmatch(r"[+-]?[0-9]+", exact(term).value):
        return numeral(int(term.value))
    return None


_OF_TEXTS = {
    "STRLEN": len,
    "UCASE": str.upper,
    "LCASE": str.lower,
    "CONCAT": lambda *texts: "".join(texts),
    "CONTAINS": operator.contains,
    "STRSTARTS": str.startswith,
    "STRENDS": str.endswith,
    "STRBEFORE": lambda text, mark: text[: text.index(mark)] if mark in text else None,
    "STRAFTER": lambda text, mark: text[text.index(mark) + len(mark) :] if mark in text else None,
}


def _of_texts(name, first, *others):
    languages = {term.language for term in (first, *others)}
    if name != "CONCAT" and not languages <= {first.language, ""}:
        return None
    result = _OF_TEXTS[name](first.value, *(term.value for term in others))
    if isinstance(result, int):
        return truth(result) if isinstance(result, bool) else numeral(result)
    if result is None or (name == "CONCAT" and len(languages) > 1):
        return Literal(result or "")
    return Literal(result, first.datatype, first.language)
