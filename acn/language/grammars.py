"""The grammar of each language."""

from acn.language.english.grammar import English
from acn.language.grammar import Grammar
from acn.language.lexicon import Lexicon
from acn.query.tree import Query

__all__ = ["Grammar", "grammar_of"]


def grammar_of(query: Query, lexicon: Lexicon) -> Grammar:
    """Words the parts of a query in the lexicon's language."""
    return English(query, lexicon)
