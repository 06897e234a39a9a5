"""The default score: what the rules say for a candidate, and how well it could take the fact.

The score is a weighted sum of logarithms, which is to say a product of odds. A sum enters through
its logarithm, so ten rules that say the same count for little more than one.

The signs are:
- doubt, best five, best path, own path: the confidences of the best rules
- neighbors, mirror, walks: the vote of each family. A path's vote is the chance that a random walk
  along it ends at the value, times how often such walks are right.
- uses, degree: how often the candidate is a value, against how well known it is
- room: whether values that are used this often are used again: a taken one is not, where the
  property is one-to-one
- lack: whether things like an unused candidate are usually values
- clash: whether another link between the two goes with this property

The weights are the same for every graph. `benchmarks.tuning` fitted them on the validation splits
of WN18RR, FB15k-237, UMLS and Kinships.
"""

from collections.abc import Mapping

import numpy as np

from acn.completion.knowledge import Floats, IndexedGraph, Sizes, sampled_spans
from acn.completion.pool import Pool
from acn.completion.rules import RuleFamily
from acn.rdf.graph import NODE_MASK, SHIFT, Ints

# The same for every graph. `python -m benchmarks.tuning` gives them, from validation splits.
WEIGHTS: Mapping[str, float] = {
    "doubt": -2.5,
    "best five": 0.26,
    "neighbors": 0.91,
    "mirror": 1.24,
    "walks": 0.58,
    "best path": 0.37,
    "own path": 1.12,
    "uses": 0.37,
    "degree": -1.0,
    "room": 1.99,
    "lack": 0.65,
    "clash": 1.22,
}

_SAMPLE = 2_000
_MOST_USES = 10
_LINKED, _LINKS_EACH = 300, 500


def combined(known: IndexedGraph, node: int, edge_label: int, pool: Pool) -> Floats:
    inputs = signs(known, node, edge_label, pool)
    scores = sum((weight * inputs[name] for name, weight in WEIGHTS.items()), np.zeros(len(pool)))
    # Rounded, or the order of a sum would break ties.
    return scores.round(9)


def signs(known: IndexedGraph, node: int, edge_label: int, pool: Pool) -> dict[str, Floats]:
    """The inputs of the score. Each is a logarithm, with a floor where differences mean little."""

    def best(*families: RuleFamily) -> Floats:
        return pool.highest(pool.of(*families), 1)[:, 0]

    highest, values = pool.highest(pool.votes, 5), pool.candidates
    uses = known.sizes_by_node(edge_label ^ 1)
    floored = {
        "doubt": 1 - highest[:, 0] + 0.02,
        "best five": highest.sum(axis=1) + 0.01,
        "neighbors": pool.summed(pool.of(RuleFamily.CONCEPT)) + 0.03,
        "mirror": pool.summed(pool.of(RuleFamily.MIRROR)) + 0.1,
        "walks": pool.summed(pool.of(RuleFamily.PATH)) + 1e-6,
        "best path": best(RuleFamily.PATH, RuleFamily.PATTERN) + 0.01,
        "own path": best(RuleFamily.OWN_PATH) + 0.1,
        "uses": uses[values] + 1,
        "degree": known.degrees[values] + 1,
        "room": _room(known, edge_label, uses[values]) + 1e-3,
        "lack": _lack(known, edge_label, values, uses) + 1e-3,
        "clash": clash(known, node, edge_label, values) + 1e-3,
    }
    return {name: np.log(sign, dtype=float) for name, sign in floored.items()}


def _room(known: IndexedGraph, edge_label: int, uses: Sizes) -> Floats:
    """For each candidate, the share of values used as often that are used once more.

    It is near 0 for a candidate that is taken, where a property is one-to-one.
    """
    sizes = np.bincount(known.sizes(edge_label ^ 1), minlength=_MOST_USES + 2)
    at_least, capped = np.cumsum(sizes[::-1])[::-1], np.minimum(uses, _MOST_USES)
    return np.where(uses > 0, (at_least[capped + 1] + 0.5) / (at_least[capped] + 1), 1)


def _lack(known: IndexedGraph, edge_label: int, values: Ints, uses: Sizes) -> Floats:
    """How likely each unused candidate is to be missing a use as a value, and 1 for the others.

    Among things with the candidate's edge labels, it counts how many are used once for each that is
    unused. After Good and Turing, that is in proportion to the missing uses.
    """
    sample, count = known.holders(edge_label ^ 1, _SAMPLE), len(known.sizes(edge_label ^ 1))
    owners, held = known.holdings(sample)
    scale, width = count / max(1, len(sample)), len(known.edge_labels)
    used = np.minimum(known.counts, scale * np.bincount(held, minlength=width))
    once = scale * np.bincount(held[uses[sample][owners] == 1], minlength=width)
    ratios = np.log((once + count / known.nodes) / (known.counts - used + 1))
    unused, lacks = np.flatnonzero(uses[values] == 0), np.ones(len(values))
    owners, held = known.holdings(values[unused])
    lacks[unused] = np.exp(np.bincount(owners, ratios[held]) / np.bincount(owners))
    return lacks


def clash(known: IndexedGraph, node: int, edge_label: int, values: Ints) -> Floats:
    """For a candidate that is the entity or linked to it, how often such pairs have `edge_label`.

    A spouse is seldom a parent. Any other candidate gets 1.
    """
    examples = known.holders(edge_label, _LINKED)
    positions, owners = sampled_spans(known.starts[examples], known.degrees[examples], _LINKS_EACH)
    edge_labels, ends = known.edges[positions] >> SHIFT, known.edges[positions] & NODE_MASK
    pairs = owners << SHIFT | ends
    holds = np.isin(pairs, pairs[edge_labels == edge_label])
    indexes = known.edge_labels.searchsorted(edge_labels)
    width, edges = len(known.edge_labels), known.around(node)
    shares = (np.bincount(indexes, holds, width) + 1) / (np.bincount(indexes, minlength=width) + 1)
    against = np.zeros(known.size)
    linked_by = known.edge_labels.searchsorted(edges >> SHIFT)
    np.maximum.at(against, edges & NODE_MASK, 1 - shares[linked_by])
    loops = np.count_nonzero((edge_labels == edge_label) & (ends == examples[owners]))
    against[node] = 1 - (loops + 0.1) / (len(examples) + 1)
    return 1 - against[values]
