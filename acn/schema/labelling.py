"""The properties and languages by which a source names things."""

from dataclasses import dataclass

from acn.query.property_paths import PredicatePath, PropertyPath, sequence
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal
from acn.schema.skos import LITERAL_FORM, XL_LABELS


@dataclass(frozen=True, slots=True)
class Labelling:
    choices: tuple[tuple[Iri, str | None], ...] = ()
    """Label property and language, best first.

    "" is no language, and `None` is any. `en` includes `en-GB`, and `=en` does not.
    """
    proxies: tuple[Iri, ...] = ()
    """Properties that point from the holder of a label to the property that it names."""
    language: str = ""
    """The reader's."""

    @property
    def properties(self) -> list[Iri]:
        return list(dict.fromkeys(property for property, _ in self.choices))

    @property
    def ranges(self) -> list[tuple[Iri, str | None]]:
        """The choices, but for those that only put a language before its regional forms."""
        return [choice for choice in self.choices if not (choice[1] or "").startswith("=")]


def path_to_text(property: Iri) -> PropertyPath:
    """The path from a thing to the text of its label. In SKOS-XL, a node lies between them."""
    onward = [PredicatePath(LITERAL_FORM)] * (property in XL_LABELS)
    return sequence(PredicatePath(property), *onward)


def label_rank(label: Literal) -> tuple[bool, str, str, str]:
    """A key to choose among the labels of one choice: as when rows are sorted, the first of A to Z.

    A survey may have missed that a language has regional forms, so those come last here too.
    """
    return "-" in label.language, fold(label.value), label.value, label.language
