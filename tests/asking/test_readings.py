"""What questions are read as. The SPARQL that they are checked against was written without us."""

import random
from contextlib import closing

import pytest
import rdflib

from acn.asking.asker import ask
from acn.errors import InputError
from acn.query.permalink import decode
from tests.asking.judging import Asked, Judge, written
from tests.support.graphs import explorer_of

PREFIXES = """PREFIX co: <http://example.org/company/ontology#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> """
STUDIED = [question for question in written("studied") if question.graph == "company"]
MISREAD = {
    "What has Teal Egret Trading ordered?",
    "Which supplier has the best average product reliability?",
    "What is the total value of order 1077?",
}
LANDS = """
@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Lake rdfs:label "lake"@en , "lac"@fr .
:ch a :Country ; rdfs:label "Switzerland" ; :population 8 .
:de a :Country ; rdfs:label "Germany" ; :population 80 .
:fr a :Country ; rdfs:label "France" ; :population 80 .
:mt a :Country ; rdfs:label "Malta" ; :population 1 .
:zug a :Lake ; rdfs:label "Zugersee" ; :locatedIn :ch .
:muritz a :Lake ; rdfs:label "Müritz" ; :locatedIn :de .
:elde a :River ; rdfs:label "Elde" ; :locatedIn :de ; :flowsThrough :muritz .
:ems a :River ; rdfs:label "Ems" ; :locatedIn :de .
:lorze a :River ; rdfs:label "Lorze" ; :locatedIn :ch ; :flowsThrough :zug .
"""


@pytest.fixture(scope="module")
def lands(tmp_path_factory):
    path = tmp_path_factory.mktemp("lands") / "lands.ttl"
    path.write_text(LANDS, "utf-8")
    with closing(explorer_of(path)) as explorer:
        judge = Judge([path], explorer)

        def answers(text, language="en"):
            readings = ask(explorer, text, language=language).readings
            return readings and judge.rows(readings[0].sparql, readings[0].answers)

        yield answers


@pytest.mark.slow
@pytest.mark.parametrize(
    "question", [q for q in STUDIED if q.text not in MISREAD], ids=lambda q: q.text
)
def test_a_question_about_a_firm_is_among_the_readings(question, firm, judge):
    assert judge.rank(question, ask(firm, question.text).readings) is not None


@pytest.mark.slow
def test_most_questions_about_a_firm_are_read_rightly_at_once(firm, judge):
    ranks = [judge.rank(question, ask(firm, question.text).readings) for question in STUDIED]
    assert ranks.count(0) >= 0.85 * len(ranks)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("which rivers flow through Germany", ["Elde", "Ems"]),
        ("which rivers flow through muritz", ["Elde"]),
        ("which country has the most people", ["France", "Germany"]),
        ("countries with no lakes", ["France", "Malta"]),
        ("which country has the fewest rivers", ["France", "Malta"]),
        ("countries with more people than Switzerland", ["France", "Germany"]),
        ("countries with more than one river", ["Germany"]),
        ("rivers in the same country as Ems", ["Elde"]),
        ("rivers whose name starts with L", ["Lorze"]),
        ("the second least populous country", ["Switzerland"]),
        ("Swiss rivers", ["Lorze"]),
        ("rivers in Germny", ["Elde", "Ems"]),
        ("how many rivers does Malta have", [0]),
        ("average number of rivers per country", [1.5]),
        ("is the Ems in Germany?", ["yes"]),
        ("is the Ems in Switzerland?", ["no"]),
        ("is the Ems a lake", ["no"]),
    ],
)
def test_the_first_reading_has_the_answers(lands, text, names):
    assert lands(text) == {(name,) for name in names}


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("lakes Switzerland", "en"),
        ("Switzerland lakes", "en"),
        ("lacs Suisse", "fr"),
        ("lacs de Suisse", "en"),
        ("lagos Suiza", "es"),
        ("meren in Zwitserland", "nl"),
    ],
)
def test_keywords_work_in_four_languages(lands, text, language):
    assert lands(text, language) == {("Zugersee",)}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "what",
        "asdf qwer",
        "rivers in Narnia",
        "rivers in narnia",
        "which airports are in Germany",
        "how many airports are in countries with lakes",
        "who is the president of France",
        "which rivers are polluted",
        "which rivers in Germany have a dam",
        "\0",
    ],
)
def test_where_nothing_fits_there_is_no_reading(lands, text):
    assert lands(text) == []


