"""Other words for the words of a question: synonyms, translations, and the names of countries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import TypeAlias

from babel import Locale

from acn.asking.english import STOP_WORDS
from acn.asking.words import stem, texts_of
from acn.language.lexicon import SPEECHES
from acn.language.speech import pairs

Stems: TypeAlias = tuple[str, ...]

_COUNTRY_WORDS = pairs("""
    usa:US america:US american:US uk:GB britain:GB british:GB great_britain:GB holland:NL dutch:NL
    united_states_of_america:US u_s:US u_s_a:US czech_republic:CZ czech:CZ turkey:TR turkish:TR
    french:FR german:DE spanish:ES italian:IT portuguese:PT swiss:CH belgian:BE austrian:AT
    greek:GR irish:IE danish:DK swedish:SE norwegian:NO finnish:FI icelandic:IS polish:PL
    hungarian:HU romanian:RO bulgarian:BG croatian:HR serbian:RS slovak:SK slovenian:SI
    ukrainian:UA russian:RU estonian:EE latvian:LV lithuanian:LT albanian:AL canadian:CA mexican:MX
    brazilian:BR argentine:AR argentinian:AR chilean:CL peruvian:PE colombian:CO cuban:CU
    chinese:CN japanese:JP korean:KR indian:IN pakistani:PK thai:TH vietnamese:VN indonesian:ID
    filipino:PH iranian:IR iraqi:IQ israeli:IL egyptian:EG moroccan:MA nigerian:NG kenyan:KE
    ethiopian:ET australian:AU european:150 african:002 asian:142
""")


def stems_of(phrase: str) -> Stems:
    return tuple(stem(word) for word in texts_of(phrase) if word not in STOP_WORDS)


def _lines(name: str) -> Iterator[str]:
    text = files(__package__).joinpath(name).read_text("utf-8")
    return (line for line in text.splitlines() if not line.startswith("#"))


@cache
def synonyms() -> Mapping[Stems, list[Stems]]:
    """For the stems of a phrase with its prepositions, those of its synonyms without them."""
    meanings = defaultdict[Stems, dict[Stems, None]](dict)

    def add(phrase: str, others: list[str]) -> None:
        meanings[tuple(map(stem, texts_of(phrase)))] |= dict.fromkeys(map(stems_of, others))

    for line in _lines("thesaurus.txt"):
        said, _, meant = line.partition(":")
        for phrase in said.split(", "):
            add(phrase, (meant or said).split(", "))
    for english, *translations in (line.split(" | ") for line in _lines("glossary.txt")):
        for language, nouns in zip(("fr", "es", "nl"), translations, strict=True):
            for noun in nouns.split(", "):
                for form in (noun, SPEECHES[language].plural(noun)):
                    add(form, [english])
    return {phrase: [each for each in others if each] for phrase, others in meanings.items()}


@cache
def plain_synonyms() -> Mapping[str, list[str]]:
    """For a word, the single words of like meaning."""
    lines = (line.split(", ") for line in _lines("thesaurus.txt") if ":" not in line)
    alike = ([word for word in line if " " not in word] for line in lines)
    return {word: [other for other in line if other != word] for line in alike for word in line}


@cache
def countries() -> Mapping[tuple[str, ...], list[str]]:
    """For the words of a country's name or adjective, its other names and its code."""
    names = defaultdict[str, list[str]](list)
    for language in SPEECHES:
        for code, name in Locale(language).territories.items():
            names[code] += [name] * (name not in names[code])
    for word, code in _COUNTRY_WORDS.items():
        names[code].append(word.replace("_", " "))
    others = {
        texts_of(name): [*each, *[code] * code.isalpha()]
        for code, each in names.items()
        for name in each
    }
    return others | {(code.lower(),): [*names[code], code] for code in ("US", "GB")}
