"""A decision on one proposed triple, and a source's decisions together."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from acn.errors import InputError, Message
from acn.linkkeys.known import SAME_AS
from acn.rdf.terms import GroundTerm, Iri, Literal, Term, can_be_named, parse_term

Fact: TypeAlias = tuple[Iri, Iri, GroundTerm]

VERDICTS = ("accepted", "rejected")
KINDS = ("prediction", "link", "text")
LONGEST_FACT = 50_000


def fact_text(triple: Iterable[Term]) -> str:
    return " ".join(map(str, triple))


def parse_fact(text: str) -> Fact:
    """Read three terms with a space between. A blank node is refused: no other file can name it."""
    match tuple(map(parse_term, text.split(" ", 2))):
        case (Iri(), Iri(), Iri() | Literal()) as fact if all(map(can_be_named, fact)):
            return fact  # type: ignore[return-value]
    raise InputError(
        Message(
            "{text} is no fact. Write two IRIs and a value, as in N-Triples.", text=repr(text[:200])
        )
    )


def can_be_kept(triple: tuple[Term, Term, Term]) -> bool:
    is_named = isinstance(triple[0], Iri) and all(map(can_be_named, triple))
    return is_named and len(fact_text(triple)) <= LONGEST_FACT


def id_of(triple: tuple[Term, Term, Term]) -> str:
    """A name for what a triple says. A link says the same from either end."""
    if triple[1] == SAME_AS:
        triple = min(triple, triple[::-1], key=fact_text)
    return hashlib.sha256(fact_text(triple).encode(errors="replace")).hexdigest()[:20]


@dataclass(frozen=True, slots=True)
class Decision:
    fact: Fact
    verdict: str
    kind: str = "prediction"
    text: str = ""
    """The fact in words, as it was proposed."""
    reason: str = ""
    """The rule or the sentence that it came from."""
    other: str = ""
    """For a link, the name of the source that has its second end."""
    labels: tuple[Fact, ...] = ()
    """The triples that name things which the source does not have."""
    time: str = ""

    def __post_init__(self) -> None:
        for name, value, known in (("verdict", self.verdict, VERDICTS), ("kind", self.kind, KINDS)):
            if value not in known:
                raise InputError(
                    Message(
                        "{name} must be {listed} or {others}, not {text}.",
                        name=name,
                        listed=", ".join(known[:-1]),
                        others=known[-1],
                        text=repr(value[:30]),
                    )
                )

    def as_dict(self) -> dict[str, object]:
        return {
            "fact": fact_text(self.fact),
            "verdict": self.verdict,
            "kind": self.kind,
            "text": self.text,
            "reason": self.reason,
            "other": self.other,
            "labels": list(map(fact_text, self.labels)),
            "time": self.time,
        }


@dataclass(frozen=True)
class Decisions:
    by_id: dict[str, Decision] = field(default_factory=dict)
    """The decisions, oldest first."""

    def __iter__(self) -> Iterator[Decision]:
        return iter(self.by_id.values())

    def __len__(self) -> int:
        return len(self.by_id)

    def on(self, triple: tuple[Term, Term, Term]) -> Decision | None:
        return self.by_id.get(id_of(triple))

    def count(self, verdict: str) -> int:
        return sum(decision.verdict == verdict for decision in self)

    def without(self, fact: Fact) -> "Decisions":
        gone = id_of(fact)
        return Decisions({id: decision for id, decision in self.by_id.items() if id != gone})

    def adding(self, decision: Decision) -> "Decisions":
        return Decisions(self.without(decision.fact).by_id | {id_of(decision.fact): decision})

    def merged(self, other: "Decisions") -> "Decisions":
        """The decisions of both. Where both speak of one fact, the later holds."""
        both = sorted([*other.by_id.items(), *self.by_id.items()], key=lambda item: item[1].time)
        return Decisions(dict(both))

    @cached_property
    def rejected(self) -> frozenset[Fact]:
        """The rejected triples, with each link in both directions."""
        facts = [decision.fact for decision in self if decision.verdict == "rejected"]
        return frozenset([*facts, *((b, SAME_AS, a) for a, b in linked_pairs(facts))])

    def accepted(self) -> list[Fact]:
        """The triples to add to the source, by subject."""
        accepted = (decision for decision in self if decision.verdict == "accepted")
        return sorted({fact for one in accepted for fact in (one.fact, *one.labels)}, key=fact_text)


def linked_pairs(facts: Iterable[Fact]) -> list[tuple[Iri, Iri]]:
    return [(one, other) for one, p, other in facts if p == SAME_AS and isinstance(other, Iri)]
