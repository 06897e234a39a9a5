"""Wording keys as sentences, and explaining why some class pairs have no key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.language.speech import Determiner, VerbForm
from acn.linkkeys.classes import MOST_PAIRS
from acn.linkkeys.keys import ClassPair, DirectedProperty, KeyCondition, LinkKey, PropertyExpression
from acn.linkkeys.linker import Linking
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.sides import MOST_PATHS, Side
from acn.navigation.explorer import Explorer
from acn.rdf.terms import Iri

_MOST_REFUSALS = 5


@dataclass(frozen=True, slots=True)
class KeyWording:
    sides: Sequence[Side]
    lexicons: Sequence[Lexicon]
    """The lexicon of each graph."""
    messages: Messages

    @classmethod
    def of(cls, explorers: Sequence[Explorer], linking: Linking, language: str) -> "KeyWording":
        contexts = [explorer.context(language) for explorer in explorers]
        lexicons = [contexts[side].lexicon(_vocabulary(linking, side), []) for side in (0, 1)]
        return cls(linking.sides, lexicons, contexts[0].messages)

    def noun(self, name: Iri | None, side: int) -> str:
        lexicon = self.lexicons[side]
        return lexicon.class_noun(name) if name else lexicon.speech.text("thing")

    def title(self, classes: ClassPair) -> str:
        speech = self.lexicons[0].speech
        return " ↔ ".join(speech.unquoted(self.noun(name, at)) for at, name in enumerate(classes))

    def sentence(self, key: LinkKey) -> str:
        gettext, speech = self.messages.gettext, self.lexicons[0].speech
        one, other = (self.noun(name, at) for at, name in enumerate(key.classes))
        pair = speech.listed([speech.determined("a", one), speech.determined("a", other)])
        text = gettext(
            "{pair} are the same if they share {conditions}.",
            pair=gettext("two {things}", things=speech.plural(one)) if one == other else pair,
            conditions=speech.listed([self._shared(condition) for condition in key.conditions]),
        )
        return text[:1].upper() + text[1:]

    def name(self, condition: KeyCondition, between: str = " = ") -> str:
        """A condition in short, for a heading: "surname = last name"."""
        return between.join(dict.fromkeys(self.path(p, at) for at, p in enumerate(condition.paths)))

    def path(self, path: PropertyExpression, side: int) -> str:
        """A path in words, as in "address › street"."""
        speech = self.lexicons[side].speech
        return " › ".join(speech.unquoted(self._step(step, side)) for step in path.steps)

    def _shared(self, condition: KeyCondition) -> str:
        gettext, speech = self.messages.gettext, self.lexicons[0].speech
        # The plainer of the two paths gives the words.
        side = int(condition.right.remoteness < condition.left.remoteness)
        *owners, noun = (self._step(step, side) for step in condition.paths[side].steps)
        some: Determiner = "the" if owners else "a"
        text = speech.determined(some if condition.quantifier == "in" else "every", noun)
        for owner in owners[::-1]:
            text = gettext("{value} of {owner}", value=text, owner=speech.determined("a", owner))
        left, right = (self.path(path, at) for at, path in enumerate(condition.paths))
        remarks = []
        if left != right:
            on_right = gettext("on the right, {name}", name=right)
            remarks.append(gettext("on the left, {name}", name=left) if side else on_right)
        if "swapped" in (path.reading for path in condition.paths):
            remarks.append(gettext("its parts in another order"))
        if ignored := dict.fromkeys((*condition.left.ignored, *condition.right.ignored)):
            values = ", ".join(map(speech.quoted, ignored))
            remarks.append(gettext("other than {values}", values=values))
        if condition.quantifier == "eq":
            remarks.append(gettext("or neither has one"))
        return f"{text} ({'; '.join(remarks)})" if remarks else text

    def _step(self, step: DirectedProperty, side: int) -> str:
        """A noun for what the step leads to."""
        lexicon = self.lexicons[side]
        form, speech = lexicon.form(step.property), lexicon.speech
        if isinstance(form, VerbForm):
            noun = form.inverse_noun if step.inverse else speech.value_noun(form)
            if noun and not form.is_foreign:
                return noun
        elif not step.inverse:
            return form.noun
        words = speech.quoted(lexicon.words(step.property, is_class=False))
        if not step.inverse:
            return words
        holder = self.noun(self.sides[side].holder(step.property), side)
        return self.messages.gettext("{thing} linked by {property}", thing=holder, property=words)

    def notes(self, outcome: LinkingOutcome) -> list[str]:
        """What was cut short or left out, and if there is no key, why."""
        linking, gettext = outcome.linking, self.messages.gettext
        cuts = {
            "paths": gettext(
                "At most {count} kinds of value further away from a thing were compared.",
                count=MOST_PATHS,
            ),
            "classes": gettext(
                "Only the likeliest {count} pairs of classes were tried.", count=MOST_PAIRS
            ),
            "candidates": gettext("Some combinations of very common values were not tried."),
        }
        notes = [cuts[cut] for cut in linking.cuts]
        if blanks := len(outcome.links) - sum(1 for _ in outcome.named(outcome.links)):
            notes.append(
                self.messages.ngettext(
                    "{count} link is of a thing without an identifier, so no file can state it.",
                    "{count} links are of things without identifiers, so no file can state them.",
                    blanks,
                )
            )
        if rejected := len(outcome.rejected):
            notes.append(
                self.messages.ngettext(
                    "{count} pair that you rejected is left out.",
                    "{count} pairs that you rejected are left out.",
                    rejected,
                )
            )
        by_key = (outcome.unreviewed or outcome).by_key
        for key in (used for used, links in by_key.items() if not len(links)):
            notes.append(gettext("This rule links nothing here: {key}", key=self.sentence(key)))
        if linking.keys:
            return notes
        if not all(side.classes for side in linking.sides):
            return [gettext("One of the graphs has nothing to link.")]
        if not linking.refused:
            reason = gettext("No class of one graph shares a value with a class of the other.")
            return [reason, *notes]
        refusals = self.refusals(linking)
        if others := len(refusals[_MOST_REFUSALS:]):
            notes.insert(
                0,
                self.messages.ngettext(
                    "{count} more pair of classes is not linked.",
                    "{count} more pairs of classes are not linked.",
                    others,
                ),
            )
        return [*refusals[:_MOST_REFUSALS], *notes]

    def refusals(self, linking: Linking) -> list[str]:
        gettext = self.messages.gettext
        reasons = {
            "unshared": gettext("They share no value."),
            "numbering": gettext("They share only numbers that any two numberings would."),
            "coincidence": gettext("They share so little that it looks like coincidence."),
            "taken": gettext("Their members are a better match for those of other classes."),
            "ambiguous": gettext("The values that they share do not tell their members apart."),
        }
        return [f"{self.title(pair)}: {reasons[why]}" for pair, why in linking.refused.items()]


def _vocabulary(linking: Linking, side: int) -> Iterable[Iri]:
    groups = [study.conditions for study in linking.studies.values()]
    groups += [key.conditions for key in (*linking.keys, *linking.alternatives)]
    paths = (condition.paths[side] for conditions in groups for condition in conditions)
    steps = dict.fromkeys(step for path in paths for step in path.steps)
    names = [classes[side] for classes in (*linking.studies, *linking.refused)]
    names += [linking.sides[side].holder(step.property) for step in steps if step.inverse]
    return dict.fromkeys([*filter(None, names), *(step.property for step in steps)])
