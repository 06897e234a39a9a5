"""Filters on how a value is spelt: which ones are sound, and how they are typed."""

import re
import warnings

from acn.query.tree import Aspect, Fit, StringFilter
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Literal, can_be_named

_LONGEST = 1_000
_LANGUAGE = r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*"
_TYPED = {
    r'["“](.+)["”]|exactly (.+)': Fit.EQUALS,
    r"\*([^*]+)\*|contains (.+)": Fit.CONTAINS,
    r"([^*]+)\*|start(?:s|ing) with (.+)": Fit.STARTS,
    r"\*([^*]+)|end(?:s|ing) with (.+)": Fit.ENDS,
}


def is_sound(spelt: StringFilter) -> bool:
    """Whether every engine would read it alike."""
    if len(spelt.text) > _LONGEST or not can_be_named(Literal(spelt.text)):
        return False
    if spelt.aspect == Aspect.DATATYPE:
        return spelt.fit == Fit.EQUALS and not spelt.any_case and can_be_named(Iri(spelt.text))
    if spelt.aspect == Aspect.LANGUAGE:
        form = rf"{_LANGUAGE}|\*" if spelt.fit == Fit.STARTS else f"(?:{_LANGUAGE})?"
        return spelt.fit in (Fit.EQUALS, Fit.STARTS) and bool(re.fullmatch(form, spelt.text))
    return spelt.fit != Fit.PATTERN or _is_pattern(spelt.text)


def _is_pattern(text: str) -> bool:
    # SPARQL has no look-around, and not every engine has back-references.
    if re.search(r"\(\?(?!:)|\\[1-9]", re.sub(r"\\[^1-9]", "x", text)):
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            # Python lacks the classes of Unicode, which SPARQL has.
            re.compile(re.sub(r"\\[pP]\{\w+\}", "x", text))
    except (re.error, OverflowError, RecursionError):
        return False
    return True


def read_spelling(text: str, prefixes: Prefixes) -> StringFilter | None:
    found = None
    if match := re.fullmatch(r"/(.+)/(i?)", text):
        found = StringFilter(Aspect.LABEL, Fit.PATTERN, match[1], bool(match[2]))
    elif re.fullmatch(f"@{_LANGUAGE}", text):
        found = StringFilter(Aspect.LANGUAGE, Fit.STARTS, text[1:].lower())
    elif text.startswith("^^") and (datatype := prefixes.expand(text[2:])):
        found = StringFilter(Aspect.DATATYPE, Fit.EQUALS, datatype.value)
    for form, fit in _TYPED.items():
        if not found and (match := re.fullmatch(form, text, re.IGNORECASE)):
            found = StringFilter(Aspect.LABEL, fit, match[1] or match[2], any_case=True)
    return found if found and is_sound(found) else None
