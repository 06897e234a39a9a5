"""Finding an entity, and its sheet."""

from collections import Counter

import pytest

from acn.errors import InputError
from acn.rdf.terms import Blank
from tests.support.graphs import EX, ex
from tests.support.oracle import TYPE

WORLD = """
:fr a :Country ; rdfs:label "France"@en, "Frankreich"@de ; :capital :paris ;
    :hadPopulation [ a :Census ; :year "1950"^^xsd:gYear ; :value 41000000 ] .
:paris a :City ; rdfs:label "Paris" . :hero a :Person ; rdfs:label "Paris" .
:ile rdfs:label "Île-de-France" ; :locatedIn :fr .
:Mont_Blanc :locatedIn :fr .
:upper rdfs:label "US" . :lower rdfs:label "us" .
"""


def test_an_entity_is_found_by_iri_prefixed_name_or_label(explore):
    explorer = explore(WORLD)
    for text in (EX + "fr", f"<{EX}fr>", ":fr", "France", " FRANCE ", "frankreich"):
        assert explorer.find(text) == ex("fr"), text
    wanted = {"ile-de-france": "ile", "Mont Blanc": "Mont_Blanc", "US": "upper", "us": "lower"}
    assert {text: explorer.find(text) for text in wanted} == {t: ex(n) for t, n in wanted.items()}


def test_an_exact_label_is_found_among_hundreds_that_contain_it(explore):
    crowd = "".join(f':a{i} rdfs:label "A Bar {i}"@en .' for i in range(700))
    explorer = explore(crowd + ':z rdfs:label "Bar"@en . :y rdfs:label "Zinc"@en, "A Bar"@fr .')
    assert (explorer.find("bar"), explorer.find("a bar")) == (ex("z"), ex("y"))


def test_an_ambiguous_label_lists_its_candidates(explore):
    with pytest.raises(InputError, match="names 2 entities") as raised:
        explore(WORLD).find("Paris")
    assert f"<{EX}paris>  city" in str(raised.value) and f"<{EX}hero>  person" in str(raised.value)


def test_a_label_outranks_a_local_name_and_a_longer_label_is_suggested(explore):
    explorer = explore("""
        :river rdfs:label "Rhein" ; :source <http://example.org/sources/Rhein> .
        :song rdfs:label "Imagine (a song of 1971)" . :other rdfs:label "Image" .""")
    assert explorer.find("Rhein") == ex("river")
    with pytest.raises(InputError, match=r"nearest labels are: Imagine \(a song of 1971\), Image"):
        explorer.find("Imagine")


def test_an_unknown_name_gets_the_nearest_labels(explore):
    explorer = explore(WORLD)
    for text in ("Frnace", "Phrance", ":Frence"):
        with pytest.raises(InputError, match=r"No entity is called .* nearest labels are: France"):
            explorer.find(text)
    for text in ("", '"France"', "qqqq", "_:absent", "x" * 3000):
        with pytest.raises(InputError):
            explorer.find(text)


def test_a_sheet_words_the_facts_in_both_directions(explore):
    sheet = explore(WORLD).describe(ex("fr"))
    assert (sheet.name, sheet.classes) == ("France", [(ex("Country"), "country")])
    assert [(s.text, [(v.text, v.hint) for v in s.values]) for s in sheet.statements] == [
        ("capital", [("Paris", "")]),
        ("label", [("France", "en"), ("Frankreich", "de")]),
        ("past population", [("41,000,000 (year 1950)", "")]),
        ("what is located in it", [("Île-de-France", ""), ("Mont Blanc", "")]),
    ]


def test_a_blank_node_has_a_sheet_whose_query_finds_it(explore):
    explorer = explore(WORLD)
    values = (v.term for s in explorer.describe(ex("fr")).statements for v in s.values)
    [census] = [term for term in values if isinstance(term, Blank)]
    sheet = explorer.describe(explorer.find(str(census)))
    assert [s.text for s in sheet.statements] == ["value", "year", "past population of"]
    assert explorer.visit(sheet.query).result.rows == [(census,)]


def test_an_iri_that_the_data_lacks_has_an_empty_sheet(explore):
    sheet = explore(WORLD).describe(ex("absent"))
    assert (sheet.name, sheet.statements, sheet.complete) == ("absent", [], True)


@pytest.mark.slow
def test_a_real_sheet_counts_every_fact_and_links_to_all_values(europe, europe_oracle):
    germany = europe.find("Germany")
    expected = Counter((p, False) for _, p, _ in europe_oracle.at[0][germany] if p != TYPE)
    expected.update((p, True) for _, p, _ in europe_oracle.at[2][germany])
    sheet = europe.describe(germany)
    assert {(s.property, s.inverse): s.count for s in sheet.statements} == expected
    assert any(s.count > len(s.values) for s in sheet.statements)
    for statement in sheet.statements:
        linked = europe_oracle.linked[germany, statement.property, statement.inverse]
        assert {value.term for value in statement.values} <= set(linked)
        assert europe.visit(statement.query).result.total == len(linked)
