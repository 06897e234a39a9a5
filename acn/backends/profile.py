"""A source's profile: its label properties, its schema and its traits, all detected once."""

from collections.abc import Sequence
from dataclasses import dataclass

from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import Schema


@dataclass(frozen=True, slots=True)
class Traits:
    """Features that few sources have, recorded so that a step asks only those about them."""

    has_subclasses: bool = False
    has_graphs: bool = False
    schema: Schema = RDFS_SCHEMA
    full_text: bool = False
    """Whether the engine's text index was seen to work."""
    is_large: bool = False
    """Whether it is an endpoint that was not seen to be small, and so gets only bounded work."""


@dataclass(frozen=True, slots=True)
class Profile:
    languages: dict[Iri, frozenset[str]]
    """The label properties, best first, each with the languages seen on it.

    "" is for none, and `en-` tells that `en` was seen with a region or a script.
    """
    proxies: tuple[Iri, ...]
    prefixes: Prefixes
    traits: Traits
    candidates: dict[Iri, frozenset[str]]
    """The properties that were seen to hold text, with their languages."""
    used: tuple[Iri, ...] = ()
    """All the properties that were seen, the commonest first."""
    vocabulary_names: frozenset[str] = frozenset()
    """On an endpoint, the labels and local names of some classes and of the common properties."""

    def labelling(self, language: str, preferred: Sequence[Iri] = ()) -> Labelling:
        """The order in which to try labels for a language.

        A `preferred` property wins even where another has a label in a better language.
        """
        unseen = frozenset(("", "en", "mul"))
        groups = [{p: self.candidates.get(p, unseen)} for p in preferred] + [self.languages]
        choices = (choice for group in groups for choice in label_choices(group, language))
        return Labelling(tuple(dict.fromkeys(choices)), self.proxies, language)


def label_choices(
    languages: dict[Iri, frozenset[str]], language: str
) -> list[tuple[Iri, str | None]]:
    """The pairs of a label property and a language to try, in order.

    The user's language comes first, then language-neutral labels, then English, then any.
    """
    tagged = [property for property, seen in languages.items() if seen - {""}]
    choices: list[tuple[Iri, str | None]] = [(property, language) for property in tagged]
    for fallback in ("", "mul", "en"):
        choices += [
            (property, fallback if property in tagged else None)
            for property, seen in languages.items()
            if fallback in seen
        ]
    choices += [(property, None) for property in tagged]
    return [
        (property, each)
        for property, tag in choices
        for each in ([f"={tag}", tag] if f"{tag}-" in languages[property] else [tag])
    ]
