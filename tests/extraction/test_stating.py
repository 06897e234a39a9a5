"""A text gives the facts that it states, or none."""

from pathlib import Path

import pytest

from acn.errors import TimeLimitError
from acn.extraction.extractor import Extractor, Models
from acn.extraction.reading import read_examples, sentences_in
from acn.extraction.relation import Settings, without_facts
from acn.jobs.deadline import time_limit
from tests.support.sentences import DEMO, needs_models

LINES = Path(__file__).with_name("statements.txt").read_text().splitlines()
CASES = [line.partition(" =>")[::2] for line in LINES if line and not line.startswith("#")]


@pytest.fixture(scope="module")
def countries():
    needs_models()
    return Extractor(read_examples(DEMO, []), Models())


def relations(extractor, text):
    return list(extractor.relations(extractor.pairs(sentences_in(text, "a")), Settings()))


def facts(extractor, text):
    stated = ((own.sentence, *own.fact) for own in relations(extractor, text) if own.is_fact)
    return {f"{own.text_of(a)} {name} {own.text_of(b)}" for own, a, name, b in stated}


@pytest.mark.slow
@pytest.mark.parametrize(("text", "stated"), CASES)
def test_a_text_gives_the_facts_that_it_states_and_no_others(countries, text, stated):
    true = [fact.strip() for fact in stated.split(";") if fact]
    wanted = {fact for fact in true if not fact.startswith("(")}
    assert wanted <= facts(countries, text.replace("⏎", "\n")) <= {own.strip("()") for own in true}


def test_examples_may_teach_a_past_or_a_negated_relation():
    needs_models()
    examples = """
        <e1>Curie</e1> was born in <e2>Warsaw</e2>.\tborn in
        <e1>Mozart</e1> was born in <e2>Salzburg</e2>.\tborn in
        <e1>Bern</e1> has no <e2>harbour</e2>.\tlacks
        <e1>Vaduz</e1> has no <e2>airport</e2>.\tlacks
    """
    extractor = Extractor(sentences_in(examples, "a"), Models(encoder=None))
    text = "Einstein was born in Ulm. Kant was not born in Berlin. Madrid has no harbour."
    assert facts(extractor, text) == {"Einstein born in Ulm", "Madrid lacks harbour"}
    assert facts(extractor, "Lisbon has a harbour.") == set()


def test_each_sentence_without_a_fact_has_its_reason(countries):
    text = "Lima is the capital of Peru. Porto is not the capital of Portugal.\nIt rains."
    sentences = countries.sentences(sentences_in(text, "a"))
    pairs = countries.pairs(sentences)
    listed = without_facts(sentences, countries.relations(pairs, Settings()))
    assert [(own.id, own.text, reason) for own, reason in listed] == [
        (
            "1.2",
            "Porto is not the capital of Portugal.",
            "It reads like “capital”, but the text denies it: “not”.",
        ),
        ("2", "It rains.", "No example relates two such things in these words."),
    ]
    assert without_facts(sentences, [], pairs)[0][1] == "It was not looked at."


def test_a_request_that_was_left_stops_the_work(countries):
    with time_limit(60, lambda: True), pytest.raises(TimeLimitError):
        relations(countries, "Lima is the capital of Peru.")


@pytest.mark.slow
def test_with_many_examples_a_denial_or_an_untaught_verb_gives_no_fact(data):
    needs_models()
    examples = read_examples(data / "relations/TRAIN_FILE.TXT.gz", [])[:400]
    extractor = Extractor(examples, Models(encoder=None))
    said = "The <e1>storm</e1> {} the <e2>flood</e2>.".format
    assert facts(extractor, said("caused")) == {"storm Cause-Effect flood"}
    for verb in ("did not cause", "may have caused", "prevented"):
        assert facts(extractor, said(verb)) == set()
