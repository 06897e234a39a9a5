"""OWL's class expressions in words: "part of some engine", "piston or gasket"."""

from typing import TYPE_CHECKING

from acn.backends.blanks import Facts, items_of
from acn.language.sentence import GAP
from acn.language.speech import NounForm
from acn.rdf.terms import Blank, Iri, Term
from acn.rdf.vocabulary import OWL, XSD

if TYPE_CHECKING:
    from acn.language.unnamed import Describer

_CARDINALITIES = {
    "cardinality": "{0} exactly {1} {2}",
    "mincardinality": "{0} at least {1} {2}",
    "maxcardinality": "{0} at most {1} {2}",
}
_FACETS = {"minInclusive": "≥", "minExclusive": ">", "maxInclusive": "≤", "maxExclusive": "<"}
_MOST_MEMBERS = 20


def class_expression(facts: Facts, describer: "Describer") -> str | None:
    """The words for a node with these facts, or `None` if it is no class or property expression."""
    parts = {p.value.removeprefix(OWL): value for p, value in facts if p.value.startswith(OWL)}
    lexicon, speech = describer.lexicon, describer.lexicon.speech

    def operand(term: Term, *, plural: bool = False) -> str:
        if isinstance(term, Blank):
            return f"({describer.name(term)})" if term in lexicon.nodes else GAP
        if plural and isinstance(term, Iri) and not term.value.startswith(XSD):
            return speech.unquoted(speech.plural(lexicon.class_noun(term)))
        return describer.name(term)

    def relation(term: Term) -> str:
        if not isinstance(term, Iri):
            return operand(term)
        words = lexicon.words(term, is_class=False)
        return (
            speech.text("has {0} #role", words)
            if isinstance(lexicon.form(term), NounForm)
            else words
        )

    def members(head: Term) -> list[Term | None]:
        items, is_whole = items_of(lexicon.nodes.get(head, ()), lexicon.nodes, _MOST_MEMBERS)
        return [*items, *[None] * (not is_whole)]

    if "onProperty" in parts:
        verb, kind = relation(parts["onProperty"]), parts.get("onClass") or parts.get("onDataRange")
        for name, value in parts.items():
            if phrase := _CARDINALITIES.get(name.lower().replace("qualified", "")):
                counted = operand(kind, plural=value.value != "1") if kind else ""
                return speech.text(phrase, verb, value.value, counted)
        if "someValuesFrom" in parts:
            return speech.text("{0} some {1}", verb, operand(parts["someValuesFrom"]))
        if "allValuesFrom" in parts:
            return speech.text("{0} only {1}", verb, operand(parts["allValuesFrom"], plural=True))
        if "hasValue" in parts:
            return f"{verb} {operand(parts['hasValue'])}"
        return speech.text("{0} itself", verb) if "hasSelf" in parts else None
    for name, word in (("unionOf", "or"), ("oneOf", "or"), ("intersectionOf", "and")):
        if name in parts:
            texts = [operand(member) if member else GAP for member in members(parts[name])]
            return f" {speech.text(word)} ".join(texts * 2 if texts == [GAP] else texts)
    if "complementOf" in parts:
        return speech.text("not {0}", operand(parts["complementOf"]))
    if "onDatatype" in parts and "withRestrictions" in parts:
        bounds = (
            f for m in members(parts["withRestrictions"]) if m for f in lexicon.nodes.get(m, ())
        )
        names = ((p.value.removeprefix(XSD), operand(value)) for p, value in bounds)
        limits = ", ".join(f"{_FACETS.get(name, name)} {value}" for name, value in names)
        return f"{operand(parts['onDatatype'])} {limits or GAP}"
    return (
        speech.text("{0} in reverse", relation(parts["inverseOf"]))
        if "inverseOf" in parts
        else None
    )
