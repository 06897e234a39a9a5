"""What a question is read against: a source's class graph, its hierarchy and its names."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from acn.asking.class_graph import ClassGraph, Kinds, Step, united
from acn.asking.english import AGENTS, AUTHORS, NO_AGENTS, PLACES, UPWARD
from acn.asking.vocabulary import Vocabulary
from acn.asking.words import lemma, texts_of
from acn.backends.cache import Cache, Region
from acn.backends.connection import REMOTE_SECONDS
from acn.backends.requests import EdgePattern, Facets
from acn.language.english.nouns import common_noun
from acn.language.lexicon import SPEECHES
from acn.language.speech import NounForm, VerbForm
from acn.navigation.context import QueryContext
from acn.navigation.search import other_names
from acn.query.focus import Focus
from acn.query.tree import Along, Description, Is, Query, Variable
from acn.rdf.terms import Iri, can_be_named, split_iri
from acn.schema import owl


class _Bounds(NamedTuple):
    classes: int
    properties: int
    levels: int
    """Of superclasses."""


_LOCAL, _REMOTE, _LARGE = _Bounds(2_000, 2_000, 10), _Bounds(60, 100, 6), _Bounds(25, 50, 1)


@dataclass(frozen=True, eq=False)
class Survey:
    graph: ClassGraph
    vocabulary: Vocabulary
    classes: Mapping[Iri, Kinds]
    """Each class with the kinds of its instances, which may all be in subclasses."""
    forms: Mapping[Iri, NounForm | VerbForm]
    upward: Mapping[Step, int]
    """1 for a step from a thing to where it is, and -1 for one to what it holds."""
    authorship: Collection[Step]
    """The steps from a thing to who made or owns it."""
    places: Kinds
    agents: Kinds
    is_large: bool

    def instance_of(self, kind: Iri) -> Description:
        schema = self.graph.schema
        if self.is_large or self.classes.get(kind, 0) in (0, self.graph.kind(kind)):
            return schema.instance_of(kind)
        return Along(schema.kinds, Variable(0, Is(kind), hidden=True))


def survey_of(
    context: QueryContext,
    cache: Cache,
    classes: Collection[Iri] = (),
    properties: Collection[Iri] = (),
) -> Survey:
    """The survey of the most used classes and properties, and of those that are given."""
    capabilities = context.backend.capabilities
    kept = Region[Survey](cache, "surveys", 1e9 if capabilities.has_graph else REMOTE_SECONDS)
    key = context.labelling, context.hidden, frozenset(classes), frozenset(properties)
    if not (survey := kept.get(key)):
        survey = _surveyed(context, classes, properties)
        kept.put(key, survey, 50_000)
    return survey


def is_left_out(context: QueryContext, iri: Iri) -> bool:
    """Whether a class or a property is about the graph's own making, and so never asked about."""
    conventions = context.traits.schema.conventions
    # A Wikibase's direct claims say what its statements do.
    is_indirect = "/prop/" in iri.value and "/prop/direct/" not in iri.value
    if conventions.is_wikibase and (is_indirect or iri in conventions.identifiers):
        return True
    return iri in context.hidden or not can_be_named(iri) or conventions.is_bookkeeping(iri)


def _surveyed(context: QueryContext, classes: Iterable[Iri], properties: Iterable[Iri]) -> Survey:
    backend, traits = context.backend, context.traits
    bounds = _LOCAL if backend.capabilities.has_graph else _LARGE if traits.is_large else _REMOTE
    index = backend.facets(Facets(Focus.of(Query())), context.budget)

    minor = traits.schema.conventions.terminology

    def chosen(counts: Mapping[Iri, int], most: int, more: Iterable[Iri]) -> list[Iri]:
        ranked = sorted(counts, key=lambda iri: (iri in minor, -counts[iri], iri.value))
        return [*dict.fromkeys([*[i for i in ranked if not is_left_out(context, i)][:most], *more])]

    classes = chosen(index.classes, bounds.classes, classes)
    properties = chosen(index.properties, bounds.properties, properties)
    edges = [
        edge
        for edge in backend.class_edges(classes, properties, context.budget)
        if edge.subject
        or edge.property not in minor
        or edge.property in context.labelling.properties
        if not any(
            isinstance(iri, Iri) and iri != traits.schema.type and is_left_out(context, iri)
            for iri in (edge.subject, edge.property, edge.value)
        )
    ]
    graph = ClassGraph(edges, traits.schema)
    used = [kind for kind in graph.bits if isinstance(kind, Iri)]
    below, equivalents = _hierarchy(context, used, bounds.levels)
    names, forms = _names(context, [*below, *equivalents], graph.properties)
    class_names = {kind: names[kind] for kind in below}
    for other, kinds in equivalents.items():
        for kind in kinds:
            class_names[kind] = class_names[kind] + names[other]
    vocabulary = Vocabulary(class_names, {iri: names[iri] for iri in graph.properties})
    kinds_of = {kind: united(map(graph.kind, below[kind])) for kind in below}
    heads = {kind: {lemma(n[-1]) for n in map(texts_of, names[kind]) if n} for kind in below}
    agents = (k for k in below if any(map(_is_agent, heads[k])))
    return Survey(
        graph,
        vocabulary,
        kinds_of,
        forms,
        _upward(graph, vocabulary),
        {2 * at for at, p in enumerate(graph.properties) if vocabulary.words[p] & AUTHORS},
        united(kinds_of[kind] for kind in below if heads[kind] & PLACES),
        united(kinds_of[kind] for kind in agents if not heads[kind] & PLACES) & ~graph.unnamed,
        traits.is_large,
    )


