"""The JSON of a linking, for the command and its twin on the web."""

from collections.abc import Sequence
from typing import Any

from acn.linkkeys.known import Pair
from acn.linkkeys.measures import Accuracy
from acn.linkkeys.outcome import LinkingOutcome, Rated
from acn.linkkeys.queries import sparql
from acn.linkkeys.saving import classes_json, key_json
from acn.linkkeys.wording import KeyWording
from acn.rdf.prefixes import Prefixes


def links_json(
    outcome: LinkingOutcome,
    wording: KeyWording,
    prefixes: Prefixes | None,
    reference: Sequence[Pair] | None = None,
    notes: Sequence[str] = (),
) -> dict[str, Any]:
    """Without `prefixes`, it has no SPARQL."""
    linking = outcome.linking

    def accuracy(own: Accuracy) -> dict[str, float]:
        return {"precision": own.precision, "recall": own.recall, "f_measure": own.f_measure}

    def described(own: Rated) -> dict[str, object]:
        return {
            **classes_json(own.key.classes),
            "text": wording.sentence(own.key),
            **own.spread._asdict(),
            "estimated_precision": own.precision,
            "examples": own.on_examples and accuracy(own.on_examples),
            "id": own.key.id,
            **key_json(own.key),
            "sparql": prefixes and sparql(outcome, own.key, prefixes) if own.is_on else None,
        }

    rated = [own for keys in outcome.rated.values() for own in keys]
    document: dict[str, Any] = {
        "keys": [described(own) for own in rated if own.is_on],
        "alternatives": [described(own) for own in rated if not own.is_on],
        "classes": [
            {
                **classes_json(classes),
                "links": len(links),
                "ambiguous": len(outcome.ambiguous(classes)),
                "left_instances": linking.setting.sizes(classes)[0],
                "right_instances": linking.setting.sizes(classes)[1],
                "left_unlinked": len(outcome.unlinked(classes, 0)),
                "right_unlinked": len(outcome.unlinked(classes, 1)),
            }
            for classes, links in outcome.by_classes.items()
        ],
        "refused": [{**classes_json(c), "reason": own} for c, own in linking.refused.items()],
        "links": len(outcome.links),
        "complete": not linking.cuts,
        "notes": [*notes, *wording.notes(outcome)],
    }
    if reference is not None:
        found = outcome.compared(reference)
        absent = found.raw.expected - found.present.expected
        document["reference"] = {
            **accuracy(found.present),
            "absent": absent,
            "raw": accuracy(found.raw),
        }
    return document
