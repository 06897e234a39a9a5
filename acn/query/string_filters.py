"""String filters: their validation, and their syntax in the search box."""

import re
import warnings

from acn.query.tree import Aspect, Fit, Matches, Part, StringFilter
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Literal, can_be_named

_LONGEST = 1_000
_PATTERN = re.compile(r"/(.+)/(i?)")
_LANGUAGE = r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]+)*"
_TYPED = {
    r'["“](.+)["”]|exactly (.+)': Fit.EQUALS,
    r"\*([^*]+)\*|contains (.+)": Fit.CONTAINS,
    r"([^*]+)\*|start(?:s|ing) with (.+)": Fit.STARTS,
    r"\*([^*]+)|end(?:s|ing) with (.+)": Fit.ENDS,
}


def is_sound(test: StringFilter) -> bool:
    """Whether a string filter is valid, and means the same on every engine."""
    if len(test.text) > _LONGEST or not can_be_named(Literal(test.text)):
        return False
    if test.aspect == Aspect.DATATYPE:
        return test.fit == Fit.EQUALS and not test.any_case and can_be_named(Iri(test.text))
    if test.aspect == Aspect.LANGUAGE:
        form = rf"{_LANGUAGE}|\*" if test.fit == Fit.STARTS else f"(?:{_LANGUAGE})?"
        return test.fit in (Fit.EQUALS, Fit.STARTS) and bool(re.fullmatch(form, test.text))
    return test.fit != Fit.PATTERN or not _fault_in(test.text)


def _fault_in(pattern: str) -> str:
    # SPARQL has no look-around, and not every engine has back-references.
    if refused := re.search(r"\(\?(?!:).?|\\[1-9]", re.sub(r"\\[^1-9]", "x", pattern)):
        return f"{refused[0]} is not allowed"
    try:
        with warnings.catch_warnings(action="ignore"):
            # Python lacks the classes of Unicode, which SPARQL has.
            re.compile(re.sub(r"\\[pP]\{\w+\}", "x", pattern))
    except (re.error, OverflowError, RecursionError) as error:
        return str(error)
    return ""


def pattern_fault(text: str) -> str:
    """If typed text is a regular expression between slashes, what is wrong with it, if anything."""
    return _fault_in(match[1]) if (match := _PATTERN.fullmatch(text)) else ""


def read_string_filter(text: str, prefixes: Prefixes) -> StringFilter | None:
    """The string filter that typed text means: `abc*`, `/regex/i`, `@fr`, `^^xsd:date`."""
    reading = None
    if match := _PATTERN.fullmatch(text):
        reading = StringFilter(Aspect.LABEL, Fit.PATTERN, match[1], bool(match[2]))
    elif re.fullmatch(f"@{_LANGUAGE}", text):
        reading = StringFilter(Aspect.LANGUAGE, Fit.STARTS, text[1:].lower())
    elif text.startswith("^^") and (datatype := prefixes.expand(text[2:])):
        reading = StringFilter(Aspect.DATATYPE, Fit.EQUALS, datatype.value)
    for form, fit in _TYPED.items():
        if not reading and (match := re.fullmatch(form, text, re.IGNORECASE)):
            reading = StringFilter(Aspect.LABEL, fit, match[1] or match[2], any_case=True)
    return reading if reading and is_sound(reading) else None


def is_label_test(part: Part) -> bool:
    return isinstance(part, Matches) or (
        isinstance(part, StringFilter) and part.aspect == Aspect.LABEL
    )
