"""The profile of a class: each property with its coverage, cardinality and kinds of value."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from acn.checking.checker import reach_of
from acn.checking.extents import Extents, Group, Usage, having
from acn.checking.finding import OfSubject, OfValue
from acn.checking.links import class_counts
from acn.checking.literals import Datatypes, of_datatype
from acn.checking.trees import question, with_count
from acn.checking.wording import datatype_words
from acn.display import Display, counted
from acn.errors import InputError, Message
from acn.jobs.deadline import in_time, time_limit
from acn.language.lexicon import Lexicon
from acn.language.notices import in_words
from acn.listed import Listed
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.rewrite import fresh
from acn.query.tree import Anything, Aspect, Description, Fit, Not, Query, StringFilter, Variable
from acn.rdf.coded.arrays import tally
from acn.rdf.terms import Iri, fits_in_link

_MOST_CLASSES = 30
"""The target classes that are listed for a property."""


@dataclass(frozen=True, slots=True)
class Tally:
    """A number of things or of facts. `query` has that many rows, unless a sample was read."""

    count: int
    query: Query = field(repr=False)
    text: str = ""
    term: Iri | str | None = None
    """The datatype, class or language that is counted."""


@dataclass(frozen=True, slots=True)
class PropertyProfile:
    property: Iri
    text: str
    having: Tally
    lacking: Tally
    facts: Tally
    several: Tally
    """The things with more than one value."""
    most: int
    """The most values that a thing has."""
    fullest: Tally
    """The things with that many."""
    datatypes: list[Tally]
    """The facts by the datatype of their value. `rdfs:Resource` stands for an entity."""
    classes: list[Tally]
    languages: list[Tally]


@dataclass(frozen=True, slots=True, repr=False)
class ClassProfile(Listed[PropertyProfile]):
    term: Iri
    instances: Tally
    properties: list[PropertyProfile]
    """Those that most instances have first."""
    exact: bool
    """False if a sample was read, which `notices` describe."""
    notices: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The document of `/api/profile`."""
        return {
            "class": str(self.term),
            **_tally_json(self.instances),
            "exact": self.exact,
            "notices": self.notices,
            "properties": [_property_json(each) for each in self.properties],
        }

    _COLUMNS = ("text", "property", "having", "lacking", "facts", "several", "most")

    def _display(self) -> Display:
        rows = ((text, *counts) for text, _, *counts in self._rows())
        summary = f"{counted(self.instances.count, 'instance', exact=self.exact)} of {self.term}"
        return Display(summary, ("property", *self._COLUMNS[2:]), rows, len(self), self.notices)

    def _items(self) -> Sequence[PropertyProfile]:
        return self.properties

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for p in self.properties:
            counts = (each.count for each in (p.having, p.lacking, p.facts, p.several))
            yield p.text, p.property, *counts, p.most


def profile_class(explorer: Explorer, kind: Iri, *, language: str = "en") -> ClassProfile:
    """The profile of the things that are stated to have a class."""
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        reach = reach_of(explorer, context, kind)
        extents, code = reach.extents, reach.extents.graph.code(kind)
        if code not in extents.instances or code is None:
            raise InputError(Message("Nothing was found to have the class {term}.", term=kind))
        group = extents.group(code, extents.instances[code])
        skipped = {extents.schema.type, *context.hidden}
        usages = [usage for usage in _usages(extents, group) if usage.property not in skipped]
        targets = [_targets(extents, usage) for usage in in_time(usages)]
        named = [kind, *(usage.property for usage in usages), *(k for t in targets for k in t)]
        lexicon, datatypes = context.lexicon(named, []), Datatypes(extents.graph)
        properties = [
            _profile(context, lexicon, datatypes, usage, group, classes)
            for usage, classes in in_time(zip(usages, targets, strict=True))
        ]
        properties.sort(key=lambda each: (-each.having.count, each.text))
        instances = Tally(
            len(group.members),
            Query(Variable(0, fresh(group.description, 1))),
            lexicon.speech.counted(len(group.members), lexicon.class_noun(kind)),
        )
        notices = in_words(reach.notices, context.language)
        return ClassProfile(kind, instances, properties, extents.is_whole, notices)


def _usages(extents: Extents, group: Group) -> Iterator[Usage]:
    for label in extents.graph.holders(group.members):
        if not label & 1 and extents.is_named(label >> 1):
            facts = extents.graph.links(label, group.members)
            yield Usage(group, extents.graph.iri(label >> 1), *facts)


def _targets(extents: Extents, usage: Usage) -> dict[Iri, int]:
    kinds, uses, _ = class_counts(extents, usage.values)
    commonest = np.argsort(-uses, kind="stable")[:_MOST_CLASSES]
    return {extents.graph.iri(int(kinds[at])): int(uses[at]) for at in commonest}


def languages_of(datatypes: Datatypes, usage: Usage) -> Counter[str]:
    names, counts = datatypes.graph.kind_names, np.bincount(datatypes.graph.kinds[usage.values])
    used = (at for at in np.flatnonzero(counts) if names[at][:1] == "@")
    return Counter({names[at][1:]: int(counts[at]) for at in used})


def _profile(
    context: QueryContext,
    lexicon: Lexicon,
    datatypes: Datatypes,
    usage: Usage,
    group: Group,
    classes: dict[Iri, int],
) -> PropertyProfile:
    within: Sequence[Description] = [group.description]
    property, sizes = usage.property, tally(usage.subjects)[1]
    most, schema = int(sizes.max()), context.traits.schema

    def things(count: int, description: Description) -> Tally:
        return Tally(count, question(within, property, OfSubject(description)))

    def facts(count: int, value: Description, text: str, term: Iri | str | None) -> Tally:
        return Tally(count, question(within, property, OfValue(value)), text, term)

    return PropertyProfile(
        property,
        lexicon.words(property, is_class=False),
        things(len(sizes), having(property)),
        things(len(group.members) - len(sizes), Not(having(property))),
        facts(len(usage.values), Anything(), "", None),
        Tally(int(np.count_nonzero(sizes > 1)), with_count(within, property, 2)),
        most,
        Tally(int(np.count_nonzero(sizes == most)), with_count(within, property, most)),
        [
            facts(count, of_datatype(iri), datatype_words(iri, lexicon, context.messages), iri)
            for iri, count in datatypes.counts(usage.values).most_common()
            if fits_in_link(iri)
        ],
        [
            facts(count, schema.instance_of(iri), lexicon.words(iri, is_class=True), iri)
            for iri, count in classes.items()
        ],
        [
            facts(count, StringFilter(Aspect.LANGUAGE, Fit.EQUALS, tag, any_case=True), tag, tag)
            for tag, count in languages_of(datatypes, usage).most_common()
            if "--" not in tag
        ],
    )


def _property_json(profile: PropertyProfile) -> dict[str, object]:
    return {
        "property": str(profile.property),
        "text": profile.text,
        "having": _tally_json(profile.having),
        "lacking": _tally_json(profile.lacking),
        "facts": _tally_json(profile.facts),
        "several": _tally_json(profile.several),
        "most": profile.most,
        "fullest": _tally_json(profile.fullest),
        "datatypes": [_tally_json(tally) for tally in profile.datatypes],
        "classes": [_tally_json(tally) for tally in profile.classes],
        "languages": [_tally_json(tally) for tally in profile.languages],
    }


def _tally_json(tally: Tally) -> dict[str, object]:
    named = {"value": tally.term and str(tally.term), "text": tally.text}
    return {**{k: v for k, v in named.items() if v}, "count": tally.count, "q": encode(tally.query)}
