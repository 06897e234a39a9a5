"""The default confidence: the chance that a fact is true, when nothing is known to be missing.

A score only compares candidates, and one of them comes first even where the entity lacks nothing.
So the confidence is the product of two logistic regressions: whether the graph has left out such
a fact, and whether this candidate is the one.

The first reads these signs:
- incompleteness: how often the graph's firmest regularities fail, such as "whatever has a capital
  has a population".
- values, one more, gap: how many values the entity has, and how many of its peers have more.
- unused, value's gap: whether the candidate is nobody's value yet, and things of its class usually
  are.
- best rule, score: the odds of the best rule, and the combined score.

The second reads these:
- share, best rule: its share of all the candidates' scores, and those odds.
- against: whether some feature of the entity seldom goes with the candidate.
- clash: whether another link between the two seldom goes with this property.

`python -m benchmarks.calibration DATA --fit` fits the weights, on graphs with and without removed
facts. A fact counts as true there only if the graph stated it.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from acn.completion.cardinality import Cardinalities
from acn.completion.evidence import clash
from acn.completion.incompleteness import incompleteness
from acn.completion.knowledge import Floats, IndexedGraph
from acn.completion.pool import Pool
from acn.completion.rules import RuleFamily
from acn.rdf.graph import Ints

# The same for every graph. `python -m benchmarks.calibration --fit` gives them.
FACTORS: tuple[Mapping[str, float], ...] = (
    {
        "constant": 3.8,
        "incompleteness": 2.03,
        "values": 0.79,
        "one more": 0.46,
        "gap": 1.66,
        "unused": 2.18,
        "value's gap": 0.85,
        "best rule": 0.13,
        "score": 0.16,
    },
    {"constant": 0.59, "share": 0.42, "best rule": 1.28, "against": 1.13, "clash": 0.89},
)
_CAUTIOUS_SMOOTHING = 5


def chances(signs: Mapping[str, Floats]) -> Floats:
    logits = (sum(weight * signs[name] for name, weight in factor.items()) for factor in FACTORS)
    return np.asarray(np.exp(-sum(np.logaddexp(0, -logit) for logit in logits)))


def signs(
    known: IndexedGraph, node: int, edge_label: int, pool: Pool, positions: Ints, peers: Ints
) -> dict[str, Floats]:
    """The regressions' inputs, except `score` and `share`, for some candidates of the pool.

    `positions` say which candidates. Each input is a logarithm, or else 0 or 1.
    The module's docstring says what each stands for.
    """
    values, ones = pool.candidates[positions], np.ones(len(positions))
    held, sizes = len(known.targets(node, edge_label)), known.sizes_by_node(edge_label)[peers]
    # Robbins' formula: what those with k values lack is in proportion to the number with k + 1.
    one_more = np.log(((sizes == held + 1).sum() + 0.5) / ((sizes == held).sum() + 1.5))
    backwards = known.cached(Cardinalities, edge_label ^ 1)
    others = backwards.precedents(values, np.full_like(values, node))
    rarest = np.flatnonzero(np.diff(others.facts, append=len(values)))
    gaps = np.log((others.more + 0.5) / (others.same + 0.5))[rarest].clip(0)
    is_unused = known.sizes_by_node(edge_label ^ 1)[values] == 0
    return {
        "constant": ones,
        "incompleteness": np.log(known.cached(incompleteness) + 0.002) * ones,
        "values": np.log(held + 1) * ones,
        "one more": one_more * ones,
        "gap": max(0, one_more) * ones,
        "unused": is_unused * ones,
        "value's gap": is_unused * gaps,
        "best rule": np.log(_best_odds(pool)[positions] + 0.1),
        "against": np.log(_least_lift(known, edge_label, pool, values)),
        "clash": np.log(clash(known, node, edge_label, values) + 1e-3),
    }


def _best_odds(pool: Pool) -> Floats:
    """The odds of each candidate's best rule.

    Of many rules with few cases, some hold by luck, so these odds are smoothed more.
    """
    votes = (
        replace(family, confidences=family.inferences.confidences(_CAUTIOUS_SMOOTHING)[family.rows])
        for family in pool.votes
    )
    best = pool.highest(votes, 1)[:, 0]
    return best / (1 - best)


def _least_lift(known: IndexedGraph, edge_label: int, pool: Pool, values: Ints) -> Floats:
    """Each value's lift under the entity's feature that speaks most against it, up to 1."""
    lifts = np.ones(len(values))
    shares = known.sizes_by_node(edge_label ^ 1)[values] / max(1, len(known.sizes(edge_label)))
    for rules in (votes.inferences for votes in pool.of(RuleFamily.FEATURE)):
        assert rules.groups is not None
        cases = np.zeros(rules.groups.max(initial=0) + 1)
        cases[rules.groups] = rules.cases
        support = np.zeros((len(cases), len(values)))
        rows, order = np.flatnonzero(np.isin(rules.values, values)), values.argsort()
        columns = order[values[order].searchsorted(rules.values[rows])]
        support[rules.groups[rows], columns] = rules.support[rows]
        lifts = ((support + 1) / (np.outer(cases, shares) + 1)).min(axis=0, initial=1)
    return lifts
