"""The heading for the values that lie at the end of a way through unnamed nodes."""

from collections.abc import Sequence

from acn.language.lexicon import Lexicon
from acn.language.naming import node_noun, way_back_words
from acn.query.property_paths import PredicatePath
from acn.schema.nodes import is_value_property


def way_heading(lexicon: Lexicon, way: Sequence[PredicatePath]) -> str:
    """What the nodes are called, and then the last step, as in "production: carried out by"."""
    *through, last = way
    if through and last.inverse:
        return way_back_words(through[0], last, lexicon)
    if through and (is_value_property(last.property) or last == through[-1]):
        last = through.pop()  # The last node stands for that value.
    nouns = [_noun(lexicon, step) for step in through]
    if last.inverse:
        return ": ".join([*nouns, _noun(lexicon, last)])
    return ": ".join([*nouns, lexicon.words(last.property, is_class=False)])


def _noun(lexicon: Lexicon, step: PredicatePath) -> str:
    if step.inverse and (kind := lexicon.schema.conventions.nodes[step].kind):
        return lexicon.words(kind, is_class=True)
    return lexicon.speech.unquoted(node_noun(step, lexicon))
