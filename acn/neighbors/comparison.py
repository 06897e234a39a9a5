"""Two entities side by side: the values that they share, and those that only one has."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from acn.backends.blanks import blank_facts
from acn.display import Display, counted
from acn.errors import InputError, Message
from acn.language.lexicon import Lexicon
from acn.language.ways import way_heading
from acn.listed import Listed
from acn.navigation.context import QueryContext
from acn.navigation.entity import Section
from acn.navigation.shortcuts import path_text
from acn.navigation.values import (
    Value,
    deprecated_among,
    headings,
    language_rank,
    listed_values,
    opened,
)
from acn.neighbors.compared_facts import Way, compared_facts
from acn.neighbors.concept import Concept
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from acn.neighbors.wording import distinct_labels
from acn.query.property_paths import PredicatePath
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Entity, Iri, Term
from acn.rdf.values import number
from acn.rdf.vocabulary import ALT_LABEL, DESCRIPTION, LABEL
from acn.schema import claims, owl
from acn.schema.conventions import Conventions

SHOWN_VALUES = 12
_NAMES = (LABEL, ALT_LABEL, DESCRIPTION)
"""What a Wikibase says of every item, in hundreds of languages."""
_MOST_SORTED_LOCAL, _MOST_SORTED_REMOTE = 50_000, 1_000
"""The values whose names are fetched to tell which come first in a list that is cut."""


@dataclass(frozen=True, slots=True)
class ComparedValues:
    values: list[Value] = field(repr=False)
    count: int

    def __str__(self) -> str:
        rest = self.count - len(self.values)
        texts = [f"{v.text} ({v.hint})" if v.hint else v.text for v in self.values]
        return ", ".join(texts + [f"{rest:,} more"] * bool(rest))


@dataclass(frozen=True, slots=True)
class ComparedProperty:
    way: Way = field(repr=False)
    text: str
    left: ComparedValues
    shared: ComparedValues
    right: ComparedValues
    section: Section = field(repr=False)

    @property
    def property(self) -> Iri:
        return self.way[0].property


@dataclass(frozen=True, slots=True, repr=False)
class Comparison(Listed[ComparedProperty]):
    entities: tuple[Entity, Entity]
    names: tuple[str, str]
    lines: list[ComparedProperty]
    """A line for each property or way. In each section, those with a shared value come first."""
    complete: bool
    concept: Concept | None = None
    """The smallest group of the first entity's neighbors that holds the second."""

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/compare`."""
        concept = self.concept

        def values(side: ComparedValues) -> dict[str, object]:
            return {"count": side.count, "values": [str(value.term) for value in side.values]}

        sides = [side for line in self.lines for side in (line.left, line.shared, line.right)]

        return {
            "terms": [str(entity) for entity in self.entities],
            "distance": concept and concept.distance,
            "text": concept and concept.text,
            "sparql": concept and concept.sparql,
            "exact": self.complete and bool(concept and concept.exact),
            "more": any(side.count > len(side.values) for side in sides),
            "labels": {str(value.term): value.text for side in sides for value in side.values},
            "facts": [
                {
                    "property": str(line.way[0].property),
                    "inverse": line.way[0].inverse,
                    "path": path_text(line.way),
                    "section": line.section,
                    "text": line.text,
                    "left": values(line.left),
                    "shared": values(line.shared),
                    "right": values(line.right),
                }
                for line in self.lines
            ],
        }

    _COLUMNS = ("text", "property", "left", "shared", "right")

    def _display(self) -> Display:
        rows = ((text, *sides) for text, _, *sides in self._rows())
        shared = sum(line.shared.count for line in self.lines)
        summary = (
            f"{' and '.join(self.names)} share {counted(shared, 'value', exact=self.complete)}"
        )
        notices = [f"Each {self.concept.text}."] if self.concept and self.concept.text else []
        headings = "property", self.names[0], "both", self.names[1]
        return Display(summary, headings, rows, len(self), notices)

    def _items(self) -> Sequence[ComparedProperty]:
        return self.lines

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for line in self.lines:
            yield line.text, line.property, *map(str, (line.left, line.shared, line.right))


def compare_as_neighbors(
    finder: SimilaritySearch,
    entities: Sequence[Entity],
    options: SearchOptions,
    *,
    limit: int,
    seconds: float,
    language: str,
) -> Comparison:
    """The comparison of two entities, with its `concept`."""
    if len(set(entities)) != 2 or len(entities) != 2:
        raise InputError(Message("Give two different entities to compare, each as a term."))
    left, right = entities
    comparison = compare(finder.explorer.context(language), left, right, limit)
    shared = finder.between(left, right, options, Listing(language=language), seconds)
    return replace(comparison, concept=next(iter(shared.detached()), None))


def compare(
    context: QueryContext, left: Entity, right: Entity, limit: int = SHOWN_VALUES
) -> Comparison:
    """`limit` is the most values to list on each side of a line."""
    schema, facts = context.traits.schema, compared_facts(context, left, right)
    parts: dict[Way, list[list[Term]]] = {}
    for way in dict.fromkeys(chain(*facts.sides)):
        one, two = (side.get(way, {}) for side in facts.sides)
        parts[way] = [
            [term for value, term in one.items() if value not in two],
            [term for value, term in one.items() if value in two],
            [term for value, term in two.items() if value not in one],
        ]
    _sort(context, [side for sides in parts.values() for side in sides if len(side) > limit])
    shown = {way: [t for side in sides for t in side[:limit]] for way, sides in parts.items()}
    terms = [left, right, *chain(*shown.values())]
    blanks = blank_facts(context.backend.graph(), terms) or {
        t: facts.blanks[t] for t in terms if isinstance(t, Blank) and t in facts.blanks
    }
    lexicon = context.lexicon((step.property for way in parts for step in way), terms, blanks)
    last = {way: (way[-1].property, way[-1].inverse) for way in parts}
    deprecated = deprecated_among(context, {last[way]: shown[way] for way in parts}, blanks)
    sections = {way: _section(way, parts, schema.conventions) for way in parts}
    main = [way for way in parts if sections[way] != Section.BOOKKEEPING]
    texts = _headings(lexicon, parts) | _headings(lexicon, main)

    def line(way: Way) -> ComparedProperty:
        # Over the whole line, or namesakes on its two sides would look like one shared value.
        values = listed_values(lexicon, shown[way], blanks, lexicon.hints(shown[way]), deprecated)
        values = [opened(value, lexicon, last[way]) for value in values]
        ours, both, theirs = (
            ComparedValues([v for v in values if v.term in listed], len(side))
            for side in parts[way]
            for listed in [set(side[:limit])]
        )
        return ComparedProperty(way, texts[way], ours, both, theirs, sections[way])

    def rank(line: ComparedProperty) -> tuple[object, ...]:
        is_type, place = line.way[0].property == schema.type, list(Section).index(line.section)
        is_one_sided = not ((line.left.count and line.right.count) or line.shared.count)
        order = not line.shared.count, not is_type, is_one_sided, line.way[0].inverse
        # In a Wikibase, the main facts have the oldest properties.
        claim = claims.property_of(line.way[0].property)
        return place, *order, int(claim.id[1:]) if claim else 0, fold(line.text)

    names = distinct_labels(lexicon, [[left, right]], blanks)
    lines = sorted(map(line, parts), key=rank)
    return Comparison((left, right), (names[left], names[right]), lines, facts.complete)


def _sort(context: QueryContext, sides: Sequence[list[Term]]) -> None:
    """Put lists that will be cut in the order in which they are shown, so that none has gaps."""
    backend, iris = context.backend, list[Iri]()
    most = _MOST_SORTED_LOCAL if backend.capabilities.has_graph else _MOST_SORTED_REMOTE
    for side in sorted(sides, key=len):
        if len(iris) + len(side) <= most:
            iris += (term for term in side if isinstance(term, Iri))
    labels = backend.labels(iris, (), context.budget) if iris else None
    lexicon = Lexicon(labels, labelling=context.labelling, language=context.language)

    def rank(term: Term) -> tuple[object, ...]:
        first = isinstance(term, Blank), language_rank(term, lexicon.reader), number(term) or 0
        return *first, fold(lexicon.name(term))

    for side in (side for side in sides if len(side) <= _MOST_SORTED_LOCAL):
        side.sort(key=rank)


def _headings(lexicon: Lexicon, ways: Collection[Way]) -> dict[Way, str]:
    steps = {way: (way[0].property, way[0].inverse) for way in ways if len(way) == 1}
    plain = headings(lexicon, steps.values())
    texts = {way: plain[steps[way]] if way in steps else way_heading(lexicon, way) for way in ways}
    uses = Counter(texts.values())
    return {
        way: f"{text} ({'/'.join(lexicon.address(step.property) for step in way)})"
        if uses[text] > 1 and way not in steps
        else text
        for way, text in texts.items()
    }


def _section(way: Way, ways: Mapping[Way, object], conventions: Conventions) -> Section:
    property, inverse = way[0].property, way[0].inverse
    claim = claims.property_of(property)
    is_restated = (
        claim is not None
        and claim.role == "statement/" * inverse
        and (PredicatePath(claim.as_role("direct/"), inverse),) in ways
    )
    # The unnamed nodes that point here are listed again, as the things that have them.
    is_restated |= len(way) == 1 and any(w[:1] == way and w[1:] and w[1].inverse for w in ways)
    is_own_part = not inverse and property in owl.ENCODING
    is_record = conventions.is_bookkeeping(property) and not is_own_part
    if is_restated or is_record or (conventions.is_wikibase and property in _NAMES):
        return Section.BOOKKEEPING
    return Section.IDENTIFIERS if property in conventions.identifiers else Section.FACTS
