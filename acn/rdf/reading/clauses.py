"""What can still be told of the structure of a Turtle statement that does not parse."""

import re
from collections.abc import Iterator

from acn.rdf.reading.tokens import TurtleToken

_OPENING = ("[", "(", "{|")
_CLOSING = ("]", ")", "|}")


def is_name(word: TurtleToken) -> bool:
    return word.kind == "iri" or (word.kind == "word" and (":" in word.text or word.text == "a"))


def without_annotations(words: list[TurtleToken]) -> tuple[list[TurtleToken], list[TurtleToken]]:
    """The words outside RDF 1.2 annotations, and the first word of each annotation."""
    marks = [word.text for word in words if word.kind == "star"]
    if marks.count("{|") != marks.count("|}") or "<<" in marks or words[0].kind == "star":
        return words, []
    kept, openings, depth, previous = [], [], 0, ""
    for word in words:
        if depth == 0 and word.text in ("{|", "~"):
            openings.append(word)
        elif depth == 0 and not (previous == "~" and is_name(word)):
            kept.append(word)
        depth += (word.text == "{|") - (word.text == "|}")
        previous = word.text
    return kept, openings


def run_together(words: list[TurtleToken]) -> Iterator[list[TurtleToken]]:
    """Part statements that lack the full stop between them.

    A new one starts on a line that is indented no more than the first, with a subject, a
    property and a value. Valid Turtle has three terms in a row nowhere else but in a list.
    """
    start = lists = 0
    for index in range(1, len(words) - 2):
        before, subject, verb, value = words[index - 1 : index + 3]
        lists = max(0, lists + (before.text == "(") - (before.text == ")"))
        is_outdented = subject.where.column <= words[start].where.column
        if (
            subject.where.line > before.where.line
            and is_outdented
            and not lists
            and is_name(subject)
            and is_name(verb)
            and value.text not in (";", ",", ".", "]", ")")
            and (verb.where.line == subject.where.line or verb.where.column > subject.where.column)
        ):
            yield words[start:index]
            start = index
    yield words[start:]


def split(words: list[TurtleToken], mark: str) -> list[list[TurtleToken]]:
    """The runs of words between the marks that stand outside all brackets."""
    parts: list[list[TurtleToken]] = [[]]
    depth = 0
    for word in words:
        depth += (word.text in _OPENING) - (word.text in _CLOSING)
        if word.text == mark and depth == 0:
            parts.append([])
        else:
            parts[-1].append(word)
    return [part for part in parts if part]


def may_hide_a_subject(clause: list[TurtleToken]) -> bool:
    """Whether the clauses after a bad one could be about something else."""
    if any(word.kind == "junk" and re.search(r"\.\s|[\[\]{]", word.text) for word in clause):
        return True
    if sum((word.text in _OPENING) - (word.text in _CLOSING) for word in clause):
        return True
    terms = _outermost(clause)
    # A value on its property's line, with more after it, only lacks a semicolon.
    start = 2 if len(terms) > 3 and terms[0].where.line == terms[1].where.line else 0
    return any(
        first.kind != "literal" and first.text != "," and is_name(second) and third.text != ","
        for first, second, third in zip(
            terms[start:], terms[start + 1 :], terms[start + 2 :], strict=False
        )
    )


def may_hide_a_property(value: list[TurtleToken]) -> bool:
    """Whether the values after a bad one could belong to another property."""
    terms = _outermost(value)
    if any(word.kind == "junk" for word in terms):
        return True
    return len(terms) > 1 and any(word.kind != "literal" for word in terms)


def _outermost(words: list[TurtleToken]) -> list[TurtleToken]:
    """The words outside all brackets, with an opening bracket standing for what it holds."""
    outer, depth = [], 0
    for word in words:
        if depth <= 0:
            outer.append(word)
        depth += (word.text in _OPENING) - (word.text in _CLOSING)
    return outer
