"""The properties and languages by which a source names things."""

from dataclasses import dataclass

from acn.rdf.terms import Iri


@dataclass(frozen=True, slots=True)
class Labelling:
    choices: tuple[tuple[Iri, str | None], ...] = ()
    """Label property and language, best first. "" is no language, and `None` is any."""
    proxies: tuple[Iri, ...] = ()
    """Properties that point from the holder of a label to the property that it names."""

    @property
    def properties(self) -> list[Iri]:
        return list(dict.fromkeys(property for property, _ in self.choices))
