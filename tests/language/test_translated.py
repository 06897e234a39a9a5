"""Nothing that a page says is left in English."""

import re

import pytest

from tools.catalogs import ROOT, TRANSLATED, is_translated, key_of, marked, stored

NAMES = {"Navigator", "SPARQL", "https://example.org/sparql"}


@pytest.fixture(scope="module")
def texts():
    return {key_of(message) for messages in marked().values() for message in messages}


@pytest.mark.slow
@pytest.mark.parametrize("language", TRANSLATED)
def test_every_marked_text_is_translated_and_no_other(texts, language):
    entries = stored(language)
    translated = {key for key, message in entries.items() if is_translated(message)}
    assert texts - translated == set(), "run `make catalogs`, and translate these"
    assert entries.keys() - texts == set(), "run `make catalogs`, which removes these"


def unmarked(template):
    markup = re.sub(
        r"(?s)\{% (block layout|set in_place|macro post\(.*?) %\}.*?\{% end\w+ %\}", "", template
    )
    markup = re.sub(r"(?s)\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}", "", markup)
    said = re.findall(r'\b(?:title|aria-label|placeholder|alt)="([^"]*)"', markup)
    said += re.split(r"""<(?:[^>"']|"[^"]*"|'[^']*')*>""", markup)
    return {text.strip(" ·\n") for text in said if re.search(r"[A-Za-z]{2}", text)} - NAMES


def test_no_template_has_words_that_are_not_marked():
    assert unmarked('<a title="Go">{{ _("Home") }} now</a>') == {"Go", "now"}
    found = {path: unmarked(path.read_text()) for path in (ROOT / "templates").rglob("*.html")}
    assert {path: words for path, words in found.items() if words} == {}
