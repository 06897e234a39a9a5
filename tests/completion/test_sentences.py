"""A rule's sentence, read back into SPARQL here, has the rule's counts on Oxigraph."""

import itertools
import random
import re

import pytest

from acn.completion.method import Method
from acn.completion.predictor import Asked, Predictor, Showing
from tests.support.engine import opened
from tests.support.graphs import HEADER, ex

PROPERTIES = ("pal", "boss", "rival")
DIFFERENT = " (all these being different)"
STEP = re.compile(
    r"(?:(?:has a|whose) (?P<forward>\w+)|has as (?P<to>\w+) (?P<end>\w+)"
    r"|is the (?P<backward>\w+) of (?P<start>\w+)|is a (?P<type>\w+))(?: that | |$)"
)


def graph(seed):
    """Many things lack each property, and paths come back on themselves."""
    rng, names = random.Random(seed), [f":e{n}" for n in range(14)]
    lines = [f"{name} a :{rng.choice(['Cat', 'Dog'])} ." for name in names]
    for property, count in zip(PROPERTIES, (16, 9, 4), strict=True):
        lines += [f"{rng.choice(names)} :{property} {rng.choice(names)} ." for _ in range(count)]
    return HEADER + "\n".join(lines) + ":boss rdfs:subPropertyOf :pal ."


def pattern(subject, words, fresh):
    def term(name):
        return (
            next(fresh)
            if name in (None, "something")
            else f"?{name}"
            if name in "XY"
            else f":{name}"
        )

    path, stops, lines = words.removesuffix(DIFFERENT), [term(subject)], []
    assert "".join(step[0] for step in STEP.finditer(path)) == path
    for step in STEP.finditer(path):
        name = step["forward"] or step["to"] or step["backward"] or "type"
        property = "a" if name == "type" else f":{name}"
        stops.append(term(step["end"] or step["start"] or (step["type"] or "").title() or None))
        start, end = stops[-2:][:: -1 if step["backward"] else 1]
        lines.append(f"{start} {property} {end} .")
    if words != path:
        lines += [f"FILTER({one} != {two})" for one, two in itertools.combinations(stops, 2)]
    return " ".join(lines)


def queries(sentence):
    subject, premise, conclusion = re.fullmatch(r"If (\w+) (.*), then \1 (.*)\.", sentence).groups()
    fresh = (f"?v{n}" for n in itertools.count())
    body = " ".join(pattern(subject, words, fresh) for words in premise.split(", and "))
    head = pattern(subject, conclusion, fresh)
    prefixes = "PREFIX : <http://example.org/>"
    return [f"{prefixes} SELECT DISTINCT ?X ?Y {{ {where} }}" for where in (body + head, body)]


@pytest.mark.parametrize("seed", range(4))
def test_a_rule_says_every_condition_that_its_counts_depend_on(tmp_path, seed):
    rules = {}
    with opened(tmp_path, graph(seed)) as (finder, plain):
        predictor = Predictor(finder.explorer)
        for entity, (property, inverse) in enumerate(itertools.product(PROPERTIES, (False, True))):
            asked = Asked(ex(f"e{entity}"), ex(property), inverse)
            for one in predictor.values(asked, Method(depth=3), Showing(3, 6)).predictions:
                rules |= {rule.text: rule for rule in one.rules}
    for text, rule in rules.items():
        counts = [rule.support, rule.cases]
        assert [len(plain.rows(query)) for query in queries(text)] == counts, text
        assert [len(plain.rows(query)) for query in (rule.sparql, rule.cases_sparql)] == counts
    assert len(rules) > 30 and any(DIFFERENT in text for text in rules)


@pytest.mark.parametrize(
    ("untagged", "text", "cases"),
    [
        (8, "If X is a valve, then X has as tag red.", 20),
        (80, "If X is a valve, and has a tag, then X has as tag red.", 12),
    ],
)
def test_things_without_the_property_are_counted_or_said_to_be_left_out(
    tmp_path, untagged, text, cases
):
    valves = "".join(
        f":v{n} a :Valve ." + f":v{n} :tag :red ." * (n >= untagged) for n in range(untagged + 12)
    )
    fans = "".join(f":f{n} a :Fan ; :tag :t{n} ." for n in range(8))
    with opened(tmp_path, HEADER + valves + fans) as (finder, _):
        found = Predictor(finder.explorer).values(Asked(ex("v0"), ex("tag")), Method(), Showing())
    rule = found.predictions[0].rules[0]
    assert (rule.text, rule.support, rule.cases) == (text, 12, cases)
