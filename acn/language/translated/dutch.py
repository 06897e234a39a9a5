"""Dutch words: genders, plurals, the verbs that labels start with, and where the verb goes."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from acn.language.sentence import Role, Span
from acn.language.speech import NounForm, Slot, Subject, VerbForm, pairs, words
from acn.language.translated.speech import OF_A_LABEL, TranslatedSpeech
from acn.query.tree import TreePath

# A compound has the gender and the plural of its last part.
_NEUTER = re.compile(
    r".*(aantal|adres|album|ambt|antwoord|artikel|bedrijf|beeld|begrip|beroep|bestand|blad|boek"
    r"|concept|continent|deel|dier|ding|doel|domein|dorp|gebergte|gebied|gebouw|geslacht|getal"
    r"|gewicht|hoofd|huis|inkomen|instituut|isme|jaar|(?<!i)je|kanaal|kind|label|land|lid|lied|meer"
    r"|ment|model|nummer|object|onderwerp|orgaan|percentage|product|project|punt|resultaat|rijk"
    r"|schap|schip|schrift|sel|station|stip|stuk|systeem|team|thema|type|(?<!dat)um|uur|veld"
    r"|verschil|vlak|volk|water|werk|woord)"
)
_PLURALS = pairs("""
    stad:steden lid:leden kind:kinderen schip:schepen lied:liederen volk:volkeren heid:heden
    museum:musea blad:bladen dag:dagen weg:wegen god:goden zee:zeeën waarde:waarden
    artikel:artikelen auteur:auteurs film:films album:albums team:teams station:stations
""")
_VERBS = pairs("""
    behoort:behoren beschrijft:beschrijven bestaat:bestaan bevat:bevatten gebruikt:gebruiken
    grenst:grenzen kent:kennen ligt:liggen maakt:maken mondt:monden omvat:omvatten speelt:spelen
    spreekt:spreken stroomt:stromen vervangt:vervangen volgt:volgen werkt:werken woont:wonen
""")
_PRONOUNS = re.compile(
    r"die|dat|waar(aan|bij|door|in|mee|na|naar|om|onder|op|over|toe|uit|van|voor)"
)


class DutchSpeech(TranslatedSpeech):
    code = "nl"
    quotes = ("‘", "’")
    articles = pairs("a:een/een any:een/een no:geen/geen every:elke/elk the:de/het that:die/dat")
    ordinals = words("""
        eerste tweede derde vierde vijfde zesde zevende achtste negende totale gemiddelde laagste
        hoogste
    """)
    unique = words("""
        aantal bevolking bevolkingsdichtheid breedte centrum diepte duur geboorteplaats gewicht
        hoofdstad hoogte inwonertal leeftijd lengte massa moeder oppervlakte prijs vader zetel
    """)
    prepositions = words("aan bij door in met na naar om onder op over tot uit van voor vóór")

    def say(
        self,
        phrase: str,
        path: TreePath | None,
        *slots: Slot,
        role: Role = "word",
        negation: TreePath | None = None,
        subject: Subject | None = None,
    ) -> list[Span]:
        """The phrase, with a final verb moved before any clause that is nested in its last slot."""
        tail: list[Span] = []
        if self.translated(phrase).endswith("~") and not isinstance(last := slots[-1], str):
            ours = ((at, span.text) for at, span in enumerate(last) if at and span.role == "word")
            if start := next((at for at, text in ours if _PRONOUNS.fullmatch(text)), 0):
                while last[start - 1].text == "(":
                    start -= 1
                slots, tail = (*slots[:-1], last[:start]), list(last[start:])
        said = super().say(phrase, path, *slots, role=role, negation=negation, subject=subject)
        return said + tail

    def conjugated(self, phrase: str, subject: Subject) -> str:
        return phrase.removesuffix(" ~")

    def joined(self, spans: Iterable[Span]) -> list[Span]:
        result: list[Span] = []
        for span in spans:
            is_denied = result and (result[-1].text, result[-1].role) == ("niet", "operator")
            if is_denied and (span.text, span.role) == ("een", "word"):
                result[-1] = replace(result[-1], text="geen")
            else:
                result.append(span)
        return result

    def gender(self, noun: str) -> int:
        return super().gender(noun) if noun else 1

    def _head(self, parts: list[str]) -> int | None:
        """The position of the last word before the complement, since adjectives come first."""
        for index, (word, following) in enumerate(pairwise([*parts, ""])):
            if not word[:1].isalpha():
                return None
            is_adjective = word.endswith("e") or word in self.ordinals
            if not (is_adjective and following[:1].isalpha()) or following in self.prepositions:
                return None if word in self.ordinals and following[:1] == "‘" else index
        return None

    def _inflected(self, parts: list[str]) -> Iterable[int]:
        return [] if (head := self._head(parts)) is None else [head]

    def _gender_of(self, word: str) -> int:
        return bool(_NEUTER.fullmatch(word))

    def _plural_of(self, word: str) -> str:
        for one, several in _PLURALS.items():
            if word.endswith(one):
                return word.removesuffix(one) + several
        if re.search(r"[^aeiou](i?[ao]|[iuy])$", word):
            return word + "’s"
        if re.search(r"(e|[aeiou].*[^aeiou](el|em|en|er|um))$", word[-40:]) and word[-3:] != "del":
            return word + "s"
        if short := re.search(r"(?<![aeiou])[aeiou]([bdfgklmnprst])$", word):
            return f"{word}{short[1]}en"
        stem = re.sub(r"([aeou])\1(?=[^aeiou]$)", r"\1", word)
        if re.search(r"[aeijou][fs]$", word) and not word.endswith("aats"):
            stem = stem[:-1] + ("v" if word.endswith("f") else "z")
        return stem + "en"

    def _form(self, label: list[str]) -> NounForm | VerbForm:
        name = " ".join(label)
        match label:
            case ["heeft", "als" | "een", *rest] | ["heeft", *rest] if rest:
                return NounForm(" ".join(rest))
            case [verb] if verb in _VERBS:
                phrase = f"<niet> {{0}} [{verb}|{_VERBS[verb]}] ~{OF_A_LABEL}"
                return VerbForm(phrase, phrase, name)
            case [verb, *rest, link] if verb in _VERBS and link in self.prepositions:
                # A particle joins its verb: "mondt uit in", "uitmondt in".
                has_particle = bool(rest) and rest[-1] in self.prepositions
                before = " ".join(rest) + ("" if has_particle or not rest else " ")
                said = f"{before}[{verb}|{_VERBS[verb]}]"
            case ["is", *rest, link] | [*rest, link] if rest and link in self.prepositions:
                said = f"{' '.join(rest)} [is|zijn]"
            case _:
                return NounForm(name)
        phrase = f"<niet> {said} {link} {{0}}{OF_A_LABEL}"
        which = "waar" + {"met": "mee", "tot": "toe"}.get(link, link) + OF_A_LABEL
        return VerbForm(phrase, phrase, name, relative=(which, f"{{0}} {said} ~{OF_A_LABEL}"))
