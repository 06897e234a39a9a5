"""Similar entities in graphs as people model them, in a file and behind real servers."""

import random
from contextlib import contextmanager

import pytest

from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing, SimilaritySearch
from tests.neighbors.test_endpoints import remote
from tests.support.engine import opened
from tests.support.graphs import HEADER, ex
from tests.support.servers import oxigraph_server
from tests.support.virtuoso import virtuoso_server

PREFIXES = f"""{HEADER} @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix dct: <http://purl.org/dc/terms/> .
@prefix prov: <http://www.w3.org/ns/prov#> .
"""
WORKS = "".join(
    f""":{name} a :Work ; rdfs:label "{name}" ; :producedBy <http://example.org/{name}/production> ;
        :medium [ rdf:value "{medium}" ] .
    <http://example.org/{name}/production> a :Production ; :carriedOutBy :{maker} .
    :{maker} a :Workshop ; rdfs:label "{maker}" .
    """
    for name, maker, medium in [
        ("Jug", "Delft", "Clay"),
        ("Bowl", "Murano", "Glass"),
        ("Cup", "Delft", "Clay"),
        ("Vase", "Murano", "Clay"),
    ]
)
PARTS = ':partOf rdfs:label "part of" .' + "".join(
    f""":{part} a owl:Class ; rdfs:label "{part}" ;
        rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:{how} :{whole} ] .
    """
    for part, how, whole in [
        ("petal", "someValuesFrom", "flower"),
        ("cap", "someValuesFrom", "root"),
        ("gall", "allValuesFrom", "flower"),
        ("sepal", "someValuesFrom", "flower"),
    ]
)
ROOMS = """:hasPart owl:inverseOf :isPartOf . :ground :hasPart :hall . :attic :hasPart :loft .
    :hall a :Room . :loft a :Room . :porch a :Room ; :isPartOf :ground ."""
CONCEPTS = """
    :oak a skos:Concept ; skos:broader :tree ; skos:altLabel "Quercus" ; dct:creator :ann ;
        dct:modified "2020-01-01"^^xsd:date ; skos:changeNote "Moved" ; :recordId 11 ;
        prov:wasAttributedTo :ann .
    :cod a skos:Concept ; skos:broader :fish ; skos:altLabel "Quercus" ; dct:creator :ann ;
        dct:modified "2020-01-01"^^xsd:date ; skos:changeNote "Moved" ; :recordId 12 ;
        prov:wasAttributedTo :ann .
    :elm a skos:Concept ; skos:broader :tree . :ash a skos:Concept ; skos:broader :tree .
""" + "".join(f":c{n} a skos:Concept ; :recordId {n} ." for n in range(13, 40))
SENSORS = "".join(
    f":s{n} a :Sensor ; :monitors :room{n} . :room{n} a :Room ; :floor :f{n % 7} .\n"
    for n in range(14)
)
LISTING = Listing(top=0, features=20, by_distance=False)


@pytest.fixture(params=[None, oxigraph_server, virtuoso_server])
def source(request, tmp_path):
    @contextmanager
    def source(turtle):
        with opened(tmp_path, PREFIXES + turtle) as (finder, plain):
            if request.param is None:
                yield finder, plain
            else:
                with remote(tmp_path / "graph.ttl", request.param) as explorer:
                    yield SimilaritySearch(explorer), plain

    return source


def concepts_of(finder, plain, name, listing=LISTING, **options):
    """The concepts, once another engine has found their members and distances."""
    concepts = finder.similar([ex(name)], SearchOptions(**options), listing).concepts
    for concept in concepts:
        answers = plain.rows(concept.sparql)
        assert len(answers) == concept.distance, concept.sparql
        named = {member for member in concept.members if member[0].value.startswith("http")}
        assert {(ex(name),), *named} <= set(answers), concept.sparql
    return concepts


def members(concept):
    return {term.value.rpartition("/")[2] for (term,) in concept.members}


