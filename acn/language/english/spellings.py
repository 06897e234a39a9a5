"""Filters on spelling in English words."""

from acn.language.lexicon import Lexicon
from acn.query.tree import Aspect, Fit, Spelt
from acn.rdf.terms import Iri

_VERBS = {
    Fit.EQUALS: ("is spelt", "is not spelt"),
    Fit.STARTS: ("starts with", "does not start with"),
    Fit.ENDS: ("ends with", "does not end with"),
    Fit.CONTAINS: ("contains", "does not contain"),
    Fit.PATTERN: ("matches the pattern", "does not match the pattern"),
}


def spelling_words(spelt: Spelt, lexicon: Lexicon) -> tuple[str, str, str]:
    """The verb, its negation, and what follows them."""
    if spelt.aspect == Aspect.DATATYPE:
        return "has the datatype", "does not have the datatype", lexicon.address(Iri(spelt.text))
    if spelt.aspect == Aspect.LANGUAGE:
        if spelt.text in ("", "*"):
            return "is", "is not", "in some language" if spelt.text else "in no language"
        return "is in the language", "is not in the language", f"“{spelt.text}”"
    if spelt.fit == Fit.CONTAINS and not spelt.text:
        return "is", "is not", "a text" if spelt.aspect == Aspect.STRING else "an IRI or a literal"
    # Typed filters ignore case, as the search box does, so there it goes without saying.
    is_typed = spelt.aspect == Aspect.LABEL and spelt.fit != Fit.PATTERN
    case = " in any case" if spelt.any_case and not is_typed else ""
    return *_VERBS[spelt.fit], f"“{spelt.text}”{case}"
