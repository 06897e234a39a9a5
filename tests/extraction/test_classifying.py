import json
import re
from dataclasses import replace

import pyoxigraph as ox
import pytest

from acn.errors import InputError
from acn.extraction.extractor import Extractor, Models
from acn.extraction.graphs import triples
from acn.extraction.parsing import Parser
from acn.extraction.reading import read_examples, sentences_in
from acn.extraction.relation import Settings
from acn.extraction.scoring import score
from acn.extraction.sentences import Mention
from acn.language.notices import in_words
from tests.support.sentences import CLAUSES, DEMO, clause, needs, needs_models

PLAIN = Models(parser="none_is_needed", encoder=None)


def found(extractor, text, **settings):
    pairs = extractor.pairs(sentences_in(text, "a") if isinstance(text, str) else text)
    return list(extractor.relations(pairs, Settings(**settings)))


def test_wordnet_tells_two_uses_of_a_verb_apart():
    needs()
    extractor = Extractor(sentences_in(CLAUSES, "a"), PLAIN)
    barrel, nurse = found(
        extractor, clause("a", "barrel", "hold", "beer") + clause("b", "nurse", "hold", "syringe")
    )
    assert (barrel.label, nurse.label) == ("contains", "uses")
    assert barrel.rule.examples[0] == "1" and "“barrel” is a kind of" in barrel.text
    assert barrel.rule.shown[0].pieces()[::2] == [
        ("bottle", "e1"),
        ("holds", "pattern"),
        ("wine", "e2"),
    ]


def test_a_notice_of_another_scheme_is_worded_in_the_language_that_is_asked():
    needs()
    extractor = Extractor(sentences_in(CLAUSES, "a"), PLAIN)
    text = clause("a", "jar", "hold", "wine")
    assert extractor.notices_for(sentences_in(text, "a")) == []
    notices = extractor.notices_for(sentences_in(text.replace("\tobj", "\tdobj"), "a"))
    assert "unlike that of the examples (dobj)." in in_words(notices)[0]
    assert "autrement que celle des exemples (dobj)." in in_words(notices, "fr")[0]


def test_only_relations_that_fit_the_types_are_candidates():
    needs()

    def typed(sentence, *types):
        pair = tuple(Mention(m.start, m.end, t) for m, t in zip(sentence.pair, types, strict=True))
        return replace(sentence, pair=pair)

    examples = [
        typed(own, *(("CITY", "MISC") if own.label == "contains" else ("PERSON", "DATE")))
        for own in sentences_in(CLAUSES, "a")
    ]
    [asked] = sentences_in(clause("a", "jar", "hold", "wine"), "a")
    types = [("", ""), ("PER", ""), ("GPE", "ODD"), ("CITY", "DATE")]
    labels = found(Extractor(examples, PLAIN), [typed(asked, *own) for own in types])
    assert [own.label for own in labels] == ["contains", "uses", "contains", "Other"]


@pytest.fixture(scope="module")
def countries():
    needs_models()
    extractor = Extractor(read_examples(DEMO, []), Models())
    assert not extractor.notices
    return extractor


def test_pairs_are_found_in_unmarked_text(countries):
    text = "Lima is the capital of Peru. Peru borders Ecuador and Bolivia. It rained all day."
    facts = [(own.sentence, *own.fact) for own in found(countries, text) if own.is_fact]
    assert [(s.id, s.text_of(a), name, s.text_of(b)) for s, a, name, b in facts] == [
        ("1.1/1", "Peru", "capital", "Lima"),
        ("1.2/1", "Peru", "neighbor", "Ecuador"),
        ("1.2/2", "Peru", "neighbor", "Bolivia"),
    ]


def test_marks_in_the_other_order_give_the_other_direction(countries):
    text = "<e{0}>Lima</e{0}> is the capital of <e{1}>Peru</e{1}>.\n"
    both = found(countries, text.format(1, 2) + text.format(2, 1))
    assert [own.label for own in both] == ["capital(e2,e1)", "capital(e1,e2)"]


def test_a_very_long_sentence_and_a_mark_inside_a_word_are_classified(countries):
    text = "So, " * 700 + "<e1>Lima</e1>" + ", oh" * 300 + " is the capital of anti<e2>Peru</e2>s."
    [own] = found(countries, text)
    assert [own.sentence.text_of(own.sentence.words[at]) for at in own.sentence.heads()] == [
        "Lima",
        "Peru",
    ]


def test_a_parse_is_cached(tmp_path, monkeypatch):
    needs_models()
    sentences = sentences_in("A <e1>jar</e1> of <e2>tea</e2>.\nIt is hot.", "a")
    first = Parser(cache=tmp_path / "kept").parsed(sentences)
    monkeypatch.setattr("spacy.load", None)
    assert Parser(cache=tmp_path / "kept").parsed(sentences) == first
    assert [word.lemma for word in first[1].words] == ["it", "be", "hot", "."]


@pytest.mark.parametrize(
    ("models", "message"),
    [
        (Models("en_core_web_xx", None), "python -m spacy download en_core_web_xx"),
        (Models(wordnet=DEMO.parent), "install wordnet"),
        (Models(encoder=str(DEMO.parent)), "is no encoder: it has no onnx/model"),
    ],
)
def test_what_is_missing_comes_with_its_remedy(models, message):
    needs_models()
    with pytest.raises(InputError, match=message):
        Extractor(read_examples(DEMO, []), models)


def test_without_the_usual_encoder_the_results_say_so(monkeypatch):
    needs_models()
    asked = set()

    def failing(*_, revision, **__):
        asked.add(revision)
        raise OSError

    monkeypatch.setattr("huggingface_hub.hf_hub_download", failing)
    [notice] = in_words(Extractor(sentences_in(CLAUSES, "a"), Models()).notices)
    assert "hf download" in notice and "These results are without it" in notice
    [commit] = asked
    assert re.fullmatch("[0-9a-f]{40}", commit) and f"--revision {commit}" in notice


@pytest.mark.slow
def test_on_real_sentences_each_rule_has_the_counts_of_its_query(data):
    needs_models()
    sentences = read_examples(data / "relations/TRAIN_FILE.TXT.gz", [])
    assert len(sentences) == 8000
    extractor = Extractor(sentences[:600], Models())
    relations = found(extractor, sentences[600:700])
    assert score((own.sentence.label, own.label) for own in relations).macro_f1 > 50

    store, examples = ox.Store(), extractor.examples
    graph = triples(examples.sentences, examples.hierarchy)
    store.load("".join(f"{s} {p} {o} .\n" for s, p, o in graph), ox.RdfFormat.N_TRIPLES)
    for relation in [own for own in relations if not own.is_withheld][:30]:
        for rule in (relation.rule, *relation.rivals):
            rows = json.loads(store.query(rule.sparql).serialize(format=ox.QueryResultsFormat.JSON))
            cases = [
                (r["sentence"]["value"], r["relation"]["value"])
                for r in rows["results"]["bindings"]
            ]
            ids = {
                sentences[int(s.rpartition("s")[2])].id for s, label in cases if label == rule.label
            }
            assert (len(cases), len(ids)) == (rule.cases, rule.support), rule.sparql
            assert set(rule.examples) <= ids and rule.confidence == len(ids) / (len(cases) + 1)
        assert relation.label == relation.rule.label
        assert all(rival.confidence <= relation.rule.confidence for rival in relation.rivals)
