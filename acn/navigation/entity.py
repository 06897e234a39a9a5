"""All that is stated about one entity: its classes, and its values for each property."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import chain, starmap
from typing import Any

from acn.backends.blanks import items_of, value_of
from acn.backends.replies import EntityEdges
from acn.display import Display, bounded, counted
from acn.language.lexicon import Lexicon
from acn.language.naming import way_back_words
from acn.listed import Listed
from acn.navigation.blanks import description_of
from acn.navigation.context import QueryContext
from acn.navigation.entity_facts import (
    MOST_ROWS,
    SHOWN_VALUES,
    Annotations,
    Way,
    annotations_of,
    edges_of,
    owners_of,
    restricted_to,
)
from acn.navigation.values import (
    OTHER_LANGUAGES,
    Key,
    Value,
    deprecated_among,
    details_of,
    headings,
    language_rank,
    listed_values,
    opened,
)
from acn.query.edits import query_for
from acn.query.property_paths import ITEMS, PredicatePath, PropertyPath, backwards, sequence
from acn.query.relinking import link_by
from acn.query.tree import Description, Is, Query, Variable
from acn.rdf.folding import fold
from acn.rdf.terms import Entity, Iri, Literal, Term
from acn.rdf.values import STRING, number
from acn.rdf.vocabulary import DESCRIPTION, FIRST, LABEL
from acn.schema import claims, owl
from acn.schema.conventions import Conventions

_MOST_ITEMS, _MANY_LANGUAGES, _LAST = 200, 10, 10**7


class Section(StrEnum):
    """The parts of the page, in order."""

    FACTS = "facts"
    INCOMING = "incoming"
    IDENTIFIERS = "identifiers"
    BOOKKEEPING = "bookkeeping"


@dataclass(frozen=True, slots=True)
class PropertyValues:
    """The values of one property, in one direction."""

    property: Iri
    inverse: bool
    text: str
    values: list[Value] = field(repr=False)
    count: int
    query: Query | None = field(repr=False)
    """The query for all the values, of which `values` may hold only some."""
    exact: bool = True
    """False if `count` is a lower bound."""
    section: Section = Section.FACTS
    is_list: bool = False
    """Whether the values are the items of an RDF list, in its order."""


@dataclass(frozen=True, slots=True, repr=False)
class EntityDescription(Listed[PropertyValues]):
    entity: Entity
    name: str
    classes: list[tuple[Iri, str]]
    statements: list[PropertyValues]
    complete: bool
    query: Query | None
    is_deprecated: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/entity`."""
        values = [value for statement in self.statements for value in statement.values]
        return {
            "term": str(self.entity),
            "label": self.name,
            "classes": [str(iri) for iri, _ in self.classes],
            "facts": [
                {
                    "property": str(statement.property),
                    "inverse": statement.inverse,
                    "text": statement.text,
                    "count": statement.count,
                    "values": [str(value.term) for value in statement.values],
                    "texts": [value.text for value in statement.values],
                    "details": [
                        [
                            {"text": text, "value": str(v.term), "label": v.text}
                            for text, v in value.details
                        ]
                        for value in statement.values
                    ],
                    "references": [[str(r.term) for r in v.references] for v in statement.values],
                    "section": statement.section,
                }
                for statement in self.statements
            ],
            "labels": {str(value.term): value.text for value in values},
            "deprecated": [
                *[str(self.entity)] * self.is_deprecated,
                *dict.fromkeys(str(value.term) for value in values if value.is_deprecated),
            ],
            "exact": self.complete,
        }

    _COLUMNS = ("fact", "property", "inverse", "value", "count")

    def _display(self) -> Display:
        rows = (
            (row.text, bounded(row.count, exact=row.exact), [value.text for value in row.values])
            for row in self.statements
        )
        kinds = ", ".join(noun for _, noun in self.classes)
        facts = counted(sum(row.count for row in self.statements), "fact", exact=self.complete)
        summary = f"{self.name}{f' ({kinds})' * bool(kinds)}, {facts}"
        return Display(summary, ("property", "count", "values"), rows, len(self))

    def _items(self) -> Sequence[PropertyValues]:
        return self.statements

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for row in self.statements:
            for value in row.values:
                yield f"{row.text}: {value.text}", row.property, row.inverse, value.term, row.count


