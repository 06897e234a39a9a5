"""The structure that can still be recognised in a Turtle statement that does not parse."""

import re
from collections.abc import Iterator

from acn.rdf.reading.tokens import Tokens, TurtleToken

_OPENING = ("[", "(", "{|", "<<", "<<(")
_CLOSING = ("]", ")", "|}", ">>", ")>>")
_RUNS = ("(", "<<", "<<("), (")", ">>", ")>>")
_NO_VALUES = (";", ",", ".", "]", ")")


def is_name(token: TurtleToken) -> bool:
    kind, text, _ = token
    return kind == "iri" or (kind == "word" and (":" in text or text == "a"))


def split_statements(tokens: Tokens) -> Iterator[Tokens]:
    """The statements in a run of tokens that lacks the full stops between them.

    A new one starts on a line that is indented no more than the first, with a subject, a
    property and a value. Valid Turtle has three terms in a row only in a list or a quoted triple.
    """
    start = lists = 0
    for index in range(1, len(tokens) - 2):
        before, subject, verb, value = tokens[index - 1 : index + 3]
        lists = max(0, lists + (before.text in _RUNS[0]) - (before.text in _RUNS[1]))
        line, column = subject.where
        is_outdented = line > before.where.line and column <= tokens[start].where.column
        is_continued = verb.where.line == line or verb.where.column > column
        is_triple = is_name(subject) and is_name(verb) and value.text not in _NO_VALUES
        if is_outdented and is_continued and is_triple and not lists:
            yield tokens[start:index]
            start = index
    yield tokens[start:]


def split(tokens: Tokens, mark: str) -> list[Tokens]:
    """The runs of tokens between the marks that stand outside all brackets."""
    parts: list[Tokens] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.text in _OPENING) - (token.text in _CLOSING)
        if token.text == mark and depth == 0:
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if part]


def may_hide_a_subject(clause: Tokens) -> bool:
    """Whether a bad clause may hold a new subject, to which the later clauses would belong."""
    if any(token.kind == "junk" and re.search(r"\.\s|[\[\]{]", token.text) for token in clause):
        return True
    if sum((token.text in _OPENING) - (token.text in _CLOSING) for token in clause):
        return True
    terms = _outermost(clause)
    # A value on its property's line, with more after it, only lacks a semicolon.
    start = 2 if len(terms) > 3 and terms[0].where.line == terms[1].where.line else 0
    threes = zip(terms[start:], terms[start + 1 :], terms[start + 2 :], strict=False)
    return any(
        first.kind != "literal" and first.text != "," and is_name(second) and third.text != ","
        for first, second, third in threes
    )


def may_hide_a_property(value: Tokens) -> bool:
    """Whether a bad value may hold a new property, to which the later values would belong."""
    terms = _outermost(value)
    if any(token.kind == "junk" for token in terms):
        return True
    return len(terms) > 1 and any(token.kind != "literal" for token in terms)


def _outermost(tokens: Tokens) -> Tokens:
    """The tokens outside all brackets, with an opening bracket standing for what it holds."""
    outer, depth = [], 0
    for token in tokens:
        if depth <= 0:
            outer.append(token)
        depth += (token.text in _OPENING) - (token.text in _CLOSING)
    return outer
