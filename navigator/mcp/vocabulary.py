"""The tools `overview` and `search`, which tell what a graph's terms are and how they are used."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

from acn.backends.requests import EdgePattern
from acn.errors import QueryFailedError
from acn.language.messages import Messages
from acn.navigation.place import NavigationPlace, View
from acn.navigation.search import find
from acn.navigation.suggestion import Kind, NavigationLink
from acn.navigation.values import language_rank
from acn.rdf.terms import Iri, Literal, Term, can_be_named, quoted
from acn.rdf.values import STRING
from navigator.mcp.arguments import Overview, Search
from navigator.mcp.call import Call
from navigator.mcp.terms import TermWriter, counted

_SAMPLE, _MOST_KINDS, _EXAMPLE_LENGTH = 20, 3, 60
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
    reply.add(*(f"note: {write.quoted(note, 2)}" for note in call.explorer.source.notes[:3]))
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
    shown = [hit for hit in hits[window] if hit.entity not in offered]
    classes = _classes_of(call, [hit.entity for hit in shown])
    uses = _literals_spelt(call, given.text)
    write = call.writer(
        [*chain(*classes.values()), *(property for property, _ in uses)],
        [*(hit.entity for hit in shown), *chain(*uses.values())],
    )
    items = [
        write.labelled(hit.entity)
        + _prefixed(" a ", map(write.labelled, classes[hit.entity][:_MOST_KINDS]))
        + (f" - {write.quoted(hit.hint)}" if hit.hint else "")
        for hit in shown
    ]
    total = None if len(hits) > window.stop else window.start + len(items)
    call.listing("entities", "entities", items, total)
    items = [
        f"{write.labelled(subjects[0])} {write.labelled(property)} {write.bare(value)}"
        for (property, value), subjects in uses.items()
    ][call.window("literals", 5)]
    call.listing("literals", "literals spelt so, each in one of its triples", items, len(uses))
    if not (hits or offered or uses or call.paged):
        call.reply.add(
            f"Nothing was found for {write.quoted(given.text)}. Try one word of it, a synonym or "
            "another language. overview lists the classes and properties."
        )
    call.link("/explore", find=given.text)


def _vocabulary(call: Call, text: str, *, classes: int, properties: int) -> set[Term | None]:
    """List the classes and properties that fit `text`, and return them."""
    windows: dict[Kind, slice] = {
        "class": call.window("classes", classes),
        "property": call.window("properties", properties),
    }
    # Some suggestions are shortcuts, which are not listed here.
    view = View(text, rows=0, suggestions=2 * max(w.stop for w in windows.values()) + 1)
    place = call.explorer.visit(None, view)
    every = {kind: _plain(place, kind) for kind in windows}
    kinds, links = (dict(list(every[kind].items())[windows[kind]]) for kind in windows)
    uses = _Uses(call, list(links))
    write = call.writer([*kinds, *links, *uses.classes], uses.examples.values())
    if not place.counts_exact:
        call.reply.add("note: classes and properties come from a sample, and may lack rare ones")

    def total(kind: Kind) -> int | None:
        return None if kind in place.more else len(every[kind])

    items = [f"{write.labelled(iri)} {count_of(link)}" for iri, link in kinds.items()]
    call.listing("classes", "classes, with their instances", items, total("class"))
    items = [f"{write.labelled(p)} {count_of(s)}{uses.of(p, write)}" for p, s in links.items()]
    heading = "properties, with their subjects, main classes from -> to, and an example value"
    call.listing("properties", heading, items, total("property"), weight=4)
    return {*every["class"], *every["property"]}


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
        self._from = defaultdict[Iri, Counter[Iri]](Counter)
        self._to = defaultdict[Iri, Counter[Iri]](Counter)
        self._datatypes: dict[Iri, list[Iri]] = {}
        self.examples: dict[Iri, Term | None] = {}
        backend, budget = call.context.backend, call.context.budget
        if not (properties := list(filter(can_be_named, properties))):
            return
        try:
            patterns = [EdgePattern(properties=[p], most=_SAMPLE, is_sample=True) for p in properties]
            for p, edges in zip(properties, backend.edges(patterns, budget.share(0.3)), strict=True):
                values = [value for _, _, value in edges.triples]
                self.examples[p] = example_among(values)
                types = Counter(Iri(v.datatype) for v in values if isinstance(v, Literal))
                self._datatypes[p] = _main(types)
            for edge in backend.class_edges([], properties, budget.share(0.5)):
                for ends, kind in ((self._from, edge.subject), (self._to, edge.value)):
                    if isinstance(kind, Iri):
                        ends[edge.property][kind] += edge.count
        except QueryFailedError as error:
            call.reply.add(f"note: what the properties lead from and to is missing. {error}")

    @property
    def classes(self) -> list[Iri]:
        return [kind for ends in (self._from, self._to) for c in ends.values() for kind in _main(c)]

    def of(self, property: Iri, write: TermWriter) -> str:
        if not (example := self.examples.get(property)):
            return ""
        subjects = "|".join(map(write.labelled, _main(self._from[property]))) or "[]"
        values = _main(self._to[property]) + self._datatypes[property]
        said = f": {subjects} -> {'|'.join(map(write.labelled, values)) or '[]'}"
        return said + shown_example(example, write)


def shown_example(example: Term | None, write: TermWriter) -> str:
    if isinstance(example, Literal) and len(example.value) > _EXAMPLE_LENGTH:
        return f" e.g. {quoted(example.value[:_EXAMPLE_LENGTH])}..."
    if isinstance(example, Iri | Literal):
        return f" e.g. {write.labelled(example)}"
    return " (blank nodes)" if example else ""


def _main(counts: Counter[Iri]) -> list[Iri]:
    return sorted(counts, key=lambda iri: (-counts[iri], iri.value))[:_MOST_KINDS]


def _classes_of(call: Call, entities: Sequence[Iri]) -> dict[Term, list[Iri]]:
    context, classes = call.context, defaultdict[Term, list[Iri]](list)
    if named := list(filter(can_be_named, entities)):
        pattern = EdgePattern(named, [context.traits.schema.type], most=_SAMPLE * len(named))
        with suppress(QueryFailedError):
            for entity, _, kind in context.backend.edges([pattern], context.budget)[0].triples:
                classes[entity] += [kind] if isinstance(kind, Iri) else []
    return classes


def _literals_spelt(call: Call, text: str) -> dict[tuple[Iri, Term], list[Term]]:
    """The subjects of the literals that read as `text`, by property and literal."""
    context, uses = call.context, defaultdict[tuple[Iri, Term], list[Term]](list)
    if can_be_named(Literal(text)):
        with suppress(QueryFailedError):
            spelt = context.backend.spelt_as([text], 5 * _SAMPLE, context.budget.share(0.5))
            for subject, p, value in sorted(spelt.triples, key=lambda t: language_rank(t[2], "en")):
                if p not in context.hidden and not uses[p, value]:
                    uses[p, value].append(subject)
    return uses


def _prefixed(start: str, items: Iterable[str]) -> str:
    return start + listed if (listed := ", ".join(items)) else ""
