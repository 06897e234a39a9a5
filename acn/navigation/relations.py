"""The links that follow a relation further: hierarchies, RDF lists, graphs and qualifiers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from acn.backends.profile import Traits
from acn.backends.replies import Index
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages, translatable
from acn.navigation.facts import is_qualifier
from acn.navigation.hierarchy import leads_up
from acn.navigation.links import most_frequent
from acn.navigation.suggestion import Menu, NavigationLink
from acn.query.edits import Edit, Insert, apply, query_for
from acn.query.focus import Focus
from acn.query.narrowing import Search, may_be_denied
from acn.query.property_paths import (
    ITEMS,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.query.relinking import (
    AskGraph,
    Qualify,
    SetPropertyPath,
    ToggleSubclasses,
    class_in_focus,
    fact_in_focus,
    link_in_focus,
    property_path_of,
)
from acn.query.scope import is_empty
from acn.query.tree import (
    Along,
    Has,
    Is,
    IsA,
    Not,
    Query,
    ValueFilter,
    Variable,
    all_of,
    conjuncts,
    disjuncts,
    walk,
)
from acn.rdf.folding import has_words
from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import FIRST, SUBCLASS
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema


@dataclass(frozen=True, slots=True)
class _Way:
    name: str
    text: str
    edit: Edit
    proof: Variable | None = None
    """A tree that has a row exactly when this is worth offering. Without one, the index tells."""
    menu: Menu = ""
    property: Iri | None = None
    is_rare: bool = False
    start: Focus | None = None
    """Where the edit applies, if not at the focus."""


class Relations:
    def __init__(self, focus: Focus, search: Search, traits: Traits, limit: int) -> None:
        self._focus, self._search, self._traits, self._limit = focus, search, traits, limit
        self._kinds = traits.schema.kinds
        self._link = link_in_focus(focus) if focus.has_values else None
        self._path = property_path_of(self._link[1]) if self._link else None
        self._tried = (
            list(self._ways_to_try()) if focus.has_values and not focus.is_computed else []
        )

    def trials(self) -> list[Variable]:
        return [way.proof for way in self._tried if way.proof]

    def suggestions(
        self, index: Index, lexicon: Lexicon, messages: Messages
    ) -> Iterator[NavigationLink]:
        typed = self._search.text
        for way in (*self._tried, *self._ways_known(index)):
            # Where the index is a sample, nothing was tried.
            is_proven = index.answered.get(way.proof) if way.proof else True
            if is_proven is False or (way.is_rare and not typed):
                continue
            name, words = way.name, ""
            if way.property:
                name, words = f"{name}:{way.property}", lexicon.words(way.property, is_class=False)
            text = messages.gettext(way.text, property=words) if way.text else words
            if (typed == name or has_words(f"{text} {way.name}", typed)) and (
                edited := self._edited(way)
            ):
                safe = self._is_safe(bool(is_proven), index)
                yield NavigationLink("operator", name, text, edited, safe, menu=way.menu)

    def _is_safe(self, is_proven: bool, index: Index) -> bool:
        """Whether a link is sure to leave a row. Each keeps a row of the required tree, if any."""
        focus = self._focus
        if may_be_denied(focus):
            return True
        is_plain = focus.start == len(focus.level[0]) and focus.is_sheltered
        is_denied = any(isinstance(above, Not) for above in focus.operators)
        has_rows = bool(index.properties or index.inverses)
        return is_proven and has_rows and is_plain and not is_denied

    def _ways_to_try(self) -> Iterator[_Way]:
        property_path = self._path
        if isinstance(property_path, PredicatePath) and self._link and not self._is_open():
            if proof := _two_steps_to(self._link[1].value, property_path):
                yield replace(_transitive(property_path), proof=proof)
        match property_path:
            case RepeatedPath(PredicatePath() as step) | SequencePath(
                (PredicatePath() as step, RepeatedPath(PredicatePath()))
            ) if property_path != self._kinds:
                yield from self._proven(
                    _Way("direct", translatable("directly only"), SetPropertyPath(step))
                )
        yield from self._ways_to_subclasses()
        if self._traits.has_graphs:
            text = translatable("according to a graph")
            yield from self._proven(_Way("graph", text, AskGraph(), menu="qualifier"))

    def _ways_to_subclasses(self) -> Iterator[_Way]:
        schema = self._traits.schema
        if schema != RDFS_SCHEMA:
            yield from self._ways_to_own_subclasses(schema)
            return
        match class_in_focus(self._focus):
            case _, type, False if self._traits.has_subclasses:
                below = query_for(Has(SUBCLASS, Variable(0, Is(type)))).root
                yield _Way("subclasses", translatable("with subclasses"), ToggleSubclasses(), below)
            case _, _, True:
                text = translatable("without subclasses")
                yield from self._proven(_Way("no-subclasses", text, ToggleSubclasses()))

    def _ways_to_own_subclasses(self, schema: Schema) -> Iterator[_Way]:
        """Links that add or drop subclasses, where classes are not stated with `rdf:type`."""
        query, variable = self._focus.query, self._focus.variable
        conditions = conjuncts(variable.description) if self._focus.part is variable else ()
        for path, part in walk(query.root):
            is_near = any(part is other for other in (*conditions, *self._focus.trail[-2:]))
            if is_near and isinstance(part, Has | Along) and (kind := schema.class_in(part)):
                start = Focus.of(replace(query, focus=path))
                if isinstance(part, Along):
                    text, edit = (
                        translatable("without subclasses"),
                        SetPropertyPath(PredicatePath(schema.type)),
                    )
                    yield from self._proven(_Way("no-subclasses", text, edit, start=start))
                elif self._traits.has_subclasses:
                    below = query_for(Has(schema.subclass, Variable(0, Is(kind)))).root
                    text = translatable("with subclasses")
                    yield _Way(
                        "subclasses", text, SetPropertyPath(schema.kinds), below, start=start
                    )
                return

    def _edited(self, way: _Way) -> Query | None:
        edited = apply(way.start or self._focus, way.edit)
        return replace(edited, focus=self._focus.query.focus) if edited and way.start else edited

    def _proven(self, way: _Way) -> Iterator[_Way]:
        if edited := self._edited(way):
            yield replace(way, proof=Focus.of(edited).required())

    def _is_open(self) -> bool:
        """Whether the focus is a variable with no description, so the index covers all values."""
        return isinstance(part := self._focus.part, Variable) and is_empty(part.description)

    def _ways_known(self, index: Index) -> Iterator[_Way]:
        focus, property_path = self._focus, self._path
        is_step = isinstance(property_path, PredicatePath) and isinstance(focus.part, Variable)
        if isinstance(property_path, PredicatePath) and is_step:
            onward = index.inverses if property_path.inverse else index.properties
            if self._is_open() and property_path.property in onward:
                yield _transitive(property_path)
            yield from self._ways_up(property_path, index)
        if FIRST in index.properties:
            is_list = (
                isinstance(property_path, PredicatePath)
                and self._is_open()
                and not property_path.inverse
            )
            into = (
                SequencePath((property_path, *ITEMS.parts)) if property_path and is_list else None
            )
            edit = SetPropertyPath(into) if into else Insert(Along(ITEMS, Variable(0)))
            yield _Way("items", translatable("the items of the list"), edit)
        if self._traits.has_subclasses and index.classes and property_path != self._kinds:
            text = translatable("of a kind, from the tree of classes")
            yield _Way("kinds", text, Insert(Along(self._kinds, Variable(0))), menu="kinds")
        if fact := fact_in_focus(focus) if index.qualifiers else None:
            counts = {p: n for p, n in index.qualifiers.items() if is_qualifier(p, fact[1])}
            for property in most_frequent(counts, self._limit):
                yield _Way("qualifier", "", Qualify(property), menu="qualifier", property=property)

    def _ways_up(self, step: PredicatePath, index: Index) -> Iterator[_Way]:
        """Links that extend a step up a hierarchy.

        A chosen value then also matches what is below it, and an open variable also gets what is
        above.
        """
        for property in sorted(index.inverses if self._focus.value else index.properties, key=str):
            is_upwards = leads_up(property)
            is_internal = property in index.inverses and property in index.properties
            if (is_upwards or is_internal) and PredicatePath(property) != step:
                property_path = SequencePath(
                    (step, RepeatedPath(PredicatePath(property), PathModifier.ZERO_OR_MORE))
                )
                text = translatable("directly or through “{property}”")
                yield _Way(
                    "through",
                    text,
                    SetPropertyPath(property_path),
                    None,
                    "",
                    property,
                    not is_upwards,
                )


def _transitive(property_path: PropertyPath) -> _Way:
    return _Way(
        "transitive",
        translatable("directly or not"),
        SetPropertyPath(RepeatedPath(property_path, PathModifier.ONE_OR_MORE)),
    )


def _two_steps_to(value: Variable, step: PredicatePath) -> Variable | None:
    """A tree for what is reached by taking `step` twice, with `value`'s constants and classes."""
    parts = conjuncts(value.description)
    if any(
        isinstance(p, ValueFilter) or (isinstance(p, Is) and isinstance(p.term, Literal))
        for p in parts
    ):
        return None
    kept = (p for p in parts if all(isinstance(choice, Is | IsA) for choice in disjuncts(p)))
    once = Has(step.property, Variable(2), not step.inverse)
    return Variable(0, all_of([*kept, replace(once, value=Variable(1, once))]))
