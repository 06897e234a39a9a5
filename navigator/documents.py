"""The JSON that a command and its twin on the web both give."""

from acn.neighbors.concept import Neighbors
from acn.query.permalink import encode
from acn.rdf.terms import Literal


def neighbors_json(found: Neighbors, *, relaxed: bool = False) -> dict[str, object]:
    concepts = [
        {
            "distance": concept.distance,
            "exact": concept.exact,
            "size": concept.size,
            "members": [[term and str(term) for term in member] for member in concept.members],
            "text": concept.text,
            "sparql": concept.sparql,
            "q": encode(concept.query),
            "within": within,
            **(
                {"dropped": concept.dropped}
                if relaxed
                else {
                    "similarity": concept.similarity,
                    "features": [feature.text for feature in concept.features],
                }
            ),
        }
        for concept, within in zip(found.concepts, found.nesting(), strict=True)
    ]
    return {
        "complete": found.complete,
        "seconds": round(found.seconds, 5),
        "total": found.total,
        **({"columns": found.columns} if relaxed else {}),
        "concepts": concepts,
        "labels": {str(t): text for t, text in found.labels.items() if not isinstance(t, Literal)},
        "notices": found.notices,
    }
