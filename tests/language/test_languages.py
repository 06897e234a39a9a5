"""Whole queries of every kind, in each language."""

import ast
import random
import re
from pathlib import Path

import pytest

import acn
from acn.backends.replies import Labels
from acn.language.grammars import grammar_of
from acn.language.lexicon import SPEECHES, Lexicon
from acn.language.literals import literal_text
from acn.language.messages import LANGUAGES
from acn.language.sentence import phrase, plain
from acn.language.translated.speech import OF_A_LABEL, TranslatedSpeech, phrases
from acn.query.focus import focusable
from acn.query.tree import Has, Is, Matches, Query, Variable, trail
from acn.query.typed import read_filters
from acn.rdf.terms import Literal
from acn.rdf.vocabulary import XSD
from tests.language.questions import QUESTIONS
from tests.support.graphs import ex
from tests.support.trees import random_query

TRANSLATED = LANGUAGES[1:]
LABELS = """
City | Ville | Ciudad | Stad
Country | Pays | País | Land
Island | Île | Isla | Eiland
River | Fleuve | Río | Rivier
Sea | Mer | Mar | Zee
Book | Livre | Libro | Boek
Membership | Adhésion | Afiliación | Lidmaatschap
area | aire | área | oppervlakte
author | auteur | autor | auteur
capital | a pour capitale | capital | heeft hoofdstad
country | pays | país | land
date | date | fecha | datum
flowsInto | se jette dans | desemboca en | mondt uit in
locatedIn | situé dans | situado en | ligt in
name | nom | nombre | naam
neighbor | voisin | vecino | buurland
organization | organisation | organización | organisatie
partOf | partie de | parte de | deel van
population | population | población | bevolking
"""


def lexicon_in(language):
    rows = [line.split(" | ") for line in LABELS.strip().splitlines()] * (language != "en")
    texts = {ex(row[0]): row[LANGUAGES.index(language)] for row in rows}
    return Lexicon(Labels(texts, languages=dict.fromkeys(texts, language)), language=language)


def sentences(language):
    lexicon = lexicon_in(language)
    return {key: plain(grammar_of(query, lexicon).sentence()) for key, query in QUESTIONS.items()}


@pytest.mark.parametrize("language", LANGUAGES)
def test_questions_read_as_a_person_would_ask_them(language):
    lines = (Path(__file__).parent / "sentences" / f"{language}.txt").read_text().splitlines()
    assert sentences(language) == dict(line.split(" | ", 1) for line in lines)


@pytest.mark.slow
@pytest.mark.parametrize("language", LANGUAGES)
def test_every_part_of_a_random_tree_has_words_of_the_language(language, monkeypatch):
    asked, translated = set(), TranslatedSpeech.translated
    monkeypatch.setattr(
        TranslatedSpeech, "translated", lambda own, text: asked.add(text) or translated(own, text)
    )
    rng, lexicon = random.Random(0), lexicon_in(language)
    for query in [*(random_query(rng, rich=True) for _ in range(500)), *QUESTIONS.values()]:
        grammar = grammar_of(query, lexicon)
        spans = grammar.sentence()
        assert all(phrase(spans, path) for path, _ in focusable(query.root)), plain(spans)
        assert all(trail(query.root, span.path) for span in spans if span.path is not None)
        ours = " ".join(s.text for s in spans if s.role == "word")
        assert not re.search(r"[][{<>¬~|]|#\w", ours) and ours.count("(") == ours.count(")")
        assert grammar.variables == grammar_of(query, lexicon.in_english()).variables
    assert {text for text in asked if not text.endswith(OF_A_LABEL)} <= phrases("fr").keys()


@pytest.mark.parametrize("language", TRANSLATED)
def test_the_table_has_each_phrase_of_the_source_with_its_slots_and_no_other(language):
    root = Path(acn.__file__).parent
    files = [*root.glob("language/*.py"), root / "language/translated/grammar.py"]
    found = {
        node.value
        for file in [*files, *root.glob("*/wording.py")]
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    assert phrases(language).keys() <= found
    assert {text for text in found if re.search(r"\{0\}", text)} <= phrases(language).keys()
    for english, own in phrases(language).items():
        slots = [set(re.findall(r"\{\d\}", text)) for text in (english, own)]
        assert slots[0] == slots[1] or "’s" in english
        assert ("<" in english) == ("<" in own), english


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("fr", "donne-moi chaque «\xa0river\xa0» qui «\xa0flows into\xa0» un «\xa0sea"),
        ("nl", "geef me elke ‘river’ die ‘flows into’ een ‘sea’ die"),
    ],
)
def test_words_of_another_language_are_quoted(language, expected):
    text = plain(grammar_of(QUESTIONS["verb"], Lexicon(language=language)).sentence())
    assert text.startswith(expected)


