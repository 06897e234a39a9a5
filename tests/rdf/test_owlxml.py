"""OWL/XML, against the triples that the W3C's mapping gives for each construct."""

import re

import pytest

from acn.rdf.reading import Reader
from acn.rdf.vocabulary import OWL, RDF, XSD
from tests.support.files import canonical, error_of, meaning, read

BASE = 'xml:base="http://example.org/"'
_LEAVES = {
    "C": "Class",
    "D": "Datatype",
    "p": "ObjectProperty",
    "d": "DataProperty",
    "n": "AnnotationProperty",
    "i": "NamedIndividual",
    "v": "Variable",
}


def xml(short):
    """OWL/XML for `Tag(…)`, where a name's first letter gives its kind and a digit is a literal."""
    open_tags = []

    def written(match):
        if match[0] == ")":
            return f"</{open_tags.pop()}>"
        if match[1]:
            open_tags.append(match[1])
            return f"<{match[1]} {match[2] or ''}>"
        if match[0].isdigit():
            return f'<Literal datatypeIRI="{XSD}integer">{match[0]}</Literal>'
        return match[0] if match[0][0] == "<" else f'<{_LEAVES[match[0][0]]} IRI="{match[0]}"/>'

    return re.sub(r"<[^>]*/>|<.*?</\w+>|(\w+)(?:\[(.*?)\])?\(|\w+|\)", written, short)


def ontology(body, attributes=BASE):
    return f'<Ontology xmlns="{OWL}" {attributes}>\n{body}\n</Ontology>'


def reified(source, property, target, kind="Axiom"):
    return (
        f"a owl:{kind} ; owl:annotatedSource {source} ; owl:annotatedProperty {property} ; "
        f"owl:annotatedTarget {target}"
    )


