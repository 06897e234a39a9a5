"""Links in the translated languages."""

from dataclasses import replace

from acn.language.grammar import Grammar
from acn.language.sentence import Span
from acn.language.shapes import class_of, fact_of
from acn.language.speech import Determiner, NounForm, VerbForm
from acn.query.tree import Description, Has, Path, conjuncts


class Translated(Grammar):
    def _link(
        self, has: Has, path: Path, negation: Path | None, closed: bool, how: str = ""
    ) -> list[Span]:
        form, determiner = self._lexicon.form(has.property), _determiner(negation)
        if isinstance(form, NounForm) and not has.inverse:
            spans = self._possession(form.noun, has.value, path, negation, closed)
        else:
            value = self._noun(has.value, (*path, 0), determiner, closed)
            if isinstance(form, NounForm):
                noun = self._speech.plural(form.noun) if self._subject.plural else form.noun
                own = self._determined(noun, path, "property", self._role_determiner(), path)
                spans = self._verb("is <not> {0} of {1}", path, negation, own, value)
            elif has.inverse:
                name = [Span(self._speech.quoted(form.name), path, "property")]
                phrase = "is <not> the target of {0} for {1}"
                spans = self._verb(phrase, path, negation, name, value)
            else:
                spans = self._speech.say(
                    form.affirmative,
                    path,
                    value,
                    role="property",
                    negation=negation,
                    subject=self._subject,
                )
        return self._with_adverb(Span(how, path, "operator"), spans) if how else spans

    def _role_determiner(self) -> Determiner:
        return "" if self._subject.plural else "the"

    def _whose(self, has: Has, path: Path, closed: bool) -> list[Span]:
        return []

    def _that(self, part: Description, path: Path, closed: bool) -> list[Span]:
        """Where the value is the subject of the verb: "dans lequel se jette le Rhin"."""
        if not (isinstance(part, Has) and part.inverse) or fact_of(part):
            return super()._that(part, path, closed)
        form = self._lexicon.form(part.property)
        if not (isinstance(form, VerbForm) and form.relative):
            return super()._that(part, path, closed)
        kinds = [own for own in conjuncts(part.value.description) if class_of(own)]
        with self._about(self._class_noun(kinds[0]) if kinds else ""):
            verb = self._speech.say(form.relative[1], path, role="property", subject=self._subject)
        value = self._noun(part.value, (*path, 0), "a", closed)
        return self._verb(form.relative[0], path, None) + verb + value

    def _optionally(self, path: Path, spans: list[Span]) -> list[Span]:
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
            if span.text in ("(", "die", "dat") or pronoun.text != "dat":
                break
            if verb := next((word for word in words if word in ("is", "heeft")), None):
                words.remove(verb)
                rest = [replace(span, text=" ".join(words))] if words else []
                return self._plain([Span(verb, ()), *spans[:index], *rest, *spans[index + 1 :]])
        return self._speech.text("is one {0}", self._plain([pronoun, *spans]))


def _determiner(negation: Path | None) -> Determiner:
    return "a" if negation is None else "any"
