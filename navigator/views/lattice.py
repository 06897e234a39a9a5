"""The lattice view, as its template needs it."""

from dataclasses import dataclass
from typing import NamedTuple

from markupsafe import Markup

from acn.backends.blanks import blank_facts
from acn.errors import InputError, Message
from acn.fca.context import chosen, members
from acn.fca.diagram import Diagram
from acn.fca.rules import AssociationRule
from acn.fca.writing.drawing import Label, abridged, as_svg
from acn.rdf.terms import Blank, Iri, can_be_named
from acn.views.lattices import Survey, survey_of
from navigator.views.request import ViewRequest

_MOST_ATTRIBUTES, _MOST_NAMED, _RULES = 5, 2, 20


class ShownRule(NamedTuple):
    premise: str | None
    conclusion: str
    alike: list[str]
    """Other features, which the same things have."""
    percent: int
    cases: int
    exceptions: int
    href: str


class ShownRules(NamedTuple):
    first: list[ShownRule]
    left_out: int


@dataclass(frozen=True, slots=True)
class LatticeView:
    survey: Survey
    by: Iri | None
    drawn: list[int]
    svg: Markup
    notes: list[str]
    nearly: ShownRules
    exact: ShownRules


def lattice_view(asked: ViewRequest) -> LatticeView:
    by = Iri(text.strip("<>")) if (text := asked.parameters.get("by")) else None
    if by and not can_be_named(by):
        raise InputError(
            Message("by must be the IRI of a property, not {value}.", value=repr(by.value[:80]))
        )
    context = asked.context()
    survey = survey_of(context, asked.place, by)
    shown = asked.parameters.getlist("show")
    drawn, diagram, least = survey.drawn(shown, context.budget.limits.lattice_nodes)
    messages, notes = asked.messages, []
    if survey.is_sample:
        size = len(survey.objects)
        notes.append(messages.gettext("Drawn from {count} of the answers only.", count=size))
    if len(drawn) < survey.total_attributes:
        counts = {"count": len(drawn), "total": survey.total_attributes}
        notes.append(messages.gettext("{count} of {total} features are drawn.", **counts))
    if least > 1:
        notes.append(messages.gettext("Groups of under {count} are left out.", count=least))
    svg = as_svg(diagram.lower, _labels(survey, drawn, diagram, asked), messages.gettext("Lattice"))
    most = max(1, asked.parameters.get("rules", _RULES, type=int))
    nearly, exact = (
        ShownRules([_shown(survey, rule, asked) for rule in rules[:most]], len(rules[most:]))
        for rules in survey.rules()
    )
    return LatticeView(survey, by, drawn, Markup(svg), notes, nearly, exact)


def _labels(survey: Survey, drawn: list[int], diagram: Diagram, asked: ViewRequest) -> list[Label]:
    """The text of each node. It names the things that the node introduces, if they are few."""
    query_context, messages = asked.context(), asked.messages
    owned = [chosen(survey.objects, diagram.own_objects(at)) for at in range(len(diagram.concepts))]
    named = [things if len(things) <= _MOST_NAMED else [] for things in owned]
    terms = [term for things in named for term in things]
    has_blanks = any(isinstance(term, Blank) for term in terms)
    blanks = blank_facts(query_context.backend.graph(), terms) if has_blanks else {}
    lexicon, labels = query_context.lexicon([], terms, blanks), []
    for at, concept in enumerate(diagram.concepts):
        attributes = chosen(diagram.attributes, diagram.own_attributes(at))
        lines = [("attribute", text) for text in abridged(attributes, _MOST_ATTRIBUTES)]
        lines.append(("count", messages.number(concept.support)))
        lines += [("object", lexicon.call(term, blanks)) for term in named[at]]
        tip = f"{messages.number(concept.support)}: {', '.join(diagram.intent(at))}".rstrip(": ")
        needed = survey.generator([drawn[bit] for bit in members(concept.intent)])
        labels.append(Label(lines, tip, asked.table_address(survey.narrowed(needed))))
    return labels


def _shown(survey: Survey, rule: AssociationRule, asked: ViewRequest) -> ShownRule:
    premise = list(members(rule.premise))
    first, *others = chosen(survey.attributes, rule.conclusion)
    exceptions = rule.cases - rule.support
    return ShownRule(
        survey.attributes[premise[0]].relative if premise else None,
        first.predicate,
        abridged([other.name for other in others], _MOST_ATTRIBUTES),
        100 * rule.support // rule.cases,
        rule.cases,
        exceptions,
        asked.table_address(survey.narrowed(premise, rule.conclusion if exceptions else 0)),
    )