ON = "a owl:Restriction ; owl:onProperty"
TWO = "'2'^^xsd:nonNegativeInteger"
EXPRESSIONS = {
    "ObjectIntersectionOf(C1 C2)": "a owl:Class ; owl:intersectionOf (:C1 :C2)",
    "ObjectUnionOf(C1 C2)": "a owl:Class ; owl:unionOf (:C1 :C2)",
    "ObjectComplementOf(C1)": "a owl:Class ; owl:complementOf :C1",
    "ObjectOneOf(i)": "a owl:Class ; owl:oneOf (:i)",
    "ObjectSomeValuesFrom(p C1)": f"{ON} :p ; owl:someValuesFrom :C1",
    "ObjectAllValuesFrom(ObjectInverseOf(p) C1)": f"{ON} [owl:inverseOf :p]; owl:allValuesFrom :C1",
    "ObjectHasValue(p i)": f"{ON} :p ; owl:hasValue :i",
    "ObjectHasSelf(p)": f"{ON} :p ; owl:hasSelf true",
    "ObjectMinCardinality[cardinality='2'](p)": f"{ON} :p ; owl:minCardinality {TWO}",
    "DataExactCardinality[cardinality='2'](d)": f"{ON} :d ; owl:cardinality {TWO}",
    "ObjectExactCardinality[cardinality='2'](p C1)": (
        f"{ON} :p ; owl:qualifiedCardinality {TWO} ; owl:onClass :C1"
    ),
    "DataMaxCardinality[cardinality='2'](d D)": (
        f"{ON} :d ; owl:maxQualifiedCardinality {TWO} ; owl:onDataRange :D"
    ),
    "DataHasValue(d 1)": f"{ON} :d ; owl:hasValue 1",
    "DataSomeValuesFrom(d DataOneOf(1 2))": (
        f"{ON} :d ; owl:someValuesFrom [ a rdfs:Datatype ; owl:oneOf (1 2) ]"
    ),
    "DataAllValuesFrom(d1 d2 D)": (
        "a owl:Restriction ; owl:onProperties (:d1 :d2) ; owl:allValuesFrom :D"
    ),
}
AXIOMS = {
    **{f"SubClassOf(C {k})": f":C rdfs:subClassOf [ {v} ] ." for k, v in EXPRESSIONS.items()},
    "Declaration(C) Declaration(d) Declaration(D)": (
        ":C a owl:Class . :d a owl:DatatypeProperty . :D a rdfs:Datatype ."
    ),
    "EquivalentClasses(C1 C2 C3)": ":C1 owl:equivalentClass :C2 . :C2 owl:equivalentClass :C3 .",
    "DisjointClasses(C1 C2)": ":C1 owl:disjointWith :C2 .",
    "DisjointClasses(Annotation(n 1) C1 C2 C3)": (
        "[] a owl:AllDisjointClasses ; owl:members (:C1 :C2 :C3) ; :n 1 ."
    ),
    "DisjointUnion(C C1 C2)": ":C owl:disjointUnionOf (:C1 :C2) .",
    "SubObjectPropertyOf(ObjectPropertyChain(p1 p2) p)": ":p owl:propertyChainAxiom (:p1 :p2) .",
    "InverseObjectProperties(p1 p2) ObjectPropertyRange(p1 C)": (
        ":p1 owl:inverseOf :p2 ; rdfs:range :C ."
    ),
    "TransitiveObjectProperty(p) FunctionalDataProperty(d)": (
        ":p a owl:TransitiveProperty . :d a owl:FunctionalProperty ."
    ),
    "DatatypeDefinition(D DatatypeRestriction(D1 FacetRestriction[facet='min'](1)))": (
        ":D owl:equivalentClass "
        "[ a rdfs:Datatype ; owl:onDatatype :D1 ; owl:withRestrictions ([ :min 1 ]) ] ."
    ),
    "HasKey(C p d)": ":C owl:hasKey (:p :d) .",
    "DifferentIndividuals(i1 i2 i3)": "[] a owl:AllDifferent ; owl:members (:i1 :i2 :i3) .",
    "ObjectPropertyAssertion(ObjectInverseOf(p) i1 i2)": ":i2 :p :i1 .",
    "ClassAssertion(C <AnonymousIndividual nodeID='1'/>) "
    "DataPropertyAssertion(d <AnonymousIndividual nodeID='1'/> 2)": "[] a :C ; :d 2 .",
    "NegativeDataPropertyAssertion(d i 1)": (
        "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :i ; "
        "owl:assertionProperty :d ; owl:targetValue 1 ."
    ),
    "SubClassOf(Annotation(Annotation(n2 2) n1 1) C ObjectHasValue(p i))": (
        f":C rdfs:subClassOf _:r . _:r {ON} :p ; owl:hasValue :i . "
        f"_:a {reified(':C', 'rdfs:subClassOf', '_:r')} ; :n1 1 . "
        f"[] {reified('_:a', ':n1', 1, 'Annotation')} ; :n2 2 ."
    ),
    "AnnotationAssertion(<AnnotationProperty abbreviatedIRI='rdfs:label'/> <IRI> C </IRI> "
    "<Literal xml:lang='EN'> a &amp; &#233;<!-- --><![CDATA[<]]> </Literal>)": (
        ":C rdfs:label ' a & é< '@en ."
    ),
    f"DataPropertyAssertion(d i <Literal datatypeIRI='{RDF}PlainLiteral'/>)": ":i :d '' .",
    "<Prefix name='' IRI='a:'/> <Prefix name='x' IRI='x#'/> <Prefix name='bad' IRI='a:##'/> "
    "AnnotationAssertion(n <AbbreviatedIRI>:s</AbbreviatedIRI> "
    "<AbbreviatedIRI>x:a:b</AbbreviatedIRI>)": "<a:s> :n <http://example.org/x#a:b> .",
    "DLSafeRule(Body(ClassAtom(C v)) Head())": (
        ":v a swrl:Variable . [] a swrl:Imp ; swrl:head () ; swrl:body [ a swrl:AtomList ; "
        "rdf:first [ a swrl:ClassAtom ; swrl:classPredicate :C ; swrl:argument1 :v ]; rdf:rest ()]."
    ),
}


@pytest.mark.parametrize("short", AXIOMS)
def test_an_axiom_gives_its_standard_triples(save, short):
    quads = read(save(ontology(xml(short))))
    assert canonical(quads) == meaning(f"[] a owl:Ontology . {AXIOMS[short]}")


