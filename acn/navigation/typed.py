"""What a place makes of the search box: its readings, and why some text has none."""

from collections.abc import Iterator
from dataclasses import replace

from acn.language.lexicon import Lexicon
from acn.language.messages import Messages, translatable
from acn.navigation.context import QueryContext
from acn.query.focus import Focus
from acn.query.narrowing import Search
from acn.query.tree import Is, Range, conjuncts_at
from acn.query.typed import (
    MAX_TYPED,
    Misreading,
    doubtful_numbers,
    misreading,
    read_filters,
    supersedes,
)
from acn.rdf.values import INTEGER

_CAUSES = {
    Misreading.TOO_LONG: translatable("A search has at most {most} characters."),
    Misreading.NO_BOUND: translatable(
        "A bound needs a number or a date, as in “> 1000” or “> 1 and < 2”, and “{detail}” is none."
    ),
    Misreading.EMPTY_RANGE: translatable(
        "No value is within these bounds: the lower is the higher."
    ),
    Misreading.NEGATION: translatable("To leave out a value, choose it and then click “not”."),
    Misreading.BAD_PATTERN: translatable(
        "This is no valid pattern ({detail}), so it was searched for as plain text."
    ),
}


def search_for(context: QueryContext, typed: str) -> Search:
    text, prefixes = " ".join(typed.split()), context.prefixes
    iri = prefixes.expand(text)
    return Search(text, [Is(iri)] if iri else read_filters(text, prefixes, context.language))


def at_superseded_bound(focus: Focus, search: Search) -> Focus:
    """The focus on the bound of its variable that a typed bound is to replace, if there is one."""
    typed = [reading for reading in search.readings if isinstance(reading, Range)]
    if focus.part is focus.variable and focus.value is None:
        for path, old in conjuncts_at(focus.variable.description, (*focus.path, 0)):
            if isinstance(old, Range) and any(supersedes(new, old) for new in typed):
                return Focus.of(replace(focus.query, focus=path))
    return focus


def remarks_on(typed: str, lexicon: Lexicon, messages: Messages) -> Iterator[str]:
    """How ambiguous numbers were read, and why text is not the filter that it looks like."""
    match misreading(typed, messages.language):
        case Misreading.NO_BOUND, "":
            pass  # It is still being typed.
        case cause, detail:
            yield messages.gettext(_CAUSES[cause], detail=detail[:80], most=MAX_TYPED)
    for text, value in doubtful_numbers(typed, messages.language).items():
        if value.datatype == INTEGER:
            message = translatable("“{text}” was read as the whole number {number}.")
            yield messages.gettext(message, text=text, number=value.value)
        else:
            message = translatable("“{text}” was read as the decimal number {number}.")
            yield messages.gettext(message, text=text, number=lexicon.name(value))
