"""English words, as a grammar asks for them."""

from acn.language.english import nouns, properties
from acn.language.speech import Determiner, NounForm, Speech, Subject, VerbForm


class EnglishSpeech(Speech):
    code = "en"

    def class_noun(self, label: str) -> str:
        return properties.class_noun(label)

    def property_form(self, label: str) -> NounForm | VerbForm:
        return properties.property_form(label)

    def plural(self, noun: str) -> str:
        return nouns.plural(noun)

    def article(self, determiner: Determiner, noun: str) -> str:
        if determiner == "a":
            return nouns.indefinite(noun).removesuffix(noun).strip()
        return determiner

    def value_noun(self, form: VerbForm) -> str:
        split = properties.split_value_noun(form)
        return split[1] if split else ""

    def conjugated(self, phrase: str, subject: Subject) -> str:
        if not subject.plural:
            return phrase
        return properties.plural_verb(phrase).replace(" its ", " their ")
