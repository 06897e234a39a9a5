"""The tools `overview` and `search`, which tell what a graph's terms are and how they are used."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain

from acn.backends.requests import EdgePattern
from acn.errors import QueryFailedError
from acn.language.messages import Messages
from acn.navigation.place import NavigationPlace, View
from acn.navigation.search import find
from acn.navigation.suggestion import Kind, NavigationLink
from acn.navigation.values import language_rank
from acn.query.tree import Aspect, Fit, Has, Is, Query, StringFilter, Variable, all_of, any_of
from acn.rdf.terms import Iri, Literal, Term, can_be_named, quoted
from acn.rdf.vocabulary import DESCRIPTION, TYPE
from navigator.mcp.arguments import Overview, Search
from navigator.mcp.call import Call
from navigator.mcp.terms import TermWriter, counted

_Ends = defaultdict[Iri, Counter[Iri | None]]
"""By property, how often each class or datatype was seen at one end. `None` is for no class."""
_SAMPLE, _MOST_KINDS, _MOST_PREFIXES, _EXAMPLE_LENGTH = 20, 3, 8, 60
_WIKIBASE = (
    "Wikibase: wdt:P leads to the best value. p:P leads to a statement, whose value is ps:P and "
    "whose qualifiers are pq:P."
)


def overview(call: Call, _: Overview) -> None:
    catalog, reply, context = call.workspace.catalog, call.reply, call.context
    for name in call.workspace.names:
        title = "" if catalog.title(name) == name else f" ({quoted(catalog.title(name))})"
        role = "source" if name == call.source else "other source"
        reply.add(f"{role}: {quoted(name)}{title}, {catalog.summary(name, Messages('en'))}")
    write, schema = call.writer(), context.traits.schema
    reply.add(*(f"note: {write.quoted(note, 2)}" for note in call.explorer.source.notes[-2:]))
    stated = f"classes are stated by {write.bare(schema.type)}"
    if context.traits.has_subclasses:
        stated += f"; with subclasses, use {write.bare(schema.type)}/{write.bare(schema.subclass)}*"
    reply.add(stated)
    for property, languages in list(context.backend.profile.languages.items())[:3]:
        tags = sorted((tag for tag in languages if tag.isalpha()), key=lambda t: (t != "en", t))
        listed = [f"@{tag}" for tag in tags[:6]] + ["..."] * (len(tags) > 6)
        listed = ["no language tag"] * ("" in languages) + listed
        reply.add(f"labels are in {write.bare(property)} ({', '.join(listed)})")
    if schema.conventions.is_wikibase:
        reply.add(_WIKIBASE)
    if context.traits.has_graphs:
        reply.add("the data has named graphs, and a query reads their union")
    _vocabulary(call, "", classes=40, properties=80)
    call.link("/overview")


def search(call: Call, given: Search) -> None:
    context, window = call.context, call.window("entities", 10)
    hits = find(context, given.text, window.stop + 1) if window.stop else []
    offered = _vocabulary(call, given.text, classes=8, properties=8)
    items = introduced(call, {hit.entity: hit.match.other_name for hit in hits[window]})
    uses = _literals_spelt(call, given.text)
    write = call.writer((property for property, _ in uses), uses.values())
    total = None if len(hits) > window.stop else len(hits)
    call.listing("entities", "entities", items, total)
    items = [
        f"{write.labelled(subject)} {write.labelled(property)} {write.bare(value)}"
        for (property, value), subject in uses.items()
    ][call.window("literals", 5)]
    call.listing("literals", "literals spelt so, each in one of its triples", items, len(uses))
    if not (hits or offered or uses or call.paged):
        call.reply.add(
            f"Nothing was found for {write.quoted(given.text)}. Try one word of it, a synonym or "
            "another language. overview lists the classes and properties."
        )
    call.link("/explore", find=given.text)


def _vocabulary(call: Call, text: str, *, classes: int, properties: int) -> bool:
    """List the classes and properties that fit `text`. Returns whether there are any."""
    windows: dict[Kind, slice] = {
        "class": call.window("classes", classes),
        "property": call.window("properties", properties),
    }
    # Some suggestions are shortcuts, which are not listed here.
    view = View(text, rows=0, suggestions=2 * max(w.stop for w in windows.values()) + 1)
    place = call.explorer.visit(None, view)
    every = {kind: _plain(place, kind) for kind in windows}
    every["property"].pop(TYPE, None)
    kinds, links = (dict(list(every[kind].items())[windows[kind]]) for kind in windows)
    uses = _Uses(call, list(links))
    write = call.writer([*kinds, *links, *uses.classes], uses.examples.values())
    if not place.counts_exact:
        call.reply.add("note: classes and properties come from a sample, and may lack rare ones")

    def total(kind: Kind) -> int | None:
        return None if kind in place.more else len(every[kind])

    items = [f"{write.labelled(iri)} {count_of(link)}" for iri, link in kinds.items()]
    call.listing("classes", "classes, with their instances", items, total("class"))
    items = [
        f"{write.labelled(p)} {count_of(s)}{uses.of(p, write, kinds)}" for p, s in links.items()
    ]
    heading = "properties, with their subjects, sampled classes from -> to ([] is none), an example"
    call.listing("properties", heading, items, total("property"), weight=4)
    return any(every.values())


def _plain(place: NavigationPlace, kind: Kind) -> dict[Iri, NavigationLink]:
    """The suggestions that are one class or one property."""
    return {
        link.term: link
        for link in place.suggestions
        if link.kind == kind and isinstance(link.term, Iri) and link.value == str(link.term)
    }


def count_of(link: NavigationLink) -> str:
    if link.estimate:
        return f"~{link.estimate}"
    return "?" if link.count is None else counted(link.count, link.exact)


def example_among(values: Iterable[Term | None]) -> Term | None:
    """A value to show: in English if there is one, and short."""
    ranked = ((language_rank(v, "en"), len(v.value) > _EXAMPLE_LENGTH, v) for v in values if v)
    return min(ranked, key=lambda each: each[:2], default=(0, 0, None))[2]


class _Uses:
    """What some properties lead from and to, as far as that can be told in a share of the time."""

    def __init__(self, call: Call, properties: Sequence[Iri]) -> None:
        self._from, self._to = _Ends(Counter), _Ends(Counter)
        self._datatypes = _Ends(Counter)
        self.examples: dict[Iri, Term | None] = {}
        backend, budget = call.context.backend, call.context.budget
        if not (properties := list(filter(can_be_named, properties))):
            return
        try:
            patterns = [
                EdgePattern(properties=[p], most=_SAMPLE, is_sample=True) for p in properties
            ]
            for p, edges in zip(
                properties, backend.edges(patterns, budget.share(0.3)), strict=True
            ):
                values = [value for _, _, value in edges.triples]
                self.examples[p] = example_among(values)
                self._datatypes[p].update(Iri(v.datatype) for v in values if isinstance(v, Literal))
            for edge in backend.class_edges([], properties, budget.share(0.5)):
                for ends, kind in ((self._from, edge.subject), (self._to, edge.value)):
                    if kind is None or isinstance(kind, Iri):
                        ends[edge.property][kind] += edge.count
        except QueryFailedError as error:
            call.reply.add(f"note: what the properties lead from and to is missing. {error}")

    @property
    def classes(self) -> list[Iri]:
        counters = (*self._from.values(), *self._to.values())
        return [kind for counts in counters for kind in _main(counts) if kind]

    def of(self, property: Iri, write: TermWriter, listed: Container[Iri]) -> str:
        """The uses in words. The classes that are `listed` elsewhere go without their labels."""
        if not (example := self.examples.get(property)):
            return ""

        def either(kinds: Sequence[Iri | None]) -> str:
            names = (k and (write.bare if k in listed else write.labelled)(k) for k in kinds)
            return "|".join(name or "[]" for name in names) or "?"

        values = _main(self._to[property]) + _main(self._datatypes[property])
        said = f": {either(_main(self._from[property]))} -> {either(values)}"
        return said + shown_example(example, write)


def shown_example(example: Term | None, write: TermWriter) -> str:
    if isinstance(example, Literal) and len(example.value) > _EXAMPLE_LENGTH:
        return f" e.g. {quoted(example.value[:_EXAMPLE_LENGTH])}..."
    if isinstance(example, Iri | Literal):
        return f" e.g. {write.labelled(example)}"
    return " (blank nodes)" if example else ""


def _main(counts: Counter[Iri | None]) -> list[Iri | None]:
    ranked = sorted(counts, key=lambda kind: (-counts[kind], str(kind)))
    return [kind for kind in ranked[:_MOST_KINDS] if counts[kind] * 100 >= counts[ranked[0]]]


def introduced(call: Call, entities: Mapping[Iri, str]) -> list[str]:
    """A line for each entity, with its classes, its description and the remark given for it."""
    context, facts = call.context, defaultdict[Term | None, list[Term | None]](list)
    links = [Has(context.traits.schema.type, Variable(1))]
    if DESCRIPTION in context.backend.profile.used and DESCRIPTION not in context.hidden:
        links.append(Has(DESCRIPTION, Variable(1, StringFilter(Aspect.LANGUAGE, Fit.EQUALS, "en"))))
    if named := [Is(entity) for entity in entities if can_be_named(entity)]:
        queries = [Query(Variable(0, all_of([any_of(named), link]))) for link in links]
        with suppress(QueryFailedError):
            replies = context.backend.solutions(queries, _SAMPLE * len(named), context.budget)
            for entity, value in chain(*(reply.rows for reply in replies)):
                facts[entity].append(value)
    classes = {e: [v for v in facts[e] if isinstance(v, Iri)][:_MOST_KINDS] for e in entities}
    write = call.writer(chain(*classes.values()), entities)

    def line(entity: Iri) -> str:
        kinds = ", ".join(map(write.labelled, classes[entity]))
        texts = [entities[entity], *(v.value for v in facts[entity] if isinstance(v, Literal))]
        remarks = "".join(f" - {write.quoted(text)}" for text in texts[:2] if text)
        return f"{write.labelled(entity)}{' a ' * bool(kinds)}{kinds}{remarks}"

    return list(map(line, entities))


def own_prefixes(call: Call) -> str:
    """A sentence with the prefixes of the source's commonest properties."""
    context = call.context
    parts = filter(None, map(context.prefixes.split, context.backend.profile.used))
    listed = list(dict.fromkeys(f"{prefix}: <{namespace}>" for prefix, namespace, _ in parts))
    return f"The source's properties use {', '.join(listed[:_MOST_PREFIXES])}." * bool(listed)


def _literals_spelt(call: Call, text: str) -> dict[tuple[Iri, Term], Term]:
    """A subject for each property and literal that reads as `text`."""
    context, uses = call.context, dict[tuple[Iri, Term], Term]()
    if can_be_named(Literal(text)):
        with suppress(QueryFailedError):
            spelt = context.backend.spelt_as([text], 5 * _SAMPLE, context.budget.share(0.5))
            for subject, p, value in sorted(spelt.triples, key=lambda t: language_rank(t[2], "en")):
                if p not in context.hidden:
                    uses.setdefault((p, value), subject)
    return uses
