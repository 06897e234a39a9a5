"""The paper's two ways to score a candidate. Each gives keys to sort by, and confidences.

Maximum Confidence compares the falling lists of rules' confidences, and reports the first.
Dempster-Shafer reports the paper's belief. Under the guided strategy, its distance for a rule is
the rule's cases.
"""

from itertools import pairwise

import numpy as np

from acn.completion.knowledge import Floats, bounds_of
from acn.completion.pool import Pool


def max_confidence(pool: Pool) -> tuple[Floats, Floats]:
    """Scores that order candidates lexicographically by their descending confidences."""
    positions = np.concatenate([votes.positions for votes in pool.votes])
    confidences = np.concatenate([votes.confidences for votes in pool.votes])
    if len(positions) == len(pool):
        only = np.bincount(positions, confidences).astype(float)
        return only, only
    order = np.lexsort((-confidences, positions))
    bounds = bounds_of(np.bincount(positions)).tolist()
    # Positive floats in big-endian order compare as their bytes do.
    packed = confidences[order].astype(">f8").tobytes()
    lists = [packed[8 * start : 8 * end] for start, end in pairwise(bounds)]
    levels = {listed: level for level, listed in enumerate(sorted(set(lists)))}
    return np.array([levels[listed] for listed in lists], float), confidences[order[bounds[:-1]]]


def dempster_shafer(pool: Pool, alpha: float) -> tuple[Floats, Floats]:
    """Scores by belief, summed in logarithms as e to the minus distance soon becomes 0."""
    doubts = np.full(len(pool), -np.inf)
    for votes in pool.votes:
        rules = votes.inferences
        distances = (rules.cases if rules.distances is None else rules.distances)[votes.rows]
        with np.errstate(divide="ignore"):
            masses = np.log(alpha * votes.confidences) - distances
            terms = np.where(masses < -30, masses, np.log(-np.log1p(-np.exp(masses))))
        np.logaddexp.at(doubts, votes.positions, terms)
    return doubts.round(9), -np.expm1(-np.exp(doubts))
