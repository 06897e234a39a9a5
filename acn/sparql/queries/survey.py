"""The queries that find out how a source is modelled. Each reads a bounded number of triples."""

from collections.abc import Sequence

from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import WIKIBASE
from acn.sparql.algebra import Formula, Select, Var, Verb, one_of
from acn.sparql.compiler.settings import Compiler, Replaceable
from acn.sparql.queries.subqueries import counting
from acn.sparql.templates import expression, query

DIRECT_CLAIM = Iri(WIKIBASE + "directClaim")


def objects_of(verb: Verb, most: int) -> Select:
    return query("SELECT ?o { ?s $0 ?o }", verb).cut(most)


def first_triples(most: int) -> Select:
    return query("SELECT ?p ?o { ?s ?p ?o }").cut(most)


def instances(type: Iri, most: int) -> Select:
    return query("SELECT ?s { ?s $0 ?_class }", type).cut(most)


def triples_of(things: Sequence[Iri], most: int) -> Select:
    return query("SELECT ?p ?o { $0 . ?s ?p ?o }", one_of(Var("s"), things)).cut(most)


def is_text() -> Formula:
    return expression('LANG(?o) != "" || DATATYPE(?o) = xsd:string')


def is_name(text: Formula) -> Formula:
    """1 for a text that could be a name, and else 0."""
    test = 'IF(STRLEN($0) < 80 && REGEX($0, "[^0-9 .,:/_-]{3}") && !CONTAINS($0, "://"), 1, 0)'
    return expression(test, text)


@Replaceable
def text_statistics(compiler: Compiler, triples: Select) -> list[Select]:
    """Every property `?p` of some triples, with counts of its texts in each `?language`."""
    statistics = """SELECT ?p ?language (COUNT(*) AS ?n) (COUNT(DISTINCT ?text) AS ?distinct)
        (SUM(?short) AS ?names) {
        $triples .
        BIND(IF(isLiteral(?o) && $is_text, LANG(?o), ?none) AS ?language)
        BIND(IF(BOUND(?language), ?o, "") AS ?text)
        BIND($is_name AS ?short)
    } GROUP BY ?p ?language"""
    return [query(statistics, triples=triples, is_text=is_text(), is_name=is_name(Var("text")))]


def languages_of(property: Iri) -> Select:
    languages = (
        "SELECT DISTINCT ($0 AS ?p) (IF(isLiteral(?o), LANG(?o), ?none) AS ?language) { $1 }"
    )
    return query(languages, property, objects_of(property, 500))


def any_named_graph() -> Select:
    return query("SELECT ?g { GRAPH ?g { ?s ?p ?o } } LIMIT 1")


def instance_counts(type: Iri, most: int) -> Select:
    return counting([objects_of(type, most)], [Var("o")])


def claim_called(label: str) -> Select:
    """The property `?p` by which a Wikibase makes the direct claims that have this English name."""
    lookup = "SELECT ?p { ?e rdfs:label $0 ; $1 ?p } ORDER BY ?p LIMIT 1"
    return query(lookup, Literal.tagged(label, "en"), DIRECT_CLAIM)
