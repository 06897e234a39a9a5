"""Relations as RDF: each fact, and a statement about it with its sentence and its confidence."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from acn.errors import InputError
from acn.extraction.relation import Relation
from acn.extraction.sentences import Mention, Sentence
from acn.extraction.vocabulary import NAMESPACE, iri
from acn.jobs.disk_cache import digest
from acn.language.messages import translatable
from acn.language.notices import Notice, lazy_gettext
from acn.navigation.explorer import Explorer
from acn.navigation.lookup import entities_called
from acn.neighbors.naming import find_property
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal, Term, can_be_named, split_iri
from acn.rdf.vocabulary import LABEL, RDF, RDFS, TYPE, XSD

PREFIXES = {"rdf": RDF, "rdfs": RDFS, "xsd": XSD, "t": NAMESPACE}
_Triple = tuple[Iri, Iri, Term]


class EntityLinker:
    """Maps names to the entities and properties of a graph, or else to new IRIs."""

    def __init__(self, explorer: Explorer | None = None, language: str = "en") -> None:
        self._explorer, self._language = explorer, language
        self._ambiguous: list[str] = []
        self._called, self.property = cache(self._lookup), cache(self._property)

    def entity(self, sentence: Sentence, mention: Mention) -> Iri | None:
        if _is_pronoun(sentence, mention):
            return None
        return self._called(text := sentence.text_of(mention)) or self._called(_bare(text))

    def thing(self, sentence: Sentence, mention: Mention) -> Iri:
        name = _bare(sentence.text_of(mention)).lower().replace(" ", "_")
        suffix = f"-{digest(sentence.text)[:8]}" if _is_pronoun(sentence, mention) else ""
        return self.entity(sentence, mention) or iri(f"thing-{name}{suffix}")

    def triple(self, relation: Relation) -> tuple[Iri, Iri, Iri]:
        sentence, (first, name, second) = relation.sentence, relation.fact
        return self.thing(sentence, first), self.property(name), self.thing(sentence, second)

    def labels(self, relation: Relation) -> list[tuple[Iri, Iri, Literal]]:
        """The triples that name those of a fact's terms which are new."""
        first, name, second = relation.fact
        one, other = (_bare(relation.sentence.text_of(mention)) for mention in (first, second))
        named = zip(self.triple(relation), (one, name, other), strict=True)
        return [(t, LABEL, Literal(text)) for t, text in named if t.value.startswith(NAMESPACE)]

    def notices(self) -> list[Notice]:
        """A notice of the ambiguous names among those looked up so far, if there are any."""
        names = ", ".join(f"“{name}”" for name in self._ambiguous[:10])
        text = translatable("Several entities share a name, and none was chosen, for {names}.")
        if (more := len(self._ambiguous) - 10) > 0:
            names += f" (+{more})"
        return [lazy_gettext(text, names=names)] if names else []

    def _lookup(self, text: str) -> Iri | None:
        if not (self._explorer and fold(text).strip()):
            return None
        matches = entities_called(self._explorer.context(self._language), text)
        if len(matches) > 1:
            self._ambiguous.append(text)
        return matches[0] if len(matches) == 1 else None

    def _property(self, name: str) -> Iri:
        if self._explorer:
            with suppress(InputError):
                return find_property(self._explorer, name)
        named = Iri(name.strip("<>"))
        is_iri = named.value.startswith(("http://", "https://", "urn:")) and can_be_named(named)
        return named if is_iri else iri(f"relation-{name.replace(' ', '_')}")


def triples(relations: Iterable[Relation], linker: EntityLinker) -> list[_Triple]:
    facts = (relation for relation in relations if relation.is_fact)
    distinct = {triple for fact in facts for triple in _triples(fact, linker)}
    return sorted(distinct, key=lambda triple: tuple(map(str, triple)))


def _triples(relation: Relation, linker: EntityLinker) -> Iterator[_Triple]:
    sentence, (first, name, second) = relation.sentence, relation.fact
    subject, property, value = linker.triple(relation)
    one, other = sentence.text_of(first), sentence.text_of(second)
    yield subject, property, value
    yield subject, LABEL, Literal(_bare(one))
    yield value, LABEL, Literal(_bare(other))
    if property.value.startswith(NAMESPACE):
        yield property, LABEL, Literal(name)
    elif "/" in name:
        name = split_iri(property.value)[1]
    statement = iri(f"fact-{digest(sentence.text, first, name, second)[:16]}")
    yield statement, TYPE, Iri(RDF + "Statement")
    yield statement, LABEL, Literal(f"{one} – {name} – {other}")
    for role, term in (("subject", subject), ("predicate", property), ("object", value)):
        yield statement, Iri(RDF + role), term
    yield statement, iri("sentence"), Literal(sentence.text)
    yield statement, iri("confidence"), Literal(f"{relation.confidence:.3f}", XSD + "decimal")
    yield statement, iri("reason"), Literal(relation.text)
    for example in relation.rule.shown if relation.rule else ():
        yield statement, iri("example"), Literal(example.sentence.text)


def _bare(text: str) -> str:
    return text[4:] if text[:4].lower() == "the " else text


def _is_pronoun(sentence: Sentence, mention: Mention) -> bool:
    return sentence.words[sentence.head_of(mention)].pos == "PRON"
