"""From what a survey of a source has seen to its profile. Each backend takes its own survey."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from acn.backends.profile import Profile, Traits
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, split_iri
from acn.rdf.vocabulary import LABEL, RDFS, SKOS, TYPE, WIKIBASE
from acn.schema.claims import RANK
from acn.schema.schema import Schema
from acn.schema.skos import LITERAL_FORM, XL_LABELS, is_synonym

STANDARD_LABELS = (
    Iri(SKOS + "prefLabel"),
    Iri(RDFS + "label"),
    Iri("https://schema.org/name"),
    Iri("http://schema.org/name"),
    Iri("http://xmlns.com/foaf/0.1/name"),
    Iri("http://purl.org/dc/terms/title"),
    Iri("http://purl.org/dc/elements/1.1/title"),
)
_NAME = re.compile(
    r"(has_?|pref(erred)?_?|full_?|display_?)?(name|label|title|nom|naam|nombre|nome|titre|titel)",
    re.IGNORECASE,
)
_TITLE = re.compile(r"(has_?)?(title|titre|titel)", re.IGNORECASE)
_ENDS_IN_NAME = re.compile(r".*(name|label|title)", re.IGNORECASE)
# Wikibase labels a property on the entity that points to it by one of these.
PROXIES = tuple(
    Iri(WIKIBASE + name)
    for kind in ("directClaim", "statementValue", "qualifierValue", "referenceValue")
    for name in (kind, kind + "Normalized")
) + tuple(Iri(WIKIBASE + name) for name in ("claim", "statementProperty", "qualifier", "reference"))
_MOST_PROPERTIES = 6
_USUAL = frozenset(("en", "mul"))


@dataclass(slots=True)
class Texts:
    """What was seen of the texts that one property gives."""

    languages: set[str] = field(default_factory=set)
    count: int = 0
    distinct: int = 0
    names: int = 0
    """How many of the texts could be a name."""

    def add(self, language: str, count: int, distinct: int, names: int) -> None:
        primary, dash, _ = language.lower().partition("-")
        self.languages |= {primary, primary + dash}
        self.count += count
        self.distinct += distinct
        self.names += names


@dataclass(frozen=True, slots=True)
class Survey:
    used: Counter[Iri] = field(default_factory=Counter)
    """How often each property was seen."""
    texts: defaultdict[Iri, Texts] = field(default_factory=lambda: defaultdict(Texts))

    @property
    def _ranked(self) -> list[Iri]:
        return sorted(self.used, key=lambda property: (-self.used[property], property.value))

    @property
    def _candidates(self) -> dict[Iri, frozenset[str]]:
        return {p: frozenset(self.texts[p].languages) for p in self._ranked if p in self.texts}

    def labels(self, schema: Schema) -> dict[Iri, frozenset[str]]:
        """The label properties, best first, each with its languages."""
        seen, texts = self._candidates, dict(self.texts)
        if RANK in self.used and schema.type != TYPE and LABEL in seen and not schema.labels:
            # Its export repeats each label twice, and gives the pages of wikis the same names.
            return {LABEL: seen[LABEL]}
        if (languages := seen.pop(LITERAL_FORM, None)) and XL_LABELS[0] in self.used:
            seen[XL_LABELS[0]], texts[XL_LABELS[0]] = languages, texts[LITERAL_FORM]
        return {p: seen.get(p, frozenset()) | _USUAL for p in schema.labels} or {
            p: seen[p] for p in _label_properties(list(seen), texts, self.used[schema.type])
        }

    def profile(self, prefixes: Mapping[str, str], traits: Traits) -> Profile:
        namespaces = (split_iri(p.value)[0] for p in [*self._ranked, traits.schema.type])
        return Profile(
            self.labels(traits.schema),
            PROXIES if PROXIES[0] in self.used else (),
            Prefixes(prefixes, dict.fromkeys(namespaces)),
            traits,
            self._candidates,
            tuple(self._ranked),
        )


def _label_properties(ranked: list[Iri], texts: Mapping[Iri, Texts], typed: int) -> list[Iri]:
    """`typed` is how often a thing was seen to be given a class."""

    def called(pattern: re.Pattern[str]) -> list[Iri]:
        return [p for p in ranked if pattern.fullmatch(split_iri(p.value)[1])]

    def is_namelike(property: Iri) -> bool:
        seen = texts[property]
        return seen.names >= 0.9 * seen.count and seen.distinct >= 0.7 * seen.count

    standard = (STANDARD_LABELS[0], XL_LABELS[0], *STANDARD_LABELS[1:])
    # A title that many share is a job's, or a form of address.
    shared = [p for p in called(_TITLE) if 2 * texts[p].distinct < texts[p].count]
    own = [property for property in called(_NAME) if property not in shared]
    named = list(dict.fromkeys([p for p in standard if p in texts] + own))
    # Where only the schema has standard labels, the instances keep their names elsewhere.
    labelled = sum(texts[property].count for property in named)
    possible = [p for p in ranked if is_namelike(p) and not (named and is_synonym(p))]
    namelike = [property for property in possible if texts[property].count > 2 * labelled]
    # In a graph made of tables, each class has a name of its own, such as `categoryName`.
    likely = possible if 10 * labelled < typed else namelike
    suffixed = [p for p in called(_ENDS_IN_NAME) if p in likely or not named]
    suffixed.sort(key=lambda property: not is_namelike(property))
    return list(dict.fromkeys(named + (suffixed or namelike[:1])))[:_MOST_PROPERTIES]
