"""Version 1 of the permalink is frozen: a link written once opens the same query for ever.

Never change the sample. A new kind of node gets a new sample beside it.
"""

import base64
import json
import re
import zlib
from pathlib import Path
from typing import get_args

from acn.query.expressions import Call, Expression, Fixed, Gap, Refer
from acn.query.permalink import decode, encode
from acn.query.routes import Chain, Fork, OtherStep, Repeat, Step, Times
from acn.query.tree import (
    Aggregate,
    Along,
    Alongside,
    And,
    Anything,
    Aspect,
    Computed,
    Description,
    Fit,
    Has,
    Holds,
    IllTyped,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Matches,
    Measure,
    Not,
    Noun,
    Optionally,
    Or,
    Position,
    Query,
    Range,
    Same,
    Sort,
    Spelt,
    Summary,
    Top,
    Triple,
    walk,
)
from acn.rdf.terms import Literal
from tests.support.graphs import ex

LINK = Path(__file__).with_name("permalink-v1.txt").read_text().strip()
XSD = "http://www.w3.org/2001/XMLSchema#"
SAMPLE = Query(
    Noun(
        0,
        And(
            (
                IsA(ex("Country")),
                IsA(ex("Place"), (ex("Region"),), (ex("area"),), (ex("locatedIn"),)),
                IsEntity(),
                Has(ex("capital"), Noun(1, Matches("são"), name="seat")),
                Has(ex("flowsThrough"), Noun(2, hidden=True), True, (ex("risesIn"),)),
                Has(ex("area"), Noun(3, Range(Literal("1.5", XSD + "decimal"), None, True))),
                Optionally(
                    Has(ex("motto"), Noun(4, Or((Is(Literal.tagged('"é"', "fr")), Anything()))))
                ),
                Not(Has(ex("neighbor"), Noun(5, Or((Is(ex("Spain")), Same(0)))))),
                Triple(Position.OBJECT, Noun(6), Noun(7)),
                Alongside(
                    Noun(
                        8,
                        Range(
                            Literal("1990", XSD + "gYear"),
                            Literal("2000", XSD + "gYear"),
                            high_strict=True,
                        ),
                    )
                ),
            )
        ),
    ),
    focus=(0, 3, 0),
    order=(Sort(3, descending=True), Sort(0, alphabetical=True)),
)
SPELLING_LINK = Path(__file__).with_name("permalink-v1-spelling.txt").read_text().strip()
SPELLING = Query(
    Noun(
        0,
        And(
            (
                Spelt(Aspect.LABEL, Fit.STARTS, "São", any_case=True),
                Spelt(Aspect.TEXT, Fit.PATTERN, "^a.*"),
                Spelt(Aspect.STRING, Fit.CONTAINS, "b"),
                Spelt(Aspect.STRING, Fit.ENDS, "c"),
                Spelt(Aspect.LANGUAGE, Fit.EQUALS, "en"),
                Spelt(Aspect.DATATYPE, Fit.EQUALS, XSD + "date"),
            )
        ),
    )
)
ROUTE = Chain(
    (Fork((Step(ex("in"), True), OtherStep((ex("near"),)))), Repeat(Step(ex("in")), Times.ANY))
)
CITIES = Noun(
    0,
    And(
        (
            InGraph(IsA(ex("City")), Noun(1)),
            Along(ROUTE, Noun(2)),
            Has(ex("census"), Noun(3, Has(ex("value"), Noun(4)), hidden=True), statement=True),
            Has(ex("member"), Noun(5, hidden=True), inverse=True, statement=True),
            Computed(Call("/", (Refer(4), Fixed(Literal("1000", XSD + "integer")))), Noun(6)),
            Holds(Call(">", (Refer(6), Gap()))),
        )
    ),
)
MEASURES = (
    Measure(Aggregate.SUM, 6, Noun(7), over=(3,)),
    Measure(Aggregate.LIST, 0, Noun(8), strict=True, separator="|"),
    Measure(Aggregate.COUNT, None, Noun(9, hidden=True), over=(0,)),
)
TOTALS = Noun(10, Summary(CITIES, (1, 2), MEASURES), hidden=True)
BEST = Noun(11, Top(TOTALS, (Sort(7, descending=True),), 3, per=(1,), over=(9,)), hidden=True)
ANALYTIC_LINK = Path(__file__).with_name("permalink-v1-analytic.txt").read_text().strip()
ANALYTIC = Query(Noun(12, Top(BEST, (Sort(7),), None, 2), hidden=True), (0,), (Sort(8),))


def unpack(link):
    return json.loads(zlib.decompress(base64.urlsafe_b64decode(link[2:] + "=="), -15))


def test_the_frozen_link_opens_the_same_query():
    assert decode(LINK) == SAMPLE
    assert decode(SPELLING_LINK) == SPELLING
    assert decode(ANALYTIC_LINK) == ANALYTIC


def test_links_are_still_written_in_that_format():
    assert unpack(encode(SAMPLE)) == unpack(LINK)
    assert unpack(encode(ANALYTIC)) == unpack(ANALYTIC_LINK)


def test_the_sample_has_every_kind_of_node():
    parts = [*walk(SAMPLE.root), *walk(SPELLING.root), *walk(ANALYTIC.root)]
    assert {type(part) for _, part in parts} | {IllTyped} == {
        Noun,
        *get_args(Description),
        *get_args(Expression),
    }


def test_the_documentation_lists_every_kind_of_node_and_its_example_is_true(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "formats.md").read_text("utf-8")
    links = json.dumps([unpack(link) for link in (LINK, SPELLING_LINK, ANALYTIC_LINK)])
    tags = set(re.findall(r'\["([a-z-]+)"', links)) - set(Aggregate)
    assert len(tags) == 28 and all(f'`["{tag}"' in page for tag in tags)
    [link] = re.findall(r"^1\.[\w-]+$", page, re.MULTILINE)
    document = re.findall(r"```json\n(.*?)```", page, re.DOTALL)[0]
    assert unpack(link) == unpack(encode(decode(link))) == json.loads(document)
