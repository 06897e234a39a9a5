"""Spanish words: genders, plurals, contractions, and the verbs that labels start with."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from acn.language.sentence import Span
from acn.language.speech import Determiner, NounForm, VerbForm, pairs, words
from acn.language.translated.speech import OF_A_LABEL, TranslatedSpeech, contracted

_FEMININE = words("""
    base calle capital carne catedral clase clave fase flor foto frase fuente gente imagen ley luz
    madre mano muerte mujer nave noche nube parte paz piel radio raíz red sede señal torre voz
""")
_MASCULINE = words("""
    avión camión clima cometa día diagrama esquema idioma lema mapa planeta poema problema programa
    sistema tema
""")
_FEMININE_ENDINGS = ("a", "ión", "dad", "tad", "tud", "umbre", "ie", "sis", "triz")
_STRESSED_A = words("acta agua águila ala alma ancla área arma aula habla")
_UNSTRESSED = str.maketrans("áéíóú", "aeiou")
_CONTRACTIONS = {("de", "el"): "del", ("a", "el"): "al"}
_VERBS = words("""
    atraviesa cita conoce contiene cruza depende describe desemboca dirige emplea encuentra fluye
    forma habla incluye juega limita participa pertenece posee precede reemplaza representa sigue
    sucede trabaja usa utiliza vive
""")


class SpanishSpeech(TranslatedSpeech):
    code = "es"
    quotes = ("«", "»")
    articles = pairs(
        "a:un/una any:ningún/ninguna no:ningún/ninguna every:cada/cada the:el/la that:ese/esa"
    )
    ordinals = words("""
        primer primera segundo segunda tercer tercera cuarto cuarta quinto quinta sexto sexta
        séptimo séptima octavo octava noveno novena
    """)
    unique = words("""
        altitud altura anchura área capital centro densidad duración edad latitud longitud madre
        masa número origen padre peso población precio profundidad sede superficie tamaño
    """)
    prepositions = words("a al con contra de del desde en entre hacia hasta para por sobre")

    def article(self, determiner: Determiner, noun: str) -> str:
        if noun.partition(" ")[0] in _STRESSED_A and determiner not in ("that", ""):
            return self.articles[determiner].split("/")[0]
        return super().article(determiner, noun)

    def joined(self, spans: Iterable[Span]) -> list[Span]:
        result = [*spans, Span("", None)]
        for index, (span, following) in enumerate(pairwise(result[:])):
            for word, other, sound in (("y", "e", r"h?[ií](?![aeo])"), ("o", "u", r"h?[oó]")):
                if span.role != "value" and span.text == word:
                    if re.match(sound, following.text.lower()):
                        result[index] = replace(span, text=other)
        return contracted(result, _CONTRACTIONS)

    def _gender_of(self, word: str) -> int:
        return word in _FEMININE or (word not in _MASCULINE and word.endswith(_FEMININE_ENDINGS))

    def _plural_of(self, word: str) -> str:
        if re.search(r"[áéíóú][ns]$", word):
            return (word if word == "país" else word.translate(_UNSTRESSED)) + "es"
        if word.endswith(("s", "x")) and word not in ("mes", "dios", "gas"):
            return word
        if word.endswith("z"):
            return word[:-1] + "ces"
        irregular = {"imagen": "imágenes", "origen": "orígenes", "volumen": "volúmenes"}
        return irregular.get(word) or word + ("s" if word[-1] in "aeiouéá" else "es")

    def _form(self, label: list[str]) -> NounForm | VerbForm:
        name = " ".join(label)
        match label:
            case ["tiene", "como" | "por" | "un" | "una", *rest] | ["tiene", *rest] if rest:
                return NounForm(" ".join(rest))
            case ["se", verb, *rest] if verb in _VERBS:
                return self._verb(f"se [{verb}|{verb}n]", rest, name)
            case [verb, *rest] if verb in _VERBS and (rest or verb not in ("forma", "cita")):
                if not rest or rest[-1] in self.prepositions:
                    return self._verb(f"[{verb}|{verb}n]", rest, name)
            case ["es" | "está", first, *rest] | [first, *rest] if (
                rest and rest[-1] in self.prepositions
            ):
                is_state = label[0] == "está"
                if stem := re.fullmatch(r"(\w+(?:[aií]d|crit|uest|ech))[oa]", first):
                    first = f"[{stem[1]}o/{stem[1]}a|{stem[1]}os/{stem[1]}as]"
                    is_state |= label[0] != "es" and rest[-1] != "por"
                return self._verb("[está|están]" if is_state else "[es|son]", [first, *rest], name)
        return NounForm(name)

    def _verb(self, verb: str, rest: list[str], name: str) -> VerbForm:
        phrase = " ".join([f"<no> {verb}", *rest, "{0}"]) + OF_A_LABEL
        link = rest[-1] if rest else "a"
        merged = _CONTRACTIONS.get((link, "el"), f"{link} el")
        which = f"[{merged}/{link} la|{link} los/{link} las] que{OF_A_LABEL}"
        stranded = " ".join([verb, *rest[:-1], "{0}"]) + OF_A_LABEL
        inverse = None if link in ("al", "del") else (which, stranded)
        return VerbForm(phrase, phrase, name, relative=inverse)
