"""Queries for the classes at the two ends of some triples."""

from acn.rdf.terms import Iri
from acn.sparql.algebra import Select
from acn.sparql.templates import query


def of_property(property: Iri, type: Iri, triples: int) -> Select:
    """The first triples of a property, counted by the classes `?c` and `?d` of their ends."""
    first = query("SELECT ?s ?o { ?s $0 ?o }", property).cut(triples)
    text = """SELECT ?c ?d ?literal (COUNT(*) AS ?n) (MAX(?value) AS ?example) {
        $0 . OPTIONAL { ?s $1 ?c } OPTIONAL { ?o $1 ?d }
        BIND(IF(isLiteral(?o), 1, 0) AS ?literal) BIND(IF(isLiteral(?o), ?o, 0) AS ?value)
    } GROUP BY ?c ?d ?literal"""
    return query(text, first, type)


def of_class(kind: Iri, type: Iri, instances: int, triples: int) -> Select:
    """The triples of the first instances of a class, counted by `?p` and the value's class `?d`."""
    # As an OPTIONAL, a pattern is looked up by value. As a join, Oxigraph may scan it all.
    some = query("SELECT ?s { ?s $0 $1 }", type, kind).cut(instances)
    first = query("SELECT ?p ?o { $0 . OPTIONAL { ?s ?p ?o } }", some).cut(triples)
    text = """SELECT ?p ?d ?literal (COUNT(*) AS ?n) (MAX(?value) AS ?example) {
        $0 . OPTIONAL { ?o $1 ?d }
        BIND(IF(isLiteral(?o), 1, 0) AS ?literal) BIND(IF(isLiteral(?o), ?o, 0) AS ?value)
    } GROUP BY ?p ?d ?literal"""
    return query(text, first, type)


def shared_with(kind: Iri, type: Iri, instances: int) -> Select:
    """The classes `?d` of the first instances of a class."""
    some = query("SELECT ?s { ?s $0 $1 }", type, kind).cut(instances)
    return query(
        "SELECT ?d (COUNT(*) AS ?n) { $0 . OPTIONAL { ?s $1 ?d } } GROUP BY ?d", some, type
    )
