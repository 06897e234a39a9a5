"""Noun phrases: made from a label, put in the singular or plural, given an article.

The `inflect` package does part of this, but takes two seconds to import.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

from acn.language.english import lexicon

_SINGULARS = {many: one for one, many in lexicon.IRREGULAR_PLURALS.items()}
_LONGEST_IRREGULAR = max(map(len, lexicon.IRREGULAR_PLURALS | _SINGULARS))
_SMALL_WORDS = lexicon.ARTICLES | lexicon.CONJUNCTIONS | lexicon.PREPOSITIONS
_ONE_FORM = lexicon.INVARIABLE | lexicon.UNCOUNTABLE | _SMALL_WORDS
# As in "E21_Person", where the code only numbers the term within its vocabulary.
_NUMBERING = re.compile(r"^[A-Z]\d+(?:\.\d+)?[a-z]?_(?=[A-Za-z]{2})")
# Between "has" and "City", or "US" and "Nonprofit", but not within "URLs".
_HUMP = re.compile(r"(?<=[a-zß-öø-ÿ])(?=[A-ZÀ-ÖØ-Þ])|(?<=[A-Z0-9])(?=[A-Z](?!s(?![a-z]))[a-z])")
_ONSET = re.compile(r"(?:[^aeiou]|[bcfgps]l|[bcdfgpt]r|[cpstw]h|s[ckmnpqtw])[aeiouy]|s[cpt][hlr]")


def common_noun(label: str) -> str:
    """The label as it is written inside a sentence. Acronyms and evident names keep their case."""
    label = _NUMBERING.sub("", label.strip().strip("\u200e\u200f")).replace("(s)", "")
    is_prose = len(label.split()) > 1
    words = label.replace("_", " ").split() if is_prose else _split_name(label)
    if label.isupper() and any(_is_shouted(word) for word in words):
        words = [word.lower() if word.isalpha() else word for word in words]
    names = _names(words) if is_prose else set()
    words = [word if word in names else _uncapitalised(word) for word in words]
    return " ".join(_mended(words))


def _split_name(name: str) -> list[str]:
    if name in lexicon.SHORT_NAMES:
        return [lexicon.SHORT_NAMES[name]]
    if name.endswith("name") and name[:-4] in lexicon.KINDS_OF_NAME:
        name = name[:-4] + "Name"
    # A convention of lower-case initials turns "GTIN" into "gTIN".
    if re.match("[a-z][A-Z]{2}", name):
        name = name[0].upper() + name[1:]
    words: list[str] = []
    for part in name.strip("-").replace("_", " ").split():
        pieces = part.split("-")
        is_kebab = all(map(str.isalpha, pieces)) and pieces[0].lower() not in lexicon.PREFIXES
        words += _HUMP.sub(" ", " ".join(pieces) if is_kebab else part).split()
    last = [lexicon.CLIPPED.get(word.lower(), word) for word in words[-1:]]
    return [lexicon.ABBREVIATIONS.get(word, word) for word in words[:-1]] + last


def _mended(words: list[str]) -> list[str]:
    """Join what is one word in English: "sub class", "non profit", "add on"."""
    mended: list[str] = []
    for word in words:
        last = mended[-1] if mended and word.islower() else ""
        if last in {"sub", "super"} and word not in _SMALL_WORDS:
            mended[-1] += word
        elif last in {"co", "non", "pre"} or f"{last}-{word}" in lexicon.COMPOUNDS:
            mended[-1] += f"-{word}"
        elif mended == ["num"] and last and (word == "of" or is_plural(words[-1])):
            mended = ["number", "of"] if word == "of" else ["number", "of", word]
        else:
            mended.append(word)
    return mended


def _is_shouted(word: str) -> bool:
    """Whether a word in capitals is an ordinary one, and not an acronym."""
    lower = word.lower()
    is_verb = any(without_s(lower) in verbs for verbs in (lexicon.VERBS, lexicon.VERBS_IN_S))
    if lower in _SMALL_WORDS | {"has", "is", "name", "type"} or (is_verb and lower[-1] == "s"):
        return len(word) > 1
    return word.isalpha() and len(word) > 6


def _names(words: list[str]) -> set[str]:
    """The words of a written label whose capital is not just that of a title or a first word."""
    first, *others = words or [""]
    words = split_aside(" ".join(words))[0].split()
    is_entry = bool(words) and words[-1].lower() in lexicon.REGISTER_ENTRIES
    if is_entry and first.lower() not in lexicon.REGISTERED | {"has"} and not words[-1].istitle():
        return {word for word in (first, *others) if not word.islower()}
    if not any(word.islower() and word not in _SMALL_WORDS for word in words):
        return set()
    names = {word for word in others if not word.islower()}
    following = next((word for word in others if word not in _SMALL_WORDS), "")
    opens_name = following.istitle() and first.lower() not in {"has", *lexicon.COPULAS}
    return names | {first} if opens_name or first.endswith(("'s", "’s")) else names


def _uncapitalised(word: str) -> str:
    lower = word.lower()
    if word.istitle() or word.islower():
        if lower in lexicon.ACRONYMS:
            return word.upper()
        if lower in lexicon.PROPER:
            return word.capitalize()
    # Other languages have their own rules, and German capitalises every noun.
    is_english = re.fullmatch(r"\(?[A-Z][a-z]+(?:['’/-][A-Za-z][a-z]*)*[),]?|A", word)
    return lower if is_english else word


def split_aside(phrase: str) -> tuple[str, str]:
    """The phrase split before a final remark in brackets: "area" and " (km²)"."""
    main, bracket, aside = phrase.partition(" (")
    return (main, bracket + aside) if main and aside.endswith(")") else (phrase, "")


def is_participle(word: str) -> bool:
    if word in lexicon.PARTICIPLES or word in lexicon.PAST_PARTICIPLES:
        return True
    return re.fullmatch(r"[a-z-]{2,}ed", word) is not None and word not in lexicon.NOUNS_IN_ED


def _head(words: list[str]) -> int:
    """The position of the word that the phrase is about: "place" in "main place of birth"."""
    if words[-1] == "ID" or words[0].startswith("“"):
        return len(words) - 1
    for position, (word, following) in enumerate(pairwise(words)):
        if word.istitle() or is_participle(word) or word in _SMALL_WORDS or word == "not":
            continue
        after = words[position + 2 : position + 3]
        if following in lexicon.PREPOSITIONS and after:
            return position
        is_qualifier = is_participle(following.rstrip(",")) or following in lexicon.POSTPOSED
        ends_qualifier = not after or after[0] in lexicon.PREPOSITIONS or following.endswith(",")
        if following == "not" or (is_qualifier and ends_qualifier):
            return position
    return len(words) - 1


def head_word(noun: str) -> str:
    words = split_aside(noun)[0].split(" ")
    return words[_head(words)]


def _inflected(noun: str, inflect: Callable[[str], str]) -> str:
    if re.fullmatch("“[^“]*”", noun):
        return noun
    main, aside = split_aside(noun)
    words = main.split(" ")
    head = _head(words)
    heads = [0, 2] if head == 2 and words[1] == "or" else [head]
    for position in heads:
        words[position] = inflect(words[position])
    return " ".join(words) + aside


def _irregular(word: str, forms: dict[str, str]) -> str | None:
    """The other form of an irregular noun, or of a compound that ends in one: "chairman"."""
    lower = word.lower()
    for start in range(len(lower) if word.isascii() else 0)[-_LONGEST_IRREGULAR:]:
        ending = lower[start:]
        is_compound = len(ending) > 4 or ending in {"man", "wife", "leaf"}
        is_compound |= ending == "men" and lower[:start].endswith(("s", "r", "e"))
        if ending in forms and (start == 0 or is_compound or lower[start - 1] == "-"):
            other = word[:start] + forms[ending]
            return other.capitalize() if word.istitle() else other
    return None


def _has_one_form(word: str) -> bool:
    # An accent or an elision, as in "d'affaires", shows another language.
    is_english = re.fullmatch(r"(?![dl]['’])[ -~’“”]*(?:[A-Za-z]{2}|fés?)", word) is not None
    return not is_english or word.lower() in _ONE_FORM


def with_s(word: str) -> str:
    """The word with the ending that plurals and verbs in the third person share."""
    if re.search(r"[^aeiouAEIOU]y\Z", word):
        return word[:-1] + "ies"
    return word + ("es" if word.endswith(("s", "x", "z", "ch", "sh")) else "s")


def without_s(word: str) -> str:
    if re.search(r"..ies\Z", word):
        return word[:-3] + "y"
    takes_es = re.search(r"(ss|x|zz|tz|ch|sh|[^aeo]us)es\Z", word)
    return word[:-2] if takes_es and not re.search(r"(ab|c|f|m)uses\Z", word) else word[:-1]


def _singular_word(word: str) -> str:
    lower = word.lower()
    if _has_one_form(word) or lower in lexicon.SINGULARS_IN_S:
        return word
    if lower.endswith("s") and lower[:-1] in lexicon.PLAIN_PLURALS:
        return word[:-1]
    if lower.endswith("es") and lower[:-2] in lexicon.SINGULARS_IN_S:
        return word[:-2]
    if irregular := _irregular(word, _SINGULARS):
        return irregular
    is_acronym = word[:-1].isupper() and len(word) > 2
    is_regular = len(word) > 3 and not word.endswith(("ss", "us", "sis", "tis", "xis", "lis"))
    return without_s(word) if word.endswith("s") and (is_acronym or is_regular) else word


def _plural_word(word: str) -> str:
    if _has_one_form(word) or _singular_word(word) != word or is_participle(word):
        return word
    if word.lower() in lexicon.PLAIN_PLURALS or word[-1].isupper():
        return word + "s"
    if irregular := _irregular(word, lexicon.IRREGULAR_PLURALS):
        return irregular
    return word[:-2] + "es" if word.endswith("sis") else with_s(word)


def singular(noun: str) -> str:
    return _inflected(noun, _singular_word)


@lru_cache(maxsize=8192)
def plural(noun: str) -> str:
    """The plural. A noun that is uncountable, plural already or a code is left as it is."""
    return _inflected(noun, _plural_word)


@lru_cache(maxsize=8192)
def is_plural(noun: str) -> bool:
    """Whether a verb agrees with the noun in the plural: "whose keywords are"."""
    head = head_word(noun)
    return _singular_word(head) != head


@lru_cache(maxsize=8192)
def indefinite(noun: str) -> str:
    """The noun with "a" or "an", or alone if it is uncountable or plural."""
    first = noun.partition(" ")[0]
    is_determined = first != noun and first in lexicon.ARTICLES | lexicon.QUANTIFIERS
    if not noun or is_determined or is_plural(noun) or head_word(noun) in lexicon.UNCOUNTABLE:
        return noun
    return f"an {noun}" if _opens_with_vowel_sound(noun) else f"a {noun}"


def _opens_with_vowel_sound(noun: str) -> bool:
    letters = unicodedata.normalize("NFD", noun).encode("ascii", "ignore").decode()
    opening = re.search(r"[0-9]+|[A-Z]{2,}|[A-Za-z]+", letters)
    if opening is None:
        return False
    word = opening[0]
    if word.isdigit():
        # Eleven, eighteen thousand, and years such as eighteen fifty.
        return word[0] == "8" or (word[:2] in {"11", "18"} and len(word) in {2, 4, 5, 8})
    if _is_spelled_out(word):
        return word[0].upper() in "AEFHILMNORSX"
    word = word.lower()
    if re.match(r"hour|honest|hono|heir", word):
        return True
    sounds_like_you = r"eu|ewe|uk|unanim|uni(?![mn]|de)|u[bcfglrstv][aeiou]|unesco|us\Z"
    return word[0] in "aeiou" and not re.match(rf"{sounds_like_you}|once|one\Z", word)


def _is_spelled_out(word: str) -> bool:
    if len(word) == 1 or word in lexicon.SPELLED_OUT or (word.isupper() and len(word) < 4):
        return True
    if word[0] in "aeiouAEIOU":
        return word.isupper() and word[0] == "U" and word != "UNESCO"
    return not word.istitle() and not _ONSET.match(word.lower())
