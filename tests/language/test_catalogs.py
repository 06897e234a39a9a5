"""What every translation must keep, and how the library uses the catalogs."""

import re
from string import Formatter

import pytest

from acn.language.messages import Messages, spoken
from tools.catalogs import TRANSLATED, is_translated, stored

TAG = re.compile(r"</?\w[^>]*>")


def pairs(language):
    """Each English form with its translation."""
    found = []
    for message in filter(is_translated, stored(language).values()):
        if message.pluralizable:
            # English may say "one" where another language needs the number.
            found += [(message.id[1], form) for form in message.string]
        else:
            found.append((message.id, message.string))
    assert found
    return found


def placeholders(text):
    return {tuple(part[1:]) for part in Formatter().parse(text) if part[1] is not None}


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_keeps_its_placeholders_and_tags(language):
    for english, translated in pairs(language):
        assert placeholders(translated) == placeholders(english), translated
        assert sorted(TAG.findall(translated)) == sorted(TAG.findall(english)), translated
        unpaired = re.sub(r"<(strong|kbd|a)>[^<]+</\1>", "", translated)
        assert not TAG.search(unpaired), translated


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_the_typography_of_its_language(language):
    for _, translated in pairs(language):
        assert not re.search(r"""['"]|\.\.\.|  """, translated), translated
        if language == "fr":
            assert not re.search(r"[^\xa0\u202f][:;?!»](\s|$)| [:;?!»]|« ", translated), translated
        if language == "es" and translated.endswith("?"):
            assert "¿" in translated, translated


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["0 answers", "1 answer", "2 answers", "1,234,567 answers"]),
        ("fr", ["0 réponse", "1 réponse", "2 réponses", "1\u202f234\u202f567 réponses"]),
        ("es", ["0 respuestas", "1 respuesta", "2 respuestas", "1.234.567 respuestas"]),
        ("nl", ["0 antwoorden", "1 antwoord", "2 antwoorden", "1.234.567 antwoorden"]),
    ],
)
def test_a_count_is_written_and_agreed_with_as_the_language_does(language, expected):
    ngettext = Messages(language).ngettext
    counts = (0, 1, 2, 1_234_567)
    assert [ngettext("{count} answer", "{count} answers", n) for n in counts] == expected


def test_a_text_without_a_translation_stays_english_and_a_value_stays_as_it_is():
    french = Messages("fr")
    assert french.gettext("Not in a catalog: {name}", name="{x}") == "Not in a catalog: {x}"
    assert french.ngettext("{count} yak", "{count} yaks", 2) == "2 yaks"


@pytest.mark.parametrize(("wanted", "expected"), [("nl", "nl"), ("de,fr", "fr"), ("de", "en")])
def test_the_first_language_that_we_have_is_spoken(wanted, expected):
    assert spoken(wanted) == expected
