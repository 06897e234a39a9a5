"""Withholding the facts that a user has rejected."""

from collections.abc import Container, Iterable

from acn.extraction.facts import EntityLinker
from acn.extraction.relation import Relation
from acn.rdf.terms import GroundTerm, Iri

_REJECTED = "It gives a fact that you rejected. The review list can undo that."


def without_rejected(
    relations: Iterable[Relation],
    linker: EntityLinker,
    rejected: Container[tuple[Iri, Iri, GroundTerm]],
    unrelated: str,
) -> list[Relation]:
    """The relations in order, with the label `unrelated` for each whose fact is rejected."""
    return [
        Relation(one.sentence, unrelated, 1, _REJECTED, is_withheld=True, is_rejected=True)
        if one.is_fact and linker.triple(one) in rejected
        else one
        for one in relations
    ]
