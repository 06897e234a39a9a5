"""Facts about the entities in the rows that the question does not ask for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from acn.navigation.inquiry import Inquiry
from acn.navigation.place import Place
from acn.query.focus import Focus
from acn.query.scope import is_empty
from acn.query.tree import Not
from acn.rdf.terms import Iri, Term, can_be_named
from acn.sparql.paging import with_digits

_MOST_VALUES = 1_000


@dataclass(frozen=True, slots=True)
class Found:
    holders: dict[Term, list[list[tuple[Iri, Term]]]]
    """For each entity, its own facts first, then those of each thing that it links to."""
    complete: bool


def focus_properties(place: Place) -> list[Iri]:
    """Properties that the values in focus have, known without another request."""
    focus = Focus.of(place.query)
    # There, suggestions are about what could be chosen, not about what the rows hold.
    if any(isinstance(above, Not) for above in focus.operators) or is_empty(focus.part):
        return []
    terms = (found.term for found in place.suggestions if found.kind == "property")
    return [term for term in terms if isinstance(term, Iri) and place.focus]


def fetch_facts(
    inquiry: Inquiry,
    place: Place,
    terms: Iterable[Term | None],
    properties: str,
    links: Sequence[Iri] = (),
) -> Found:
    """In one request. `properties` is a regular expression for their IRIs, in any case."""
    writer, wanted = inquiry.compiler.writer, set(terms)
    iris = sorted((t for t in wanted if isinstance(t, Iri) and can_be_named(t)), key=str)
    test = f'FILTER(REGEX(STR(?p), {writer.string(properties)}, "i"))'
    parts = []
    for start in range(0, len(iris), _MOST_VALUES):
        values = writer.values("?e", iris[start : start + _MOST_VALUES])
        # As an OPTIONAL, each is looked up. As a join, Oxigraph may scan the graph.
        parts.append(f"{values} OPTIONAL {{ ?e ?p ?o }} {test}")
        if links:
            path = "|".join(map(writer.term, links))
            parts.append(f"{values} OPTIONAL {{ ?e {path} ?via . ?via ?p ?o }} {test}")
    if writer.dialect.shallow:
        parts = [with_digits(writer, f"SELECT * WHERE {{ {part} }}", ["?o"]) for part in parts]
    tables = inquiry.batcher.select(parts, inquiry.deadline)
    grouped: dict[tuple[Term, str], list[tuple[Iri, Term]]] = defaultdict(list)
    for row in (row for table in tables for row in table.rows):
        if isinstance(property := row.get("p"), Iri) and "e" in row and "o" in row:
            grouped[row["e"], str(row.get("via", ""))].append((property, row["o"]))
    holders: dict[Term, list[list[tuple[Iri, Term]]]] = {
        blank: [list(facts)] for blank, facts in place.result.blanks.items() if blank in wanted
    }
    for key in sorted(grouped, key=lambda key: key[1]):
        holders.setdefault(key[0], []).append(sorted(grouped[key], key=str))
    return Found(holders, all(table.complete for table in tables))
