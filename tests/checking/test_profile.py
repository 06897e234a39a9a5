"""The profile of a class, against Oxigraph's answers to each number's question."""

import pytest

from acn.checking.class_profile import profile_class
from acn.errors import InputError
from acn.query.permalink import decode, encode
from tests.checking.messy import messy
from tests.checking.shop import shop, turtle
from tests.support.engine import Plain
from tests.support.graphs import EX, ex


@pytest.mark.parametrize("seed", range(3))
def test_each_number_is_the_rows_of_its_question(opened, seed):
    explorer, path = opened(messy(seed))
    profile, plain, context = profile_class(explorer, ex("A")), Plain(path), explorer.context()
    used = plain.rows(
        f"SELECT DISTINCT ?p {{ ?x a <{EX}A> ; ?p ?y FILTER(!STRENDS(STR(?p), '#type')) }}"
    )
    assert {(each.property,) for each in profile.properties} == set(used)
    tallies = [profile.instances]
    for each in profile.properties:
        tallies += [each.having, each.lacking, each.facts, each.several, each.fullest]
        tallies += [*each.datatypes, *each.classes, *each.languages]
        assert sum(tally.count for tally in each.datatypes) == each.facts.count
    for tally in tallies:
        query = decode(encode(tally.query))
        assert len(plain.rows(context.sparql(query, context.grammar(query)))) == tally.count


def test_a_profile_names_datatypes_classes_and_languages(opened):
    explorer, _ = opened(turtle(shop()))
    orders = {each.text: each for each in profile_class(explorer, ex("Order")).properties}
    assert [(t.text, t.count) for t in orders["customer"].classes] == [("customer", 100)]
    assert [(t.text, t.count) for t in orders["day"].datatypes] == [("xsd:date", 100)]
    concepts = profile_class(explorer, explorer.context().prefixes.expand("skos:Concept"))
    label = concepts.properties[0]
    assert {t.text: t.count for t in label.languages} == {"en": 40, "fr": 40} and label.most == 2
    with pytest.raises(InputError, match="Nothing was found to have the class"):
        profile_class(explorer, ex("order1"))
