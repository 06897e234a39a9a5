"""The JSON and the RDF of extracted relations, for the command line and the web alike."""

from collections.abc import Iterable, Mapping, Sequence

from acn.archive.exporting import Export
from acn.extraction.facts import PREFIXES, Ties
from acn.extraction.relation import Relation, RelationRule
from acn.extraction.scoring import Score
from acn.extraction.sentences import Sentence
from acn.rdf.terms import Term


def relations_json(
    relations: Sequence[Relation],
    factless: Sequence[tuple[Sentence, str]],
    ties: Ties,
    notices: Sequence[str],
    score: Score | None = None,
) -> dict[str, object]:
    listed = [_relation(own, ties) for own in relations]
    scored = {"score": score._asdict()} if score else {}
    return {
        "relations": listed,
        "without_facts": [
            {"id": own.id, "sentence": own.text, "reason": reason} for own, reason in factless
        ],
        "notices": [*notices, *ties.notices()],
        **scored,
    }


def _relation(relation: Relation, ties: Ties) -> dict[str, object]:
    sentence, rule = relation.sentence, relation.rule
    assert sentence.pair
    found: dict[str, object] = {
        "id": sentence.id,
        "label": relation.label,
        "confidence": round(relation.confidence, 4),
        "text": relation.text,
        "examples": list(rule.examples) if rule else [],
        "sentence": sentence.text,
        "pair": [
            {"text": sentence.spelt(m), "start": m.start, "end": m.end} for m in sentence.pair
        ],
        "triple": None,
        "rules": [_rule(own) for own in (rule, *relation.rivals) if own],
    }
    if relation.is_fact:
        first, name, second = relation.fact
        terms = ties.thing(sentence, first), ties.property(name), ties.thing(sentence, second)
        found["triple"] = list(map(str, terms))
    return found


def _rule(rule: RelationRule) -> dict[str, object]:
    return {
        "label": rule.label,
        "confidence": round(rule.confidence, 4),
        "support": rule.support,
        "cases": rule.cases,
        "text": rule.text,
        "sparql": rule.sparql,
        "spans": rule.own.spans,
    }


def as_export(
    triples: Iterable[tuple[Term, Term, Term]], prefixes: Mapping[str, str] = PREFIXES
) -> Export:
    return Export([(str(s), str(p), str(o), "") for s, p, o in triples], prefixes)
