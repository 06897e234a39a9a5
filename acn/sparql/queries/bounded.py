"""Queries whose work is bounded by a LIMIT that streams, or by the terms that they list."""

from collections.abc import Iterable, Sequence

from acn.rdf.folding import usual_cases
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.schema.labelling import Labelling
from acn.sparql import algebra as al
from acn.sparql.algebra import Element, Select, TriplePattern, Var
from acn.sparql.compiler.labelling import Words, label_edge, to_text
from acn.sparql.compiler.settings import Compiler, Replaceable
from acn.sparql.templates import pattern, query

THING, TERM = Var("x"), Var("term")
_VOID = "http://rdfs.org/ns/void#"


def edges_of(values: Sequence[GroundTerm], inverse: bool) -> list[Element]:
    """The edges that leave `values`, or lead to them, with their property as `TERM`."""
    return [al.one_of(THING, values), TriplePattern.of(THING, TERM, Var("_end"), inverse)]


@Replaceable
def edges_into(compiler: Compiler, values: Sequence[GroundTerm]) -> list[Element]:
    """The edges that lead to these very terms."""
    return edges_of(values, inverse=True)


def first_edges_of(values: Sequence[GroundTerm], inverse: bool, most: int) -> list[Element]:
    """As `edges_of`, with at most so many edges for each value."""
    each = (al.select([THING, TERM], edges_of([value], inverse), limit=most) for value in values)
    return [al.union([edges] for edges in each)]


def objects_of(values: Sequence[GroundTerm]) -> list[Element]:
    """The edges that leave `values`, with their object as `THING`."""
    return [al.one_of(Var("_start"), values), TriplePattern(Var("_start"), TERM, THING)]


def literals_of(values: Sequence[GroundTerm], among: int) -> Select:
    objects = al.select([THING], objects_of(values), limit=among)
    return query("SELECT ?x { $0 . FILTER(isLiteral(?x)) }", objects)


def classes_of(values: Sequence[GroundTerm], type: Iri) -> list[Element]:
    return [al.one_of(THING, values), TriplePattern(THING, type, TERM)]


def holders(where: Sequence[Element], most: int) -> Select:
    """For each `TERM` in the first solutions, the number of things `?n` and of rows `?read`."""
    counts = "SELECT ?term (COUNT(DISTINCT ?x) AS ?n) (COUNT(*) AS ?read) { $0 } GROUP BY ?term"
    return query(counts, al.select([THING, TERM], where, limit=most))


def occurring(var: Var, literal: Literal) -> Select:
    """The literal, if the graph has it."""
    held = pattern("$0 . ?_holder ?_held $1", al.one_of(var, [literal]), var)
    return al.select(None, [al.select([var], held, limit=1)])


def linked_by(
    values: Sequence[GroundTerm], properties: Sequence[Iri], inverse: bool
) -> list[Select]:
    """For each property, the first edge that it gives to any of `values`. No hub is listed."""
    edges = (TriplePattern.of(THING, property, Var("_end"), inverse) for property in properties)
    return [al.select([THING], [al.one_of(THING, values), edge], limit=1) for edge in edges]


def used_as_property(values: Sequence[GroundTerm]) -> Select:
    return query("SELECT ?x { $0 . ?_s ?x ?_o } LIMIT 1", al.one_of(THING, values))


def all_labels(labelling: Labelling, values: Sequence[GroundTerm]) -> Select:
    return al.select([THING, TERM], [al.one_of(THING, values), label_edge(labelling, THING, TERM)])


def with_label(labelling: Labelling, node: Var, text: str, most: int) -> Select:
    """The things whose whole label is a usual spelling of `text`, which any engine can look up."""
    lookups = {
        TriplePattern(
            node, to_text(property), Literal.tagged(one, language) if language else Literal(one)
        ): None
        for property, language in labelling.ranges
        for one in usual_cases(text)
    }
    return al.select([node], [al.union([lookup] for lookup in lookups)], limit=most)


def with_words(labelling: Labelling, node: Var, text: str, among: int) -> Select:
    """The things whose label has the words of `text`, among the first labels."""
    label = Var("_found")
    first = al.select([node, label], [label_edge(labelling, node, label)], limit=among)
    return al.select([node], [first, al.Constraint(Words(text).test(al.call("STR", label)))])


def vocabulary_among(things: Sequence[Iri], type: Iri, most: int) -> Select:
    """The classes and properties among `things`."""
    used = "SELECT ?x { $0 . FILTER(EXISTS { ?_s $1 ?x } || EXISTS { ?_s ?x ?_o }) }"
    return query(used, al.one_of(THING, things), type).cut(most)


def beyond(triples: int) -> Select:
    """A query that has a row if the graph has more than this many triples."""
    return query("SELECT ?beyond { ?beyond ?p ?o }").cut(1, triples)


def published(partition: str, member: str, size: str, most: int) -> Select:
    """What the endpoint's VoID description says of each class or property `TERM`."""
    listed = "SELECT ?term ?n { ?_data $0 ?_part . ?_part $1 ?term ; $2 ?n }"
    return query(listed, *(Iri(_VOID + name) for name in (partition, member, size))).cut(most)


def declared_classes(most: int) -> Select:
    return query("SELECT ?term { { ?term a owl:Class } UNION { ?term a rdfs:Class } }").cut(most)


def declared_properties(most: int) -> Select:
    declared = """SELECT ?term {
        { ?term a owl:ObjectProperty } UNION { ?term a owl:DatatypeProperty }
        UNION { ?term a rdf:Property }
    }"""
    return query(declared).cut(most)


def all_properties(most: int) -> Select:
    """Some engines skip from one property to the next. The others need a time-out for this."""
    return query("SELECT DISTINCT ?term { ?x ?term ?_o }").cut(most)


def class_sizes(type: Iri, most: int) -> Select:
    """The largest classes. This reads every instance, so it needs a time-out on the server."""
    return query(
        "SELECT ?term (COUNT(*) AS ?n) { ?x $0 ?term } GROUP BY ?term ORDER BY DESC(?n)", type
    ).cut(most)


def first_edges(verb: Var | Iri, most: int) -> Select:
    triple = TriplePattern(THING, verb, TERM)
    return al.select(triple.variables, [triple], limit=most)


def numeric_datatypes(property: Iri, among: int) -> Select:
    numbers = "SELECT DISTINCT (STR(DATATYPE(?term)) AS ?type) { $0 . FILTER(isNumeric(?term)) }"
    return query(numbers, first_edges(property, among))


def instances(kind: Iri, type: Iri, most: int) -> Select:
    return al.select([THING], [TriplePattern(THING, type, kind)], limit=most)


def neighbors(values: Iterable[GroundTerm], inverse: bool, most: int) -> Select:
    edge = TriplePattern.of(THING, Var("_by"), TERM, inverse)
    return al.select([TERM], pattern("$0 . $1", al.one_of(THING, values), edge), limit=most)
