"""The one search for things by name: labels, synonyms, identifiers, plurals and small slips."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from acn.display import Display, counted
from acn.errors import QueryFailedError
from acn.language.lexicon import Lexicon
from acn.listed import Listed
from acn.navigation.context import QueryContext
from acn.navigation.matching import (
    Closeness,
    closeness,
    in_singular,
    slips_between,
    without_thirds,
)
from acn.query.relinking import link_by
from acn.query.tree import Description, Is, Matches, Not, Query, Variable, all_of, any_of
from acn.query.typed import MAX_TYPED
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal, can_be_named, split_iri
from acn.schema.labelling import Labelling, path_to_text

_CANDIDATES, _SLIP_CANDIDATES, _NAMES_EACH = 60, 300, 20
_SHORTEST = 2


class Match(NamedTuple):
    """How a thing's name fits a search. As a tuple, the best sorts first."""

    closeness: Closeness
    is_other_name: bool
    slips: int
    other_name: str = ""
    """The synonym or identifier that fits, where the label does not."""


NO_MATCH = Match(Closeness.NONE, False, 0)


@dataclass(frozen=True, slots=True)
class Hit:
    entity: Iri
    name: str
    hint: str
    """The other name that was found, and what tells the entity from its homonyms."""
    match: Match = field(repr=False)


@dataclass(frozen=True, slots=True, repr=False)
class Hits(Listed[Hit]):
    hits: list[Hit]
    more: bool
    """Whether a greater `top` would give more."""

    def to_dict(self) -> dict[str, Any]:
        """A document like that of `/api/names`."""
        names = [{"term": str(h.entity), "text": h.name, "hint": h.hint} for h in self.hits]
        return {"names": names, "more": self.more}

    _COLUMNS = ("name", "entity", "hint")

    def _display(self) -> Display:
        summary = counted(len(self), "hit", exact=not self.more)
        summary += "".join(f", first “{hit.name}”" for hit in self.hits[:1])
        return Display(summary, self._COLUMNS, self._rows(), len(self))

    def _items(self) -> Sequence[Hit]:
        return self.hits

    def _rows(self) -> Iterator[tuple[object, ...]]:
        return ((hit.name, hit.entity, hit.hint) for hit in self.hits)


def best_match(typed: str, label: str, others: Iterable[str] = (), *, slips: bool = False) -> Match:
    def match(name: str, is_other: bool) -> Match:
        fit = closeness(name, typed, slips=slips)
        distance = slips_between(name, typed) if fit == Closeness.SLIP else 0
        return Match(fit, is_other, distance, " ".join(name.split()) * is_other)

    return better_of(match(label, False), *(match(name, True) for name in others))


def better_of(label: Match, *others: Match) -> Match:
    """The best match of a thing's names. It shows no other name if the label holds the text too."""
    best = min([label, *others])
    return best._replace(other_name="") if label.closeness < Closeness.SLIP else best


def found_otherwise(context: QueryContext, typed: str, *, thorough: bool) -> dict[Iri, Match]:
    """The entities that `typed` finds although no label of theirs holds its words, the best first.

    Unless it is `thorough`, slips are not looked for, and an endpoint is asked only for synonyms,
    or for nothing if it is large.
    """
    backend, traits, budget = context.backend, context.traits, context.budget.share(0.4)
    if not (context.named_by and _SHORTEST <= len(typed) <= MAX_TYPED):
        return {}
    if not (thorough or backend.capabilities.has_graph):
        return {} if traits.is_large else _by_synonym(context, typed)
    one = [in_singular(typed)] if in_singular(typed) != fold(typed) else []
    # Without a text index, each search of a large endpoint reads many labels.
    pieces = without_thirds(typed) if thorough and (traits.full_text or not traits.is_large) else []
    searches = [(backend, text) for text in (*one, *pieces)]
    if synonyms := traits.schema.conventions.synonyms:
        by_synonym = context.named_by(Labelling(tuple((each, None) for each in synonyms)))
        searches += [(by_synonym, text) for text in (typed, *one, *pieces * (not traits.is_large))]
    if backend.labelling.choices and not traits.is_large:
        searches.append((context.named_by(Labelling()), " ".join(re.split(r"[:_]", typed))))
    candidates: dict[Iri, None] = {}
    with suppress(QueryFailedError):
        for by, text in (search for search in searches if search[1].strip()):
            most = _SLIP_CANDIDATES if text in pieces else _CANDIDATES
            candidates |= dict.fromkeys(filter(can_be_named, by.search(text, most, budget)))
    return dict(_ranked(context, typed, list(candidates), thorough)[:_CANDIDATES])


