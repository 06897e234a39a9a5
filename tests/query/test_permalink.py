"""Links hold any query, and a damaged one is refused in plain words."""

import base64
import json
import random
import re
import zlib
from contextlib import closing, suppress

import pyoxigraph
import pytest

from acn.errors import InputError, QueryFailedError, TooLargeError
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.query.notation import MAX_DEPTH
from acn.query.permalink import MAX_VARIABLES, decode, encode
from acn.query.tree import Has, Is, Query, Variable
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Literal
from acn.schema.labelling import Labelling
from acn.sparql.showing import sparql_of
from tests.support.graphs import EX, ex, sparql_explorer_of
from tests.support.trees import random_query

ODD = [
    *(None, True, -1, 0, 1, 2, 3, 1.0, 10**12, [], [[]], {}, "", " ", "x", "_x", "a b", "a²"),
    *("and", "or", "not", "has", "same", "range", "_:b", "<a>", '"\\u', '"\ud800"', "\ud800"),
    *(f"<{EX}> }} #>", f"{EX}> . }}", '"1"^^<http://www.w3.org/2001/XMLSchema#gYear>'),
    '"a"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>',
    *("summary", "top", "holds", "computed", "graph", "along", "count", "exists", "list", "+"),
    *("BOUND", "IN", "NOW", "nothing", "repeat", "other", "*", 2**31, ["NOW"], ["holds", 1]),
]


def pack(document):
    packer = zlib.compressobj(wbits=-15)
    packed = packer.compress(json.dumps(document).encode()) + packer.flush()
    return "1." + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def unpack(link):
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(link[2:] + "=="), -15))


@pytest.mark.parametrize("rich", [False, True])
def test_any_query_survives_a_link_that_needs_no_escaping(rich):
    rng = random.Random(0)
    for query in (random_query(rng, rich=rich) for _ in range(500)):
        assert decode(encode(query)) == query
        assert re.fullmatch(r"1\.[\w-]+", encode(query), re.ASCII)


@pytest.mark.parametrize("text", ["", 'a "b" \\ \\u0041', "\n\r\t\x00", "é😀\u2028", '"@en'])
def test_any_literal_survives_a_link(text):
    for term in (Literal(text), Literal.tagged(text, "fr-CA"), Literal(text, EX + "type")):
        query = Query(Variable(0, Has(ex("p"), Variable(1, Is(term)))))
        assert decode(encode(query)) == query


def test_a_link_that_is_cut_anywhere_is_refused():
    link = encode(random_query(random.Random(3)))
    for end in range(len(link)):
        with pytest.raises(InputError, match="copied whole"):
            decode(link[:end])


def test_a_mistyped_link_is_refused_or_is_a_query():
    rng, refused = random.Random(0), 0
    for _ in range(3_000):
        link = encode(random_query(rng, 2))
        at = rng.randrange(len(link))
        link = link[:at] + rng.choice("A_-z9.=é ") + link[at + rng.randrange(2) :]
        try:
            query = decode(link)
        except InputError:
            refused += 1
        else:
            assert decode(encode(query)) == query
    assert refused > 2_500


def test_a_link_from_a_newer_version_asks_for_an_upgrade():
    with pytest.raises(InputError, match=r"format 4.*Upgrade"):
        decode("4." + encode(Query())[2:])


def test_a_link_that_unpacks_to_too_much_is_refused():
    deep = ["entity"]
    for _ in range(MAX_DEPTH + 1):
        deep = ["not", deep]
    wide = ["and", *(["has", EX, [i + 1, []]] for i in range(MAX_VARIABLES))]
    for description in (deep, wide, ["is", f'"{"a" * 600_000}"']):
        with pytest.raises(TooLargeError):
            decode(pack([[0, description], [], []]))


def mutated(document, rng):
    lists, pending = [], [document]
    while pending:
        lists.append(pending.pop())
        pending += [item for item in lists[-1] if isinstance(item, list)]
    target = rng.choice(lists)
    at = rng.randint(0, len(target))
    new = json.loads(json.dumps(rng.choice(ODD if rng.random() < 0.7 else lists)))
    target[at : at + (rng.random() < 0.8)] = [new] if rng.random() < 0.9 else []
    return document


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "rich"), [(0, False), (1, False), (2, True), (3, True)])
def test_a_changed_link_is_refused_or_is_a_query_that_can_be_worded_and_run(seed, rich):
    rng, accepted, store = random.Random(seed), 0, pyoxigraph.Store()
    for _ in range(2_500):
        link = pack(mutated(unpack(encode(random_query(rng, 2, rich=rich))), rng))
        query = None
        with suppress(InputError):
            query = decode(link)
        if query:
            assert decode(encode(query)) == query
            assert grammar_of(query, Lexicon()).sentence()
            store.query(sparql_of(query, {}, Prefixes(), Labelling()))
            accepted += 1
    assert 50 < accepted < 1_000


def test_a_term_that_only_lax_endpoints_hold_stays_in_a_link_and_a_strict_store_says_no(tmp_path):
    (tmp_path / "graph.nt").write_text(f"<{EX}a> <{EX}p> <{EX}b> .")
    with closing(sparql_explorer_of(tmp_path / "graph.nt")) as explorer:
        for term in (f"<{EX}%zz>", f"<{EX}a#b#c>", '"a"@abcdefghijk', '"a"^^<a:%>'):
            query = decode(pack([[0, ["is", term]], [], []]))
            assert str(query.root.description.term) == term
            with pytest.raises(QueryFailedError, match="could not run the query: error at"):
                explorer.visit(query)


@pytest.mark.parametrize("odd", ODD, ids=ascii)
def test_an_odd_term_or_name_is_refused_or_reaches_the_store_as_valid_sparql(odd):
    store, link = pyoxigraph.Store(), ["has", EX + "p", [1, []]]
    roots = [[0, ["is", odd]], [0, ["a", odd]], [0, ["matches", odd]], [0, link, 0, odd]]
    for root in roots:
        try:
            query = decode(pack([root, [], []]))
        except InputError as error:
            assert str(error).isprintable()
        else:
            text = sparql_of(query, {0: query.root.name or "x"}, Prefixes(), Labelling())
            assert len(list(store.query(text))) <= 1
