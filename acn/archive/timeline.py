"""Changes in words: an entity's history, and what a release did to each entity."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import attrgetter

from acn.archive.changes import Diff, History
from acn.archive.statements import Statement, is_blank
from acn.archive.word_diff import Run, abridged
from acn.backends.blanks import ordered
from acn.fca.context import FormalContext
from acn.fca.diagram import Diagram
from acn.fca.lattice import Lattice
from acn.jobs.deadline import check_deadline
from acn.navigation.context import QueryContext
from acn.navigation.values import headings
from acn.rdf.terms import Blank, Iri, Literal, Term, parse_term, split_iri

_MOST_CONCEPTS = 2_000
_ALIKE_UP_TO = 300
"""Texts that share a prefix of this many characters may look the same on a page."""
_MOST_DETAILS, _MOST_DIFFERENCES, _LONGEST_HINT = 2_000, 3, 200


@dataclass(frozen=True, slots=True)
class Fact:
    statement: Statement
    inverse: bool
    """Whether the entity is the statement's object."""
    heading: str
    value: Term
    text: str
    hint: str
    runs: Sequence[Run] = ()
    """This fact's side of the abridged word diff, if its text was rewritten."""


@dataclass(frozen=True, slots=True)
class VersionStep:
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
    """An entity's history in words.

    `context` must be on the union of all versions, so that removed entities have labels.
    """

    def __init__(self, history: History, context: QueryContext) -> None:
        self.history, entity = history, parse_term(history.entity)
        edges = {statement: _edge(statement, history.entity) for statement, _ in history.facts}
        around = [statement for statement, _ in (*history.details, *history.facts)]
        self._details = _by_blank_subject(around)
        (self.name,), self._facts = _in_words(context, [entity], edges, around)

    def steps(self) -> list[VersionStep]:
        names, steps = self.history.names, []
        for at, diff in self.history.steps():
            added, removed = _contrasted(diff, self._facts, self._details)
            steps.append(VersionStep(names[at], names[at - 1] if at else None, added, removed))
        return steps

    def lattice(self) -> Diagram:
        """The paper's Figure 3: versions are the objects, and the entity's facts the attributes."""
        dated = [(self._facts[statement], held) for statement, held in self.history.own_facts]
        names = [f"{fact.heading}: {fact.text}" for fact, _ in dated]
        context = FormalContext(self.history.names, names, [held for _, held in dated])
        return Diagram.of(Lattice.of(context, limit=_MOST_CONCEPTS))


def changed_things(diff: Diff, context: QueryContext, most: int) -> tuple[list[Changed], int]:
    """The subjects that changed most, and how many there are. `context` is on all versions."""
    every = (*diff.removed, *diff.added)
    inner = {value for _, _, value, _ in every if is_blank(value)}
    sizes = Counter(statement[0] for statement in every if statement[0] not in inner)
    subjects = sorted(sizes, key=lambda subject: (-sizes[subject], subject))[:most]
    listed = set(subjects)
    edges = {change: _edge(change, change[0]) for change in every if change[0] in listed}
    entities = list(map(parse_term, subjects))
    names, facts = _in_words(context, entities, edges, every)
    shown = Diff(*(list(filter(facts.__contains__, side)) for side in (diff.added, diff.removed)))
    added, removed = defaultdict[str, list[Fact]](list), defaultdict[str, list[Fact]](list)
    sides = _contrasted(shown, facts, _by_blank_subject(every))
    for by_subject, side in zip((added, removed), sides, strict=True):
        for fact in side:
            by_subject[fact.statement[0]].append(fact)
    changed = [
        Changed(entity, name, added[subject], removed[subject])
        for subject, entity, name in zip(subjects, entities, names, strict=True)
    ]
    return changed, len(sizes)


