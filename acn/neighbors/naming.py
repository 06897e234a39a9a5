"""The properties, classes and entities that a user names, and those that the data lacks."""

import difflib
from contextlib import suppress
from itertools import chain

from acn.backends.requests import EdgePattern
from acn.errors import AmbiguousNameError, InputError, Message, QueryFailedError, TimeLimitError
from acn.language.notices import Notice, lazy_gettext
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.query.scope import iris
from acn.query.tree import Query
from acn.rdf.folding import fold
from acn.rdf.reading.tabular import NAMES, iri_of
from acn.rdf.terms import Iri, split_iri


def find_iri(explorer: Explorer, text: str) -> Iri:
    if not isinstance(entity := explorer.find(text), Iri):
        raise InputError(
            Message("{entity} is a blank node, which no query can name.", entity=entity)
        )
    return entity


def find_property(explorer: Explorer, text: str) -> Iri:
    """The property that an IRI, a prefixed name, a label or a local name stands for."""
    query_context, text = explorer.context(), text.strip()
    iri = query_context.prefixes.expand(text)
    bare = Iri(iri_of(text)) if NAMES in explorer.source.prefixes.values() else None
    for exact in filter(None, (bare, iri)):
        one_use = EdgePattern(properties=[exact], most=1)
        if query_context.backend.edges([one_use], query_context.budget)[0].triples:
            return exact
    text = split_iri(iri.value)[1] if iri else text
    return _among_offered(explorer, "property", text, iri)


def find_property_or_thing(explorer: Explorer, text: str) -> Iri:
    with suppress(InputError):
        return find_property(explorer, text)
    return find_iri(explorer, text)


def _among_offered(explorer: Explorer, kind: str, text: str, iri: Iri | None) -> Iri:
    """The class or property on the first page that `text` names. `iri` was tried in vain."""
    query_context = explorer.context()
    place = explorer.visit(None, View(rows=0, suggestions=10_000))
    used = [s.term for s in place.suggestions if s.kind == kind and isinstance(s.term, Iri)]
    lexicon = query_context.lexicon(used, [])
    names = {
        property: {split_iri(property.value)[1], lexicon.words(property, is_class=kind == "class")}
        for property in used
    }
    matches = [p for p in used if not iri and fold(text) in map(fold, names[p])]
    if len(matches) == 1:
        return matches[0]
    if matches:
        listed = "".join(f"\n  {property}" for property in matches)
        plural = Message("classes") if kind == "class" else Message("properties")
        raise AmbiguousNameError(
            Message(
                "“{text}” names {count} {plural}. Give the IRI of one:{listed}",
                text=text,
                count=len(matches),
                plural=plural,
                listed=listed,
            ),
            text,
            {str(match): lexicon.address(match) for match in matches},
        )
    nearest = difflib.get_close_matches(text, [split_iri(p.value)[1] for p in used], 5, 0.4)
    advice = (
        Message(" The nearest are: {listed}.", listed=", ".join(dict.fromkeys(nearest)))
        if nearest
        else ""
    )
    noun = Message("class") if kind == "class" else Message("property")
    if not (iri or place.counts_exact):
        raise TimeLimitError(
            Message(
                "Only a sample of {name} could be searched in time, and no {noun} in it is "
                "called “{text}”. Give its IRI.{advice}",
                name=explorer.source.name,
                noun=noun,
                text=text,
                advice=advice,
            )
        )
    shown = iri or f"“{text}”"
    raise InputError(
        Message(
            "No {noun} is called {iri} in {name}.{advice}",
            noun=noun,
            iri=shown,
            name=explorer.source.name,
            advice=advice,
        )
    )


def find_class(explorer: Explorer, text: str) -> Iri:
    """The class that an IRI, a prefixed name, a label or a local name stands for."""
    query_context, text = explorer.context(), text.strip()
    return query_context.prefixes.expand(text) or _among_offered(explorer, "class", text, None)


def unknown_terms(query_context: QueryContext, query: Query) -> list[Notice]:
    """A notice for each IRI of a query that is nowhere in the data, which is mostly a slip."""
    named = list(dict.fromkeys(chain(*iris(query.root))))
    try:
        absent = query_context.backend.absent(named, query_context.budget.share(0.2))
    except QueryFailedError:
        return []
    names = map(query_context.prefixes.shorten, absent)
    return [
        lazy_gettext("{name} is nowhere in the data. Is it spelt right?", name=name)
        for name in names
    ]
