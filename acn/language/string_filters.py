"""String filters in words."""

from acn.language.lexicon import Lexicon
from acn.query.tree import Aspect, Fit, StringFilter
from acn.rdf.terms import Iri

_VERBS = {
    Fit.EQUALS: "is <not> spelt {0}",
    Fit.STARTS: "starts with {0} || does <not> start with {0}",
    Fit.ENDS: "ends with {0} || does <not> end with {0}",
    Fit.CONTAINS: "contains {0} || does <not> contain {0}",
    Fit.PATTERN: "matches the pattern {0} || does <not> match the pattern {0}",
}


def string_filter_words(test: StringFilter, lexicon: Lexicon) -> tuple[str, str]:
    """The phrase for a string filter, and the text that fills its slot."""
    speech = lexicon.speech
    if test.aspect == Aspect.DATATYPE:
        phrase = "has the datatype {0} || does <not> have the datatype {0}"
        return phrase, lexicon.address(Iri(test.text))
    if test.aspect == Aspect.LANGUAGE:
        if test.text in ("", "*"):
            words = "in some language" if test.text else "in no language"
            return "is <not> {0} #range", speech.text(words)
        return "is <not> in the language {0}", speech.quoted(test.text)
    if test.fit == Fit.CONTAINS and not test.text:
        words = "a text" if test.aspect == Aspect.STRING else "an IRI or a literal"
        return "is <not> {0}", speech.text(words)
    # Typed filters ignore case, as the search box does, so there it goes without saying.
    is_typed = test.aspect == Aspect.LABEL and test.fit != Fit.PATTERN
    words = speech.quoted(test.text)
    if test.any_case and not is_typed:
        words = speech.text("{0} in any case", words)
    return _VERBS[test.fit], words
