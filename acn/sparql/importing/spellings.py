"""SPARQL's tests on text, language and datatype, as filters on spelling."""

from acn.query.spelling import is_sound
from acn.query.tree import Aspect, Description, Fit, IsEntity, Not, Spelt, all_of
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import STRING
from acn.sparql.importing.parsing import Node, constant, is_variable, name_of, unreadable

_FITS = {
    "Builtin_CONTAINS": Fit.CONTAINS,
    "Builtin_STRSTARTS": Fit.STARTS,
    "Builtin_STRENDS": Fit.ENDS,
    "Builtin_LANGMATCHES": Fit.STARTS,
}
_ASPECTS = {
    "Builtin_STR": Aspect.TEXT,
    "Builtin_LANG": Aspect.LANGUAGE,
    "Builtin_DATATYPE": Aspect.DATATYPE,
}
_CASES = {"Builtin_LCASE": str.lower, "Builtin_UCASE": str.upper}


def spelling(expression: Node, negated: bool) -> tuple[Node, Description] | None:
    """The variable and its description, if the expression is such a test."""
    name, flags = name_of(expression), ""
    if name == "Builtin_REGEX":
        subject, fit, wanted = expression.text, Fit.PATTERN, expression.pattern
        flags = "" if expression.flags is None else _text(expression.flags)
    elif name in _FITS:
        subject, fit, wanted = expression.arg1, _FITS[name], expression.arg2
    elif name == "RelationalExpression" and expression.op in ("=", "!="):
        subject, fit, wanted = expression.expr, Fit.EQUALS, expression.other
        if name_of(wanted) in (*_ASPECTS, *_CASES):
            subject, wanted = wanted, subject
        if name_of(subject) not in (*_ASPECTS, *_CASES):
            return None
        negated ^= expression.op == "!="
    else:
        return None

    if recase := _CASES.get(name_of(subject)):
        subject = subject.arg
    aspect = _ASPECTS.get(name_of(subject), Aspect.STRING)
    variable = subject if aspect == Aspect.STRING else subject.arg
    text = _text(wanted, is_iri=aspect == Aspect.DATATYPE)
    spelt = Spelt(aspect, fit, text, bool(recase or flags))
    is_range = aspect == Aspect.LANGUAGE and fit == Fit.STARTS
    if (
        not (is_variable(variable) and is_sound(spelt))
        or flags not in ("", "i")
        or (recase and (recase(text) != text or fit == Fit.PATTERN))
        or is_range != (name == "Builtin_LANGMATCHES")
    ):
        raise unreadable(f"This test of the text “{text[:60]}”")
    return variable, _negation(spelt) if negated else spelt


def _negation(spelt: Spelt) -> Description:
    """A value of the wrong kind fails the test in SPARQL, and fails its negation too."""
    if spelt.aspect in (Aspect.TEXT, Aspect.STRING):
        return all_of([Spelt(spelt.aspect, Fit.CONTAINS, ""), Not(spelt)])
    return all_of([Not(IsEntity()), Not(spelt)])


def _text(node: Node, *, is_iri: bool = False) -> str:
    term = constant(node)
    if is_iri and isinstance(term, Iri):
        return term.value
    if is_iri or not isinstance(term, Literal) or term.datatype != STRING:
        raise unreadable("A test of text against anything but a plain string")
    return term.value
