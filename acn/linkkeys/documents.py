"""The JSON of a linking."""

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
    """The document of `/api/link`. Without `prefixes`, it has no SPARQL."""
    linking = outcome.linking

    def accuracy(scores: Accuracy) -> dict[str, float]:
        return {
            "precision": scores.precision,
            "recall": scores.recall,
            "f_measure": scores.f_measure,
        }

    def described(rated: Rated) -> dict[str, object]:
        return {
            **classes_json(rated.key.classes),
            "text": wording.sentence(rated.key),
            **rated.spread._asdict(),
            "estimated_precision": rated.precision,
            "examples": rated.on_examples and accuracy(rated.on_examples),
            "id": rated.key.id,
            **key_json(rated.key),
            "sparql": prefixes and sparql(outcome, rated.key, prefixes) if rated.is_on else None,
        }

    keys = [key for rated in outcome.rated.values() for key in rated]
    document: dict[str, Any] = {
        "keys": [described(key) for key in keys if key.is_on],
        "alternatives": [described(key) for key in keys if not key.is_on],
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
        "refused": [{**classes_json(c), "reason": why} for c, why in linking.refused.items()],
        "links": len(outcome.links),
        "complete": not linking.cuts,
        "notes": [*notes, *wording.notes(outcome)],
    }
    if reference is not None:
        scores = outcome.compared(reference)
        absent, raw = scores.raw.expected - scores.present.expected, accuracy(scores.raw)
        document["reference"] = {**accuracy(scores.present), "absent": absent, "raw": raw}
    return document
