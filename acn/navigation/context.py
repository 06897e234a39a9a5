"""What all the requests for one navigation step share: a backend, a budget and a language."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from acn.backends.backend import Backend
from acn.backends.blanks import BlankFacts
from acn.backends.budget import Budget
from acn.backends.profile import Traits
from acn.backends.requests import Lookalikes, Probes
from acn.language.grammars import Grammar, grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.navigation.unnamed import terms_in, unnamed_among, with_nested_blanks
from acn.query.scope import iris
from acn.query.tree import Query, all_variables
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Cells, Iri, Term
from acn.schema.labelling import Labelling
from acn.sparql.showing import sparql_of, variable_names

_MOST_NESTED = 3


@dataclass(frozen=True, slots=True)
class QueryContext:
    backend: Backend
    budget: Budget
    language: str = "en"
    """The language of our own words, one of `messages.LANGUAGES`. Labels may be in another."""
    hidden: frozenset[Iri] = frozenset()
    """The properties that are not offered or listed."""
    named_by: Callable[[Labelling], Backend] | None = None
    """Gives a backend of the same source that takes other properties for the names of things."""

    @property
    def messages(self) -> Messages:
        return Messages(self.language)

    @property
    def labelling(self) -> Labelling:
        return self.backend.labelling

    @property
    def prefixes(self) -> Prefixes:
        return self.backend.profile.prefixes

    @property
    def traits(self) -> Traits:
        return self.backend.profile.traits

    def sparql(self, query: Query, grammar: Grammar, *, guards: bool = True) -> str:
        """The SPARQL shown to the user. `guards` are needed only against ill-typed values."""
        names = variable_names_of(query, grammar)
        return sparql_of(query, names, self.prefixes, self.labelling, guards=guards)

    def all_rows(self, query: Query) -> Iterator[Cells]:
        return self.backend.all_rows(query, self.budget)

    def lexicon(
        self,
        vocabulary: Iterable[Iri],
        terms: Iterable[Term | None],
        *blanks: BlankFacts,
        lookalikes: Lookalikes | None = None,
        probes: Probes | None = None,
    ) -> Lexicon:
        """A lexicon with labels for `vocabulary`, `terms` and the IRIs that describe `blanks`.

        An event or value node that has an IRI takes further requests, for its values.
        """
        backend, schema = self.backend, self.traits.schema
        nodes = with_nested_blanks(backend, {b: f for each in blanks for b, f in each.items()})
        words, entities = terms_in(nodes.values())
        entities += (term for term in terms if isinstance(term, Iri))
        words += vocabulary
        through = set(words)
        words += (
            n.kind for s, n in schema.conventions.nodes.items() if n.kind and s.property in through
        )
        labels = backend.labels(words, entities, self.budget, lookalikes, probes)
        for _ in range(_MOST_NESTED):
            unlabelled = [iri for iri in entities if iri not in labels.texts and iri not in nodes]
            if not (unnamed := unnamed_among(backend, unlabelled, self.budget)):
                break
            nodes |= (unnamed := with_nested_blanks(backend, unnamed))
            words, entities = terms_in(unnamed.values())
            labels = labels.joined(backend.labels([*words, *entities], (), self.budget))
        return Lexicon(labels, self.prefixes, self.labelling, self.language, schema, nodes)

    @property
    def unlabelled(self) -> Lexicon:
        return Lexicon(prefixes=self.prefixes, language=self.language, schema=self.traits.schema)

    def grammar(self, query: Query) -> Grammar:
        return grammar_of(query, self.lexicon(*iris(query.root)))


def variable_names_of(query: Query, grammar: Grammar) -> dict[int, str]:
    given = {variable.id: variable.name for variable in all_variables(query.root) if variable.name}
    return variable_names(grammar.variables, given)