def test_the_header_is_stated_and_an_import_is_not_followed(save):
    other = save(ontology(xml("Declaration(C)")), "other").as_uri()
    body = f"<Import>{other}</Import>" + xml("Annotation(n <IRI></IRI>)")
    path = save(ontology(body, f'{BASE} ontologyIRI="a:o" versionIRI="a:1"'))
    wanted = f"<a:o> a owl:Ontology ; owl:versionIRI <a:1> ; owl:imports <{other}> ; :n : ."
    assert canonical(read(path)) == meaning(wanted)


@pytest.mark.parametrize(
    ("base", "name", "written", "wanted"),
    [
        ("http://e.org/a/b", "a:o", "C", "http://e.org/a/C"),
        ("http://e.org/a/b", "a:o", "/C#", "http://e.org/C#"),
        ("urn:a:b", "a:o", "#C", "urn:a:b#C"),
        ("http://e.org/a/b", "http://e.org/a/b", "../C", "http://e.org/C"),
        # As the OWL API writes them.
        ("http://e.org/a", "http://e.org/a", "/C", "http://e.org/a/C"),
        ("http://e.org/a", "http://e.org/a", "_C", "http://e.org/a_C"),
        ("http://e.org/a#", "a:o", "C", "http://e.org/a#C"),
    ],
)
def test_a_relative_iri_is_resolved(save, base, name, written, wanted):
    body = f'<Declaration><Class IRI="{written}"/></Declaration>'
    path = save(ontology(body, f'xml:base="{base}" ontologyIRI="{name}"'))
    assert read(path)[-1].subject.value == wanted


def test_without_its_own_base_a_file_takes_the_given_one(save):
    path = save(ontology(xml("Declaration(C)"), ""))
    assert read(path, base="http://e.org/a")[-1].subject.value == "http://e.org/C"


def test_internal_entities_are_expanded_and_external_ones_refused(save):
    body = ontology('<Declaration><Class IRI="&x;C"/></Declaration>')
    assert read(save(f'<!DOCTYPE o [<!ENTITY x "a:">]>{body}'))[-1].subject.value == "a:C"
    external = f'<!DOCTYPE o [<!ENTITY x SYSTEM "{save("a:", "other").as_uri()}">]>{body}'
    assert "external XML entity" in error_of(save(external))


FAULTS = {
    "column 3: <Sub> is not an axiom of OWL 2": xml("Sub(C1 C2)"),
    "column 3: <SubClassOf> must hold a class, then a class": xml("SubClassOf(C 1)"),
    "column 3: <Declaration> must hold one entity": xml("Declaration(1)"),
    "column 16: <Class> lacks the attribute IRI": "<Declaration><Class/></Declaration>",
    "column 17: the prefix 'x:' is not": xml("Declaration(<Class abbreviatedIRI='x:C'/>)"),
    "the cardinality '-1' is not": xml("SubClassOf(C DataMinCardinality[cardinality='-1'](d))"),
    "nested more than 200": xml(f"SubClassOf(C {'ObjectComplementOf(' * 9_000}C{')' * 9_001}"),
    "invalid XML: mismatched tag": "<Declaration></Class>",
    "invalid XML: unbound prefix": "<x:Declaration/>",
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_bad_axiom_is_located_or_leniently_skipped(save, cause):
    lines = xml("Declaration(C1)"), FAULTS[cause], xml("Declaration(C2)")
    path = save(ontology("\n".join(f"  {line}" for line in lines)))
    assert error_of(path).startswith(f"{path}, line 3, ") and cause in error_of(path)
    reader = Reader([path], lenient=True)
    wanted = "[] a owl:Ontology . :C1 a owl:Class . :C2 a owl:Class ."
    assert canonical(reader.quads()) == meaning(wanted) and len(reader.notes) == 1


def test_an_invalid_iri_is_located_or_leniently_repaired(save):
    path = save(ontology('<Declaration><Class IRI="a b>"/></Declaration>'))
    assert "line 2, column 14: <a b>> is not a valid IRI" in error_of(path)
    assert read(path, lenient=True)[-1].subject.value == "http://example.org/a%20b%3E"


def test_a_truncated_file_is_an_error(save):
    assert "ends before" in error_of(save(ontology(xml("Declaration(C)"))[:-11]))
