"""Counts for the blank nodes among the suggested values.

Choosing a blank node inserts its description, so its count must take in all that fits that.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain

from acn.navigation.blanks import description_of
from acn.navigation.inquiry import solutions
from acn.navigation.values import Values, counted_nouns, narrowed
from acn.query.focus import Focus
from acn.query.surgery import fresh
from acn.query.tree import Anything, Description, Has, Is, IsA, Noun, any_of, conjuncts
from acn.rdf.terms import Blank, Iri, Term
from acn.rdf.values import number
from acn.rdf.vocabulary import TYPE
from acn.sources.source import Table
from acn.sparql.paging import with_digits
from acn.sparql.pattern import Compiler

_MOST_FACTS = 30_000


@dataclass(frozen=True, slots=True)
class Lookalikes:
    descriptions: Sequence[Description]
    root: Noun
    """The required tree, narrowed to the values that have the rarest fact of a description."""
    nouns: Sequence[int]
    """The focus, and then what its values are counted by."""

    def part(self, compiler: Compiler) -> str:
        """The facts of those values."""
        rows = solutions(compiler, self.root, self.nouns, None)
        facts = f"{rows} {compiler.variable(self.nouns[0])} ?_property ?_fact"
        query = f"SELECT * WHERE {{ {facts} }} LIMIT {_MOST_FACTS}"
        return with_digits(compiler.writer, query, ["?_fact"])

    def counts(self, compiler: Compiler, table: Table) -> tuple[dict[Description, int], bool]:
        """From the reply to `part`. Unless it was whole, they are lower bounds."""
        node, owner = (compiler.variable(self.nouns[end])[1:] for end in (0, -1))
        holders: dict[Hashable, set[Term]] = defaultdict(set)
        owners: dict[Term, set[Term | None]] = defaultdict(set)
        for row in table.rows:
            owners[row[node]].add(row.get(owner))
            for value in (row["_fact"], None):
                holders[_key(row["_property"], value)].add(row[node])
        counts = {}
        for description in self.descriptions:
            facts = (_key(*_fact(part)) for part in conjuncts(description))
            fitting = set.intersection(*(holders[fact] for fact in facts))
            counts[description] = len(set(chain.from_iterable(owners[own] for own in fitting)))
        return counts, table.complete and len(table.rows) < _MOST_FACTS


def lookalikes_of(focus: Focus, values: Values) -> Lookalikes | None:
    blanks = (term for term in values.counts if isinstance(term, Blank))
    found = (description_of(values.blanks.get(blank, ())) for blank in blanks)
    if focus.is_made or not (descriptions := list(dict.fromkeys(filter(None, found)))):
        return None
    facts = [list(map(_fact, conjuncts(own))) for own in descriptions]
    uses = Counter(chain.from_iterable(facts))
    wanted: dict[Iri, set[Term | None]] = defaultdict(set)
    for own in facts:
        property, value = min(own, key=lambda fact: (fact[1] is None, uses[fact]))
        wanted[property].add(value)
    rarest = any_of(Has(p, Noun(0, _among(own), hidden=True)) for p, own in wanted.items())
    root = narrowed(focus, fresh(rarest, focus.fresh_id))
    return Lookalikes(descriptions, root, counted_nouns(focus, root))


def _among(values: set[Term | None]) -> Description:
    named = [value for value in values if value and not isinstance(value, Blank)]
    return any_of(map(Is, sorted(named, key=str))) if len(named) == len(values) else Anything()


def _fact(part: Description) -> tuple[Iri, Term | None]:
    """A part of a blank node's description as a property, and its value if that has a name."""
    if isinstance(part, IsA):
        return TYPE, part.type
    assert isinstance(part, Has)
    return part.property, said.term if isinstance(said := part.value.description, Is) else None


def _key(property: Term, value: Term | None) -> Hashable:
    amount = number(value) if value else None
    return property, value if amount is None else amount
