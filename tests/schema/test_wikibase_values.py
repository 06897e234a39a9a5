"""Wikibase's ranks, units, references and dates, in a file and through SPARQL."""

from contextlib import closing

import pytest

from acn.language.claims import date_at
from acn.language.lexicon import SPEECHES
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import DATE_TIME, INTEGER
from tests.support.graphs import HEADER, explorer_of, follow, sparql_explorer_of, texts

WD = "http://www.wikidata.org/"
ROLES = {"wdt": "direct/", "p": "", "ps": "statement/", "psv": "statement/value/"}
ROLES |= {"pq": "qualifier/", "pr": "reference/"}
NAMES = {31: "instance of", 19: "place of birth", 569: "date of birth", 2048: "height"}
NAMES |= {214: "catalogue ID", 248: "stated in", 585: "point in time"}
GRAPH = (
    HEADER
    + "".join(f"@prefix {name}: <{WD}prop/{role}> .\n" for name, role in ROLES.items())
    + f"""@prefix wd: <{WD}entity/> . @prefix wb: <http://wikiba.se/ontology#> .
@prefix prov: <http://www.w3.org/ns/prov#> . @prefix s: <http://schema.org/> .
"""
    + "".join(
        f'wd:P{n} rdfs:label "{name}"@en ; wb:directClaim wdt:P{n} ; wb:claim p:P{n} ; '
        f"wb:statementProperty ps:P{n} ; wb:qualifier pq:P{n} ; wb:reference pr:P{n} .\n"
        for n, name in NAMES.items()
    )
    + """
wd:P214 wb:propertyType wb:ExternalId .
wd:Q1 rdfs:label "giant"@en . wd:Q2 rdfs:label "metre"@en . wd:Q3 rdfs:label "Old Tales"@en .
wd:Q4 rdfs:label "Hilltop"@en .
wd:Q10 a wb:Item ; rdfs:label "Tall One"@en ; s:name "Tall One"@en ; s:version 7 ;
  wdt:P31 wd:Q1 ; wdt:P214 "x-1" ; wdt:P19 wd:Q4 ;
  wdt:P569 "1900-01-01T00:00:00Z"^^xsd:dateTime ; p:P569 :s1 ;
  wdt:P2048 4.5 ; p:P2048 :s2, :s3, :s4 .
:s1 wb:rank wb:NormalRank ; ps:P569 "1900-01-01T00:00:00Z"^^xsd:dateTime ; psv:P569 :v1 ;
  prov:wasDerivedFrom :r1 .
:v1 wb:timeValue "1900-01-01T00:00:00Z"^^xsd:dateTime ; wb:timePrecision 9 . :r1 pr:P248 wd:Q3 .
:s2 wb:rank wb:PreferredRank ; ps:P2048 4.5 ; psv:P2048 :v2 ; pq:P585 "1930"^^xsd:gYear .
:v2 wb:quantityAmount 4.5 ; wb:quantityUnit wd:Q2 .
:s3 wb:rank wb:NormalRank ; ps:P2048 3 . :s4 wb:rank wb:DeprecatedRank ; ps:P2048 45 .
wd:Q11 a wb:Item ; rdfs:label "Wide One"@en ; wdt:P31 wd:Q1 ;
  wdt:P569 "1900-01-01T00:00:00Z"^^xsd:dateTime ; p:P569 :s5 .
:s5 wb:rank wb:NormalRank ; ps:P569 "1900-01-01T00:00:00Z"^^xsd:dateTime ; psv:P569 :v5 .
:v5 wb:timeValue "1900-01-01T00:00:00Z"^^xsd:dateTime ; wb:timePrecision 11 .
<https://wiki.example.org/Tall_One> a s:Article ; s:about wd:Q10 ; s:name "Tall One"@en .
"""
)


@pytest.fixture(params=[explorer_of, sparql_explorer_of])
def explorer(request, tmp_path):
    (path := tmp_path / "items.ttl").write_text(GRAPH)
    with closing(request.param(path)) as opened:
        yield opened


def test_one_literal_is_shown_in_each_row_at_its_own_precision(explorer):
    place = follow(explorer, "a giant", "that has a date of birth")
    assert place.cell_texts == {(0, 1): "1900", (1, 1): "1 January 1900"}


def test_an_amount_has_its_unit_which_can_be_a_column(explorer):
    place = follow(explorer, "a giant", "that has a height")
    assert place.cell_texts == {(0, 1): "4.5 metre"} and texts(place, "term") == ["4.5 metre"]
    place = follow(explorer, "a giant", "that has a height", "unit")
    assert (
        place.sentence == "give me every giant that has a height (in a statement that has a unit)"
    )
    assert [place.labels[term] for term in place.result.rows[0]] == ["Tall One", "4.5", "metre"]


def test_a_reference_is_shown_by_what_it_says(explorer):
    place = follow(explorer, "a giant", "that has a date of birth", "reference")
    assert place.labels[place.result.rows[0][2]] == "stated in Old Tales"


def test_bookkeeping_and_identifiers_are_offered_last(explorer):
    place = follow(explorer, "a giant")
    links = [s for s in place.suggestions if s.kind == "property"]
    main = [s.text for s in links if not s.is_minor]
    assert texts(place, "property")[: len(main)] == main
    assert set(main) == {
        *(f"that has a {noun}" for noun in ("date of birth", "height", "label", "place of birth")),
        "that is an instance of something",
    }


def test_an_items_page_leads_with_its_main_facts(explorer):
    page = explorer.describe(explorer.find("Tall One"))
    assert page.entity == Iri(WD + "entity/Q10")
    shown = [row for row in page.statements if row.section != "bookkeeping"]
    assert [(row.section, row.text, [v.text for v in row.values]) for row in shown] == [
        ("facts", "place of birth", ["Hilltop"]),
        ("facts", "date of birth", ["1900"]),
        ("facts", "height", ["4.5 metre", "3"]),
        ("identifiers", "catalogue ID", ["x-1"]),
    ]
    [born], [preferred, other] = shown[1].values, shown[2].values
    assert [reference.text for reference in born.references] == ["stated in Old Tales"]
    assert [(head, value.text) for head, value in preferred.details] == [("point in time", "1930")]
    assert other.hint == "not the preferred value"


@pytest.mark.parametrize(
    ("day", "precision", "english", "french"),
    [
        ("1952-03-11", 11, "11 March 1952", "11 mars 1952"),
        ("1952-03-01", 10, "March 1952", "mars 1952"),
        ("1952-01-01", 9, "1952", "1952"),
        ("1952-01-01", 8, "the 1950s", "les années 1950"),
        ("1900-01-01", 7, "19th century", "19e siècle"),
        ("2001-01-01", 7, "21st century", "21e siècle"),
        ("1000-01-01", 6, "1st millennium", "1er millénaire"),
        ("-0043-03-15", 11, "15 March 44 BCE", "15 mars 44 av. J.-C."),
        ("0000-01-01", 9, "1 BCE", "1 av. J.-C."),
        ("-0500-01-01", 7, "5th century BCE", "5e siècle av. J.-C."),
    ],
)
def test_a_date_says_no_more_than_is_known(day, precision, english, french):
    time, level = Literal(f"{day}T00:00:00Z", DATE_TIME), Literal(str(precision), INTEGER)
    assert [date_at(time, level, SPEECHES[code]) for code in ("en", "fr")] == [english, french]