@pytest.mark.parametrize("label", ["a {0} de", "[x] dans", "se jette <pas> dans", "est #de", "’"])
@pytest.mark.parametrize("language", TRANSLATED)
def test_a_label_is_never_taken_for_notation(language, label):
    labels = Labels({ex("flowsInto"): label}, languages={ex("flowsInto"): language})
    text = plain(grammar_of(QUESTIONS["verb"], Lexicon(labels, language=language)).sentence())
    assert label.split()[-1] in text and label.strip("a ")[:3] in text


@pytest.mark.parametrize(
    ("language", "nouns"),
    [
        (
            "fr",
            "une ville, villes; un journal, journaux; un pays, pays; une date de fin, dates de fin",
        ),
        ("fr", "un château fort, châteaux forts; une nation, nations; un musée, musées"),
        ("es", "una ciudad, ciudades; un país, países; una nación, naciones; un área, áreas"),
        ("es", "un idioma oficial, idiomas oficiales; una luz, luces; un mes, meses"),
        ("nl", "de stad, steden; het eiland, eilanden; de rivier, rivieren; het meer, meren"),
        ("nl", "de officiële taal, officiële talen; de bron, bronnen; de regio, regio’s"),
    ],
)
def test_nouns_have_their_gender_and_plural(language, nouns):
    speech = SPEECHES[language]
    for one, several in (pair.split(", ") for pair in nouns.split("; ")):
        noun = one.partition(" ")[2]
        assert speech.determined("the" if language == "nl" else "a", noun) == one
        assert speech.plural(noun) == several


WRITTEN = {
    ("1234567.5", "decimal"): (
        "1,234,567.5",
        "1\u202f234\u202f567,5",
        "1.234.567,5",
        "1.234.567,5",
    ),
    ("-0.125", "decimal"): ("-0.125", "-0,125", "-0,125", "-0,125"),
    ("1500", "integer"): ("1500",) * 4,
    ("2001-02-01", "date"): (
        "1 February 2001",
        "1er février 2001",
        "1 de febrero de 2001",
        "1 februari 2001",
    ),
}


@pytest.mark.parametrize(("literal", "texts"), WRITTEN.items())
def test_a_value_is_typed_as_it_is_shown(literal, texts):
    literal = Literal(literal[0], XSD + literal[1])
    for language, text in zip(LANGUAGES, texts, strict=True):
        assert literal_text(literal, language) == text
        assert read_filters(f">= {text}", language=language)[0].low == literal


@pytest.mark.parametrize(
    ("language", "typed", "english"),
    [
        ("en", "> 1,500", "> 1.5k"),
        ("en", "> 0,125", "> 0.125"),
        ("fr", "> 1,500", "> 1.5"),
        ("fr", "plus de 2,5 millions", "> 2500000"),
        ("fr", "entre 1 000 et 2 000,5", "1000..2000.5"),
        ("fr", "avant le 3 août 1990", "< 1990-08-03"),
        ("fr", "du 01/02/2001 au 3 mars 2001", "2001-02-01..2001-03-03"),
        ("fr", "jusqu’en 1990", "<= 1990"),
        ("es", "> 1.500", "> 1.5k"),
        ("es", "más de 2.5", "> 2.5"),
        ("es", "después de marzo de 1999", "after March 1999"),
        ("nl", "tussen 1,5 en 3 miljoen", "1.5..3000000"),
        ("nl", "vóór 03-02-2001", "< 2001-02-03"),
        ("nl", "tot 1990", "<= 1990"),
        ("nl", "1990..2000", "1990..2000"),
        ("fr", "lac de Côme", "lac de Côme"),
        ("fr", "above 5", "> 5"),
    ],
)
def test_bounds_are_typed_in_the_language(language, typed, english):
    ours, theirs = read_filters(typed, language=language), read_filters(english)
    assert [r for r in ours if r != Matches(typed)] == [r for r in theirs if r != Matches(english)]


@pytest.mark.parametrize(
    ("language", "ending"),
    [
        ("en", "the population of the capital of every neighbor of Peru"),
        ("fr", "la population de la capitale de chaque voisin de Peru"),
        ("es", "la población de la capital de cada vecino de Peru"),
        ("nl", "de bevolking van de hoofdstad van elk buurland van Peru"),
    ],
)
def test_a_role_of_a_named_thing_is_a_noun_phrase_with_words_for_each_part(language, ending):
    root = Variable(3, Is(ex("Peru")), hidden=True)
    for id, name in ((2, "neighbor"), (1, "capital"), (0, "population")):
        root = Variable(id, Has(ex(name), root, inverse=True), hidden=id > 0)
    spans = grammar_of(Query(root), lexicon_in(language)).sentence()
    assert plain(spans).endswith(ending)
    assert {span.path for span in spans} >= {(0,) * depth for depth in range(7)}
