"""Links in the translated languages."""

from dataclasses import replace

from acn.language.grammar import Grammar
from acn.language.sentence import Span
from acn.language.shapes import class_of, fact_of
from acn.language.speech import NounForm, Subject, VerbForm
from acn.query.tree import Description, Has, TreePath, conjuncts


class Translated(Grammar):
    def _link(
        self, has: Has, path: TreePath, negation: TreePath | None, closed: bool, how: str = ""
    ) -> list[Span]:
        form = self._lexicon.form(has.property)
        if isinstance(form, NounForm) and not has.inverse:
            spans = self._possession(form.noun, has.value, path, negation, closed)
        elif isinstance(form, VerbForm) and has.inverse and form.inverse_noun:
            noun = self._speech.quoted(form.inverse_noun)
            spans = self._possession(noun, has.value, path, negation, closed)
        else:
            value = self._noun(has.value, (*path, 0), "a" if negation is None else "any", closed)
            spans = self._leading_to(value, form, has.inverse, path, negation)
        return self._with_adverb(Span(how, path, "operator"), spans) if how else spans

    def _leading_to(
        self,
        value: list[Span],
        form: NounForm | VerbForm,
        inverse: bool,
        path: TreePath,
        negation: TreePath | None,
    ) -> list[Span]:
        speech, subject = self._speech, self._subject
        if isinstance(form, NounForm):
            noun = speech.plural(form.noun) if subject.plural else form.noun
            own = self._determined(noun, path, "property", "" if subject.plural else "the", path)
            return self._verb("is <not> {0} of {1}", path, negation, own, value)
        name = [Span(speech.quoted(form.name), path, "property")]
        if inverse:
            return self._verb("is <not> the target of {0} for {1}", path, negation, name, value)
        if not form.is_foreign:
            return speech.say(
                form.affirmative, path, value, role="property", negation=negation, subject=subject
            )
        if negation is None:
            return [Span(speech.quoted(form.affirmative), path, "property"), *value]
        return self._verb("is <not> linked by {0} to {1}", path, negation, name, value)

    def _whose(self, has: Has, path: TreePath, closed: bool) -> list[Span]:
        return []

    def _that(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        """Where the value is the subject of the verb: "dans lequel se jette le Rhin"."""
        if not (isinstance(part, Has) and part.inverse) or fact_of(part):
            return super()._that(part, path, closed)
        form = self._lexicon.form(part.property)
        if not (isinstance(form, VerbForm) and form.relative):
            return super()._that(part, path, closed)
        kinds = [own for own in conjuncts(part.value.description) if class_of(own, self._schema)]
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
        """One word follows "a" or "est". All else stands between commas."""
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
        """A main clause has its verb first."""
        pronoun, *spans = self._clause(description, (), whose=False)
        for index, span in enumerate(spans):
            words = span.text.split(" ") if span.role == "word" else []
            if span.text in ("(", "die", "dat") or pronoun.text not in ("dat", "die"):
                break
            if verb := next(
                (word for word in words if word in ("is", "heeft", "zijn", "hebben")), None
            ):
                words.remove(verb)
                rest = [replace(span, text=" ".join(words))] if words else []
                return self._plain([Span(verb, ()), *spans[:index], *rest, *spans[index + 1 :]])
        return self._one([pronoun, *spans])
