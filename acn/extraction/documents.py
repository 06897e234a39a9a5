"""The JSON of extracted relations."""

from collections.abc import Sequence
from typing import Any

from acn.extraction.facts import EntityLinker
from acn.extraction.relation import Relation, RelationRule
from acn.extraction.scoring import Score
from acn.extraction.sentences import Sentence
from acn.language.notices import Notice, in_words


def relations_json(
    relations: Sequence[Relation],
    factless: Sequence[tuple[Sentence, str]],
    linker: EntityLinker,
    notices: Sequence[Notice],
    language: str,
    score: Score | None = None,
) -> dict[str, Any]:
    return {
        "relations": [_relation(relation, linker) for relation in relations],
        "without_facts": [{"id": s.id, "sentence": s.text, "reason": why} for s, why in factless],
        "notices": in_words([*notices, *linker.notices()], language),
        **({"score": score._asdict()} if score else {}),
    }


def _relation(relation: Relation, linker: EntityLinker) -> dict[str, object]:
    sentence, rule = relation.sentence, relation.rule
    assert sentence.pair
    entry: dict[str, object] = {
        "id": sentence.id,
        "label": relation.label,
        "confidence": round(relation.confidence, 4),
        "text": relation.text,
        "examples": list(rule.examples) if rule else [],
        "sentence": sentence.text,
        "pair": [
            {"text": sentence.text_of(m), "start": m.start, "end": m.end} for m in sentence.pair
        ],
        "triple": None,
        "rules": [_rule(each) for each in (rule, *relation.rivals) if each],
    }
    if relation.is_fact:
        entry["triple"] = list(map(str, linker.triple(relation)))
    return entry


def _rule(rule: RelationRule) -> dict[str, object]:
    return {
        "label": rule.label,
        "confidence": round(rule.confidence, 4),
        "support": rule.support,
        "cases": rule.cases,
        "text": rule.text,
        "sparql": rule.sparql,
        "spans": rule.match.spans,
    }
