"""What a grammar needs of a language: the forms of its nouns, and its set phrases.

A phrase is written in English where it is used, and `translated/phrases.toml` has the others:

- `{name}` is a slot;
- `<not>` is said only under a negation, and `yes || no` gives the negative a form of its own;
- `[is|are]` agrees with a subject's number, and `[le/la]` with its gender;
- after ` #`, a remark tells two phrases apart that are one in English.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from acn.language.literals import in_marks
from acn.language.sentence import Role, Span, plain
from acn.query.tree import TreePath

Determiner: TypeAlias = Literal["a", "any", "no", "every", "the", "that", ""]
Slot: TypeAlias = str | Sequence[Span]


@dataclass(frozen=True, slots=True)
class NounForm:
    """As in "has a capital" and "is the capital of". The noun comes without an article."""

    noun: str


@dataclass(frozen=True, slots=True)
class VerbForm:
    """A phrase in the third person singular that the value follows: "flows into the Rhine"."""

    affirmative: str
    negative: str
    name: str
    """The heading of a column of values."""
    inverse_noun: str | None = None
    """What the subject is to the value, where a noun says it: "member" for "is a member of"."""
    relative: tuple[str, str] | None = None
    """The pronoun and the verb of a clause about the value: "dans lequel", "se jette …"."""
    is_foreign: bool = False
    """Whether these are English words, which another language can only quote."""


@dataclass(frozen=True, slots=True)
class Name:
    """The words for one variable of a tree."""

    noun: str
    """What the values are: "city"."""
    plural: str
    heading: str
    """The column's heading, unique in the tree: "second city"."""
    reference: str
    """The words that follow "the" to refer back to the variable, also unique in the tree."""
    variable: str
    """The heading with its signs in words, to name a SPARQL variable: "population per area"."""
    is_formula: bool = False
    """Whether the reference needs brackets within another formula."""
    is_given: bool = False
    """Whether the noun is the variable's name in an imported query, for want of any other."""


@dataclass(frozen=True, slots=True)
class Subject:
    """The noun that verbs and pronouns agree with. An empty one stands for "something"."""

    noun: str = ""
    plural: bool = False


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def pairs(text: str) -> dict[str, str]:
    """The mapping that is written as in `man:men foot:feet`."""
    return dict(pair.split(":") for pair in text.split())


class Speech(ABC):
    code: str
    quotes = ("“", "”")
    unique = frozenset[str]()
    """Nouns of which a thing has one, and quantities."""

    @abstractmethod
    def class_noun(self, label: str) -> str: ...

    @abstractmethod
    def property_form(self, label: str) -> NounForm | VerbForm: ...

    @abstractmethod
    def plural(self, noun: str) -> str: ...

    @abstractmethod
    def article(self, determiner: Determiner, noun: str) -> str:
        """The word, if any, that goes before the noun."""

    def is_definite(self, noun: str) -> bool:
        """Whether "the" suits all of a thing's values: "the capital", but not "the member"."""
        return not self.unique.isdisjoint(noun.lower().split()[:1])

    def value_noun(self, form: VerbForm) -> str:
        """The noun that a verb gives to its value: "island" for "is located on island"."""
        return ""

    def translated(self, phrase: str) -> str:
        return phrase.partition(" #")[0]

    def gender(self, noun: str) -> int:
        """Which of the forms in `[le/la]` goes with the noun."""
        return 0

    def conjugated(self, phrase: str, subject: Subject) -> str:
        """The phrase agreed with its subject, where the phrase's square brackets do not do that."""
        return phrase

    def joined(self, spans: Iterable[Span]) -> list[Span]:
        """Words as they are written side by side, with their elisions and contractions."""
        return list(spans)

    def quoted(self, text: str) -> str:
        return text.join(self.quotes)

    def unquoted(self, noun: str) -> str:
        """The noun as it stands alone, outside a sentence."""
        opening, closing = self.quotes
        is_quoted = noun.startswith(opening) and noun.endswith(closing) and noun.count(opening) == 1
        return noun[len(opening) : -len(closing)] if is_quoted else noun

    def determined(self, determiner: Determiner, noun: str) -> str:
        article = self.article(determiner, noun)
        return plain(self.joined([Span(article, None), Span(noun, None)])) if article else noun

    def number(self, count: int) -> str:
        return in_marks(f"{count:,}", self.code)

    def ordinal(self, count: int) -> str:
        return self.translated("first #ordinal" if count == 1 else "{0}th").format(count)

    def counted(self, count: int, noun: str) -> str:
        return f"{self.number(count)} {noun if count == 1 else self.plural(noun)}"

    def listed(self, texts: Sequence[str]) -> str:
        *others, last = texts
        return self.text("{0} and {1}", ", ".join(others), last) if others else last

    def text(self, phrase: str, *slots: str, about: str = "") -> str:
        """A phrase that is tied to no part of a tree, and agrees with the noun `about`."""
        return self._chosen(phrase, Subject(about), False).format(*slots).strip()

    def say(
        self,
        phrase: str,
        path: TreePath | None,
        *slots: Slot,
        role: Role = "word",
        negation: TreePath | None = None,
        subject: Subject | None = None,
    ) -> list[Span]:
        """A phrase as words of the part at `path`. `negation` is the path of a `not` within it."""
        chosen = self._chosen(phrase, subject or Subject(), negation is not None)
        spans: list[Span] = []
        for piece in re.split(r"(\{\d\}|<[^>]*>|[,()])", chosen):
            if piece.startswith("{"):
                slot = slots[int(piece[1])]
                spans += [Span(slot, path, role)] if isinstance(slot, str) else slot
            elif piece.startswith("<"):
                spans.append(Span(piece[1:-1], negation, "operator"))
            elif piece in (",", "(", ")"):
                spans.append(Span(piece, path if spans or piece != "," else None))
            else:
                spans.append(Span(piece.strip(" "), path, role))
        return [span for span in spans if span.text]

    def _chosen(self, phrase: str, subject: Subject, negative: bool) -> str:
        forms = self.translated(phrase).split(" || ")
        chosen = forms[-1] if negative else re.sub(r"<[^>]*> ?", "", forms[0])

        def agreed(match: re.Match[str]) -> str:
            genders = match[1].split("|")[-subject.plural].split("/")
            return genders[self.gender(subject.noun)] if len(genders) > 1 else genders[0]

        return self.conjugated(re.sub(r"\[([^]]*)\]", agreed, chosen), subject)