def describe_entity(context: QueryContext, entity: Entity) -> EntityDescription:
    schema = context.traits.schema
    edges = _with_inverses_merged(edges_of(context, entity), schema.conventions)
    annotations = annotations_of(context, entity, list(edges.values))
    restricted = restricted_to(context, entity, list(edges.values))
    owners = owners_of(context, entity, list(edges.values))
    subject = Is(entity) if isinstance(entity, Iri) else description_of(edges.blanks[entity])
    typed = schema.type, False
    classes = [term for term in edges.values.get(typed, ()) if isinstance(term, Iri)]
    said = [fact for statements in annotations.values() for facts in statements for fact in facts]
    lexicon = context.lexicon(
        [
            *classes,
            *(property for property, _ in (*edges.values, *said)),
            *restricted,
            *(back.property for _, back in owners),
        ],
        chain(
            [entity],
            *edges.values.values(),
            (v for _, v in said),
            *(c[:SHOWN_VALUES] for c in (*restricted.values(), *owners.values())),
        ),
        edges.blanks,
    )
    page = _Page(context, lexicon, edges, subject, annotations)
    keys = [key for key, terms in edges.values.items() if key != typed or len(classes) < len(terms)]
    statements = [page.row(key) for key in keys if key[0] not in context.hidden]
    passed = {(first.property, True) for first, _ in owners}
    statements = [
        replace(row, section=Section.BOOKKEEPING)
        if (row.property, row.inverse) in passed
        and row.count
        <= sum(len(things) for way, things in owners.items() if way[0].property == row.property)
        else row
        for row in statements
    ]
    statements += *page.restrictions(restricted), *starmap(page.owners, owners.items())
    nouns = [(iri, lexicon.words(iri, is_class=True)) for iri in classes]
    return EntityDescription(
        entity,
        lexicon.call(entity, edges.blanks),
        sorted(nouns, key=lambda pair: pair[1]),
        sorted(statements, key=page.rank),
        edges.exact,
        query_for(subject) if subject else None,
        claims.DEPRECATED in edges.values.get((claims.RANK, False), ()),
    )


def _with_inverses_merged(edges: EntityEdges, conventions: Conventions) -> EntityEdges:
    """The edges, with each that points to the entity turned into one of its inverse property."""
    values, counts = dict(edges.values), dict(edges.counts)
    for property, inverse in edges.values:
        if inverse and (other := conventions.inverses.get(property)):
            own, turned = values.get((other, False), []), values.pop((property, True))
            both = list(dict.fromkeys([*own, *turned]))
            count = max(counts.get((other, False), 0), counts[property, True], len(both))
            values[other, False], counts[other, False] = both[:SHOWN_VALUES], count
    return replace(edges, values=values, counts=counts)


