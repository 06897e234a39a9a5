"""Hierarchies as trees, against rdflib's reading of the same files."""

import gzip
from contextlib import closing

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from rdflib import OWL, RDF, RDFS, SKOS

from acn.backends.budget import Limits
from acn.navigation.explorer import ExplorerOptions
from acn.rdf.terms import Iri
from acn.sparql.parser import parse
from acn.views.hierarchies import hierarchy_by
from acn.views.names import find_members
from acn.views.parentage import Parentage
from acn.views.tree import Tree
from tests.navigation.test_large_endpoints import unbounded_triples
from tests.support.graphs import HEADER, explorer_of, record_queries
from tests.support.servers import oxigraph_server
from tests.web.reading import Html, ex, get

PREFIXES = f"@prefix owl: <{OWL}> . @prefix skos: <{SKOS}> .\n"
CLASSES = [
    "Animal",
    "Pet",
    "Dog",
    "Cat",
    "Puppy",
    "Tail",
    "Hair",
    "Beast",
    "Brute",
    "Dodo",
    "Fowl",
    "Hen",
    "Stone",
]
ANIMALS = (
    PREFIXES
    + "".join(f':{name} a owl:Class ; rdfs:label "{name.lower()}" .\n' for name in CLASSES)
    + """
    :Animal rdfs:subClassOf owl:Thing . :Dog rdfs:subClassOf :Animal, :Pet, :Dog .
    :Cat rdfs:subClassOf :Animal . :Puppy rdfs:subClassOf :Dog .
    :Beast rdfs:subClassOf :Brute . :Brute rdfs:subClassOf :Beast .
    :Dodo rdfs:subClassOf :Animal ; owl:deprecated true .
    :Fowl rdfs:subClassOf :Animal ; owl:deprecated true . :Hen rdfs:subClassOf :Fowl .
    :Cat owl:deprecated false . :partOf rdfs:label "part of" .
    :Tail rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Dog ] .
    :Hair rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :partOf ; owl:someValuesFrom :Tail ].
    :rex a :Puppy, :Dog .
    """
)


@pytest.fixture(params=["file", "endpoint"])
def animals(request, start, tmp_path):
    (path := tmp_path / "animals.ttl").write_text(HEADER + ANIMALS)
    if request.param == "file":
        yield start(path)
    else:
        with oxigraph_server(path) as url:
            yield start(url, timeout=120)


def level(client, **parameters):
    return {branch["text"]: branch for branch in get(client, "/api/tree", **parameters)["branches"]}


def every_branch(client, term=None, seen=None, **parameters):
    """Each member once, found as a user would, by opening and continuing every list."""
    seen = {} if seen is None else seen
    for deprecated in (0, 1):
        offset, total = 0, 1
        while offset < total:
            asked = {"term": term, "offset": offset, "limit": 200, "deprecated": deprecated}
            reply = get(client, "/api/tree", **asked, **parameters)
            offset, total = offset + 200, reply["total"]
            for branch in reply["branches"]:
                if seen.setdefault(branch["term"], branch) is branch and branch["has_children"]:
                    every_branch(client, branch["term"], seen, **parameters)
        if not reply["deprecated"]:
            break
    return seen


def test_an_ontology_opens_on_its_named_classes_and_every_count_is_its_questions(animals):
    overview = get(animals, "/api/overview")
    roots = [branch["text"] for branch in overview["tree"]["branches"]]
    assert overview["first"] == "tree"
    assert roots == ["animal", "beast", "pet", "hair", "stone", "tail"]
    branches = every_branch(animals)
    assert branches.keys() == set(map(ex, CLASSES))
    questions = [b[key] for b in branches.values() for key in ("descendants", "instances")]
    for question in filter(None, questions):
        assert question["exact"] and get(animals, q=question["q"])["total"] == question["count"]
    animal = branches[ex("Animal")]
    assert (animal["descendants"]["count"], animal["instances"]["count"]) == (6, 1)
    assert branches[ex("Cat")]["descendants"] is branches[ex("Cat")]["instances"] is None


def test_parents_cycles_and_deprecated_classes(animals):
    children = level(animals, term="animal")
    assert list(children) == ["cat", "dog", "fowl"] and children["fowl"]["is_deprecated"]
    assert list(level(animals, term="animal", deprecated=1)) == ["dodo"]
    assert [parent["text"] for parent in children["dog"]["other_parents"]["values"]] == ["pet"]
    assert list(level(animals, term="dog")) == ["puppy"]
    [again] = level(animals, term="brute").values()
    assert (again["text"], again["is_cyclic"], again["has_children"]) == ("beast", True, False)
    assert [each["text"] for each in get(animals, "/api/tree", term="hen")["trail"]] == [
        "animal",
        "fowl",
    ]


def test_restrictions_make_a_second_tree(animals):
    page = Html.of(animals.get("/overview"))
    assert "Tree by “part of”" in Html.of(animals.get(page.link("Tree by “part of”"))).texts(
        "a", **{"aria-current": "true"}
    )
    [dog] = level(animals, by=ex("partOf")).values()
    parts = get(animals, q=dog["descendants"]["q"])
    assert sorted(parts["rows"]) == [[ex("Hair")], [ex("Tail")]]
    assert dog["descendants"]["count"] == 2 and dog["instances"] is None


def test_a_thesaurus_has_its_tree_however_its_links_are_stated(graph):
    client = graph(
        PREFIXES
        + """:a a skos:Concept ; skos:narrower :b . :b a skos:Concept .
        :c a skos:Concept ; skos:broader :b . :d a skos:Concept ."""
    )
    assert get(client, "/api/overview")["first"] == "tree"
    roots = level(client)
    assert list(roots) == ["a", "d"] and roots["a"]["descendants"]["count"] == 2
    assert get(client, q=roots["a"]["descendants"]["q"])["total"] == 2


