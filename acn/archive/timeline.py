"""An entity's history in words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from acn.archive.changes import History
from acn.archive.statements import Statement, is_blank
from acn.fca.context import Context
from acn.fca.diagram import Diagram
from acn.fca.lattice import Lattice
from acn.navigation.blanks import ordered
from acn.navigation.entity import headings
from acn.navigation.inquiry import Inquiry
from acn.rdf.terms import Blank, Iri, Literal, Term, parse_term

_MOST_CONCEPTS = 2_000


@dataclass(frozen=True, slots=True)
class Fact:
    statement: Statement
    inverse: bool
    """Whether the entity is its object."""
    heading: str
    value: Term
    text: str
    hint: str


@dataclass(frozen=True, slots=True)
class Step:
    version: str
    previous: str | None
    added: Sequence[Fact]
    removed: Sequence[Fact]


class Timeline:
    """`inquiry` is on all versions together, so that what has gone still has its label."""

    def __init__(self, history: History, inquiry: Inquiry) -> None:
        self.history, entity = history, parse_term(history.entity)
        edges = {own: _edge(own, history.entity) for own, _ in history.facts}
        described = defaultdict(list)
        for (s, p, o, _), _ in (*history.details, *history.facts):
            if is_blank(s):
                described[Blank(s[2:])].append((Iri(p[1:-1]), parse_term(o)))
        blanks = {node: ordered(facts) for node, facts in described.items()}
        keys = dict.fromkeys((property, inverse) for property, inverse, _ in edges.values())
        values = [entity, *(value for _, _, value in edges.values())]
        lexicon = inquiry.lexicon([property for property, _ in keys], values, blanks)
        texts, hints = headings(lexicon, keys), lexicon.hints(values)
        self.name = lexicon.call(entity, blanks)
        self._facts = {
            own: Fact(
                own,
                inverse,
                texts[property, inverse],
                value,
                lexicon.call(value, blanks),
                value.language if isinstance(value, Literal) else hints.get(value, ""),
            )
            for own, (property, inverse, value) in edges.items()
        }

    def steps(self) -> list[Step]:
        names = self.history.names
        return [
            Step(
                names[at],
                names[at - 1] if at else None,
                self._worded(diff.added),
                self._worded(diff.removed),
            )
            for at, diff in self.history.steps()
        ]

    def lattice(self) -> Diagram:
        """The paper's Figure 3: versions are the objects, and its own facts the attributes."""
        facts = self.history.own_facts
        names = [f"{self._facts[own].heading}: {self._facts[own].text}" for own, _ in facts]
        context = Context(self.history.names, names, [versions for _, versions in facts])
        return Diagram.of(Lattice.of(context, limit=_MOST_CONCEPTS))

    def _worded(self, statements: Sequence[Statement]) -> list[Fact]:
        facts = map(self._facts.__getitem__, statements)
        return sorted(facts, key=lambda fact: (fact.inverse, fact.heading, fact.text))


def _edge(statement: Statement, entity: str) -> tuple[Iri, bool, Term]:
    subject, predicate, value, _ = statement
    inverse = subject != entity
    return Iri(predicate[1:-1]), inverse, parse_term(subject if inverse else value)
