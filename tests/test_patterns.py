"""Before Python 3.11.5, a possessive repeat keeps what its last, failed round had read.

Debian 12 has 3.11.2. An atomic group, as in `(?>ab)*+`, gives it back on every version.
"""

import importlib
import pkgutil
import re
from re import _constants, _parser

import acn


def unsafe_repeats(part):
    if isinstance(part, tuple) and part[:1] and part[0] is _constants.POSSESSIVE_REPEAT:
        repeated = part[1][2]
        kinds = [str(kind) for kind, _ in repeated]
        if kinds not in (["ATOMIC_GROUP"], ["IN"], ["LITERAL"], ["NOT_LITERAL"], ["ANY"]):
            yield repeated
    if isinstance(part, tuple | list | _parser.SubPattern):
        for inner in part:
            yield from unsafe_repeats(inner)


def patterns_in(value):
    if isinstance(value, re.Pattern):
        yield value
    elif isinstance(value, tuple | list):
        for inner in value:
            yield from patterns_in(inner)


def test_no_pattern_repeats_a_plain_group_possessively():
    assert list(unsafe_repeats(_parser.parse("x(?:ab?c)*+")))
    values = []
    for module in pkgutil.walk_packages(acn.__path__, "acn."):
        try:
            values.extend(vars(importlib.import_module(module.name)).values())
        except ModuleNotFoundError as error:
            assert error.name in ("nltk", "scipy")  # Of the extra text, which CI has.
    patterns = list(patterns_in(values))
    assert len(patterns) > 50
    assert not [p for p in patterns if any(unsafe_repeats(_parser.parse(p.pattern, p.flags)))]
