"""The words for terms: their labels, and hints that tell homonyms apart."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from itertools import chain, starmap
from urllib.parse import unquote

from acn.backends.blanks import Facts
from acn.backends.replies import Labels, Neighbor
from acn.language.english.speech import EnglishSpeech
from acn.language.literals import literal_text
from acn.language.sentence import GAP
from acn.language.speech import NounForm, Speech, VerbForm
from acn.language.translated.dutch import DutchSpeech
from acn.language.translated.french import FrenchSpeech
from acn.language.translated.spanish import SpanishSpeech
from acn.language.unnamed import Describer
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import LONGEST_TEXT, Blank, GroundTerm, Iri, Literal, Term, split_iri
from acn.rdf.values import YEAR, is_compared_by_value, number
from acn.schema import claims
from acn.schema.labelling import Labelling, label_rank
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema

SPEECHES: Mapping[str, Speech] = {
    speech.code: speech
    for speech in (EnglishSpeech(), FrenchSpeech(), SpanishSpeech(), DutchSpeech())
}
_SITE = re.compile(r"https?://(?:www\.)?([^/?#]+)/.")
# Not within McDonald, MacArthur, iPhone or URLs.
_HUMP = re.compile(
    r"(?<=\w[a-z])(?<!Mac)(?<!Mc)(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[a-z][AI])(?=[A-Z][a-z])"
)
_SHOWN_FACTS = 3
_LONGEST_VALUE, _LONGEST_CODE = 80, 16


class Lexicon:
    def __init__(
        self,
        labels: Labels | None = None,
        prefixes: Prefixes | None = None,
        labelling: Labelling | None = None,
        language: str = "en",
        schema: Schema = RDFS_SCHEMA,
        nodes: Mapping[Term, Facts] | None = None,
    ) -> None:
        self.nodes = nodes or {}
        """The facts of unnamed nodes, blank or not, and of those within them."""
        self.labels, self.schema, self.speech = labels or Labels(), schema, SPEECHES[language]
        self._prefixes, self._labelling = prefixes or Prefixes(), labelling or Labelling()

    @property
    def is_complete(self) -> bool:
        """Whether the source gave every label that was asked for."""
        return self.labels.complete

    @property
    def reader(self) -> str:
        """The language that labels are sought in first. Our own words may be in another."""
        return self._labelling.language or self.speech.code

    def in_english(self) -> "Lexicon":
        return Lexicon(self.labels, self._prefixes, self._labelling, schema=self.schema)

    def class_noun(self, iri: Iri) -> str:
        return self._foreign(iri, is_class=True) or self.speech.class_noun(self._vocabulary(iri))

    def form(self, iri: Iri) -> NounForm | VerbForm:
        foreign = self._foreign(iri, is_class=False)
        if not foreign:
            return self.speech.property_form(self._vocabulary(iri))
        english = self.in_english().form(iri) if self.speech.code != "en" else None
        if isinstance(english, VerbForm):
            return replace(english, is_foreign=True)
        return NounForm(foreign)

    def is_definite(self, property: Iri) -> bool:
        """Whether the noun of a property takes "the", however many values are asked for."""
        is_quoted = self._foreign(property, is_class=False) is not None
        lexicon = self.in_english() if is_quoted else self
        return lexicon.speech.is_definite(lexicon.words(property, is_class=False))

    def words(self, iri: Iri, *, is_class: bool) -> str:
        """The words that a class or a property is known and sorted by."""
        if is_class:
            return self.speech.unquoted(self.class_noun(iri))
        form = self.form(iri)
        return self.speech.unquoted(form.noun) if isinstance(form, NounForm) else form.name

    def _foreign(self, iri: Iri, *, is_class: bool) -> str | None:
        """A label in another language, quoted so that our word rules leave it alone, or `None`.

        A label whose language is not given is taken for English.
        """
        language = self.labels.languages.get(iri, "").lower().partition("-")[0]
        language = "en" if language in ("", "mul", "und") else language
        if language == self.speech.code:
            return None
        if language != "en":
            return self.speech.quoted(self.name(iri))
        words = self.in_english().words(iri, is_class=is_class)
        return self.speech.quoted(words.partition("”")[0][1:] if words[:1] == "“" else words)

    def _vocabulary(self, iri: Iri) -> str:
        usual = claims.WORDS.get(iri) if self.schema.conventions.is_wikibase else None
        return _cut(self.labels.texts.get(iri) or usual or _local_name(iri), LONGEST_TEXT)

    def is_label(self, property: Iri) -> bool:
        return property in self._labelling.properties

    def address(self, iri: Iri) -> str:
        return self._prefixes.shorten(iri)

    def name(self, term: Term) -> str:
        """A term as a cell shows it. A very long text is cut."""
        return _cut(self.whole_name(term), LONGEST_TEXT)

    def whole_name(self, term: Term) -> str:
        if isinstance(term, Iri):
            if label := self.labels.texts.get(term):
                return " ".join(label.split())
            local = _readable(_local_name(term))
            if term in self.nodes:
                # A short number may be what the node is known by.
                is_code = len(local) <= _LONGEST_CODE and any(map(str.isdigit, local))
                return Describer(self).text(self.nodes[term], local if is_code else "")
            return local
        if isinstance(term, Literal):
            return literal_text(term, self.speech.code)
        return self.speech.text("something unnamed")

    def constant(self, term: GroundTerm) -> str:
        """A term as a sentence shows it."""
        text = _cut(self.name(term), _LONGEST_VALUE)
        is_text = isinstance(term, Literal) and not is_compared_by_value(term)
        is_year = isinstance(term, Literal) and term.datatype == YEAR
        return self.speech.quoted(text) if is_text and not is_year else text

    def call(self, term: Term, blanks: Mapping[Blank, Facts]) -> str:
        """The name of any term, given the facts of the blank nodes."""
        return self.describe(blanks.get(term, ())) if isinstance(term, Blank) else self.name(term)

    def describe(self, facts: Facts) -> str:
        """A node that has these facts, by its label or else by its values."""
        return _cut(Describer(self).text(facts), LONGEST_TEXT)

    def label_in(self, facts: Facts) -> str | None:
        for property, language in self._labelling.choices:
            labels = [v for p, v in facts if p == property and isinstance(v, Literal)]
            for label in sorted(labels, key=label_rank):
                if language is None or label.language.partition("-")[0] == language:
                    return label.value
        return None

    def fact(self, property: Iri, value: Term) -> str:
        return f"{self.words(property, is_class=False)} {self.name(value)}"

    def blank_hints(self, blanks: Mapping[Blank, Facts]) -> dict[Term, str]:
        """For blank nodes that are described in the same words, a fact that the others lack."""
        groups: dict[str, list[Blank]] = defaultdict(list)
        for blank, facts in blanks.items():
            groups[self.describe(facts)].append(blank)
        hints: dict[Term, str] = {}
        for group in (group for group in groups.values() if len(group) > 1):
            said = {b: dict.fromkeys(starmap(self.fact, blanks[b])) for b in group}
            uses = Counter(chain.from_iterable(said.values()))
            for blank, texts in said.items():
                telling = [fact for fact in texts if uses[fact] < len(group)]
                hints[blank] = _cut(", ".join(telling[:_SHOWN_FACTS]), LONGEST_TEXT)
        return hints

    def hints(self, terms: Iterable[Term]) -> dict[Term, str]:
        """For each term that shares its name with another of `terms`, what tells it apart."""
        groups: dict[str, list[GroundTerm]] = defaultdict(list)
        for term in dict.fromkeys(terms):
            if not isinstance(term, Blank):
                groups[self.name(term)].append(term)
        hints: dict[Term, str] = {}
        for name, group in groups.items():
            entities = [term for term in group if isinstance(term, Iri)]
            literals = [term for term in group if isinstance(term, Literal)]
            if len(entities) > 1:
                hints.update(self._tell_apart(name, entities))
            if len(literals) > 1 and not all(number(term) is not None for term in literals):
                hints.update({t: t.language or _local_name(Iri(t.datatype)) for t in literals})
        return hints

    def hints_in_list(self, terms: Collection[Term]) -> dict[Term, str]:
        """The `hints`, and the site of each unlabelled code if the terms are from several sites."""
        return self._sites(terms) | self.hints(terms)

    def _sites(self, terms: Iterable[Term]) -> dict[Term, str]:
        iris = (term for term in terms if isinstance(term, Iri))
        sites = {iri: match[1] for iri in iris if (match := _SITE.match(iri.value))}
        if len(set(sites.values())) < 2:
            return {}
        return {
            iri: site
            for iri, site in sites.items()
            if iri not in self.labels.texts
            and iri not in self.nodes
            and any(map(str.isdigit, self.name(iri)))
        }

    def _tell_apart(self, name: str, homonyms: list[Iri]) -> Mapping[Term, str]:
        """Hints for homonyms: by class, then by a thing that each links to, and at worst by IRI."""
        links = {iri: self.labels.links.get(iri, set()) for iri in homonyms}
        kinds: dict[str, list[Iri]] = defaultdict(list)
        for iri in homonyms:
            outgoing = (link for link in links[iri] if not link.inverse)
            classes = [link.other for link in outgoing if link.property == self.schema.type]
            kinds[min(map(self.class_noun, classes), default="")].append(iri)
        hints: dict[Term, str] = {}
        for kind, group in kinds.items():
            shown = kind if len(kinds) > 1 else ""
            if len(group) == 1:
                hints[group[0]] = shown or self.address(group[0])
                continue
            marks = _by_link(name, [links[iri] for iri in group], self.name) or [
                min(mark, self.address(iri), key=len)
                for iri, mark in zip(group, _by_address(name, group), strict=True)
            ]
            for iri, mark in zip(group, marks, strict=True):
                hints[iri] = ", ".join(filter(None, (shown, mark)))
        return hints


def _by_link(name: str, links: list[set[Neighbor]], text: Callable[[Iri], str]) -> list[str]:
    """Each homonym's one value of some property, if all differ. Incoming links are tried first."""
    values: list[dict[tuple[bool, str], list[Iri]]] = [defaultdict(list) for _ in links]
    for by_property, neighbors in zip(values, links, strict=True):
        for link in neighbors:
            by_property[not link.inverse, link.property.value].append(link.other)
    for key in sorted(values[0]):
        if all(len(by_property.get(key, ())) == 1 for by_property in values):
            marks = [text(by_property[key][0]) for by_property in values]
            if len(set(marks)) == len(marks) and name not in marks:
                return marks
    return []


def _by_address(name: str, homonyms: list[Iri]) -> list[str]:
    pieces = [re.findall(r"[^/#:_()]+", unquote(iri.value)) for iri in homonyms]
    dull = set.intersection(*map(set, pieces)) | set(name.split())
    marks = [" ".join(piece for piece in split if piece not in dull) for split in pieces]
    return marks if len(set(marks)) == len(marks) else [iri.value for iri in homonyms]


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + GAP


def _local_name(iri: Iri) -> str:
    # `…/latium#this` is the thing that the document `…/latium` is about.
    return unquote(split_iri(iri.value.removesuffix("#this"))[1]).rstrip("/#") or iri.value


def _readable(local: str) -> str:
    if local.isalpha() and local[0].islower():
        words = _HUMP.sub(" ", local).split()
        return " ".join(
            word if word[1:].isupper() else word[0].lower() + word[1:] for word in words
        )
    if local.isalpha():
        return _HUMP.sub(" ", local)
    return re.sub(r"_|(?<=\w)\+(?=[^\W\d])", " ", local).strip() or local
