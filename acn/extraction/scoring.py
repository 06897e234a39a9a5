"""Scoring labels against known ones, as SemEval-2010 task 8 and TACRED do."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from acn.extraction.sentences import is_negative, undirected


class Score(NamedTuple):
    """In percent. Unrelated pairs are no relation, and a wrong direction is wrong."""

    macro_f1: float
    micro_f1: float
    accuracy: float
    sentences: int


def score(pairs: Iterable[tuple[str, str]]) -> Score:
    """Each pair is a known label and a found one. The macro average is over the known relations."""
    known, found, right = Counter[str](), Counter[str](), Counter[str]()
    same = total = 0
    for one, other in pairs:
        known[undirected(one)[0]] += not is_negative(one)
        found[undirected(other)[0]] += not is_negative(other)
        right[undirected(one)[0]] += one == other and not is_negative(one)
        same += one == other or (is_negative(one) and is_negative(other))
        total += 1
    each = [200 * right[name] / (known[name] + found[name]) for name in +known]
    micro = 200 * right.total() / max(known.total() + found.total(), 1)
    return Score(sum(each) / max(len(each), 1), micro, 100 * same / max(total, 1), total)
