"""Searching a large endpoint. No regular expression is tried on every label.

The candidates are the values in the sample, the things that have the typed text as a whole label,
and the hits of the text index, or without one of the first labels. They are matched here.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import pyoxigraph
from pyoxigraph import NamedNode, Quad

from acn.backends.bounded.census import Census
from acn.backends.bounded.edges import chunks, iris_in, nameable
from acn.backends.budget import Budget
from acn.backends.sparql.client import Client
from acn.query.scope import may_be_literal
from acn.query.tree import Description, Variable, all_variables
from acn.rdf.folding import fold, has_words
from acn.rdf.terms import GroundTerm, Iri, Literal, Term, split_iri
from acn.schema.labelling import Labelling
from acn.sparql.algebra import InlineData, Var, literal_for, select
from acn.sparql.compiler.pattern import CandidatePattern, pattern_of
from acn.sparql.compiler.settings import Compiler
from acn.sparql.dialects.oxigraph import OXIGRAPH
from acn.sparql.queries import bounded
from acn.sparql.queries.bounded import TERM, THING
from acn.sparql.queries.text_index import text_hits
from acn.sparql.rewriting import rewritten
from acn.sparql.serializer import Serializer

_LABEL, _POSITION = Iri("urn:x:label"), Var("position")
_MOST_LABELS = 3_000
"""For each chunk of values."""


@dataclass(frozen=True, slots=True)
class Names:
    """All the labels of some things."""

    labels: dict[Term, list[str]]
    is_whole: bool

    def of(self, term: Term) -> list[str]:
        own = split_iri(term.value)[1] if isinstance(term, Iri) else term.value
        return self.labels.get(term) or [own]

    def rank(self, term: Term, typed: str) -> tuple[bool, bool, str]:
        """A key that puts first the names that are, and then those that start with, `typed`."""
        names, wanted = sorted(map(fold, self.of(term))), fold(typed)
        return wanted not in names, not any(name.startswith(wanted) for name in names), names[0]

    def having(self, terms: Sequence[Term], words: str) -> list[Term]:
        return [term for term in terms if any(has_words(name, words) for name in self.of(term))]

    def fitting(
        self, terms: Sequence[Term], description: Description, *, thorough: bool = False
    ) -> set[Term]:
        """The terms that pass a test on a value, as Oxigraph tells on a graph of their labels."""
        compiler = Compiler(OXIGRAPH, Labelling(((_LABEL, None),)), thorough=thorough)
        listed, store = nameable(terms), pyoxigraph.Store()
        store.extend(
            Quad(NamedNode(f"urn:x:{at}"), NamedNode(_LABEL.value), pyoxigraph.Literal(text))
            for at, term in enumerate(listed)
            for text in self.labels.get(term, ())
        )
        # A label's holder has a stand-in, since Oxigraph refuses some IRIs that endpoints give.
        stand_ins = (
            Iri(f"urn:x:{at}") if term in self.labels else term for at, term in enumerate(listed)
        )
        rows = tuple(
            (literal_for(at), term) for at, term in enumerate(stand_ins) if _is_valid(term)
        )
        start = CandidatePattern(0, InlineData((_POSITION, compiler.variable(0)), rows))
        query = select([_POSITION], pattern_of(compiler, Variable(0, description), [0], start))
        passed = store.query(Serializer().query(rewritten(query, OXIGRAPH.rewrites)))
        assert isinstance(passed, pyoxigraph.QuerySolutions)
        return {listed[int(solution[0].value)] for solution in passed}


def _is_valid(term: GroundTerm) -> bool:
    try:
        NamedNode(term.value if isinstance(term, Iri) else term.datatype)
        if isinstance(term, Literal) and term.language:
            pyoxigraph.Literal("", language=term.language)
    except ValueError:
        return False
    return True


def names_of(client: Client, budget: Budget, *groups: Sequence[Term]) -> Names:
    """The labels of some things. Each group is cached apart, for the next keystroke to find."""
    runs = [
        run
        for terms in groups
        for run in chunks([t for t in nameable(terms) if isinstance(t, Iri)])
    ]
    parts = [
        bounded.all_labels(client.labelling, run).cut(_MOST_LABELS)
        for run in runs
        if client.labelling.choices
    ]
    tables, labels = client.batcher.select(parts, budget.deadline), dict[Term, list[str]]()
    for row in (row for table in tables for row in table.rows):
        if isinstance(label := row.get(TERM), Literal) and THING in row:
            labels.setdefault(row[THING], []).append(label.value)
    return Names(labels, all(table.complete and len(table.rows) < _MOST_LABELS for table in tables))


def looked_up(client: Client, text: str, budget: Budget) -> list[Iri]:
    """The candidates that the endpoint can find with bounded work."""
    labelling, limits = client.labelling, budget.limits
    if not labelling.choices:
        return []
    hits = client.traits.full_text and text_hits(client.compiler, THING, text)
    parts = [
        bounded.with_label(labelling, THING, text, limits.bound),
        hits or bounded.with_words(labelling, THING, text, limits.labels_searched),
    ]
    tables = client.batcher.select([part.cut(limits.bound) for part in parts], budget.deadline)
    return iris_in(tables, THING)


def vocabulary_found(client: Client, census: Census, text: str, budget: Budget) -> list[Iri]:
    """The known classes and properties that fit a search, by a label or by their own name."""
    known = list(dict.fromkeys([*census.classes, *census.properties, *census.declared]))
    return [t for t in names_of(client, budget, known).having(known, text) if isinstance(t, Iri)]


def literals_found(client: Client, text: str, budget: Budget) -> list[GroundTerm]:
    """The literals that are `text`, or in which the text index finds its words."""
    hits = client.traits.full_text and text_hits(client.compiler, THING, text, literals=True)
    languages = dict.fromkeys(language for _, language in client.labelling.ranges if language)
    spellings = [Literal(text), *(Literal.tagged(text, language) for language in languages)]
    parts = [*(bounded.occurring(THING, each) for each in spellings), *([hits] if hits else [])]
    tables = client.batcher.select([p.cut(budget.limits.bound) for p in parts], budget.deadline)
    terms = nameable(row.get(THING) for table in tables for row in table.rows)
    return [term for term in terms if isinstance(term, Literal)]


def found_for(
    client: Client, census: Census, root: Variable, variable: int, text: str, budget: Budget
) -> list[Sequence[GroundTerm]]:
    """The candidates for a variable of a tree, in groups. Joins with them are bounded."""
    groups: list[Sequence[GroundTerm]] = [
        looked_up(client, text, budget),
        vocabulary_found(client, census, text, budget),
    ]
    if any(may_be_literal(root, each) for each in all_variables(root) if each.id == variable):
        groups.append(literals_found(client, text, budget))
    return groups
