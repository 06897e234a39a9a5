"""What English says in its own way: verbs made from labels, "whose", and where adverbs go."""

from acn.language.clauses import a_or_any
from acn.language.english.lexicon import COPULAS, PREPOSITIONS
from acn.language.english.nouns import is_plural
from acn.language.english.properties import plural_verb, split_value_noun
from acn.language.grammar import Grammar
from acn.language.sentence import Span, bracketed
from acn.language.shapes import apposition, is_entity, is_name, name_of, qualifiers_in
from acn.language.speech import NounForm, VerbForm
from acn.query.tree import Along, Has, Is, Or, Same, TreePath, Variable
from acn.rdf.terms import Iri


class English(Grammar):
    def inverse_heading(self, property: Iri) -> str:
        phrase = self.offer(Has(property, Variable(1), True)).removeprefix("that ")
        if phrase.startswith("something "):
            return f"what {phrase.removeprefix('something ')} it"
        return phrase.removesuffix(" something").removeprefix("is the ")

    def _whose(self, has: Has, path: TreePath, closed: bool) -> list[Span]:
        """A clause with "whose", where one fits: "whose capital has a port"."""
        form, description, at = self._lexicon.form(has.property), has.value.description, (*path, 0)
        if has.inverse or not isinstance(form, NounForm) or is_plural(form.noun):
            return []
        opening = [Span("whose", path), Span(form.noun, at, "property")]
        is_link = isinstance(description, Has) and qualifiers_in(description) is None
        if is_link and self._has_verb_first(description):
            with self._about(form.noun):
                return opening + self._verb_phrase(description, (*at, 0), None, closed)
        head, _ = self._split(has.value, at)
        if head and not is_name(head[1]) and not self._repeats(form.noun, head[1]):
            return [*opening, Span("is", at), *self._noun(has.value, at, "a", closed)]
        return []

    def _whose_node(
        self, noun: str, onward: Has | Along, path: TreePath, closed: bool
    ) -> list[Span]:
        if is_plural(noun) or not self._has_verb_first(onward):
            return []
        opening = [Span("whose", path), Span(noun, path, "property")]
        with self._about(noun):
            return opening + self._verb_phrase(onward, path, None, closed)

    def _link_has_verb_first(self, has: Has) -> bool:
        form = self._lexicon.form(has.property)
        if not has.inverse or isinstance(form, NounForm):
            return True
        return bool(form.inverse_noun or split_value_noun(form))

    def _nonrestrictive(self, spans: list[Span], starts: set[TreePath]) -> list[Span]:
        return [
            Span("which", s.path) if s.text == "that" and s.path in starts else s for s in spans
        ]

    def _optionally(self, path: TreePath, spans: list[Span]) -> list[Span]:
        """The verb phrase with its adverb in place: "optionally has", but "is optionally"."""
        adverb, (first, *rest) = Span("optionally", path, "operator"), spans
        copula, _, complement = first.text.partition(" ")
        if copula not in COPULAS or first.role == "value":
            return [adverb, *spans]
        after = [Span(complement, first.path, first.role)] if complement else []
        return [Span(copula, first.path), adverb, *after, *rest]

    def _with_manner(
        self, how: Span, spans: list[Span], has: Has, negation: TreePath | None
    ) -> list[Span]:
        path = how.path
        if not self._link_has_verb_first(has):
            return spans + bracketed([how], path)
        manner = [Span(",", path), how, Span(",", path)]
        # After "does not", the verb is the third span.
        index = 2 if spans[0].text in ("does", "do", "did") and spans[1].path == negation else 0
        if len(spans) > 1 and spans[0].text in COPULAS and spans[1].path == negation:
            return [*spans[:2], *manner, *spans[2:]]
        verb = spans[index]
        first, _, rest = verb.text.partition(" ")
        if rest and first not in (*COPULAS, "has", "have") and rest.split()[0] not in PREPOSITIONS:
            first, rest = verb.text, ""
        after = [Span(rest, path, verb.role)] if rest else []
        return [*spans[:index], Span(first, path, verb.role), *manner, *after, *spans[index + 1 :]]

    def _link(
        self, has: Has, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        form, at, determiner = self._lexicon.form(has.property), (*path, 0), a_or_any(negation)

        def verb(form: VerbForm, plural: bool = self._subject.plural) -> list[Span]:
            words = form.affirmative if negation is None else form.negative
            return _verb(plural_verb(words) if plural else words, path, negation)

        if isinstance(form, VerbForm) and (parts := split_value_noun(form)):
            if has.inverse:
                form = form if form.inverse_noun else NounForm(parts[1])
            elif not name_of(has.value):
                return verb(parts[0]) + self._common(parts[1], has.value, at, determiner, closed)
            elif spans := self._named(parts[1], has.value, at, closed):
                return verb(parts[0]) + spans
        match form, has.inverse:
            case (NounForm(noun), False) | (VerbForm(inverse_noun=str(noun)), True):
                return self._possession(noun, has.value, path, negation, closed)
            case NounForm(noun), _:
                role = Span(noun, path, "property")
                owner = self._noun(has.value, at, determiner, closed)
                return self._verb("is <not> the {0} of {1}", path, negation, [role], owner)
            case VerbForm() as form, False:
                return verb(form) + self._noun(has.value, at, determiner, closed)
            case VerbForm() as form, _:
                if negation is None or name_of(has.value):
                    return self._noun(has.value, at, "a", True) + verb(form, False)
                first, *rest = self._noun(has.value, at, "no", True)
                # "nothing" is also the only word by which to reach the noun.
                no = Span(first.text, at if first.text == "nothing" else negation, "operator")
                return [no, *rest, Span(form.affirmative, path, "property")]
        raise AssertionError(form)

    def _named(self, noun: str, value: Variable, at: TreePath, closed: bool) -> list[Span]:
        """A named entity after the noun that its property gives it: "the island Crete"."""
        head, rest = self._split(value, at)
        if head is None or (isinstance(head[1], Or | Is) and not is_entity(head[1])):
            return []
        spans = self._noun(value, at, "a", closed)
        has_noun = isinstance(head[1], Same) or apposition(head[1], rest, self._schema)
        return spans if has_noun else [*self._determined(noun, at, "property", "the", at), *spans]


def _verb(words: str, path: TreePath, negation: TreePath | None) -> list[Span]:
    """A verb, whose "not" is a span of its own."""
    before, has_not, after = f"{words} ".partition(" not ")
    if negation is None or not has_not:
        return [Span(words, path, "property")]
    negative = Span("not", negation, "operator")
    spans = [Span(before, path), negative, Span(after.strip(), path, "property")]
    return [span for span in spans if span.text]
