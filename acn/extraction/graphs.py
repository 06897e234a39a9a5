"""Sentences as one RDF graph: a node for each word and named entity, under WordNet's hierarchy."""

from collections.abc import Iterator, Sequence
from functools import cache

from acn.extraction.sentences import ROOT, Sentence
from acn.extraction.vocabulary import (
    BETWEEN,
    FIRST,
    NAMESPACE,
    RELATION,
    SECOND,
    TEXT,
    WORD,
    Hierarchy,
    entity_class,
    iri,
)
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.vocabulary import LABEL, SUBCLASS, TYPE


def node(sentence: int, word: int) -> Iri:
    return Iri(f"{NAMESPACE}s{sentence}-w{word}")


def word_of(term: Term) -> int:
    return int(term.value.rpartition("w")[2])


def triples(
    sentences: Sequence[Sentence], hierarchy: Hierarchy, *, texts: bool = True
) -> Iterator[tuple[Iri, Iri, Term]]:
    """Without `texts`, only what a pattern can ask about."""
    named, used = cache(iri), dict[str, None]()
    for number, sentence in enumerate(sentences):
        nodes = [node(number, at) for at in range(len(sentence.words))]
        for own, word, kinds in zip(
            nodes, sentence.words, hierarchy.classes(sentence), strict=True
        ):
            used |= dict.fromkeys(kinds)
            yield from ((own, TYPE, named(kind)) for kind in kinds)
            if word.head != ROOT:
                yield nodes[word.head], named(f"dep-{word.dependency}"), own
        for at, entity in enumerate(sentence.named_entities()):
            own, used[entity_class(entity.type)] = iri(f"s{number}-e{at}"), None
            yield own, TYPE, named(entity_class(entity.type))
            yield from ((own, named(WORD), nodes[word]) for word in sentence.within(entity))
            if texts:
                yield own, LABEL, Literal(sentence.spelt(entity))
        if sentence.pair:
            first = nodes[sentence.heads()[0]]
            yield from ((first, named(BETWEEN), nodes[at]) for at in sentence.between())
        if texts:
            yield from _texts(iri(f"s{number}"), sentence, nodes)
    for kind in dict.fromkeys(above for own in used for above in hierarchy.closure(own)):
        yield from ((named(kind), SUBCLASS, named(parent)) for parent in hierarchy.parents(kind))
        if texts:
            yield named(kind), LABEL, Literal(hierarchy.words(kind))


def _texts(own: Iri, sentence: Sentence, nodes: list[Iri]) -> Iterator[tuple[Iri, Iri, Term]]:
    yield own, TYPE, iri("Sentence")
    yield own, LABEL, Literal(sentence.id)
    yield own, iri(TEXT), Literal(sentence.text)
    if sentence.label:
        yield own, iri(RELATION), Literal(sentence.label)
    for role, head in zip((FIRST, SECOND), sentence.heads() if sentence.pair else (), strict=False):
        yield own, iri(role), nodes[head]
    for word_node, word in zip(nodes, sentence.words, strict=True):
        yield word_node, LABEL, Literal(sentence.spelt(word))
