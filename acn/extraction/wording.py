"""A pattern in English, as its sentences and WordNet are, and in SPARQL."""

from collections.abc import Iterator, Sequence

from acn.extraction.describing import SentenceCondition
from acn.extraction.sentences import Sentence
from acn.extraction.vocabulary import BETWEEN, NAMESPACE, Hierarchy, iri
from acn.query.property_paths import KINDS
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri
from acn.rdf.vocabulary import TYPE
from acn.sparql.algebra import Comment, Constraint, Element, TriplePattern, Var, call, select
from acn.sparql.showing import shown

# Those of spaCy's English models, and of Universal Dependencies.
_ROLES = {
    name: phrases
    for names, phrases in {
        "nsubj nsubjpass csubj csubjpass": ("is the subject of", "has as its subject"),
        "dobj obj iobj dative": ("is the object of", "has as its object"),
        "pobj pcomp": ("comes after", "is followed by"),
        "acl advcl advmod amod compound nmod npadvmod nummod relcl": (
            "describes",
            "is described by",
        ),
        "acomp attr ccomp oprd xcomp": ("completes", "is completed by"),
        "appos": ("is another name for", "is also called"),
        "conj": ("is listed with", "is listed with"),
        "poss": ("is the owner of", "belongs to"),
    }.items()
    for name in names.split()
}
"""What a dependent does to its head, and the same as said of the head."""
_ANY_ROLE = ("goes with", "goes with")
_KINDS = {
    "pos-ADJ": "an adjective",
    "pos-ADP": "a word like “in” or “of”",
    "pos-ADV": "an adverb",
    "pos-AUX": "a verb",
    "pos-NOUN": "a noun",
    "pos-NUM": "a number",
    "pos-PRON": "a pronoun",
    "pos-PROPN": "a name",
    "pos-VERB": "a verb",
    "entity-CARDINAL": "a number",
    "entity-DATE": "a date",
    "entity-EVENT": "the name of an event",
    "entity-FAC": "the name of a building or a road",
    "entity-GPE": "the name of a country, region or city",
    "entity-LOC": "the name of a place",
    "entity-NORP": "the name of a nationality or group",
    "entity-ORDINAL": "a word like “first”",
    "entity-ORG": "the name of an organisation",
    "entity-PERSON": "the name of a person",
}
_VAGUE = {
    "abstraction": "something abstract",
    "entity": "a thing",
    "physical entity": "something physical",
    "psychological feature": "an act, event or thought",
    "whole": "a physical object",
}


def as_words(
    conditions: Sequence[SentenceCondition], hierarchy: Hierarchy, sentence: Sentence
) -> str:
    """A pattern, as said of a sentence that has it."""
    things = [f"“{sentence.text_of(mention)}”" for mention in sentence.pair or ()]

    def kinds(variable: int) -> list[str]:
        tests = (own for own in conditions if own.variable == variable and own.other is None)
        return list(dict.fromkeys(_kind(own.name, hierarchy) for own in tests))

    def noun(variable: int) -> str:
        return things[variable] if variable < 2 else " and ".join(kinds(variable)) or "a word"

    def links(variable: int) -> Iterator[str]:
        for own in conditions:
            if own.variable == variable and own.other is not None and own.name != BETWEEN:
                name = own.name.partition("-")[2].partition(":")[0]
                verb = _ROLES.get(name, _ANY_ROLE)[not own.inverse]
                further = (
                    "".join(f", which {more}" for more in links(own.other)) if own.other > 1 else ""
                )
                yield f"{verb} {noun(own.other)}{further}"

    found = [f"{things[at]} is {' and '.join(kinds(at))}" for at in (0, 1) if kinds(at)]
    found += [f"{things[at]} {link}" for at in (0, 1) for link in links(at)]
    if between := [noun(own.other) for own in conditions if own.name == BETWEEN and own.other]:
        found.append(f"between them {'is' if len(between) == 1 else 'are'} {', '.join(between)}")
    return " ".join(f"{own[0].upper()}{own[1:]}." for own in found) or "Any two things."


def _kind(name: str, hierarchy: Hierarchy) -> str:
    kind, words = name.partition("-")[0], hierarchy.words(name)
    if kind == "synset":
        is_verb = name.startswith("synset-v")
        return f"a way to {words}" if is_verb else _VAGUE.get(words, f"a kind of {words}")
    if kind in ("pos", "entity"):
        plain = words.lower().replace("_", " ")
        return _KINDS.get(name, "a word" if kind == "pos" else f"a kind of {plain}")
    if words in ("be", "have"):
        return f"a form of “to {words}”"
    return f"“{words}”"


def as_sparql(
    conditions: Sequence[SentenceCondition], hierarchy: Hierarchy, labels: Sequence[str]
) -> str:
    """`labels` are those of the candidates, unless all examples are."""

    def var(variable: int) -> Var:
        return Var(("first", "second")[variable] if variable < 2 else f"word{variable - 1}")

    sentence, relation, text = map(Var, ("sentence", "relation", "text"))
    where: list[Element] = [
        TriplePattern(sentence, Iri(NAMESPACE + part), part)
        for part in (var(0), var(1), relation, text)
    ]
    for condition in conditions:
        node, name = var(condition.variable), condition.name
        if condition.other is not None:
            where.append(TriplePattern.of(node, iri(name), var(condition.other), condition.inverse))
        else:
            where += [Comment(hierarchy.words(name))] if name.startswith("synset") else []
            where.append(
                TriplePattern(
                    node, KINDS if name.startswith(("synset", "entity")) else TYPE, iri(name)
                )
            )
    where += [Constraint(call("IN", relation, *labels))] if labels else []
    return shown(
        select([sentence, relation, text], where, distinct=True), Prefixes({"t": NAMESPACE})
    )
