"""Concepts and rules as JSON and as lines to read. Both are streamed, as extents can be large."""

import json
from collections.abc import Iterator, Mapping, Sequence

from acn.fca.context import chosen
from acn.fca.diagram import Diagram
from acn.fca.writing.drawing import abridged
from acn.rdf.printing import printable

_MOST_NAMED = 12


def as_json(diagrams: Sequence[Diagram], **fields: object) -> Iterator[str]:
    yield json.dumps(fields)[:-1] + ", " * bool(fields) + '"concepts": ['
    separator = "\n"
    for diagram in diagrams:
        objects: Sequence[object] = diagram.objects
        for at, concept in enumerate(diagram.concepts):
            entry = {
                **_context(diagram),
                "id": at,
                "extent": chosen(objects, concept.extent),
                "intent": diagram.intent(at),
                "upper": diagram.upper[at],
                "lower": diagram.lower[at],
            }
            yield separator + json.dumps(entry)
            separator = ",\n"
    yield "\n]"
    if any(diagram.rules is not None for diagram in diagrams):
        rules = (
            {
                **_context(diagram),
                "premise": chosen(diagram.attributes, rule.premise),
                "conclusion": chosen(diagram.attributes, rule.conclusion),
                "support": rule.support,
                "confidence": rule.confidence,
            }
            for diagram in diagrams
            for rule in diagram.rules or ()
        )
        yield ', "rules": [\n' + ",\n".join(map(json.dumps, rules)) + "\n]"
    yield "}\n"


def _context(diagram: Diagram) -> Mapping[str, str]:
    return {"context": diagram.name} if diagram.name else {}


def as_text(diagrams: Sequence[Diagram]) -> Iterator[str]:
    for diagram in diagrams:
        for at, concept in enumerate(diagram.concepts):
            above = ", ".join(f"#{other}" for other in diagram.upper[at])
            yield printable(f"{diagram.name}#{at}{f', below {above}' if above else ''}") + "\n"
            yield f"  {concept.support:,}: {_listed(diagram.names(concept.extent))}\n"
            yield f"  share: {_listed(diagram.intent(at), 5 * _MOST_NAMED)}\n"
        for rule in diagram.rules or ():
            premise, conclusion = (_listed(chosen(diagram.attributes, side)) for side in rule[:2])
            yield f"{premise} → {conclusion}  ({rule.support:,} of {rule.cases:,})\n"


def _listed(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    return printable(", ".join(abridged(names, most))) or "∅"
