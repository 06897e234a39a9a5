"""A finding as one sentence, with its evidence."""

from collections.abc import Iterator, Sequence

from acn.checking.extents import Group
from acn.checking.finding import Finding, OfSubject, ProblemKind, Several
from acn.checking.literals import ENTITY, TAGGED
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.query.rewrite import fresh
from acn.query.tree import Description, Not, Query, Variable, conjuncts
from acn.rdf.terms import Iri, Term, split_iri
from acn.rdf.values import STRING
from acn.rdf.vocabulary import RDF, XSD

_LISTED = 3
_RDF_CLASSES = [Iri(RDF + name) for name in ("Property", "Statement", "List", "Seq", "Bag", "Alt")]


def vocabulary_of(finding: Finding) -> Iterator[Iri]:
    """The IRIs that the sentence names, beyond those of the finding's question."""
    named = [finding.property, *finding.seen, *finding.expected]
    return (term for term in named if isinstance(term, Iri))


def datatype_words(datatype: Iri, lexicon: Lexicon, messages: Messages) -> str:
    if datatype == ENTITY:
        return messages.gettext("link")
    if datatype == TAGGED:
        return messages.gettext("text with a language")
    return messages.gettext("plain text") if datatype.value == STRING else lexicon.address(datatype)


class Wording:
    def __init__(self, lexicon: Lexicon, messages: Messages) -> None:
        self._lexicon, self._speech, self._messages = lexicon, lexicon.speech, messages

    def sentence(self, finding: Finding, count: int, total: int) -> str:
        """`count` and `total` are of facts where a value is in doubt, and else of things."""
        ngettext, gettext = self._messages.ngettext, self._messages.gettext
        things = self._things(finding.groups)
        slots = {
            "total": total,
            "things": things,
            "property": self._property(finding.property),
            "seen": self._kinds(finding.seen),
            "expected": self._kinds(finding.expected),
        }
        some = gettext("{count} of {total} {things} with {property}", count=count, **slots)
        slots["some"] = some
        match finding.kind:
            case ProblemKind.MISSING:
                assert isinstance(finding.condition, OfSubject)
                return self._lacking(finding.condition.description, count, slots)
            case ProblemKind.SECOND_VALUE if finding.condition == Several(per_language=True):
                return ngettext(
                    "{some} has several in one language.",
                    "{some} have several in one language.",
                    count,
                    **slots,
                )
            case ProblemKind.SECOND_VALUE:
                return ngettext(
                    "{some} has more than one.",
                    "{some} have more than one.",
                    count,
                    **slots,
                )
            case ProblemKind.TWO_LABELS:
                return ngettext(
                    "{count} of {total} {things} has several preferred labels in one language.",
                    "{count} of {total} {things} have several preferred labels in one language.",
                    count,
                    **slots,
                )
            case ProblemKind.FUNCTIONAL:
                return ngettext(
                    "{some} has more than one, though it is declared functional.",
                    "{some} have more than one, though it is declared functional.",
                    count,
                    **slots,
                )
            case ProblemKind.CYCLE:
                return ngettext(
                    "{some} leads back to itself by it.",
                    "{some} lead back to themselves by it.",
                    count,
                    **slots,
                )
            case ProblemKind.DISJOINT:
                one, other = (self._kinds([kind]) for kind in finding.seen)
                return ngettext(
                    "{count} thing is both {one} and {other}, which are declared disjoint.",
                    "{count} things are both {one} and {other}, which are declared disjoint.",
                    count,
                    one=one,
                    other=other,
                )
            case ProblemKind.DOMAIN:
                return ngettext(
                    "{some} is {seen}, though its declared domain is {expected}.",
                    "{some} are {seen}, though its declared domain is {expected}.",
                    count,
                    **slots,
                )
            case _:
                text = self._of_values(finding, count, slots)
        if not any(group.kind or group.via for group in finding.groups):
            return text
        return gettext("Among {things}, {text}", things=things, text=text)

    def _lacking(self, description: Description, count: int, slots: dict[str, object]) -> str:
        description, gettext = fresh(description, 1), self._messages.gettext
        grammar = grammar_of(Query(Variable(0, description)), self._lexicon)
        absence, *others = conjuncts(description)
        lack = grammar.predicate(absence) if count == 1 else grammar.of_several(absence)[1]
        if not (excuses := [grammar.of_several(o.part)[0] for o in others if isinstance(o, Not)]):
            return gettext("{count} of {total} {things} {lack}.", count=count, lack=lack, **slots)
        return gettext(
            "{count} of {total} {things} {lack}, leaving aside those {excused}.",
            count=count,
            lack=lack,
            excused=self._messages.listed(excuses, "or"),
            **slots,
        )

    def _of_values(self, finding: Finding, count: int, slots: dict[str, object]) -> str:
        ngettext, gettext = self._messages.ngettext, self._messages.gettext
        some = gettext("{count} of {total} values of {property}", count=count, **slots)
        slots = slots | {"some": some}
        match finding.kind:
            case ProblemKind.ILL_TYPED:
                return ngettext(
                    "{some} is not a valid {seen}.",
                    "{some} are not a valid {seen}.",
                    count,
                    **slots,
                )
            case ProblemKind.ODD_DATATYPE | ProblemKind.ODD_CLASS:
                return ngettext(
                    "{some} is {seen}, where the usual one is {expected}.",
                    "{some} are {seen}, where the usual one is {expected}.",
                    count,
                    **slots,
                )
            case ProblemKind.RANGE:
                return ngettext(
                    "{some} is {seen}, though its declared range is {expected}.",
                    "{some} are {seen}, though its declared range is {expected}.",
                    count,
                    **slots,
                )
            case ProblemKind.UNTYPED:
                return ngettext(
                    "{some} has no class.",
                    "{some} have no class.",
                    count,
                    **slots,
                )
            case ProblemKind.DANGLING:
                return ngettext(
                    "{some} is a thing of which nothing is said.",
                    "{some} are things of which nothing is said.",
                    count,
                    **slots,
                )
            case ProblemKind.OUTLIER:
                low, high = map(self._lexicon.name, finding.expected)
                return ngettext(
                    "{some} lies far from the others, which run from {low} to {high}.",
                    "{some} lie far from the others, which run from {low} to {high}.",
                    count,
                    low=low,
                    high=high,
                    **slots,
                )
        raise AssertionError(finding.kind)

    def _property(self, property: Iri) -> str:
        return self._speech.quoted(self._lexicon.words(property, is_class=False))

    def _things(self, groups: Sequence[Group]) -> str:
        gettext, nouns = self._messages.gettext, list[str]()
        for group in groups:
            if group.kind:
                nouns.append(self._speech.plural(self._lexicon.class_noun(group.kind)))
            elif group.via:
                nouns.append(gettext("values of {property}", property=self._property(group.via)))
            else:
                nouns.append(gettext("things without a class"))
        nouns = list(dict.fromkeys(nouns)) or [gettext("things")]
        if len(nouns) > _LISTED:
            nouns[_LISTED - 1 :] = [gettext("other things")]
        return self._messages.listed(nouns)

    def _kinds(self, terms: Sequence[Term]) -> str:
        """Classes and datatypes as alternatives: "a city or a river"."""
        words = [self._kind(term) for term in terms[: _LISTED + 1] if isinstance(term, Iri)]
        if len(terms) > _LISTED + 1:
            words[_LISTED:] = [self._messages.gettext("something else")]
        return self._messages.listed(words, "or")

    def _kind(self, iri: Iri) -> str:
        if iri == ENTITY:
            return self._messages.gettext("a link")
        if split_iri(iri.value)[0] in (XSD, RDF) and iri not in _RDF_CLASSES:
            return datatype_words(iri, self._lexicon, self._messages)
        return self._speech.determined("a", self._lexicon.class_noun(iri))
