"""A pattern tree as one English sentence.

A noun is a noun phrase and a description is a relative clause. Parentheses appear only where a
clause could otherwise be read as describing the wrong noun.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from acn.language.english.naming import name_nouns
from acn.language.english.nouns import indefinite, is_plural
from acn.language.english.properties import NounForm, VerbForm, split_value_noun
from acn.language.english.ranges import range_words
from acn.language.english.spellings import spelling_words
from acn.language.lexicon import Lexicon
from acn.language.sentence import Role, Span, plain
from acn.query.scope import is_empty
from acn.query.tree import (
    Alongside,
    And,
    Anything,
    Description,
    Has,
    Is,
    IsA,
    IsEntity,
    Matches,
    Not,
    Noun,
    Optionally,
    Or,
    Path,
    Position,
    Query,
    Range,
    Same,
    Spelt,
    Triple,
    conjuncts,
    disjuncts,
    walk,
)
from acn.rdf.terms import Constant, Literal
from acn.rdf.values import YEAR, is_compared_by_value, number

_Placed: TypeAlias = tuple[Path, Description]

GAP = "…"
_LONGEST_VALUE = 80


class English:
    """Words the parts of one query."""

    def __init__(self, query: Query, lexicon: Lexicon) -> None:
        self._query, self._lexicon = query, lexicon
        self.names = name_nouns(query.root, lexicon)
        parts = list(walk(query.root))
        self._paths = {part.id: path for path, part in parts if isinstance(part, Noun)}
        self._hints = lexicon.hints(part.term for _, part in parts if isinstance(part, Is))

    def sentence(self) -> list[Span]:
        root = self._query.root
        if isinstance(root.description, Anything):
            return [Span("give me", None), Span(GAP, (), "gap")]
        spans = [Span("give me", None), *self._phrase(root.description, (), (0,), "every")]
        for index, sort in enumerate(self._query.order):
            ends = ("A", "Z") if sort.alphabetical else ("lowest", "highest")
            first, last = reversed(ends) if sort.descending else ends
            name = self.names[sort.noun]
            # A heading such as "flows into" is no noun.
            key = name.heading if name.heading.endswith(name.noun) else f"“{name.heading}”"
            spans += [
                Span(", then by" if index else ", sorted by", None),
                Span(f"{key} from {first} to {last}", None, "operator"),
            ]
        return spans

    def offer(self, description: Description) -> str:
        """A description as a suggestion: "a city", "that has a capital", "above 5"."""
        if isinstance(description, IsA | Is | Same):
            return plain(self._head(description, self._query.focus, (), "a"))
        if isinstance(description, Range):
            return range_words(description)
        return plain(self._clause(description, (), whose=False))

    def predicate(self, description: Description) -> str:
        """A description as what is said of a thing: "has as gender female"."""
        text = plain(self._clause(description, (), whose=False))
        return text.removeprefix("that ") if self._has_verb_first(description) else f"is one {text}"

    # Noun phrases

    def _noun(self, noun: Noun, path: Path, determiner: str, closed: bool) -> list[Span]:
        return self._phrase(noun.description, path, (*path, 0), determiner, closed)

    def _phrase(
        self,
        description: Description,
        owner: Path,
        path: Path,
        determiner: str,
        closed: bool = False,
    ) -> list[Span]:
        """`closed` says that more words follow, which must not seem to go on with this phrase."""
        head, rest = _split(description, path)
        if head is None:
            spans = [
                Span(
                    {"a": "something", "no": "nothing"}.get(determiner, determiner + "thing"), owner
                )
            ]
        elif _is_name(head[1]):
            # A lone value and its noun are the same words.
            lone = not rest and not isinstance(head[1], Or) and head[0] != owner
            spans = self._head(head[1], owner if lone else head[0], owner, determiner)
            if kind := _apposition(head[1], rest):
                rest.remove(kind)
                spans = self._head(kind[1], kind[0], owner, "the") + spans
            return spans + self._aside(rest, owner)
        else:
            spans = self._head(head[1], head[0], owner, determiner)
        return spans + self._relatives(rest, owner, closed)

    def _aside(self, parts: Sequence[_Placed], owner: Path) -> list[Span]:
        """The clauses after a name, which only add to it: "Paris (which has a port)"."""
        own = {path for placed in parts for path in _clause_paths(*placed)}
        spans = [
            Span("which", span.path) if span.text == "that" and span.path in own else span
            for span in self._clauses(parts, False)
        ]
        return _bracketed(spans, owner) if parts else []

    def _head(self, head: Description, path: Path, owner: Path, determiner: str) -> list[Span]:
        match head:
            case IsA(type):
                return _determined(self._lexicon.class_noun(type), path, "class", determiner, owner)
            case Is(term):
                return [Span(self._value(term), path, "value")]
            case Same(target):
                earlier = self._paths[target] <= path
                reference = self.names[target].reference
                return [Span(f"{'that same' if earlier else 'the'} {reference}", path, "value")]
            case Or(parts):
                spans: list[Span] = []
                for index, part in enumerate(parts):
                    if index:
                        last = index == len(parts) - 1
                        spans.append(Span("or", path, "operator") if last else Span(",", path))
                    # "every lake or sea", but "a lake or a sea".
                    own = determiner if not index or determiner == "a" else ""
                    spans += self._head(part, (*path, index), owner, own)
                return spans
            case _:
                return [Span(GAP, path, "gap")]

    def _value(self, term: Constant) -> str:
        text = self._lexicon.name(term)
        if len(text) > _LONGEST_VALUE:
            text = text[: _LONGEST_VALUE - 1] + GAP
        if isinstance(term, Literal) and not is_compared_by_value(term) and term.datatype != YEAR:
            text = f"“{text}”"
        return f"{text} ({self._hints[term]})" if term in self._hints else text

    def _relatives(self, parts: Sequence[_Placed], owner: Path, closed: bool) -> list[Span]:
        """The clauses after a noun."""
        nested = bool(owner) and bool(parts)
        several = len(parts) > 1 or any(_is_list(part) for _, part in parts)
        if nested and (closed or several):
            return _bracketed(self._clauses(parts, False), owner)
        return self._clauses(parts, closed)

    def _clauses(self, parts: Sequence[_Placed], closed: bool) -> list[Span]:
        spans: list[Span] = []
        for index, (path, part) in enumerate(parts):
            if index:
                spans.append(Span("and", path[:-1], "operator"))
            elif isinstance(part, Anything):
                spans.append(Span("that", path))
            if len(parts) > 1 and _is_list(part):
                spans += _bracketed(self._clause(part, path), path)
            else:
                spans += self._clause(part, path, closed=closed or index < len(parts) - 1)
        return spans

    # Clauses

    def _clause(
        self, part: Description, path: Path, *, closed: bool = False, whose: bool = True
    ) -> list[Span]:
        match part:
            case Anything():
                return [Span(GAP, path, "gap")]
            case And(parts):
                return self._clauses([((*path, i), p) for i, p in enumerate(parts)], closed)
            case Or(parts) if _is_list(part):
                spans: list[Span] = []
                for index, branch in enumerate(parts):
                    spans += [Span("or", path, "operator")] if index else []
                    at = (*path, index)
                    if isinstance(branch, And):
                        spans += _bracketed(self._clause(branch, at), at)
                    else:
                        spans += self._clause(branch, at, closed=closed or index < len(parts) - 1)
                return spans
            case Has() if whose and (spans := self._whose(part, path, closed)):
                return spans
            case _:
                return [Span("that", path), *self._verb_phrase(part, path, None, closed)]

    def _whose(self, has: Has, path: Path, closed: bool) -> list[Span]:
        """ "whose capital has a port", "whose capital is a city"."""
        form, description, at = self._lexicon.form(has.property), has.value.description, (*path, 0)
        if has.inverse or not isinstance(form, NounForm) or is_plural(form.noun):
            return []
        opening = [Span("whose", path), Span(form.noun, at, "property")]
        if isinstance(description, Has) and self._has_verb_first(description):
            return opening + self._verb_phrase(description, (*at, 0), None, closed)
        head, _ = _split(description, (*at, 0))
        if head and not _is_name(head[1]) and not self._repeats(form.noun, head[1]):
            return [*opening, Span("is", at), *self._noun(has.value, at, "a", closed)]
        return []

    def _has_verb_first(self, part: Description) -> bool:
        if isinstance(part, Not | Optionally):
            return self._has_verb_first(part.part)
        if not (isinstance(part, Has) and part.inverse):
            return True
        form = self._lexicon.form(part.property)
        return isinstance(form, NounForm) or bool(form.inverse_noun or split_value_noun(form))

    def _repeats(self, noun: str, head: Description) -> bool:
        return isinstance(head, IsA) and self._lexicon.class_noun(head.type) == noun

    def _verb_phrase(
        self, part: Description, path: Path, negation: Path | None, closed: bool
    ) -> list[Span]:
        """What follows "that". `negation` is the path of a `not` to be worded with the verb."""

        def verb(affirmative: str, negative: str, role: Role = "word") -> list[Span]:
            return _verb(affirmative if negation is None else negative, path, negation, role)

        match part:
            case Has():
                return self._link(part, path, negation, closed, verb)
            case Triple():
                return self._triple(part, path, negation, closed, verb)
            case Alongside(value):
                return verb("is paired with", "is not paired with") + self._noun(
                    value, (*path, 0), "a", closed
                )
            case Range():
                return [*verb("is", "is not"), Span(range_words(part), path, "value")]
            case Matches(text):
                return [*verb("matches", "does not match"), Span(f"“{text}”", path, "value")]
            case Spelt():
                affirmative, negative, words_after = spelling_words(part, self._lexicon)
                return [*verb(affirmative, negative), Span(words_after, path, "value")]
            case IsEntity():
                return [*verb("is", "is not"), Span("an entity", path, "class")]
            case Not(inner) if negation is None:
                return self._verb_phrase(inner, (*path, 0), path, closed)
            case Optionally(inner) if negation is None:
                rest = self._verb_phrase(inner, (*path, 0), None, closed)
                return _with_adverb(Span("optionally", path, "operator"), rest)
            case Anything():
                return [*([] if negation is None else verb("", "is not")), Span(GAP, path, "gap")]
            case IsA() | Is() | Same() | Or() if not _is_list(part):
                return [*verb("is", "is not"), *self._head(part, path, path, "a")]
            case IsA() | Is() | Same() | And() | Or() | Not() | Optionally():
                return [*verb("is", "is not"), *self._phrase(part, path, path, "a", True)]
            case _:
                raise NotImplementedError(part)

    def _link(
        self, has: Has, path: Path, negation: Path | None, closed: bool, verb: "_Verb"
    ) -> list[Span]:
        form, at = self._lexicon.form(has.property), (*path, 0)
        determiner = "a" if negation is None else "any"
        if isinstance(form, VerbForm) and (split := split_value_noun(form)):
            if has.inverse:
                form = form if form.inverse_noun else NounForm(split[1])
            elif not _names(has.value):
                words = verb(split[0].affirmative, split[0].negative, "property")
                return words + self._common(split[1], has.value, at, determiner, closed)
            elif spans := self._named(split[1], has.value, at, closed):
                return verb(split[0].affirmative, split[0].negative, "property") + spans
        match form, has.inverse:
            case (NounForm(noun), False) | (VerbForm(inverse_noun=str(noun)), True):
                return self._possession(noun, has.value, path, negation, closed, verb)
            case NounForm(noun), _:
                words = [
                    *verb("is the", "is not the"),
                    Span(noun, path, "property"),
                    Span("of", path),
                ]
                return words + self._noun(has.value, at, determiner, closed)
            case VerbForm(affirmative, negative), False:
                return verb(affirmative, negative, "property") + self._noun(
                    has.value, at, determiner, closed
                )
            case VerbForm(affirmative, negative), _:
                if negation is None or _names(has.value):
                    return self._noun(has.value, at, "a", True) + verb(
                        affirmative, negative, "property"
                    )
                first, *rest = self._noun(has.value, at, "no", True)
                # "nothing" is also the only word by which to reach the noun.
                return [
                    Span(first.text, at if first.text == "nothing" else negation, "operator"),
                    *rest,
                    Span(affirmative, path, "property"),
                ]
        raise AssertionError(form)

    def _named(self, noun: str, value: Noun, at: Path, closed: bool) -> list[Span]:
        """An entity that its property gives a noun to: "the island Crete"."""
        head, rest = _split(value.description, (*at, 0))
        if head is None or (isinstance(head[1], Or | Is) and not _is_entity(head[1])):
            return []
        spans = self._noun(value, at, "a", closed)
        has_noun = isinstance(head[1], Same) or _apposition(head[1], rest)
        return spans if has_noun else [*_determined(noun, at, "property", "the", at), *spans]

    def _possession(
        self, noun: str, value: Noun, path: Path, negation: Path | None, closed: bool, verb: "_Verb"
    ) -> list[Span]:
        at = (*path, 0)
        if name := _names(value):
            if _is_measure(name):
                words = [
                    *verb("has", "does not have"),
                    *_determined(noun, path, "property", "a", path),
                ]
                return [*words, Span("of", path), *self._noun(value, at, "a", closed)]
            words = [*verb("has as", "does not have as"), Span(noun, path, "property")]
            return words + self._noun(value, at, "a", closed)
        spans = [
            Span("has", path),
            *([] if negation is None else [Span("no", negation, "operator")]),
        ]
        return spans + self._common(noun, value, at, "a" if negation is None else "", closed)

    def _common(
        self, noun: str, value: Noun, at: Path, determiner: str, closed: bool
    ) -> list[Span]:
        """A value that its property gives a noun to: "a population above 5"."""
        head, rest = _split(value.description, (*at, 0))
        if head and self._repeats(noun, head[1]):
            spans = _determined(noun, head[0], "class", determiner, at)
        else:
            spans = _determined(noun, at, "property", determiner, at)
            rest = sorted([*rest, *([head] if head else [])], key=lambda placed: placed[0])
        if rest and isinstance(first := rest[0][1], Range | Matches):
            words_after = (
                range_words(first, after_noun=True)
                if isinstance(first, Range)
                else f"matching “{first.text}”"
            )
            spans.append(Span(words_after, rest[0][0], "value"))
            rest = rest[1:]
        return spans + self._relatives(rest, at, closed)

    def _triple(
        self, triple: Triple, path: Path, negation: Path | None, closed: bool, verb: "_Verb"
    ) -> list[Span]:
        determiner = "a" if negation is None else "any"
        placed = [((*path, 0), triple.first), ((*path, 1), triple.second)]
        if triple.position == Position.PREDICATE:
            opening = verb("relates", "does not relate")
            opening += self._noun(triple.first, placed[0][0], determiner, True)
        else:
            if triple.position == Position.OBJECT:
                placed.reverse()
            at, relation = placed[0]
            opening = verb("has", "does not have")
            if _names(relation):
                opening += [Span("the relation", path), *self._noun(relation, at, "a", True)]
            else:
                opening += _determined("relation", at, "property", determiner, at)
                opening += self._relatives(_placed(relation.description, (*at, 0)), at, True)
        preposition = Span("from" if triple.position == Position.OBJECT else "to", path)
        return [*opening, preposition, *self._noun(placed[1][1], placed[1][0], determiner, closed)]


_Verb: TypeAlias = Callable[..., list[Span]]


def _verb(words: str, path: Path, negation: Path | None, role: Role) -> list[Span]:
    """A verb, whose "not" is a span of its own."""
    before, found, after = f"{words} ".partition(" not ")
    if negation is None or not found:
        return [Span(words, path, role)]
    spans = [Span(before, path), Span("not", negation, "operator"), Span(after.strip(), path, role)]
    return [span for span in spans if span.text]


def _with_adverb(adverb: Span, spans: list[Span]) -> list[Span]:
    """ "optionally has", but "is optionally"."""
    first, *rest = spans
    copula, _, complement = first.text.partition(" ")
    if copula not in ("is", "was") or first.role == "value":
        return [adverb, *spans]
    after = [Span(complement, first.path, first.role)] if complement else []
    return [Span(copula, first.path), adverb, *after, *rest]


def _determined(noun: str, path: Path, role: Role, determiner: str, owner: Path) -> list[Span]:
    if determiner == "a":
        determiner = indefinite(noun).removesuffix(noun).strip()
    return [*([Span(determiner, owner)] if determiner else []), Span(noun, path, role)]


def _bracketed(spans: list[Span], path: Path) -> list[Span]:
    return [Span("(", path), *spans, Span(")", path)]


def _placed(description: Description, path: Path) -> list[_Placed]:
    if isinstance(description, And):
        return [((*path, index), part) for index, part in enumerate(description.parts)]
    return [] if isinstance(description, Anything) else [(path, description)]


def _split(description: Description, path: Path) -> tuple[_Placed | None, list[_Placed]]:
    """The part that can head a noun phrase, a value before a class, and the other parts."""
    parts = _placed(description, path)
    for fits in (_is_name, _is_kind):
        for index, (_, part) in enumerate(parts):
            if fits(part):
                return parts[index], parts[:index] + parts[index + 1 :]
    return None, parts


def _clause_paths(path: Path, part: Description) -> list[Path]:
    """Where the clauses of one noun start."""
    below = enumerate(part.parts) if isinstance(part, And | Or) else ()
    return [path, *(found for i, p in below for found in _clause_paths((*path, i), p))]


def _apposition(name: Description, rest: Sequence[_Placed]) -> _Placed | None:
    """The class that can stand before a name: "the river Rhine"."""
    classes = (placed for placed in rest if isinstance(placed[1], IsA))
    return next(classes, None) if _is_entity(name) else None


def _is_entity(name: Description) -> bool:
    return all(
        is_empty(part) or (isinstance(part, Is) and not isinstance(part.term, Literal))
        for part in disjuncts(name)
    )


def _names(noun: Noun) -> Description | None:
    """The value or values that the noun is said to be, if any."""
    return next((part for part in conjuncts(noun.description) if _is_name(part)), None)


def _all_are(description: Description, kinds: tuple[type, ...]) -> bool:
    first, *others = disjuncts(description)
    return isinstance(first, kinds) and all(isinstance(p, (*kinds, Anything)) for p in others)


def _is_name(description: Description) -> bool:
    return _all_are(description, (Is, Same))


def _is_kind(description: Description) -> bool:
    return _all_are(description, (IsA,))


def _is_list(description: Description) -> bool:
    """Whether the description is alternatives that each need a clause."""
    return isinstance(description, Or) and not (_is_name(description) or _is_kind(description))


def _is_measure(description: Description) -> bool:
    return all(
        is_empty(part) or (isinstance(part, Is) and number(part.term) is not None)
        for part in disjuncts(description)
    )