def _is_agent(noun: str) -> bool:
    return noun in AGENTS or (noun.endswith(("ist", "er")) and noun not in NO_AGENTS)


def _hierarchy(
    context: QueryContext, used: Sequence[Iri], levels: int
) -> tuple[dict[Iri, set[Iri]], dict[Iri, set[Iri]]]:
    """The used classes at or under each class, and the classes that each other one stands for."""
    parents, level = defaultdict[Iri, set[Iri]](set), list(used)
    schema, known = context.traits.schema, set(used)
    for _ in range(levels if context.traits.has_subclasses else 0):
        if not level:
            break
        pattern = EdgePattern(level, [schema.subclass], None, 20 * len(level), to_iris=True)
        for child, _, parent in context.backend.edges([pattern], context.budget)[0].triples:
            if isinstance(child, Iri) and isinstance(parent, Iri) and not owl.is_meta(parent):
                parents[child] |= {parent} if can_be_named(parent) else set()
        level = sorted({parent for child in level for parent in parents[child]} - known, key=str)
        known.update(level)
    below = defaultdict[Iri, set[Iri]](set)
    for kind in used:
        pending = [kind]
        while pending:
            if kind not in below[above := pending.pop()]:
                below[above].add(kind)
                pending += sorted(parents[above], key=str)
    equivalents = defaultdict[Iri, set[Iri]](set)
    if below and schema.conventions.has_classes and not context.traits.is_large:
        patterns = [EdgePattern.at([*below], way, [owl.EQUIVALENT], 1_000) for way in (False, True)]
        for reply in context.backend.edges(patterns, context.budget):
            for one, _, other in reply.triples:
                for own, name in ((one, other), (other, one)):
                    if isinstance(own, Iri) and own in below and isinstance(name, Iri):
                        equivalents[name].add(own)
    return dict(below), {name: kinds for name, kinds in equivalents.items() if can_be_named(name)}


def _names(
    context: QueryContext, classes: Sequence[Iri], properties: Sequence[Iri]
) -> tuple[dict[Iri, list[str]], dict[Iri, NounForm | VerbForm]]:
    """Every name of some terms, in our languages, and how English words each property."""
    terms = [*classes, *properties]
    lexicon = context.lexicon(terms, ())
    others = other_names(context, terms) if terms and not context.traits.is_large else {}
    names: dict[Iri, list[str]] = {}
    for iri in terms:
        said = [(lexicon.labels.texts.get(iri, ""), lexicon.labels.languages.get(iri, ""))]
        said += ((name.value, name.language) for name in others.get(iri, ()))
        own = [common_noun(split_iri(iri.value)[1] or iri.value)]
        for text, tag in said:
            language = tag.partition("-")[0]
            if text.strip() and len(text) < 80 and language in ("", "mul", *SPEECHES):
                own.append(common_noun(text))
                own += [SPEECHES[language].plural(text)] if language in ("fr", "es", "nl") else []
        names[iri] = list(dict.fromkeys(own))
    english = lexicon.in_english()
    return names, {iri: english.form(iri) for iri in properties}


def _upward(graph: ClassGraph, vocabulary: Vocabulary) -> dict[Step, int]:
    upward = {}
    for number, property in enumerate(graph.properties):
        words = vocabulary.words[property]
        is_holding = bool(words & {"has", "contains", "includes", "member", "track"})
        is_holding = is_holding and not words & {"of", "in", "is", "location"}
        if is_holding or words >= {"location", "of"}:
            upward[2 * number], upward[2 * number + 1] = -1, 1
        elif words & UPWARD:
            upward[2 * number], upward[2 * number + 1] = 1, -1
    return upward
