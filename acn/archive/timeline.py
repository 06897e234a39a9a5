"""Changes in words: an entity's history, and what a release did to each entity."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from acn.archive.changes import Diff, History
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


@dataclass(frozen=True, slots=True)
class Changed:
    entity: Term
    name: str
    added: Sequence[Fact]
    removed: Sequence[Fact]


class Timeline:
    """`inquiry` is on all versions together, so that what has gone still has its label."""

    def __init__(self, history: History, inquiry: Inquiry) -> None:
        self.history, entity = history, parse_term(history.entity)
        edges = {own: _edge(own, history.entity) for own, _ in history.facts}
        around = (own for own, _ in (*history.details, *history.facts))
        (self.name,), self._facts = _in_words(inquiry, [entity], edges, around)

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
        return _in_order(map(self._facts.__getitem__, statements))


def changed_things(diff: Diff, inquiry: Inquiry, most: int) -> tuple[list[Changed], int]:
    """The subjects that changed most, and how many there are. `inquiry` is on all versions."""
    every = (*diff.removed, *diff.added)
    inner = {value for _, _, value, _ in every if is_blank(value)}
    sizes = Counter(own[0] for own in every if own[0] not in inner)
    subjects = sorted(sizes, key=lambda subject: (-sizes[subject], subject))[:most]
    listed = set(subjects)
    edges = {own: _edge(own, own[0]) for own in every if own[0] in listed}
    entities = list(map(parse_term, subjects))
    names, facts = _in_words(inquiry, entities, edges, every)

    def by_subject(statements: Sequence[Statement]) -> dict[str, list[Fact]]:
        found: dict[str, list[Fact]] = {subject: [] for subject in subjects}
        for fact in _in_order(facts[own] for own in statements if own in facts):
            found[fact.statement[0]].append(fact)
        return found

    added, removed = by_subject(diff.added), by_subject(diff.removed)
    return [
        Changed(entity, name, added[subject], removed[subject])
        for subject, entity, name in zip(subjects, entities, names, strict=True)
    ], len(sizes)


def _in_words(
    inquiry: Inquiry,
    entities: Sequence[Term],
    edges: Mapping[Statement, tuple[Iri, bool, Term]],
    around: Iterable[Statement],
) -> tuple[list[str], dict[Statement, Fact]]:
    """The names of the entities, and the facts. `around` describes their blank nodes."""
    values = [*entities, *(value for _, _, value in edges.values())]
    wanted, described = {str(own) for own in values if isinstance(own, Blank)}, defaultdict(list)
    for s, p, o, _ in around:
        if s in wanted:
            described[Blank(s[2:])].append((Iri(p[1:-1]), parse_term(o)))
    blanks = {node: ordered(facts) for node, facts in described.items()}
    keys = dict.fromkeys((property, inverse) for property, inverse, _ in edges.values())
    lexicon = inquiry.lexicon([property for property, _ in keys], values, blanks)
    texts, hints = headings(lexicon, keys), lexicon.hints(values)
    return [lexicon.call(entity, blanks) for entity in entities], {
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


def _in_order(facts: Iterable[Fact]) -> list[Fact]:
    return sorted(facts, key=lambda fact: (fact.inverse, fact.heading, fact.text))


def _edge(statement: Statement, entity: str) -> tuple[Iri, bool, Term]:
    subject, predicate, value, _ = statement
    inverse = subject != entity
    return Iri(predicate[1:-1]), inverse, parse_term(subject if inverse else value)