def synonym_trials(context: QueryContext, typed: str) -> list[Variable]:
    """Trees with a row if a synonym finds what no label does. They spare an endpoint a request."""
    if context.backend.capabilities.has_graph or context.traits.is_large:
        return []
    links = _having_synonym(context, typed) if _SHORTEST <= len(typed) <= MAX_TYPED else []
    return [Variable(0, all_of([link, Not(Matches(typed))])) for link in links]


def _having_synonym(context: QueryContext, typed: str) -> list[Description]:
    synonyms = context.traits.schema.conventions.synonyms
    return [link_by(path_to_text(each), Variable(1, Matches(typed))) for each in synonyms]


def _by_synonym(context: QueryContext, typed: str) -> dict[Iri, Match]:
    """The entities with a synonym that holds the words of `typed`, in one request."""
    queries = [Query(Variable(0, link)) for link in _having_synonym(context, typed)]
    names = _names_in(context, queries, _NAMES_EACH * _CANDIDATES) if queries else {}
    matches = (
        (entity, best_match(typed, "", (name.value for name in own)))
        for entity, own in names.items()
        if can_be_named(entity)
    )
    return dict(_best_first(matches)[:_CANDIDATES])


def find(context: QueryContext, typed: str, most: int) -> list[Hit]:
    """The entities that typed text may name, the best first."""
    typed = " ".join(typed.split())[:MAX_TYPED]
    if not fold(typed).strip() or not can_be_named(Literal(typed)):
        return []
    iri = context.prefixes.expand(typed)
    if iri and can_be_named(iri) and not context.backend.absent([iri], context.budget):
        matches = {iri: Match(Closeness.WHOLE, False, 0)}
    else:
        labelled = context.backend.search(typed, max(most, _CANDIDATES), context.budget)
        # A label in another language may be the one that fits.
        matches = dict.fromkeys(labelled, Match(Closeness.WITHIN, True, 0))
        matches |= _ranked(context, typed, labelled, False)
        matches |= found_otherwise(context, typed, thorough=False)
        matches = matches or found_otherwise(context, typed, thorough=True)
    labelled_ones = context.backend.labels(matches, (), context.budget).texts
    best = sorted(matches, key=lambda e: (matches[e][0], e not in labelled_ones, matches[e][:3]))[
        :most
    ]
    lexicon = context.lexicon([], best)
    hints = lexicon.hints(best)
    return [
        Hit(
            e,
            lexicon.name(e),
            ", ".join(filter(None, (matches[e].other_name, hints.get(e)))),
            matches[e],
        )
        for e in best
    ]


def _ranked(
    context: QueryContext, typed: str, entities: Sequence[Iri], slips: bool
) -> list[tuple[Iri, Match]]:
    if not entities:
        return []
    lexicon = Lexicon(context.backend.labels(entities, (), context.budget))
    synonyms = other_names(context, entities)
    matches = {
        entity: best_match(
            typed,
            lexicon.name(entity),
            [*(name.value for name in synonyms[entity]), _code(entity)],
            slips=slips,
        )
        for entity in entities
    }
    return _best_first(matches.items())


def _best_first(matches: Iterable[tuple[Iri, Match]]) -> list[tuple[Iri, Match]]:
    fitting = (pair for pair in matches if pair[1].closeness != Closeness.NONE)
    return sorted(fitting, key=lambda pair: pair[1][:3])


def _code(entity: Iri) -> str:
    return split_iri(entity.value)[1].strip("/#")


def other_names(context: QueryContext, entities: Sequence[Iri]) -> Mapping[Iri, list[Literal]]:
    """The synonyms of some entities, and their labels in all languages."""
    properties = [*context.traits.schema.conventions.synonyms, *context.labelling.properties]
    listed = any_of(map(Is, entities))
    queries = [
        Query(Variable(0, all_of([listed, link_by(path_to_text(property), Variable(1))])))
        for property in properties
    ]
    return _names_in(context, queries, _NAMES_EACH * max(len(entities), _CANDIDATES))


def _names_in(
    context: QueryContext, queries: Sequence[Query], most: int
) -> Mapping[Iri, list[Literal]]:
    """From queries whose rows are an entity and a name."""
    names = defaultdict[Iri, list[Literal]](list)
    with suppress(QueryFailedError):
        for reply in context.backend.solutions(queries, most, context.budget.share(0.3)):
            for entity, name in reply.rows:
                if isinstance(entity, Iri) and isinstance(name, Literal):
                    names[entity].append(name)
    return names