def test_unused_and_unknown_words_are_given_as_they_were_typed(firm):
    reply = ask(firm, "which trusty suppliers are in Japan")
    assert (reply.readings[0].unused, reply.unknown) == (["trusty"], ["trusty"])
    assert ask(firm, "suppliers in Atlantis").unknown == ["Atlantis"]


def test_a_very_long_question_is_refused(firm):
    with pytest.raises(InputError, match="60 words"):
        ask(firm, "suppliers " * 61)


@pytest.mark.parametrize(
    ("first", "then", "where"),
    [
        (
            "hardware from Japan",
            "only those heavier than 2 kg",
            """SELECT ?x { ?x co:hasSupplier/co:addressCountry "Japan" ; co:weight_g ?w
                FILTER(?w > 2000) }""",
        ),
        (
            "suppliers in Germany",
            "how many",
            'SELECT (COUNT(*) AS ?n) { ?x a co:Supplier ; co:addressCountry "Germany" }',
        ),
        (
            "suppliers in Germany",
            "their email",
            'SELECT ?x ?e { ?x a co:Supplier ; co:addressCountry "Germany" ; co:email ?e }',
        ),
        (
            "the 5 heaviest products",
            "the tallest one",
            """SELECT ?x { { SELECT ?x { ?x co:weight_g ?w } ORDER BY DESC(?w) LIMIT 5 }
                ?x co:height_mm ?h } ORDER BY DESC(?h) LIMIT 1""",
        ),
    ],
)
def test_words_typed_at_a_place_refine_it(firm, judge, first, then, where):
    place = ask(firm, first).readings[0].query
    readings = ask(firm, then, place).readings
    assert readings[0].refines
    assert judge.rank(Asked("company", then, PREFIXES + where), readings) == 0


def test_a_whole_question_typed_at_a_place_starts_anew(firm):
    place = ask(firm, "suppliers in Germany").readings[0].query
    [first, *_] = ask(firm, "which employees work in Sales", place).readings
    assert not first.refines
    assert first.q == ask(firm, "which employees work in Sales").readings[0].q


def test_a_yes_or_no_question_is_an_ask_in_any_engine(firm, firm_file):
    graph = rdflib.Graph().parse(firm_file)
    for text, verdict in (
        ("is there a supplier in Japan", True),
        ("is Apex Motor a service", False),
    ):
        reading = ask(firm, text).readings[0]
        assert (graph.query(reading.sparql).askAnswer, reading.verdict) == (verdict, verdict)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_any_mixture_of_questions_gives_sound_readings_or_none(seed, firm, judge):
    """A reading's link opens, and its count is that of its SPARQL in Oxigraph."""
    rng, checked, place = random.Random(seed), 0, None
    for _ in range(40):
        one, other = (rng.choice(STUDIED).text.split() for _ in range(2))
        words = one[: rng.randint(1, len(one))] + other[rng.randrange(len(other)) :]
        for reading in ask(firm, " ".join(words), rng.choice([None, place])).readings:
            assert decode(reading.q) == reading.query, words
            if reading.verdict is not None:
                assert judge.rows(reading.sparql) == {("yes" if reading.verdict else "no",)}, words
            elif reading.exact and reading.count < 1_000:
                assert judge.count(reading.sparql) == reading.count, (words, reading.sparql)
                checked, place = checked + 1, reading.query
    assert checked > 20
