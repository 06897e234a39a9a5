"""How French, Spanish and Dutch word a property, and where they put an adverb."""

from dataclasses import replace

from acn.language.clauses import a_or_any
from acn.language.grammar import Grammar
from acn.language.sentence import Span
from acn.language.shapes import class_of, fact_of, is_kind, worded_step
from acn.language.speech import NounForm, Subject, VerbForm
from acn.query.property_paths import PredicatePath
from acn.query.tree import Along, Description, Has, TreePath, conjuncts


class Translated(Grammar):
    def _with_manner(
        self, how: Span, spans: list[Span], has: Has, negation: TreePath | None
    ) -> list[Span]:
        return self._with_adverb(how, spans)

    def _link(
        self, has: Has, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        speech, subject, form = self._speech, self._subject, self._lexicon.form(has.property)
        if isinstance(form, NounForm) and not has.inverse:
            return self._possession(form.noun, has.value, path, negation, closed)
        if isinstance(form, VerbForm) and has.inverse and form.inverse_noun:
            noun = speech.quoted(form.inverse_noun)
            return self._possession(noun, has.value, path, negation, closed)
        value = self._noun(has.value, (*path, 0), a_or_any(negation), closed)
        if isinstance(form, NounForm):
            noun = speech.plural(form.noun) if subject.plural else form.noun
            role = self._determined(noun, path, "property", "" if subject.plural else "the", path)
            return self._verb("is <not> {0} of {1}", path, negation, role, value)
        name = [Span(speech.quoted(form.name), path, "property")]
        if has.inverse:
            return self._verb("is <not> the target of {0} for {1}", path, negation, name, value)
        if not form.is_foreign:
            return speech.say(
                form.affirmative, path, value, role="property", negation=negation, subject=subject
            )
        if negation is None:
            return [Span(speech.quoted(form.affirmative), path, "property"), *value]
        return self._verb("is <not> linked by {0} to {1}", path, negation, name, value)

    def _that(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        """A relative clause, whose subject may be the value: "dans lequel se jette le Rhin"."""
        if not (isinstance(part, Has) and part.inverse) or fact_of(part):
            return super()._that(part, path, closed)
        form = self._lexicon.form(part.property)
        if not (isinstance(form, VerbForm) and form.relative):
            return super()._that(part, path, closed)
        kinds = [kind for kind in conjuncts(part.value.description) if class_of(kind, self._schema)]
        subject = Subject(self._class_noun(kinds[0]) if kinds else "")
        value = self._noun(part.value, (*path, 0), "a", closed)
        said = self._speech.say(form.relative[1], path, value, role="property", subject=subject)
        return self._verb(form.relative[0], path, None) + said

    def _optionally(self, path: TreePath, spans: list[Span]) -> list[Span]:
        return self._with_adverb(Span(self._speech.text("optionally"), path, "operator"), spans)

    def _with_adverb(self, adverb: Span, spans: list[Span]) -> list[Span]:
        return [adverb, *spans]


class French(Translated):
    def _with_adverb(self, adverb: Span, spans: list[Span]) -> list[Span]:
        """An adverb of one word follows "a" or "est". Any other stands between commas."""
        verb, _, rest = spans[0].text.partition(" ")
        if verb in ("a", "ont", "est", "sont") and " " not in adverb.text:
            after = [replace(spans[0], text=rest)] if rest else []
            return [replace(spans[0], text=verb), adverb, *after, *spans[1:]]
        return [Span(",", adverb.path), adverb, Span(",", adverb.path), *spans]


class Spanish(Translated):
    def _with_adverb(self, adverb: Span, spans: list[Span]) -> list[Span]:
        comma = [Span(",", adverb.path)] if " " in adverb.text else []
        return [*comma, adverb, *comma, *spans]


class Dutch(Translated):
    def predicate(self, description: Description) -> str:
        """The relative clause as a main clause, which has its verb first."""
        if said := self._verb_first(description):
            return self._plain(said)
        pronoun, *spans = self._clause(description, (), whose=False)
        for index, span in enumerate(spans):
            words = span.text.split(" ") if span.role == "word" else []
            if span.text in ("(", "die", "dat") or pronoun.text not in ("dat", "die"):
                break
            if verb := next((w for w in words if w in ("is", "heeft", "zijn", "hebben")), None):
                words.remove(verb)
                rest = [replace(span, text=" ".join(words))] if words else []
                return self._plain([Span(verb, ()), *spans[:index], *rest, *spans[index + 1 :]])
        return self._one([pronoun, *spans])

    def _verb_first(self, description: Description) -> list[Span]:
        """A link in the words of its label, which are those of a main clause: "mondt uit in"."""
        if not isinstance(description, Has | Along) or is_kind(description, self._schema):
            return []
        if isinstance(description, Along):
            step = worded_step(description.property_path, self._schema)
        else:
            step = (
                None
                if fact_of(description)
                else PredicatePath(description.property, description.inverse)
            )
        if (
            not step
            or step.inverse
            or isinstance(form := self._lexicon.form(step.property), NounForm)
        ):
            return []
        if form.is_foreign:
            words = self._speech.quoted(form.affirmative)
        elif self._subject.plural:
            return []
        else:
            lacks_copula = "[is|zijn]" in form.affirmative and not form.name.startswith("is ")
            words = "is " * lacks_copula + form.name
        return [Span(words, (), "property"), *self._noun(description.value, (0,), "a", False)]