@pytest.mark.parametrize("bound", [250_000, 50], ids=["whole", "by level"])
def test_a_long_level_is_continued_by_links_without_gaps(limited, tmp_path, bound):
    names = [f"kind {n:03}" for n in range(130)]
    (path := tmp_path / "wide.ttl").write_text(
        HEADER
        + "".join(
            f':k{n * 7 % 130} rdfs:subClassOf :top ; rdfs:label "{name}" .'
            for n, name in enumerate(names)
        )
    )
    client, listed = limited(path, small_graph=bound), []
    assert list(level(client)) == ["top"]
    address = "/tree?term=:top"
    for rest in ("and 80 more", "and 30 more", None):
        page = Html.of(client.get(address))
        listed += page.texts("a", **{"class": "member"})[1:]
        address = rest and page.link(rest)
    assert listed == names


def test_labels_stay_text_and_bad_requests_name_their_cause(graph, client):
    marked = graph(':a rdfs:subClassOf :b . :b rdfs:label "<img src=x>" .')
    assert not Html.of(marked.get("/tree")).all("img")
    assert not Html.of(marked.get("/tree?term=:a")).all("img")
    for asked, address, cause in (
        (marked, "/api/tree?by=:nothing", "rdfs:subClassOf"),
        (marked, "/api/tree?limit=501", "limit must be"),
        (marked, "/api/tree?term=:absent", "No entity"),
        (client, "/api/tree", "states no hierarchy"),
    ):
        reply = asked.get(address)
        assert reply.status_code == 400 and cause in reply.json["error"]


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=14))
def test_the_roots_are_the_fewest_from_which_all_is_reached(pairs):
    links = {(Iri(f"urn:{child}"), Iri(f"urn:{parent}")) for child, parent in pairs}
    closure = set(links)
    for _ in range(3):
        closure |= {(a, d) for a, b in closure for c, d in closure if b == c}
    parentage = Parentage(links)
    roots = parentage.roots()
    assert not any((one, other) in closure for one in roots for other in roots if one != other)
    for member in {end for link in links for end in link}:
        way = [*parentage.trail(member), member]
        assert way[0] in roots and all(pair in links for pair in zip(way[1:], way, strict=False))
        assert parentage.descendants(member, 999)[0] == {a for a, b in closure if b == member}


def test_a_large_endpoint_is_read_level_by_level_with_bounded_work(tmp_path):
    (path := tmp_path / "large.ttl").write_text(
        HEADER
        + "".join(
            f':c{n} rdfs:subClassOf :c{n // 10} ; rdfs:label "Class {n}"@en . :e{n} a :c{n % 3} .'
            for n in range(1, 2_000)
        )
    )
    options = ExplorerOptions(limits=Limits(small_graph=1_000, bound=100))
    with (
        oxigraph_server(path) as url,
        closing(explorer_of(url, timeout=120, options=options)) as explorer,
    ):
        context = explorer.context()
        assert context.traits.is_large and explorer.visit()
        sent = record_queries(explorer)
        tree = Tree(explorer, context, hierarchy := hierarchy_by(context, None))
        top = tree.top(50, 12)
        assert [str(each.name.term) for each in top.branches] == [ex("c0")] and not top.exact
        below = tree.level(Iri(ex("c19")[1:-1]), 0, 50)
        assert [each.name.text for each in below.branches] == [f"Class 19{n}" for n in range(10)]
        assert [str(each.term) for each in below.trail] == [ex("c0"), ex("c1")] and below.exact
        assert (below.parent.descendants.count, below.parent.descendants.exact) == (10, False)
        unlimited = [t for text in sent for t in unbounded_triples(parse(text, {}).select)]
        assert sent and all(isinstance(triple.subject, Iri) for triple in unlimited)
        assert find_members(context, hierarchy, ex("c19"), 5)
        assert not find_members(context, hierarchy, ex("e19"), 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "format", "up", "kind"),
    [
        ("graphs/plant-ontology.owl.gz", "xml", RDFS.subClassOf, OWL.Class),
        ("graphs/schemaorg-30.0.rdf.gz", "xml", RDFS.subClassOf, RDFS.Class),
        ("graphs/unesco-thesaurus.ttl.gz", "turtle", SKOS.broader, SKOS.Concept),
    ],
)
def test_a_real_vocabulary_is_all_in_its_tree(start, data, name, format, up, kind):
    stated = rdflib.Graph().parse(data=gzip.decompress((data / name).read_bytes()), format=format)
    client = start(data / name)
    assert get(client, "/api/overview")["first"] == "tree"
    branches = every_branch(client)
    for member in stated.subjects(RDF.type, kind):
        if isinstance(member, rdflib.URIRef) and not member.startswith((str(RDFS), str(RDF))):
            below = set(stated.subjects(up * "+", member))
            assert (branches[member.n3()]["descendants"] or {"count": 0})["count"] == len(below)


def test_data_with_its_ontology_shows_the_data_first(start, data):
    client = start(data / "graphs/building.ttl.gz", data / "versions/brick/Brick-1.3.ttl.gz")
    overview = get(client, "/api/overview")
    assert overview["first"] == "classes" and overview["tree"]["branches"]
    assert {"rooms", "VAVs"} <= {kind["text"] for kind in overview["classes"]}
    page = client.get("/overview").text
    assert page.index('class="kind"') < page.index('class="tree"')
