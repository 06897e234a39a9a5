"""English words, as a grammar asks for them."""

from acn.language.english import nouns, properties
from acn.language.english.lexicon import QUANTITIES, UNCOUNTABLE, UNIQUE
from acn.language.speech import Determiner, Speech, Subject, VerbForm


class EnglishSpeech(Speech):
    code = "en"
    class_noun = staticmethod(properties.class_noun)
    property_form = staticmethod(properties.property_form)
    plural = staticmethod(nouns.plural)

    def article(self, determiner: Determiner, noun: str) -> str:
        if determiner == "a":
            return nouns.indefinite(noun).removesuffix(noun).strip()
        return determiner

    def ordinal(self, count: int) -> str:
        ending = (
            "th" if count % 100 // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
        )
        return f"{count}{ending}"

    def is_definite(self, noun: str) -> bool:
        head = nouns.head_word(noun)
        is_quantity = noun.startswith("number of ") or (head in QUANTITIES and " of " not in noun)
        return is_quantity or head in UNIQUE or head in UNCOUNTABLE or nouns.is_plural(noun)

    def value_noun(self, form: VerbForm) -> str:
        split = properties.split_value_noun(form)
        return split[1] if split else ""

    def conjugated(self, phrase: str, subject: Subject) -> str:
        if not subject.plural:
            return phrase
        return properties.plural_verb(phrase).replace(" its ", " their ")
