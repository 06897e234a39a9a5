"""Which classes the properties of an endpoint link, from bounded samples."""

from collections import Counter
from collections.abc import Sequence

from acn.backends.budget import Budget
from acn.backends.replies import ClassEdge
from acn.backends.sparql.batching import number_in
from acn.backends.sparql.client import Client
from acn.query.expressions import Type, type_of_term
from acn.rdf.terms import Iri, Literal, can_be_named
from acn.rdf.values import number
from acn.sparql.queries.class_edges import of_class, of_property, shared_with

_Key = tuple[Iri | None, Iri, Iri | Type | None]


def class_edges(
    client: Client, classes: Sequence[Iri], properties: Sequence[Iri], budget: Budget
) -> list[ClassEdge]:
    """The first triples of a property may all be about one class, so each class is read too."""
    type, most = client.traits.schema.type, budget.limits.bound
    triples = most // 5 if client.traits.is_large else 5 * most
    parts = [
        *((None, each, of_property(each, type, triples)) for each in properties if each != type),
        *((kind, None, of_class(kind, type, most // 50, most)) for kind in classes),
        *((kind, type, shared_with(kind, type, most // 5)) for kind in classes),
    ]
    tables = client.batcher.select([part.cut(most) for *_, part in parts], budget.deadline)
    counts, largest = Counter[_Key](), dict[_Key, float]()
    for (kind, known, _), table in zip(parts, tables, strict=True):
        for row in table.rows:
            subject, property, target = kind or row.get("c"), known or row.get("p"), row.get("d")
            if not (isinstance(property, Iri) and can_be_named(property) and number_in(row)):
                continue
            if property == type and not known:
                continue
            value: Iri | Type | None = target if isinstance(target, Iri) else None
            if isinstance(example := row.get("example"), Literal) and number_in(row, "literal"):
                value = type_of_term(example)
            key = subject if isinstance(subject, Iri) else None, property, value
            counts[key] = max(counts[key], number_in(row))
            size = float(number(example) or 0) if example else 0
            largest[key] = max(largest.get(key, 0), size)
    return [ClassEdge(*key, count, largest[key]) for key, count in counts.items()]
