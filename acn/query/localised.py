"""Translation into English of bounds typed in French, Spanish or Dutch, such as `plus de 5`."""

import calendar
import functools
import re

from babel.dates import get_month_names

from acn.rdf.folding import fold

_WORDS = {
    "fr": {
        ">=": "au moins|depuis|a partir d[eu]",
        "<=": "au plus|jusqu'(?:en|au|a)",
        ">": "plus de|au-dessus de|superieure? a|apres",
        "<": "moins de|en dessous de|inferieure? a|avant",
        "between": "entre",
        "and": "et",
        "to": "a|au",
        "billion": "milliards?|mds?",
        "million": "millions?",
        "thousand": "mille",
        "": "le|de|du|en",
    },
    "es": {
        ">=": "al menos|desde|a partir del?",
        "<=": "como mucho|como maximo|hasta",
        ">": "mas de|mayor que|por encima de|despues del?",
        "<": "menos de|menor que|por debajo de|antes del?",
        "between": "entre",
        "and": "y",
        "to": "al?",
        "billion": "mil millones",
        "million": "millon(?:es)?",
        "thousand": "mil",
        "": "el|del?|en",
    },
    "nl": {
        ">=": "minstens|ten minste|vanaf|sinds",
        "<=": "hoogstens|ten hoogste",
        ">": "meer dan|groter dan|boven|na",
        "<": "minder dan|kleiner dan|onder|voor",
        "between": "tussen",
        "to": "tot en met|t/m|tot",
        "and": "en",
        "billion": "miljard|mld",
        "million": "miljoen|mln",
        "thousand": "duizend",
        "": "van|op|in",
    },
}
_DAY_FIRST = re.compile(r"\b([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4})\b")
_MARK = re.compile(r"(?<=[0-9])[.,](?=[0-9])")


def in_english(text: str, language: str) -> str:
    if language not in _WORDS:
        return text
    text = re.sub(r"\b1er\b", "1", fold(text))
    for english, pattern in _vocabulary(language):
        text = pattern.sub(f" {english} ", text)
    text = _DAY_FIRST.sub(lambda day: f"{day[4]}-{day[3]:0>2}-{day[1]:0>2}", text)
    text = " ".join(_MARK.sub(lambda mark: "," if mark[0] == "." else ".", text).split())
    return re.sub(r"^to ", "<= ", text)


@functools.cache
def _vocabulary(language: str) -> list[tuple[str, re.Pattern[str]]]:
    words = list(_WORDS[language].items())
    wide, short = (get_month_names(width, locale=language) for width in ("wide", "abbreviated"))
    for month in range(1, 13):
        names = rf"{fold(wide[month])}|{fold(short[month]).rstrip('.')}\.?"
        words.append((calendar.month_name[month].lower(), names))
    return [
        (english, re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")) for english, pattern in words
    ]