@pytest.mark.slow
def test_a_way_through_an_unnamed_node_is_one_edge(source):
    with source(WORKS) as (finder, plain):
        first, second, *_ = concepts_of(finder, plain, "Jug", depth=1)
        ignoring = concepts_of(finder, plain, "Jug", ignore=frozenset([ex("producedBy")]))
    assert (members(first), members(second)) == ({"Cup"}, {"Vase"})
    assert first.text.startswith("is a work whose production is carried out by Delft")
    assert "has as medium “Clay”" in [feature.text for feature in first.features]
    assert first.features[0].property == ex("producedBy")
    assert members(ignoring[0]) == {"Cup", "Vase"}


@pytest.mark.slow
def test_a_restriction_is_a_relation(source):
    with source(PARTS) as (finder, plain):
        first = concepts_of(finder, plain, "petal")[0]
    assert (members(first), first.text) == ({"sepal"}, "is a class that is part of flower")
    assert first.features[0].property == ex("partOf")


@pytest.mark.slow
def test_declared_inverses_are_one_relation(source):
    with source(ROOMS) as (finder, plain):
        first = concepts_of(finder, plain, "hall")[0]
    assert (members(first), first.text) == ({"porch"}, "is a room that is part of ground")


@pytest.mark.slow
def test_bookkeeping_is_not_compared_unless_the_schema_is_set_aside(source):
    with source(CONCEPTS) as (finder, plain):
        concepts = concepts_of(finder, plain, "oak")
        as_stated = concepts_of(finder, plain, "oak", rdfs=False)
    assert members(concepts[0]) == {"elm", "ash"}
    used = {feature.property.value.rpartition("#")[2] for c in concepts for feature in c.features}
    assert used == {"broader", "type"}
    assert members(as_stated[0]) == {"cod"}


@pytest.mark.parametrize("property", ["dct:creator", "prov:wasAttributedTo"])
def test_who_made_a_thing_counts_where_that_is_what_the_graph_tells(tmp_path, property):
    turtle = f":a a :Book ; {property} :ann . :b a :Book ; {property} :bob ."
    with opened(tmp_path, f"{PREFIXES}{turtle} :c a :Book ; {property} :ann .") as (finder, plain):
        assert members(concepts_of(finder, plain, "a")[0]) == {"c"}


def test_a_serial_number_and_a_text_of_its_own_are_told_by_their_values(tmp_path):
    turtle = "".join(
        f':t{n} :seq {n} ; :blurb "About {n}" ; :colour :c{n % 50} ; :height {n * n} .\n'
        for n in range(300)
    )
    with opened(tmp_path, PREFIXES + turtle) as (finder, plain):
        concepts = concepts_of(finder, plain, "t7")
    assert {f.property for c in concepts for f in c.features} == {ex("colour"), ex("height")}


@pytest.mark.slow
def test_wikibase_is_compared_by_its_direct_claims_and_not_by_having_an_identifier(source):
    turtle = """@prefix wd: <http://www.wikidata.org/entity/> .
        @prefix p: <http://www.wikidata.org/prop/> .
        @prefix wdt: <http://www.wikidata.org/prop/direct/> .
        @prefix wikibase: <http://wikiba.se/ontology#> .
        :a wdt:P31 wd:Q5 ; wdt:P19 wd:Q1 ; wdt:P214 "1" ; p:P19 :s1 .
        :b wdt:P31 wd:Q5 ; wdt:P19 wd:Q2 ; wdt:P214 "2" ; p:P19 :s2 .
        :c wdt:P31 wd:Q5 ; wdt:P19 wd:Q1 .
        :s1 wikibase:rank wikibase:NormalRank . :s2 wikibase:rank wikibase:NormalRank ."""
    with source(turtle) as (finder, plain):
        concepts = concepts_of(finder, plain, "a")
    used = {f.property.value.partition("/prop/")[2] for c in concepts for f in c.features}
    assert (members(concepts[0]), used) == ({"c"}, {"direct/P31", "direct/P19"})


