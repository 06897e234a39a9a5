"""A graph context with relations of any arity, as lines such as `gives(ann, book, bob)`."""

import re

from acn.errors import InputError
from acn.fca.graphs.concepts import FormalGraphContext

_FACT = re.compile(r"([^\s(),;#%][^(),;\t]*+)\s*+\(([^()]*)\)\s*\.?")
_COMMENT = ("#", "%")


def looks_like_facts(text: str) -> bool:
    lines = [line for _, line in _lines(text[:10_000])][:10]
    return 2 * sum(bool(_FACT.fullmatch(line)) for line in lines) > len(lines)


def read_facts(name: str, text: str) -> FormalGraphContext:
    facts = []
    for number, line in _lines(text):
        fact = _FACT.fullmatch(line)
        if not fact or not all(nodes := [node.strip() for node in fact[2].split(",")]):
            raise InputError(
                f"{name}, line {number}: {line[:60]!r} is no fact. Write one a line, as in "
                "gives(ann, book, bob)."
            )
        facts.append((fact[1].rstrip(), nodes))
    return FormalGraphContext.of(facts)


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith(_COMMENT)]