def _in_words(
    context: QueryContext,
    entities: Sequence[Term],
    edges: Mapping[Statement, tuple[Iri, bool, Term]],
    around: Iterable[Statement],
) -> tuple[list[str], dict[Statement, Fact]]:
    """The names of the entities, and the facts. `around` describes their blank nodes."""
    values = [*entities, *(value for _, _, value in edges.values())]
    wanted, described = {str(term) for term in values if isinstance(term, Blank)}, defaultdict(list)
    for s, p, o, _ in around:
        if s in wanted:
            described[Blank(s[2:])].append((Iri(p[1:-1]), parse_term(o)))
    blanks = {node: ordered(facts) for node, facts in described.items()}
    keys = dict.fromkeys((property, inverse) for property, inverse, _ in edges.values())
    lexicon = context.lexicon([property for property, _ in keys], values, blanks)
    texts, hints = headings(lexicon, keys), lexicon.hints(values)
    facts = {}
    for statement, (property, inverse, value) in edges.items():
        check_deadline()
        hint = value.language if isinstance(value, Literal) else hints.get(value, "")
        text = lexicon.call(value, blanks)
        facts[statement] = Fact(statement, inverse, texts[property, inverse], value, text, hint)
    return [lexicon.call(entity, blanks) for entity in entities], facts


def _contrasted(
    diff: Diff, facts: Mapping[Statement, Fact], details: Mapping[str, Sequence[Statement]]
) -> list[list[Fact]]:
    """The added facts and the removed facts, worded so that the two lists can be told apart."""
    told: dict[Statement, Fact] = {}
    for old, new, runs in diff.rewritten():
        shown = abridged(runs)
        for statement, other in ((old, "+"), (new, "-")):
            told[statement] = replace(facts[statement], runs=[r for r in shown if r.sign != other])
    added, removed = (
        {_look(facts[statement]): facts[statement] for statement in side if statement not in told}
        for side in (diff.added, diff.removed)
    )
    for side, others in ((diff.added, removed), (diff.removed, added)):
        for fact in (facts[statement] for statement in side if statement not in told):
            if lookalike := others.get(_look(fact)):
                hint = _difference(fact, lookalike, details)[:_LONGEST_HINT]
                told[fact.statement] = replace(fact, hint=hint)
    order = attrgetter("inverse", "heading", "text")
    return [
        sorted((told.get(statement, facts[statement]) for statement in side), key=order)
        for side in (diff.added, diff.removed)
    ]


def _look(fact: Fact) -> tuple[str, ...]:
    subject, _, value, graph = fact.statement
    entity = value if fact.inverse else subject
    return entity, graph, fact.heading, fact.text[:_ALIKE_UP_TO], fact.hint


def _difference(fact: Fact, other: Fact, details: Mapping[str, Sequence[Statement]]) -> str:
    """A hint that tells a fact from another fact with the same words."""
    if fact.statement[1] != other.statement[1]:
        return fact.statement[1]
    if isinstance(fact.value, Literal):
        return f"“{fact.value.value[:40]}”, {split_iri(fact.value.datatype)[1]}"
    if isinstance(fact.value, Iri):
        return str(fact.value)
    extra = _leaves(str(fact.value), details) - _leaves(str(other.value), details)
    # With the same values in another arrangement, only the node's identifier tells them apart.
    return ", ".join(sorted(extra)[:_MOST_DIFFERENCES]) or str(fact.value)


def _leaves(node: str, details: Mapping[str, Sequence[Statement]]) -> Counter[str]:
    """The values that are reached from a blank node through others, each with its property."""
    check_deadline()
    reached, leaves = [node], Counter[str]()
    seen = {node}
    for subject in islice(reached, _MOST_DETAILS):
        for _, predicate, value, _ in details.get(subject, ()):
            if not is_blank(value):
                text = value if value.startswith('"') else split_iri(value[1:-1])[1]
                leaves[f"{split_iri(predicate[1:-1])[1]}: {text.partition('^^<')[0]}"] += 1
            elif value not in seen:
                seen.add(value)
                reached.append(value)
    return leaves


def _by_blank_subject(statements: Iterable[Statement]) -> dict[str, list[Statement]]:
    grouped = defaultdict(list)
    for statement in statements:
        if is_blank(statement[0]):
            grouped[statement[0]].append(statement)
    return grouped


def _edge(statement: Statement, entity: str) -> tuple[Iri, bool, Term]:
    subject, predicate, value, _ = statement
    inverse = subject != entity
    return Iri(predicate[1:-1]), inverse, parse_term(subject if inverse else value)
