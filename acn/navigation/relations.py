"""The links that follow a relation further: hierarchies, RDF lists, graphs and qualifiers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from acn.backends.profile import Traits
from acn.backends.replies import Index
from acn.language.messages import translatable
from acn.language.shapes import worded_step
from acn.navigation.facts import is_qualifier
from acn.navigation.hierarchy import leads_up
from acn.navigation.links import most_frequent
from acn.navigation.suggestion import LinkContext, NavigationLink, Offer
from acn.query.edits import Edit, Insert, apply, query_for
from acn.query.focus import Focus
from acn.query.narrowing import Search, fact_tree, may_be_denied, with_condition
from acn.query.property_paths import (
    ITEMS,
    AlternativePath,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
    backwards,
    parts_of,
    sequence,
    zero_or_more,
)
from acn.query.relinking import (
    AskGraph,
    Qualify,
    SetPropertyPath,
    ToggleDeprecated,
    ToggleSubclasses,
    class_in_focus,
    fact_in_focus,
    is_not_deprecated,
    link_by,
    link_in_focus,
    not_deprecated,
    property_path_of,
)
from acn.query.scope import fresh_id, is_empty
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
    variable_paths,
    walk,
)
from acn.rdf.folding import has_words
from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import FIRST
from acn.schema import claims
from acn.schema.owl import Restriction, restriction_of
from acn.schema.rdfs import RDFS_SCHEMA


@dataclass(frozen=True, slots=True)
class _PathOffer(Offer):
    trial: Variable | None = None
    """A tree that has a row exactly when this is worth offering. Without one, the index tells."""
    property: Iri | None = None
    """The property that fills `{property}` in the text. It is appended to `name`."""
    start: Focus | None = None
    """Where the edit applies, if not at the focus."""
    needs_proof: bool = False
    """Whether it is offered only where its trial is known to have a row."""


class Relations:
    def __init__(self, focus: Focus, search: Search, traits: Traits, limit: int) -> None:
        self._focus, self._search, self._traits, self._limit = focus, search, traits, limit
        self._kinds = traits.schema.kinds
        self._link = link_in_focus(focus) if focus.has_values else None
        self._path = property_path_of(self._link[1]) if self._link else None
        # The index then covers all the values of the link.
        self._is_open = focus.part is focus.variable and is_empty(focus.variable.description)
        self._conventions = conventions = traits.schema.conventions
        link = self._link[1] if self._link else None
        self._reification = (
            conventions.reifications.get(link.property) if isinstance(link, Has) else None
        )
        self._fact = (
            fact_in_focus(focus, self._reification) if link and not focus.is_computed else None
        )
        if isinstance(link, Along) and parts_of(link.property_path)[0] not in conventions.nodes:
            self._fact = (
                self._fact if self._fact and len(self._fact.path) < len(focus.path) - 1 else None
            )
        self._tried = list(self._to_try()) if focus.has_values and not focus.is_computed else []

    @property
    def facts(self) -> tuple[Variable, int] | None:
        """The tree and the variable of the n-ary facts behind the values in focus."""
        focus, fact = self._focus, self._fact
        return (
            (fact_tree(focus, fact), fact.node.id)
            if fact and focus.start == len(focus.level[0])
            else None
        )

    def trials(self) -> list[Variable]:
        return [offer.trial for offer in self._tried if offer.trial]

    def suggestions(self, context: LinkContext) -> Iterator[NavigationLink]:
        typed, index = self._search.text, context.index
        for offer in (*self._tried, *self._from_index(index)):
            # Where the index is a sample, nothing was tried.
            is_proven = index.answered.get(offer.trial) if offer.trial else True
            if (
                is_proven is False
                or (offer.is_rare and not typed)
                or (offer.needs_proof and not is_proven)
            ):
                continue
            name, words = offer.name, ""
            if property := offer.property:
                name, words = f"{name}:{property}", context.lexicon.words(property, is_class=False)
            text = context.messages.gettext(offer.text, property=words) if offer.text else words
            is_wanted = typed == name or has_words(f"{text} {offer.name}", typed)
            if is_wanted and (edited := self._edited(offer)):
                safe = self._is_safe(bool(is_proven), index)
                yield NavigationLink("operator", name, text, edited, safe, menu=offer.menu)

    def _is_safe(self, is_proven: bool, index: Index) -> bool:
        """Whether a link is sure to leave a row. Each keeps a row of the required tree, if any."""
        focus = self._focus
        if may_be_denied(focus):
            return True
        is_plain = focus.start == len(focus.level[0]) and focus.is_sheltered
        is_denied = any(isinstance(above, Not) for above in focus.operators)
        has_rows = bool(index.properties or index.inverses)
        return is_proven and has_rows and is_plain and not is_denied

    def _to_try(self) -> Iterator[_PathOffer]:
        """The offers that need a trial, which is sent along with the index request."""
        match self._path:
            case PredicatePath() as step if self._link and not self._is_open:
                if trial := _two_steps_to(self._link[1].value, step):
                    yield replace(_transitive(step), trial=trial)
            case path if path and (restriction := restriction_of(_once(path))):
                yield from self._along_restriction(path, restriction)
            case AlternativePath((first, _)) as both if self._link and worded_step(
                both, self._traits.schema
            ):
                if trial := _two_steps_to(self._link[1].value, both):
                    yield replace(_transitive(both), trial=trial)
                text = translatable("only where it is stated this way round")
                yield from self._with_trial(
                    _PathOffer("as-stated", text, SetPropertyPath(first), is_rare=True)
                )
            case RepeatedPath(once) | SequencePath((once, RepeatedPath(PredicatePath()))) if (
                self._path != self._kinds and worded_step(once, self._traits.schema)
            ):
                text = translatable("directly only")
                yield from self._with_trial(_PathOffer("direct", text, SetPropertyPath(once)))
        yield from self._full_values()
        yield from self._ranks()
        match self._class_toggle():
            case _, True, edit, start:
                text = translatable("without subclasses")
                yield from self._with_trial(_PathOffer("no-subclasses", text, edit, start=start))
            case kind, False, edit, start if self._traits.has_subclasses:
                below = query_for(Has(self._traits.schema.subclass, Variable(0, Is(kind)))).root
                text = translatable("with subclasses")
                yield _PathOffer("subclasses", text, edit, trial=below, start=start)
        if self._traits.has_graphs:
            text = translatable("according to a graph")
            yield from self._with_trial(_PathOffer("graph", text, AskGraph(), "qualifier"))

    def _along_restriction(self, path: PropertyPath, own: Restriction) -> Iterator[_PathOffer]:
        restrictions, stated = self._conventions.restrictions, own._replace(is_inherited=False)
        inherited = restrictions.closure(own._replace(is_inherited=True))
        if path != stated.path():
            text = translatable("directly only")
            yield from self._with_trial(_PathOffer("direct", text, SetPropertyPath(stated.path())))
        closure = SetPropertyPath(restrictions.closure(stated))
        wider = [_PathOffer("transitive", translatable("directly or not"), closure)]
        if self._traits.has_subclasses:
            text = translatable("directly or not, and counting subclasses")
            wider.append(_PathOffer("inherited", text, SetPropertyPath(inherited)))
        for offer in wider:
            is_narrower = own.is_inherited and offer.name == "transitive"
            yield from self._with_trial(offer) if is_narrower else [offer]

    def _ranks(self) -> Iterator[_PathOffer]:
        """The offer of deprecated statements where there are some, or to leave them out again."""
        focus, fact = self._focus, self._fact
        if not (fact and (edited := apply(focus, ToggleDeprecated()))):
            return
        if any(map(is_not_deprecated, conjuncts(fact.node.description))):
            trial = Focus.of(edited).required()
            if fact.node.id in variable_paths(trial):
                trial = with_condition(
                    trial, fact.node.id, not_deprecated(fresh_id(edited.root)).part
                )
                text = translatable("with deprecated statements")
                yield _PathOffer(
                    "deprecated",
                    text,
                    ToggleDeprecated(),
                    trial=trial,
                    needs_proof=not self._search.text,
                )
        else:
            text = translatable("without deprecated statements")
            yield from self._with_trial(_PathOffer("no-deprecated", text, ToggleDeprecated()))

    def _full_values(self) -> Iterator[_PathOffer]:
        """The unit or the precision that Wikibase keeps beside the value in focus."""
        link = self._link[1] if self._link else None
        claim = claims.property_of(link.property) if isinstance(link, Has) else None
        if claim and self._fact and claim.role in ("direct/", "statement/", "qualifier/"):
            role = claim.role.replace("direct", "statement") + "value/"
            for property in (claims.UNIT, claims.PRECISION):
                edit = Qualify(
                    sequence(PredicatePath(claim.as_role(role)), PredicatePath(property))
                )
                offer = _PathOffer(
                    "qualifier", "", edit, "qualifier", property=property, needs_proof=True
                )
                yield from self._with_trial(offer)

    def _class_toggle(self) -> tuple[Iri, bool, Edit, Focus | None] | None:
        """The class in focus, whether its subclasses count, and the edit that changes that.

        Where classes are not stated with `rdf:type`, the edit starts from the link to the class.
        """
        focus, schema = self._focus, self._traits.schema
        if schema == RDFS_SCHEMA:
            located = class_in_focus(focus)
            return located and (*located[1:], ToggleSubclasses(), None)
        conditions = conjuncts(focus.variable.description) if focus.part is focus.variable else ()
        for path, part in walk(focus.query.root):
            is_near = any(part is other for other in (*conditions, *focus.trail[-2:]))
            if is_near and isinstance(part, Has | Along) and (kind := schema.class_in(part)):
                is_deep = isinstance(part, Along)
                edit = SetPropertyPath(PredicatePath(schema.type) if is_deep else schema.kinds)
                return kind, is_deep, edit, Focus.of(replace(focus.query, focus=path))
        return None

    def _edited(self, offer: _PathOffer) -> Query | None:
        edited = apply(offer.start or self._focus, offer.edit)
        return replace(edited, focus=self._focus.path) if edited and offer.start else edited

    def _with_trial(self, offer: _PathOffer) -> Iterator[_PathOffer]:
        if edited := self._edited(offer):
            yield replace(offer, trial=Focus.of(edited).required())

    def _from_index(self, index: Index) -> Iterator[_PathOffer]:
        focus, step = self._focus, self._path
        to_items: Edit = Insert(Along(ITEMS, Variable(0)))
        if isinstance(step, PredicatePath) and isinstance(focus.part, Variable):
            onward = index.inverses if step.inverse else index.properties
            if self._is_open and step.property in onward:
                yield _transitive(step)
            yield from self._up_hierarchies(step, index)
            if self._is_open and not step.inverse:
                to_items = SetPropertyPath(SequencePath((step, *ITEMS.parts)))
        if FIRST in index.properties:
            yield _PathOffer("items", translatable("the items of the list"), to_items)
        if self._traits.has_subclasses and index.classes and step != self._kinds:
            text = translatable("of a kind, from the tree of classes")
            yield _PathOffer("kinds", text, Insert(Along(self._kinds, Variable(0))), "kinds")
        if fact := self._fact:
            counts = {p: n for p, n in index.qualifiers.items() if is_qualifier(p, fact)}
            for iri in sorted(
                most_frequent(counts, self._limit), key=self._conventions.is_bookkeeping
            ):
                edit = Qualify(PredicatePath(iri), self._reification)
                yield _PathOffer("qualifier", "", edit, "qualifier", property=iri)

    def _up_hierarchies(self, step: PredicatePath, index: Index) -> Iterator[_PathOffer]:
        """Offers to extend a step up a hierarchy.

        A chosen value then also matches what is below it, and an open variable also gets what is
        above.
        """
        text = translatable("directly or through “{property}”")
        for iri in sorted(index.inverses if self._focus.value else index.properties, key=str):
            is_upwards = leads_up(iri)
            is_internal = iri in index.inverses and iri in index.properties
            if (is_upwards or is_internal) and PredicatePath(iri) != step:
                edit = SetPropertyPath(SequencePath((step, zero_or_more(iri))))
                yield _PathOffer("through", text, edit, is_rare=not is_upwards, property=iri)


def _once(path: PropertyPath) -> PropertyPath:
    return path.inner if isinstance(path, RepeatedPath) else path


def _transitive(step: PropertyPath) -> _PathOffer:
    edit = SetPropertyPath(RepeatedPath(step, PathModifier.ONE_OR_MORE))
    return _PathOffer("transitive", translatable("directly or not"), edit)


def _two_steps_to(value: Variable, step: PropertyPath) -> Variable | None:
    """A tree for what is reached by taking `step` twice, with `value`'s constants and classes."""
    parts = conjuncts(value.description)
    has_literal = any(isinstance(p, Is) and isinstance(p.term, Literal) for p in parts)
    if has_literal or any(isinstance(p, ValueFilter) for p in parts):
        return None
    kept = (p for p in parts if all(isinstance(choice, Is | IsA) for choice in disjuncts(p)))
    once = link_by(backwards(step), Variable(2))
    return Variable(0, all_of([*kept, replace(once, value=Variable(1, once))]))
