"""What the requests of one step share."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.language.grammars import Grammar, grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.navigation.blanks import BlankFacts, named_in
from acn.query.scope import iris
from acn.query.tree import Computed, Noun, Query, nouns, walk
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Term
from acn.schema.labelling import Labelling
from acn.sources.batching import Batcher
from acn.sources.labels import fetch_labels
from acn.sources.profile import Traits
from acn.sources.source import Table
from acn.sparql.fulltext import text_hits
from acn.sparql.pattern import Candidates, Compiler
from acn.sparql.select import select
from acn.sparql.writer import EACH, MARK_EACH, Writer, variable_names

T = TypeVar("T")

SAMPLE = 2_000
"""The solutions that stand in for a pattern whose exact counts take too long."""
_REPEATS = 5


@dataclass(frozen=True, slots=True)
class Inquiry:
    batcher: Batcher
    labelling: Labelling
    prefixes: Prefixes
    deadline: Deadline
    language: str = "en"
    """That of our own words: one of `messages.LANGUAGES`. The labels may be in another."""
    traits: Traits = field(default_factory=Traits)
    hidden: frozenset[Iri] = frozenset()
    """The properties that are not offered or listed."""
    patience: float | None = None
    """The seconds to spend on an exact answer, where a sample is wanted soon. It may be 0."""
    labeller: Batcher | None = None
    """Where labels are looked up, if not in the source."""

    @property
    def messages(self) -> Messages:
        return Messages(self.language)

    @property
    def compiler(self) -> Compiler:
        """For the queries that we send."""
        dialect = self.batcher.dialect
        return Compiler(Writer(None, dialect), self.labelling, stepwise=not dialect.plans_joins)

    def sparql(self, query: Query, grammar: Grammar, *, guards: bool = True) -> str:
        """The query as we show it. It needs no `guards` if it meets no ill-typed value."""
        writer = Writer(self.prefixes, guards=guards)
        return select(Compiler(writer, self.labelling, variables_of(query, grammar)), query)

    def may_meet_ill_typed(self, root: Noun) -> bool:
        """Asking costs an engine some milliseconds, for a long regular expression."""
        is_computed = any(isinstance(part, Computed) for _, part in walk(root))
        return is_computed or not self.traits.is_well_typed

    def exact_or_sampled(self, key: Hashable, fetch: Callable[[bool, Deadline], T]) -> T:
        """`fetch(sampled, deadline)`: exactly if that fits in its share of the time."""
        key = key, self.deadline.seconds  # What one visitor has no time for, another may.
        if self.patience is not None:
            if self.patience and not self.batcher.is_heavy(key):
                with suppress(QueryFailedError):
                    return fetch(False, Deadline.after(min(self.patience, self.deadline.remaining)))
        elif not self.batcher.is_heavy(key):
            try:
                return fetch(False, self.deadline.share(0.4))
            except QueryFailedError:
                sampled = fetch(True, self.deadline.share(0.8))
                self.batcher.mark_heavy(key)
                return sampled
        return fetch(True, self.deadline.share(0.8))

    def hits(self, noun: int, text: str, *, literals: bool = False) -> Candidates | None:
        """What the source's text index finds for a noun, if there is one."""
        compiler, index = self.compiler, self.traits.full_text
        node = compiler.variable(noun)
        found = index and text_hits(
            compiler.writer, index, self.labelling, node, text, literals=literals
        )
        return Candidates(noun, found) if found else None

    def lexicon(
        self, vocabulary: Iterable[Iri], terms: Iterable[Term | None], *blanks: BlankFacts
    ) -> Lexicon:
        """With labels for the IRIs among `terms`, and for those that describe `blanks`."""
        return self.lexicon_and_tables((), vocabulary, terms, *blanks)[0]

    def lexicon_and_tables(
        self,
        parts: Sequence[str],
        vocabulary: Iterable[Iri],
        terms: Iterable[Term | None],
        *blanks: BlankFacts,
    ) -> tuple[Lexicon, list[Table]]:
        """`parts` go in the same request, unless the labels come from another source."""
        labels, tables = fetch_labels(
            self.labeller or self.batcher,
            self.labelling,
            chain(vocabulary, *(named_in(own, classes=True) for own in blanks)),
            chain(
                (term for term in terms if isinstance(term, Iri)),
                *(named_in(own, classes=False) for own in blanks),
            ),
            self.deadline,
            () if self.labeller else parts,
        )
        tables = self.batcher.select(parts, self.deadline) if self.labeller else tables
        return Lexicon(labels, self.prefixes, self.labelling, self.language), tables

    @property
    def unlabelled(self) -> Lexicon:
        return Lexicon(prefixes=self.prefixes, language=self.language)

    def grammar(self, query: Query) -> Grammar:
        return grammar_of(query, self.lexicon(*iris(query.root)))


def variables_of(query: Query, grammar: Grammar) -> dict[int, str]:
    given = {noun.id: noun.name for noun in nouns(query.root) if noun.name}
    return variable_names(grammar.variables, given)


def counting(pattern: str, writer: Writer | None = None) -> str:
    if writer and writer.dialect.shallow:
        return f"SELECT (COUNT({EACH}) AS ?n) WHERE {{ {pattern} {MARK_EACH} }}"
    return f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"


def sample_of(
    compiler: Compiler,
    root: Noun,
    keep: Collection[int],
    most: int | None,
    among: Candidates | None = None,
) -> str:
    """Like `solutions`, but `most` also bounds the work, so there may be more than it finds.

    A limit on distinct values alone is never met where millions of solutions share a few.
    """
    if not most:
        return solutions(compiler, root, keep, None)
    head = " ".join(map(compiler.variable, keep))
    pattern = "\n".join(compiler.pattern(root, keep, among))
    first = f"SELECT {head} WHERE {{\n{pattern}\n}} LIMIT {most * _REPEATS}"
    return f"{{ SELECT DISTINCT {head} WHERE {{ {{ {first} }} }} LIMIT {most} }}"


def solutions(compiler: Compiler, root: Noun, keep: Collection[int], most: int | None) -> str:
    """A subquery for the distinct values of the nouns in `keep`."""
    head = " ".join(map(compiler.variable, keep))
    pattern = "\n".join(compiler.pattern(root, keep))
    end = f" LIMIT {most}" if most else compiler.writer.fence
    return f"{{ SELECT DISTINCT {head} WHERE {{\n{pattern}\n}}{end} }}"
