"""Version 3 of the permalink adds paths that test their nodes. Never change a sample."""

from dataclasses import replace
from pathlib import Path

import pytest

from acn.errors import InputError
from acn.query.permalink import decode, encode
from acn.query.property_paths import (
    NodeTest,
    PathModifier,
    PredicatePath,
    RepeatedPath,
    SequencePath,
)
from acn.query.tree import Along, Query, Variable
from tests.formats.test_permalink_v1 import unpack
from tests.support.graphs import ex

LINK = Path(__file__).with_name("permalink-v3.txt").read_text().strip()
TEST = NodeTest(ex("by"), ex("part"))
STEP = SequencePath((PredicatePath(ex("above")), TEST, PredicatePath(ex("some"))))
CLOSURE = RepeatedPath(STEP, PathModifier.ONE_OR_MORE, 7)


def along(path):
    return Query(Variable(0, Along(path, Variable(1))))


def test_the_frozen_link_opens_the_same_query_and_is_still_written_so():
    assert decode(LINK) == along(CLOSURE)
    assert unpack(encode(along(CLOSURE))) == unpack(LINK) and encode(along(STEP))[:2] == "3."


@pytest.mark.parametrize(
    "path",
    [replace(CLOSURE, most=None), replace(CLOSURE, most=21), replace(CLOSURE, inner=CLOSURE)],
)
def test_rounds_that_would_make_an_endless_query_are_refused(path):
    with pytest.raises(InputError, match="property path is malformed"):
        decode(encode(along(path)))