@pytest.mark.slow
@pytest.mark.parametrize("by_distance", [False, True])
def test_a_tie_is_broken_further_out_unless_a_depth_is_given(source, by_distance):
    listing = Listing(top=0, by_distance=by_distance)
    with source(SENSORS) as (finder, plain):
        deeper = concepts_of(finder, plain, "s0", listing)
        tied = concepts_of(finder, plain, "s0", listing, depth=1)
    assert (members(deeper[0]), tied[0].size) == ({"s7"}, 13)
    assert deeper[0].text == "is a sensor, and monitors something that has as floor f0"
    assert deeper[0] <= deeper[1] and deeper[1].size == 12


def modelled(seed):
    """Blank event nodes, shared or not, with restrictions and a relation stated either way."""
    rng, lines = random.Random(seed), [":hasPart owl:inverseOf :isPartOf ."]

    def thing():
        return f":e{rng.randrange(16)}"

    for n in range(16):
        lines.append(f':e{n} a :{rng.choice("AB")} ; rdfs:label "e{n}" ; :event _:v{n % 13} .')
        lines.append(f"_:v{n % 13} :agent {thing()} ; :year {rng.randrange(1990, 1999)} .")
        lines.append(f"{thing()} :{rng.choice(['hasPart', 'isPartOf', 'feeds'])} {thing()} .")
        some = f"[ owl:onProperty :near ; owl:someValuesFrom {thing()} ]"
        defined = f"owl:equivalentClass [ owl:intersectionOf ( :A {some} ) ]"
        lines.append(f"{thing()} {rng.choice([f'rdfs:subClassOf {some}', defined])} .")
    return PREFIXES + "\n".join(lines)


@pytest.mark.slow
@pytest.mark.parametrize("depth", [None, 1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_each_query_gives_its_extent_and_each_candidate_is_in_one_group(tmp_path, seed, depth):
    listing = Listing(top=0, members=10_000, features=9, by_distance=bool(seed % 2))
    with opened(tmp_path, modelled(seed)) as (finder, plain):
        concepts = concepts_of(finder, plain, "e0", listing, depth=depth)
    listed = [member for concept in concepts for member in concept.members]
    assert len(listed) == len(set(listed)) == len(plain.entities()) - 1
    if listing.by_distance:
        assert [c.distance for c in concepts] == sorted(c.distance for c in concepts)
    texts = [text for c in concepts for text in (c.text, *(f.text for f in c.features))]
    for awkward in ("(", "is one ", "that same", "linked by", "urn:", "on property"):
        assert not [text for text in texts if awkward in text]


LAKES = """:locatedIn rdfs:label "located in"@en, "situé dans"@fr, "situado en"@es, "ligt in"@nl .
    :neighbor rdfs:label "neighbor"@en, "voisin"@fr, "vecino"@es, "buurland"@nl .
    :Peru :neighbor :Bolivia . :Chad :neighbor :Niger . :Spain :neighbor :France .
    :Titicaca :locatedIn :Peru, :Bolivia . :Fitri :locatedIn :Chad, :Niger .
    :Ebro :locatedIn :Spain . :Seine :locatedIn :France ."""


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("en", "has a neighbor, and something is located in both it and that neighbor"),
        ("fr", "a un voisin, et quelque chose est situé dans cet élément et ce voisin"),
        ("es", "tiene un vecino, y algo está situado en este elemento y ese vecino"),
        ("nl", "heeft een buurland, en iets ligt in zowel dit ding als dat buurland"),
    ],
)
def test_a_cycle_is_said_in_plain_statements(tmp_path, language, text):
    with opened(tmp_path, PREFIXES + LAKES) as (finder, plain):
        concepts = concepts_of(finder, plain, "Peru", Listing(language=language), depth=2)
    assert [concept.text for concept in concepts if members(concept) == {"Chad"}] == [text]
