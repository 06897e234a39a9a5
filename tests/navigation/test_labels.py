"""Labels with no set-up."""

from contextlib import closing

import pytest

from acn.errors import InputError
from acn.navigation.place import View
from acn.rdf.terms import Iri
from tests.support.graphs import ex, explorer_of, follow, texts


def names(explorer, language="en"):
    query = next(s.query for s in explorer.visit().suggestions if s.term == ex("Box"))
    place = explorer.visit(query, language=language)
    return [place.labels[box] for (box,) in place.result.rows]


def hints(place):
    return {term: place.hints.get(term) for (term,) in place.result.rows}


def test_mondial_is_labelled_by_its_own_name_property(europe):
    name = Iri("http://www.semwebtech.org/mondial/10/meta#name")
    assert europe.context().labelling.choices == ((name, None),)
    assert {"Germany", "France"} <= set(texts(follow(europe, "a country"), "term"))


@pytest.mark.parametrize(
    "property",
    [
        "rdfs:label",
        "<http://www.w3.org/2004/02/skos/core#prefLabel>",
        "<http://xmlns.com/foaf/0.1/name>",
        *(":title", ":hasName", ":productName", ":bezeichnung"),
    ],
)
def test_the_label_property_is_told_from_codes_and_descriptions(explore, property):
    words = ["Anvil", "Bucket", "Candle", "Drum"]
    explorer = explore(
        "".join(
            f':n{i} a :Box ; {property} "{word}" ; :code "00{i}" ; :color "red" ; '
            f':about "{word} {"and so on " * 20}" ; :page "https://example.org/{word}" .'
            for i, word in enumerate(words)
        )
    )
    assert names(explorer) == words


@pytest.mark.parametrize("schema", ["", ':Box rdfs:label "box" .'])
def test_each_table_of_a_mapped_database_keeps_its_own_name(explore, schema):
    rows = [f':c{n} a :Category ; :categoryName "Category {n}" .' for n in range(3)]
    rows += [f':p{n} a :Product ; :productName "Product {n}" .' for n in range(30)]
    rows += [f':e{n} a :Box ; :title "Clerk" ; :lastName "Name {n}" .' for n in range(5)]
    explorer = explore(schema + "".join(rows))
    assert names(explorer) == [f"Name {n}" for n in range(5)]
    assert explorer.find("Category 2") == ex("c2") and explorer.find("Product 7") == ex("p7")


def test_the_users_language_comes_first_then_none_then_english_then_any(explore):
    explorer = explore("""
        :n1 a :Box ; rdfs:label "chat"@fr, "cat"@en, "Katze"@de .
        :n2 a :Box ; rdfs:label "char"@fr-CA, "car"@en-GB .
        :n3 a :Box ; rdfs:label "Felis", "feline"@en .
        :n4 a :Box ; rdfs:label "dog"@en, "Hund"@de .
        :n5 a :Box ; rdfs:label "Maus"@de .
    """)
    assert names(explorer, "en") == ["cat", "car", "feline", "dog", "Maus"]
    assert names(explorer, "fr") == ["chat", "char", "Felis", "dog", "Maus"]
    assert explorer.languages == ["de", "en", "fr"]
    with pytest.raises(InputError, match="not a language code"):
        explorer.visit(language='en") }')


def test_without_a_label_the_local_name_is_made_readable(explore):
    iris = ["Mont_Blanc", "NewYork", "S%C3%A3o_Paulo/", "blackSea", "x#Q42"]
    explorer = explore("".join(f"<{ex(iri).value}> a :Box ." for iri in iris))
    assert names(explorer) == ["Mont Blanc", "New York", "São Paulo", "black sea", "Q42"]


def test_a_wikibase_property_takes_the_label_of_its_entity(explore):
    explorer = explore("""
        :P36 <http://wikiba.se/ontology#directClaim> :direct36 ; rdfs:label "capital"@en .
        :Q1 :direct36 :Q2 .
    """)
    assert "that has a capital" in texts(explorer.visit(), "property")


def test_homonyms_are_told_apart_by_class_then_by_a_link_then_by_address(explore):
    explorer = explore("""
        :a :size 1 ; a :City ; rdfs:label "Lima" . :b :size 1 ; a :Bean ; rdfs:label "Lima" .
        :c :size 1 ; rdfs:label "Paris" ; :in :fr . :d :size 1 ; rdfs:label "Paris" ; :in :tx .
        :fr rdfs:label "France" . :tx rdfs:label "Texas" .
        :e :size 1 ; rdfs:label "Twin" . :f :size 1 ; rdfs:label "Twin" .
        :g :size 1 ; rdfs:label "Only" . :unseen rdfs:label "Only" .
    """)
    place = follow(explorer, "that has a size", "1", "focus: thing")
    marks = ["city", "bean", "France", "Texas", "e", "f", None]
    assert hints(place) == dict(zip(map(ex, "abcdefg"), marks, strict=True))
    offered = {s.term: s.hint or None for s in place.suggestions if s.kind == "term"}
    assert offered == hints(place)


def test_no_two_real_cities_look_the_same(europe):
    place = europe.visit(follow(europe, "a city").query, View(rows=2_000))
    shown = {(place.labels[city], hint) for city, hint in hints(place).items()}
    assert len(shown) == place.result.total > len({name for name, _ in shown})


def test_two_properties_with_one_name_show_their_prefixes(explore):
    place = explore(":a a :Box ; :type 1 .").visit()
    assert {s.hint for s in place.suggestions if s.text == "that has a type"} == {
        "rdf:type",
        ":type",
    }


def test_a_real_thesaurus_speaks_the_users_language(data):
    with closing(explorer_of(data / "graphs" / "unesco-thesaurus.ttl.gz", timeout=120)) as explorer:
        water = explorer.find("Water")
        found = [explorer.describe(water, code).name for code in ("en", "fr", "es", "nl")]
    assert found == ["Water", "Eau", "Agua", "Water"]
