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
VERBS = ("likes", "helps", "knows")
DIFFERENT = " (all these being different)"
STEP = re.compile(
    r"(?:(?:has a|whose) (?P<forward>\w+)|has as (?P<to>\w+) (?P<end>\w+)"
    r"|(?P<verb>likes|helps|knows) (?:both (?P<first>\w+) and )?(?P<object>\w+)"
    r"|is the (?P<backward>\w+) of (?P<start>\w+)|is a (?P<type>\w+))(?: that | |$)"
)
CLAUSE = re.compile(r"(?:(?P<subject>[A-Z]|e\d+|Cat|Dog|something) )?(?P<predicate>.*)")


def graph(seed, properties):
    """Many things lack each property, and paths come back on themselves."""
    rng, names = random.Random(seed), [f":e{n}" for n in range(14)]
    lines = [f"{name} a :{rng.choice(['Cat', 'Dog'])} ." for name in names]
    for property, count in zip(properties, (16, 9, 4), strict=True):
        lines += [f"{rng.choice(names)} :{property} {rng.choice(names)} ." for _ in range(count)]
    return HEADER + "\n".join(lines) + f":{properties[1]} rdfs:subPropertyOf :{properties[0]} ."


def pattern(words, fresh):
    """The triple patterns of some clauses. One without a subject has that of the one before."""

    def term(name):
        if name in (None, "something"):
            return next(fresh)
        return f"?{name}" if len(name) == 1 else f":{name}"

    lines, met = [], []
    words = re.sub(r"(?<=of )a (\w+) (?=of )", r"something that is the \1 ", words)
    for clause in re.split(r", and |, |(?<!both \w) (?<!both e\d )(?<!both e\d\d )and ", words):
        said = CLAUSE.fullmatch(clause.removesuffix(DIFFERENT))
        if said["subject"]:
            subject = term(said["subject"])
        met.append(at := subject)
        assert "".join(step[0] for step in STEP.finditer(said["predicate"])) == said["predicate"]
        for step in STEP.finditer(said["predicate"]):
            name = step["forward"] or step["to"] or step["backward"] or step["verb"] or "type"
            property = "a" if name == "type" else f":{name}"
            value = step["end"] or step["start"] or step["object"] or (step["type"] or "").title()
            for end in map(term, [*filter(None, [step["first"]]), value or None]):
                one, two = (end, at) if step["backward"] else (at, end)
                lines.append(f"{one} {property} {two} .")
                met.append(end)
            at = end
        if clause.endswith(DIFFERENT):
            pairs = itertools.combinations(dict.fromkeys(met), 2)
            lines += [f"FILTER({one} != {two})" for one, two in pairs]
    return " ".join(lines)


def queries(sentence):
    fresh = (f"?v{n}" for n in itertools.count())
    body, head = (
        pattern(w, fresh) for w in re.fullmatch(r"If (.*), then (.*)\.", sentence).groups()
    )
    prefixes = "PREFIX : <http://example.org/>"
    return [f"{prefixes} SELECT DISTINCT ?X ?Y {{ {where} }}" for where in (body + head, body)]


@pytest.mark.slow
@pytest.mark.parametrize(("names", "depth"), [(PROPERTIES, 3), (PROPERTIES, 5), (VERBS, 4)])
@pytest.mark.parametrize("seed", range(4))
def test_a_rule_says_every_condition_that_its_counts_depend_on(tmp_path, seed, names, depth):
    rules = {}
    with opened(tmp_path, graph(seed, names)) as (finder, plain):
        predictor = Predictor(finder.explorer)
        for entity, (property, inverse) in enumerate(itertools.product(names, (False, True))):
            asked = Asked(ex(f"e{entity}"), ex(property), inverse)
            for one in predictor.values(asked, Method(depth=depth), Showing(3, 6)).predictions:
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


def test_a_rule_passes_through_an_unnamed_node_and_leaves_bookkeeping_aside(tmp_path):
    works = "".join(
        f""":w{n} a :Work ; :production [ a :Production ; :maker :m{n % 4} ] ;
            :lastModified "200{n % 4}" ; rdfs:comment "Batch {n % 4}" .
        """
        + f":w{n} :school :s{n % 4} ." * (n > 0)
        for n in range(40)
    )
    with opened(tmp_path, HEADER + works) as (finder, plain):
        found = Predictor(finder.explorer).values(
            Asked(ex("w0"), ex("school")), Method(), Showing()
        )
    first = found.predictions[0]
    assert first.sentence == "w0 has as school s0"
    assert any("X has a production that has as maker" in rule.text for rule in first.rules)
    assert not [rule for rule in first.rules if re.search("modified|comment", rule.text)]
    assert all(len(plain.rows(rule.sparql)) == rule.support for rule in first.rules)
