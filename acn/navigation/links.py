"""From the index to the suggestions: which insertions to offer, in which words and order."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from acn.language.grammars import Grammar
from acn.language.lexicon import Lexicon
from acn.navigation.blanks import description_of
from acn.navigation.facts import as_fact, is_roundabout, main_properties
from acn.navigation.hierarchy import as_tree, climbed, leads_up
from acn.navigation.index import Index, Search, may_be_denied
from acn.navigation.lists import list_separators
from acn.navigation.suggestion import Kind, Suggestion
from acn.query.edits import Choose, Edit, Insert, apply
from acn.query.focus import Focus
from acn.query.scope import is_empty
from acn.query.tree import (
    Anything,
    Description,
    Has,
    Is,
    Not,
    Noun,
    Position,
    Same,
    Triple,
    conjuncts,
)
from acn.rdf.folding import fold, has_words
from acn.rdf.terms import Blank, Iri, Term, can_be_named, split_iri
from acn.rdf.vocabulary import SUBCLASS

_TRIPLES = {
    Position.SUBJECT: "triple",
    Position.OBJECT: "inverse-triple",
    Position.PREDICATE: "triple-predicate",
}


def most_frequent(counts: Mapping[Iri, int], limit: int) -> list[Iri]:
    """Two more than `limit`: one may be in the query already, and one shows that there are more."""
    return sorted(counts, key=lambda iri: (-counts[iri], iri.value))[: limit + 2]


@dataclass(frozen=True, slots=True)
class Links:
    focus: Focus
    index: Index
    search: Search
    grammar: Grammar
    lexicon: Lexicon
    variables: Mapping[int, str]
    has_rows: bool
    by_name: bool
    limit: int

    def insertions(self) -> dict[Kind, Iterator[Suggestion]]:
        """Of each kind, the suggestions in order. Each is built only when it is asked for."""
        index = self.index
        return {
            "filter": self._filters(),
            "class": self._vocabulary("class", self._classes(), index.typing.instance_of),
            "property": self._vocabulary("property", index.properties, lambda p: Has(p, Noun(0))),
            "inverse": self._vocabulary("inverse", index.inverses, lambda p: Has(p, Noun(0), True)),
            "variable": self._references(),
            "term": self._terms(),
            "operator": self._triples(),
        }

    def _classes(self) -> dict[Iri, int]:
        """An edit finds a repeated `IsA` by itself, but not a repeated link to a class."""
        typing, said = self.index.typing, conjuncts(self.focus.noun.description)
        known = {typing.class_in(part) for part in said if isinstance(part, Has)}
        return {iri: count for iri, count in self.index.classes.items() if iri not in known}

    def _filters(self) -> Iterator[Suggestion]:
        for reading, count in sorted(self.index.filters.items(), key=lambda entry: -entry[1]):
            text = self.grammar.offer(reading)
            yield from self._offer("filter", self.search.text, text, Choose(reading), count)

    def _vocabulary(
        self, kind: Kind, counts: Mapping[Iri, int], description: Callable[[Iri], Description]
    ) -> Iterator[Suggestion]:
        every = self.search.text or self.by_name
        iris = counts if every else most_frequent(counts, self.limit)
        texts = {iri: self.grammar.offer(description(iri)) for iri in iris}
        uses = Counter(texts.values())
        words = {iri: self.lexicon.words(iri, is_class=kind == "class") for iri in texts}
        wanted, index, mains = fold(self.search.text), self.index, set[Iri]()
        shared = min(
            (c for c, n in index.classes.items() if n == index.size), key=str, default=None
        )
        if kind == "property":
            mains = main_properties(
                self.focus, counts, index.classes, index.are_blank, self.lexicon
            )

        def rank(iri: Iri) -> tuple[bool, int, str, bool, str]:
            name = fold(words[iri])
            by_count = 0 if self.by_name else -counts[iri]
            return (
                not self.by_name and name != wanted,
                by_count,
                name,
                is_roundabout(iri),
                iri.value,
            )

        for iri in sorted((iri for iri in texts if self._is_found(iri, texts[iri])), key=rank):
            hint = self.lexicon.address(iri) if uses[texts[iri]] > 1 else ""
            edit = Insert(description(iri))
            for found in self._offer(kind, str(iri), texts[iri], edit, counts[iri], iri, hint):
                if iri in mains:
                    found = replace(found, query=as_fact(self.focus, found.query, shared))
                yield found

    def _is_found(self, iri: Iri, text: str) -> bool:
        if not self.search.text or Is(iri) in self.search.readings:
            return True
        # Leaving out "that", which every clause starts with.
        pronoun = self.lexicon.speech.text("that #relative") + " "
        names = (text.removeprefix(pronoun), self.lexicon.name(iri), split_iri(iri.value)[1])
        return any(has_words(name, self.search.text) for name in names)

    def _references(self) -> Iterator[Suggestion]:
        for noun, count in sorted(self.index.variables.items(), key=lambda entry: -entry[1]):
            text = self.grammar.offer(Same(noun))
            if count and has_words(text, self.search.text):
                yield from self._offer(
                    "variable", self.variables[noun], text, Insert(Same(noun)), count
                )

    def _terms(self) -> Iterator[Suggestion]:
        if self.focus.noun.id in list_separators(self.focus.query):
            return  # Their items may come in another order next time.
        values = self.index.values
        if others := self.index.elsewhere.counts:
            absent = {
                term: 0 for term in others if term not in values.counts and can_be_named(term)
            }
            values = replace(values, counts=values.counts | absent)
        hints = self.lexicon.hints_in_list(values.counts)
        terms = list(values.counts)
        if not self.search.text and not self.by_name and all(isinstance(t, Iri) for t in terms):
            # The source breaks ties by IRI, which spares it a look at every label.
            terms.sort(key=lambda term: (-values.counts[term], fold(self.lexicon.name(term))))
        depths = dict.fromkeys(terms, 0)
        if step := climbed(self.focus):
            # Above a class, blank nodes are the restrictions of OWL.
            terms = [t for t in terms if not (isinstance(t, Blank) and step.property == SUBCLASS)]
            depths = as_tree(terms, values.links, leads_up(step.property))
        for term, depth in depths.items():
            count = values.counts[term]
            if isinstance(term, Blank):
                facts = values.blanks.get(term, ())
                text, description = self.lexicon.describe(facts), description_of(facts)
            else:
                text, description = (
                    self.lexicon.name(term),
                    Is(term) if can_be_named(term) else None,
                )
            if description:
                edit, hint = Choose(description), hints.get(term, "")
                yield from self._offer("term", str(term), text, edit, count, term, hint, depth)

    def _triples(self) -> Iterator[Suggestion]:
        index = self.index
        fits = {
            Position.SUBJECT: bool(index.properties),
            Position.OBJECT: bool(index.inverses),
            Position.PREDICATE: index.has_property,
        }
        for position, name in _TRIPLES.items():
            triple = Triple(position, Noun(0), Noun(1))
            text = self.grammar.offer(triple)
            if fits[position] and has_words(f"{text} {name}", self.search.text):
                yield from self._offer("operator", name, text, Insert(triple), None)

    def _offer(
        self,
        kind: Kind,
        value: str,
        text: str,
        edit: Edit,
        count: int | None,
        term: Term | None = None,
        hint: str = "",
        depth: int = 0,
    ) -> Iterator[Suggestion]:
        if may_be_denied(self.focus):
            safe: bool | None = True
        else:
            safe = None if count == 0 else self._is_safe(kind, edit, count)
            safe = safe and self.focus.is_sheltered
        if safe is not None and (edited := apply(self.focus, edit)):
            exact = self.index.exact
            yield Suggestion(kind, value, text, edited, safe, count, exact, term, hint, depth=depth)

    def _is_safe(self, kind: Kind, edit: Edit, count: int | None) -> bool | None:
        """Whether an insertion is sure to leave a row, or `None` if it is sure to leave none."""
        focus, index = self.focus, self.index
        negations = [above for above in focus.operators if isinstance(above, Not)]
        if not negations:
            return True
        if len(negations) > 1 or (isinstance(edit, Choose) and focus.value):
            return False
        if not is_empty(focus.part):
            # To deny something narrower is to deny less.
            return self.has_rows
        if not (focus.trail[-2] == Not(Anything()) and index.exact and index.size and count):
            return False
        # The insertion is all that the `not` denies: the focus values without it remain.
        if kind == "term":
            is_constant = isinstance(edit, Choose) and isinstance(edit.description, Is)
            some_remain = is_constant and (len(index.values.counts) > 1 or index.values.more)
            none_remain = index.size == 1
        else:
            some_remain, none_remain = (
                count < index.size,
                count == index.size and kind != "variable",
            )
        return None if none_remain and len(focus.operators) == 1 else some_remain


def first(suggestions: Iterable[Suggestion], limit: int) -> tuple[list[Suggestion], bool]:
    """At most `limit` of them, and whether there are more."""
    kept: list[Suggestion] = []
    for suggestion in suggestions:
        if len(kept) == limit:
            return kept, True
        kept.append(suggestion)
    return kept, False
