"""The conditions of a query's text, and queries that try some of them.

SPARQL evaluates a group's patterns from first to last, and then its filters. In that order, the
first conditions of a group give an intermediate result of the query itself, and once such a result
is empty, so are all the later ones.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from acn.query.tree import AggregateFunction
from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import RDF, XSD
from acn.sparql import algebra as al
from acn.sparql.parser import parse
from acn.sparql.serializer import Serializer
from acn.sparql.text.guard import ReadOnly, read_only

_SAMPLE = 1_000


@dataclass(frozen=True, slots=True)
class Conditions:
    unit: al.QueryUnit
    graph: al.Node | None = None
    """The name of the GRAPH around them, if there is one."""

    @classmethod
    def of(cls, query: ReadOnly) -> "Conditions":
        return cls(parse(query.text, query.prefixes))

    @property
    def in_order(self) -> list[al.Element]:
        return sorted(self.unit.select.where.elements, key=lambda e: isinstance(e, al.Constraint))

    def inside(self, element: al.Element) -> "Conditions | None":
        """The conditions of a nested group, a GRAPH or a subquery."""
        match element:
            case al.Select():
                return replace(self, unit=replace(self.unit, select=element))
            case al.Group():
                return self.inside(al.Select(None, element))
            case al.GraphPattern(name, group):
                return replace(self, graph=name).inside(group)
        return None

    def iris(self) -> list[Iri]:
        """The IRIs that the query expects in triples, so no function, datatype or graph."""
        return list(dict.fromkeys([*_iris(self.unit.select), *_iris(self.unit.described)]))

    def any_row(self, elements: Sequence[al.Element]) -> ReadOnly:
        """A query that has a row if these conditions have a solution."""
        return self._query(al.select(None, self._in_graph(elements), limit=1))

    def values(
        self, elements: Sequence[al.Element], variables: Sequence[al.Var], most: int
    ) -> ReadOnly:
        """A query for some distinct values of `variables`, among the first solutions."""
        first = al.select(variables, self._in_graph(elements), limit=_SAMPLE)
        return self._query(al.select(variables, [first], distinct=True, limit=most))

    def extremes(self, elements: Sequence[al.Element], variable: al.Var) -> ReadOnly:
        """A query for the least and the greatest value of a variable."""
        ends = (AggregateFunction.MINIMUM, AggregateFunction.MAXIMUM)
        head = [al.Extend(al.AggregateCall(end, variable), self.fresh(end)) for end in ends]
        return self._query(al.select(head, self._in_graph(elements)))

    def fresh(self, stem: str = "value") -> al.Var:
        taken = al.mentioned(self.unit.select)
        return next(v for n in range(len(taken) + 1) if (v := al.Var(f"{stem}{n}")) not in taken)

    def _in_graph(self, elements: Sequence[al.Element]) -> Sequence[al.Element]:
        return [al.GraphPattern(self.graph, al.Group(tuple(elements)))] if self.graph else elements

    def _query(self, select: al.Select) -> ReadOnly:
        unit = replace(self.unit, form=al.QueryForm.SELECT, select=select)
        return read_only(Serializer().query(unit), {})


def reads_as(variable: al.Var, literal: Literal) -> al.Constraint:
    """The filter for the literal's text, in any case, language or datatype."""
    text = al.call("LCASE", al.call("STR", variable))
    return al.Constraint(al.call("=", text, literal.value.lower()))


def _iris(part: object) -> Iterator[Iri]:
    inner = list(al.inside(part))
    others = {each.function for each in inner if isinstance(each, al.ExtensionCall)}
    graphs = {each.name for each in inner if isinstance(each, al.GraphPattern)}
    in_triples = {i for t in inner if isinstance(t, al.TriplePattern) for i in al.inside(t)}
    # Beside a variable graph or a test of a datatype, a lone IRI may well be one of those.
    is_open = any(isinstance(name, al.Var) for name in graphs) or any(
        isinstance(each, al.Apply) and each.function in ("DATATYPE", "STRDT") for each in inner
    )
    for each in inner:
        if isinstance(each, Iri) and each != al.ABSENT:
            is_other = is_open or each in others | graphs or each.value.startswith((XSD, RDF))
            if each in in_triples or not is_other:
                yield each
