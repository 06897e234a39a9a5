"""Relations as RDF: each fact, and a statement about it with its sentence and its confidence."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from acn.errors import InputError
from acn.extraction.relation import Relation
from acn.extraction.sentences import Mention, Sentence
from acn.extraction.vocabulary import NAMESPACE, iri
from acn.jobs.disk_cache import digest
from acn.navigation.explorer import Explorer
from acn.navigation.lookup import entities_called
from acn.neighbors.naming import find_property
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal, Term, can_be_named, split_iri
from acn.rdf.vocabulary import LABEL, RDF, RDFS, TYPE, XSD

PREFIXES = {"rdf": RDF, "rdfs": RDFS, "xsd": XSD, "t": NAMESPACE}
_Triple = tuple[Iri, Iri, Term]


class Ties:
    """The entities and properties of a graph that names stand for. The others get new IRIs."""

    def __init__(self, explorer: Explorer | None = None, language: str = "en") -> None:
        self._explorer, self._language = explorer, language
        self.ambiguous: list[str] = []
        self._called, self.property = cache(self._lookup), cache(self._property)

    def entity(self, sentence: Sentence, mention: Mention) -> Iri | None:
        if _is_pronoun(sentence, mention):
            return None
        return self._called(text := sentence.spelt(mention)) or self._called(_bare(text))

    def thing(self, sentence: Sentence, mention: Mention) -> Iri:
        name = _bare(sentence.spelt(mention)).lower().replace(" ", "_")
        own = f"-{digest(sentence.text)[:8]}" if _is_pronoun(sentence, mention) else ""
        return self.entity(sentence, mention) or iri(f"thing-{name}{own}")

    def notices(self) -> list[str]:
        names = ", ".join(f"“{name}”" for name in self.ambiguous[:10])
        more = f" and {len(self.ambiguous) - 10:,} more" * (len(self.ambiguous) > 10)
        return [f"Several entities share a name, and none was chosen, for {names}{more}."] * bool(
            names
        )

    def _lookup(self, text: str) -> Iri | None:
        if not (self._explorer and fold(text).strip()):
            return None
        found = entities_called(self._explorer.context(self._language), text)
        if len(found) > 1:
            self.ambiguous.append(text)
        return found[0] if len(found) == 1 else None

    def _property(self, name: str) -> Iri:
        if self._explorer:
            with suppress(InputError):
                return find_property(self._explorer, name)
        own = Iri(name.strip("<>"))
        is_iri = own.value.startswith(("http://", "https://", "urn:")) and can_be_named(own)
        return own if is_iri else iri(f"relation-{name.replace(' ', '_')}")


def triples(relations: Iterable[Relation], ties: Ties) -> list[_Triple]:
    found = (triple for own in relations if own.is_fact for triple in _triples(own, ties))
    return sorted(set(found), key=lambda triple: tuple(map(str, triple)))


def _triples(relation: Relation, ties: Ties) -> Iterator[_Triple]:
    sentence, (first, name, second) = relation.sentence, relation.fact
    subject, value = ties.thing(sentence, first), ties.thing(sentence, second)
    property = ties.property(name)
    yield subject, property, value
    yield subject, LABEL, Literal(_bare(sentence.spelt(first)))
    yield value, LABEL, Literal(_bare(sentence.spelt(second)))
    if property.value.startswith(NAMESPACE):
        yield property, LABEL, Literal(name)
    elif "/" in name:
        name = split_iri(property.value)[1]
    own = iri(f"fact-{digest(sentence.text, first, name, second)[:16]}")
    yield own, TYPE, Iri(RDF + "Statement")
    yield own, LABEL, Literal(f"{sentence.spelt(first)} – {name} – {sentence.spelt(second)}")
    for role, term in (("subject", subject), ("predicate", property), ("object", value)):
        yield own, Iri(RDF + role), term
    yield own, iri("sentence"), Literal(sentence.text)
    yield own, iri("confidence"), Literal(f"{relation.confidence:.3f}", XSD + "decimal")
    yield own, iri("reason"), Literal(relation.text)
    for example in relation.rule.shown if relation.rule else ():
        yield own, iri("example"), Literal(example.sentence.text)


def _bare(text: str) -> str:
    return text[4:] if text[:4].lower() == "the " else text


def _is_pronoun(sentence: Sentence, mention: Mention) -> bool:
    return sentence.words[sentence.head_of(mention)].pos == "PRON"
