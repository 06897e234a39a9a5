import gzip
import re
from dataclasses import astuple
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from acn.language.english import lexicon
from acn.language.english.nouns import common_noun, indefinite, is_plural, plural, singular
from acn.language.english.properties import property_form
from acn.language.speech import NounForm, VerbForm

CASES = [
    [field.strip() for field in line.split("|")]
    for line in Path(__file__).with_name("english_properties.txt").read_text("utf-8").splitlines()
    if line and not line.startswith("#")
]
NUMBERS = {
    "city": "cities",
    "day": "days",
    "address": "addresses",
    "status": "statuses",
    "house": "houses",
    "church": "churches",
    "movie": "movies",
    "analysis": "analyses",
    "database": "databases",
    "alias": "aliases",
    "person": "people",
    "human": "humans",
    "specimen": "specimens",
    "chairwoman": "chairwomen",
    "grandchild": "grandchildren",
    "URL": "URLs",
    "place of birth": "places of birth",
    "award received": "awards received",
    "sex or gender": "sexes or genders",
    "check-in action": "check-in actions",
    "work period (start)": "work periods (start)",
    "Library of Congress authority ID": "Library of Congress authority IDs",
    "“accessible for free” flag": "“accessible for free” flags",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_a_property_is_worded_by_the_shape_of_its_label(case):
    label, *fields = case
    expected = NounForm(*fields) if len(fields) == 1 else VerbForm(*fields[:3], fields[3] or None)
    assert property_form(label) == expected


@pytest.mark.parametrize(
    ("label", "noun"),
    [
        ("Country", "country"),
        ("PopulationCount", "population count"),
        ("Mountain Range", "mountain range"),
        ("Mountain range", "mountain range"),
        ("USNonprofitType", "US nonprofit type"),
        ("relatedURLs", "related URLs"),
        ("3DModel", "3D model"),
        ("E21_Person", "person"),
        ("CO2_Sensor", "CO2 sensor"),
        ("BuddhistTemple", "Buddhist temple"),
        ("Product ID", "product ID"),
    ],
)
def test_a_label_becomes_a_common_noun(label, noun):
    assert common_noun(label) == noun


@pytest.mark.parametrize(
    "label", ["VIAF ID", "P31", "GitHub topic", "Freebase ID", "Erdős number", "city of Japan"]
)
def test_acronyms_codes_and_evident_names_keep_their_case(label):
    assert common_noun(label) == label


@pytest.mark.parametrize(("one", "many"), NUMBERS.items())
def test_number_is_marked_on_the_head_word_and_only_once(one, many):
    assert plural(one) == plural(many) == many
    assert singular(one) == singular(many) == one
    assert is_plural(many)
    assert not is_plural(one)


@pytest.mark.parametrize("noun", ["species", "TV series", "news", "information", "P31", "人口"])
def test_some_nouns_have_one_form(noun):
    assert singular(noun) == plural(noun) == noun


@pytest.mark.parametrize(
    "phrase",
    [
        *("an area", "a university", "an uncle", "an unidentified object", "a European city"),
        *("an hour", "a house", "a one-way street", "an élan", "an “active” flag", "a series"),
        *("a URL", "an ISO code", "an FAQ page", "a NATO member", "an HTML page", "an x-ray"),
        *("an 8-bit value", "an 18th-century work", "a 180-degree view", "a number of children"),
    ],
)
def test_the_article_follows_the_sound(phrase):
    assert indefinite(phrase.partition(" ")[2]) == phrase


@pytest.mark.parametrize("noun", ["information", "coordinates", "people", "terms of service"])
def test_plurals_and_mass_nouns_take_no_article(noun):
    assert indefinite(noun) == noun


GRAMMAR_WORDS = sorted(
    lexicon.ARTICLES
    | lexicon.COPULAS
    | {"has", "had", "does", "not", "can", "or", "of", "in", "by", "as", "same", "never", "sub"}
    | {"located", "knows", "member", "part", "date", "num", "(", ")", "(s)", "-", "ID", "P1"}
)


@given(st.text() | st.lists(st.sampled_from(GRAMMAR_WORDS), max_size=6).map(" ".join))
@example("")
@example("is " + "not " * 2000)
def test_any_text_can_be_worded(label):
    for inflect in (singular, plural, indefinite):
        assert isinstance(inflect(label), str)
        assert bool(inflect(common_noun(label))) == bool(common_noun(label))
    for text in astuple(property_form(label))[:4]:
        assert text is None or (text and text == " ".join(text.split()))


@given(st.sampled_from([case[0] for case in CASES if re.fullmatch("[a-z ]+", case[0])]))
def test_a_local_name_is_worded_like_the_label_that_it_spells(label):
    first, *others = label.split()
    camel = first + "".join(word.capitalize() for word in others)
    for name in (camel, label.replace(" ", "_"), label.title()):
        assert property_form(name) == property_form(label)


@given(st.sampled_from(sorted(lexicon.VERBS)), st.sampled_from(["", " with", " item"]))
def test_a_known_verb_is_negated_on_its_infinitive(verb, rest):
    spelled = re.sub("([^aeiou])y$", r"\1ie", re.sub("(s|x|ch|sh|go)$", r"\1e", verb)) + "s"
    assert property_form(spelled + rest).negative == f"does not {verb}{rest}"


def test_no_noun_of_a_real_vocabulary_is_a_verb_phrase_in_disguise(data):
    with gzip.open(data / "graphs" / "schemaorg-30.0.nq.gz", "rt", encoding="utf-8") as file:
        names = re.findall(r"(\w+)> <\S+#type> <\S+#Property>", file.read())
    assert len(names) > 1000
    for form in map(property_form, names):
        if isinstance(form, NounForm):
            words = form.noun.split()
            assert words[0] not in {"has", "is", "was", *lexicon.PREPOSITIONS}
            assert words[-1] not in lexicon.PREPOSITIONS
