"""What the small words before a mention say about how it joins the rest."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from acn.asking import english
from acn.asking.english import FUNCTION_WORDS


class Cue(NamedTuple):
    words: frozenset[str] = frozenset()
    is_bare: bool = True
    """Whether the mention follows another with no word between them."""
    is_linked: bool = False
    """Whether a preposition, a possessive or a verb says that two things are related."""
    equates: bool = False
    has: bool = False
    upward: int = 0
    """1 if what follows is where the former is, and -1 if it is what the former holds."""
    is_predicate: bool = False
    """Whether it opens the main clause, which is about the question's first noun."""
    is_and: bool = False
    is_or: bool = False
    is_each: bool = False
    is_by: bool = False
    """Whether what follows may be who made the former."""
    is_both: bool = False
    """Whether "both" has come before, so that "and" offers no choice."""
    opens_with_own: bool = False
    """Whether the question starts so, as in "their capitals"."""
    has_object: bool = False
    """Whether a noun phrase comes after the verb."""

    @property
    def may_ask(self) -> bool:
        """Whether what follows may be one more column."""
        return self.is_and or self.opens_with_own or bool(self.words & {"with", "including"})


def cue_at(
    words: Sequence[str], start: int, passed: Collection[int], unknown: Collection[int]
) -> Cue:
    """`passed` are the positions of operators, and `unknown` those of words with no meaning."""
    first = start
    while first and (words[first - 1] in FUNCTION_WORDS or first - 1 in (*passed, *unknown)):
        if words[first - 1][0].isdigit() and first < start and words[first] in FUNCTION_WORDS:
            break
        first -= 1
    gap = frozenset(words[first:start])
    has = bool(gap & english.POSSESSIVES or gap & {"contain", "contains", "containing"})
    has_verb = any(at in unknown for at in range(first, start))
    is_linked = has or has_verb or bool(gap & english.PREPOSITIONS)
    is_inside = bool(gap & english.INSIDE)
    return Cue(
        gap,
        not gap,
        is_linked,
        bool(gap & english.NAMING or (gap & english.COPULAS and not is_linked)),
        has,
        is_inside - (has and not is_inside),
        bool(gap & english.AUXILIARIES) and not gap & english.RELATIVES,
        bool(gap & {"and", ",", "but", "plus"}),
        bool(gap & {"or", "nor"}),
        bool(gap & english.EACH or gap >= {"for", "every"}),
        "by" in gap,
        "both" in words[:start],
        start == 1 and words[0] in english.OWN,
    )
