"""The grammar of each language."""

from acn.jobs.deadline import check_deadline
from acn.language.english.grammar import English
from acn.language.grammar import Grammar
from acn.language.lexicon import Lexicon
from acn.language.translated.grammar import Dutch, French, Spanish
from acn.query.tree import Query

__all__ = ["Grammar", "grammar_of"]

_GRAMMARS: dict[str, type[Grammar]] = {"en": English, "fr": French, "es": Spanish, "nl": Dutch}


def grammar_of(query: Query, lexicon: Lexicon) -> Grammar:
    """The grammar that words the parts of a query in the lexicon's language."""
    check_deadline()  # Every long listing words its items here, so this bounds them all.
    return _GRAMMARS[lexicon.speech.code](query, lexicon)