class _Page:
    def __init__(
        self,
        context: QueryContext,
        lexicon: Lexicon,
        edges: EntityEdges,
        subject: Description | None,
        annotations: Annotations,
    ) -> None:
        self._context, self._lexicon, self._edges = context, lexicon, edges
        self._subject, self._annotations = subject, annotations
        self._entity = subject.term if isinstance(subject, Is) else None
        self._conventions = context.traits.schema.conventions
        self._texts = headings(
            lexicon, [key for key in edges.values if not self._is_bookkeeping(key)]
        )
        self._texts = headings(lexicon, edges.values) | self._texts
        self._deprecated = deprecated_among(context, edges.values, edges.blanks)

    def row(self, key: Key) -> PropertyValues:
        lexicon, edges, step = self._lexicon, self._edges, PredicatePath(*key)
        terms, count = edges.values[key], edges.counts[key]
        path = self._conventions.relation(step)
        may_be_more = (not edges.exact and self._context.traits.is_large) or path != step
        exact = len(terms) < SHOWN_VALUES or not may_be_more
        row = PropertyValues(
            *key, self._texts[key], [], count, self._query(path), exact, self._section(key)
        )
        if (
            not key[1]
            and len(terms) == 1
            and value_of(cell := lexicon.nodes.get(terms[0], ()), FIRST)
        ):
            items, is_whole = items_of(cell, lexicon.nodes, _MOST_ITEMS)
            values = [
                opened(
                    Value(
                        t,
                        lexicon.describe(lexicon.nodes[t])
                        if t in lexicon.nodes
                        else lexicon.name(t),
                    ),
                    lexicon,
                    key,
                )
                for t in items
            ]
            query = self._query(sequence(step, ITEMS))
            return replace(
                row, values=values, count=len(items), query=query, exact=is_whole, is_list=True
            )
        values = self._values(key, terms)
        if len({term.language for term in terms if isinstance(term, Literal)}) > _MANY_LANGUAGES:
            values = [
                v for v in values if language_rank(v.term, lexicon.reader) < OTHER_LANGUAGES
            ] or values
        if claims.role_of(key[0]) == "direct/" and row.section == Section.FACTS:
            values = list(self._as_stated(key[0], values))
        return replace(row, values=values)

    def restrictions(self, restricted: Mapping[Iri, Sequence[Term]]) -> Iterator[PropertyValues]:
        texts = headings(self._lexicon, [(property, True) for property in restricted])
        for property, classes in restricted.items():
            values = self._values((property, True), classes[:SHOWN_VALUES])
            query = self._query(self._conventions.restrictions.of(property, True).path())
            text = texts[property, True]
            yield PropertyValues(
                property, True, text, values, len(classes), query, section=Section.INCOMING
            )

    def owners(self, way: Way, things: Sequence[Term]) -> PropertyValues:
        key, text = (way[0].property, True), way_back_words(*way, self._lexicon)
        values, query = self._values(key, things[:SHOWN_VALUES]), self._query(sequence(*way))
        exact = len(things) < MOST_ROWS
        return PropertyValues(*key, text, values, len(things), query, exact, Section.INCOMING)

    def rank(self, row: PropertyValues) -> tuple[object, ...]:
        """In a Wikibase, the main facts have the oldest properties. Texts and links follow."""
        claim, first = claims.property_of(row.property), next((v.term for v in row.values), None)
        age = 0
        if (
            self._conventions.is_wikibase
            and row.section == Section.FACTS
            and row.property != DESCRIPTION
        ):
            is_text = isinstance(first, Literal) and (
                first.datatype == STRING or bool(first.language)
            )
            is_link = isinstance(first, Iri) and "/entity/" not in first.value
            age = (int(claim.id[1:]) if claim else _LAST) + _LAST * (is_text or is_link)
        return list(Section).index(row.section), row.inverse, age, fold(row.text)

    def _query(self, path: PropertyPath) -> Query | None:
        return (
            query_for(link_by(backwards(path), Variable(0, self._subject)))
            if self._subject
            else None
        )

    def _values(self, key: Key, terms: Sequence[Term]) -> list[Value]:
        lexicon = self._lexicon
        hints = lexicon.hints_in_list(terms)
        hints |= {t: t.language for t in terms if isinstance(t, Literal) and not hints.get(t)}
        values = []
        for value in listed_values(lexicon, terms, self._edges.blanks, hints, self._deprecated):
            statements = () if key[1] else self._annotations.get((key[0], value.term), ())
            qualifiers = details_of([*chain(*statements)], lexicon)
            value = opened(value, lexicon, key, self._entity)
            values.append(replace(value, details=value.details + qualifiers))
        return values

    def _as_stated(self, direct: Iri, values: Sequence[Value]) -> Iterator[Value]:
        """The values of a direct claim as its statements give them, then those of a lower rank."""
        claim = claims.property_of(direct)
        key = claim.as_role("") if claim else direct, False
        stated = [
            v for v in self._values(key, self._edges.values.get(key, [])) if not v.is_deprecated
        ]
        lower = self._context.messages.gettext("not the preferred value")
        for value in values:
            own = [each for each in stated if each.lead and _is_same(each.lead.term, value.term)]
            stated = [each for each in stated if each not in own]
            yield from [
                replace(s, term=value.term, text=s.lead.text, lead=None) for s in own if s.lead
            ] or [value]
        for each in (each for each in stated if each.lead and each.lead.term != each.term):
            yield replace(
                each.lead or each, hint=lower, details=each.details, references=each.references
            )

    def _section(self, key: Key) -> Section:
        if self._is_bookkeeping(key):
            return Section.BOOKKEEPING
        if key[0] in self._conventions.identifiers:
            return Section.IDENTIFIERS
        return Section.INCOMING if key[1] else Section.FACTS

    def _is_bookkeeping(self, key: Key) -> bool:
        (property, inverse), values = key, self._edges.values
        if claim := claims.property_of(property):
            is_restated = claim.role in ("", "statement/") and inverse == bool(claim.role)
            if is_restated and (claim.as_role("direct/"), inverse) in values:
                return True
        if self._conventions.is_wikibase and property == LABEL:
            return True
        if inverse and any(
            property == each.subject for each in self._conventions.reifications.values()
        ):
            # A statement about a triple that is not asserted is shown nowhere else.
            return all(value in values.get((p, False), ()) for p, value in self._annotations)
        is_own_part = not inverse and property in owl.ENCODING
        return self._conventions.is_bookkeeping(property) and not is_own_part


def _is_same(one: Term, other: Term) -> bool:
    return one == other or (number(one) is not None and number(one) == number(other))
