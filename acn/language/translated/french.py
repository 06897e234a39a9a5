"""French words: genders, plurals, elisions, and the verbs that labels start with."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from acn.language.sentence import Span
from acn.language.speech import NounForm, Subject, VerbForm, pairs, words
from acn.language.translated.speech import OF_A_LABEL, TranslatedSpeech, contracted
from acn.rdf.folding import fold

_FEMININE = words("""
    boisson chanson clé clef cour couleur dent eau faim fin fleur foi fois forêt hauteur image
    largeur leçon loi longueur main maison mer mort nuit page paix part peau plage profondeur raison
    saison sœur tour tribu valeur vertu vidéo voix photo radio épaisseur erreur grandeur façon
""")
_MASCULINE = words("""
    acte adulte article artiste avion axe bâtiment cadre camion centre champion chapitre chiffre
    code comité commerce compte comté côté cycle disque domaine équipage ensemble espace été
    exemple fleuve foie frère genre golfe graphe groupe homme index kilomètre livre lycée maire
    maître membre ministre mètre mode modèle monde musée nombre ordre organe parti partenaire père
    peuple poste prince rôle service sexe signe silence site stade style symbole temple terme
    territoire texte théâtre titre traité type véhicule verbe volume être titulaire propriétaire
""")
_MASCULINE_ENDING = re.compile(r".*(age|isme|asme|ème|gramme|phone|scope|toire|ège|cle|naire)")
_FEMININE_ENDING = re.compile(r".*(e|ion|ité|té|tié)")
_ASPIRATED = re.compile(r"h(a(ll|m|n|s|ut|ch|i)|éros|iér|o(ck|ll|ng|rs|u)|uit)|onz|oui")
_ELIDED = {"de": "d’", "le": "l’", "la": "l’", "ne": "n’", "que": "qu’", "se": "s’"}
_CONTRACTIONS = {("de", "le"): "du", ("de", "les"): "des", ("à", "le"): "au", ("à", "les"): "aux"}
_VERBS = pairs("""
    appartient:appartiennent borde:bordent cite:citent comprend:comprennent concerne:concernent
    connaît:connaissent contient:contiennent coule:coulent décrit:décrivent dépend:dépendent
    dépeint:dépeignent dirige:dirigent emploie:emploient fait:font habite:habitent inclut:incluent
    jette:jettent joue:jouent parle:parlent participe:participent possède:possèdent
    précède:précèdent provient:proviennent remplace:remplacent représente:représentent
    situe:situent succède:succèdent suit:suivent travaille:travaillent traverse:traversent
    trouve:trouvent utilise:utilisent vit:vivent
""")
_PARTICIPLE = re.compile(
    r"\w*(?<!it)é|connu|construit|décrit|détenu|écrit|inclus|issu|produit|suivi"
)
_WHICH = {"à": "[auquel/à laquelle|auxquels/auxquelles]", "de": "dont", "": "que"}


class FrenchSpeech(TranslatedSpeech):
    code = "fr"
    quotes = ("«\xa0", "\xa0»")
    articles = pairs(
        "a:un/une any:un/une no:aucun/aucune every:chaque/chaque the:le/la that:ce/cette"
    )
    ordinals = words(
        "premier première deuxième troisième quatrième cinquième sixième septième huitième neuvième"
    )
    unique = words("""
        âge altitude capitale centre densité durée hauteur largeur latitude longitude longueur masse
        mère nombre origine père poids population prix profondeur siège superficie surface taille
    """)
    prepositions = words("à au aux avec chez contre dans de des du en entre par pour sous sur vers")

    def translated(self, phrase: str) -> str:
        text = super().translated(phrase)
        return f"{text.replace('¬', '')} || {text.replace('¬', 'ne ')}" if "¬" in text else text

    def conjugated(self, phrase: str, subject: Subject) -> str:
        def elided(match: re.Match[str]) -> str:
            is_before_vowel = _opens_with_vowel(match[2]) and match[2] != "A"
            return _ELIDED[match[1]] if is_before_vowel else match[0]

        phrase = re.sub(r"\bsi il\b", "s’il", phrase)
        return re.sub(rf"\b({'|'.join(_ELIDED)}) (?=(\w+))", elided, phrase)

    def joined(self, spans: Iterable[Span]) -> list[Span]:
        result = [*spans, Span("", None)]
        for index, (span, following) in enumerate(pairwise(result[:])):
            before, space, last = span.text.rpartition(" ")
            is_ours = span.role != "value" and not span.elided
            if is_ours and _opens_with_vowel(following.text):
                if last in _ELIDED:
                    result[index] = replace(span, text=before + space + _ELIDED[last], elided=True)
                elif last == "ce":
                    result[index] = replace(span, text=span.text + "t")
        return contracted(result, _CONTRACTIONS)

    def _gender_of(self, word: str) -> int:
        word = word.partition("-")[0]
        if word in _FEMININE or word in _MASCULINE:
            return word in _FEMININE
        return not _MASCULINE_ENDING.fullmatch(word) and bool(_FEMININE_ENDING.fullmatch(word))

    def _plural_of(self, word: str) -> str:
        if word.endswith(("s", "x", "z")):
            return word
        if word.endswith("al") and word not in ("festival", "carnaval", "récital"):
            return word[:-1] + "ux"
        return word + ("x" if word.endswith(("au", "eu")) else "s")

    def _form(self, label: list[str]) -> NounForm | VerbForm:
        name = " ".join(label)
        match label:
            case ["a", "pour" | "comme" | "un" | "une", *rest] | ["a", *rest] if rest:
                return NounForm(" ".join(rest))
            case ["se", verb, *rest] if verb in _VERBS:
                return self._verb(f"se [{verb}|{_VERBS[verb]}]", rest, name)
            case [verb, *rest] if verb in _VERBS:
                return self._verb(f"[{verb}|{_VERBS[verb]}]", rest, name)
            case ["est", first, *rest] | [first, *rest] if rest and rest[-1] in self.prepositions:
                if _PARTICIPLE.fullmatch(first):
                    several = self._plural_of(first)
                    first = f"[{first}/{first}e|{several}/{first}es]"
                return self._verb("[est|sont]", [first, *rest], name)
        return NounForm(name)

    def _verb(self, verb: str, rest: list[str], name: str) -> VerbForm:
        link = rest[-1] if rest and rest[-1] in self.prepositions else ""
        which = _WHICH.get(link, f"{link} [lequel/laquelle|lesquels/lesquelles]")
        phrase = " ".join([f"¬{verb} <pas>", *rest, "{0}"]) + OF_A_LABEL
        is_whole = link not in ("au", "aux", "du", "des") and bool(link or not rest)
        stranded = " ".join([verb, *rest[: -1 if link else None], "{0}"]) + OF_A_LABEL
        inverse = (which + OF_A_LABEL, stranded) if is_whole else None
        return VerbForm(phrase, phrase, name, relative=inverse)


def _opens_with_vowel(text: str) -> bool:
    word = text.lower()
    return fold(word[:1]) in ("a", "e", "i", "o", "u", "h", "oe") and not _ASPIRATED.match(word)
