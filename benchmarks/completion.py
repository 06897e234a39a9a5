"""Link prediction on the standard benchmarks: quality against time.

    python -m benchmarks.completion DATA [--sets NAME...] [--sample N]

The default method answers every test triple. The other rows answer the same sample of them, with
the paper's method as the baseline for time.
"""

import argparse
import resource
import sys
from dataclasses import replace
from pathlib import Path

from acn.completion.evaluation import Evaluation, evaluate
from acn.completion.method import METHODS
from acn.completion.splits import Splits
from acn.jobs.batches import Running

SETS = ("WN18", "WN18RR", "FB15k-237", "umls", "kinships")
LEAST_MRR = {"WN18": 0.965, "WN18RR": 0.47, "FB15k-237": 0.30}
BASELINES = {"WN18RR": 0.0256, "FB15k-237": 0.2352}
MOST_SECONDS, MOST_MEGABYTES = 0.2, 2_000
DEFAULT = METHODS["default"]
SAMPLED = {
    "paper": METHODS["paper"],
    "default": DEFAULT,
    "a tenth of the steps": replace(DEFAULT, steps=DEFAULT.steps // 10),
    "max-confidence": replace(DEFAULT, scoring="max-confidence"),
    "copy alone": replace(DEFAULT, rules="copy"),
    "analogy alone": replace(DEFAULT, rules="analogy"),
}


def show(name: str, report: Evaluation, baseline: float | None = None) -> None:
    queries, *shares = report.scores
    ratio = f", {report.cpu_seconds / baseline:.2f} of the paper's method" if baseline else ""
    figures = " ".join(f"{share:.4f}" for share in shares)
    print(f"  {name:<22}{queries:>7,} {figures} {report.cpu_seconds:.3f} s{ratio}", flush=True)


def measure(name: str, splits: Splits, sample: int) -> bool:
    print(f"{name}: queries, MRR, hits at 1, 3 and 10, CPU for a ranking")
    frequency, full = (evaluate(splits, METHODS[m], Running()) for m in ("frequency", "default"))
    show("frequency, all", frequency)
    show("default, all", full)
    for kind, scores in full.by_kind.items():
        print(f"    best rule {kind}: {scores.queries / full.scores.queries:.0%}, {scores.mrr:.3f}")
    print("    right:", "; ".join(f"{b.low}: {b.right:.0%} of {b.predictions}" for b in full.bands))
    show("train only", evaluate(splits, DEFAULT, Running(), sample=4 * sample, train_only=True))
    baseline = None
    for title, method in SAMPLED.items():
        report = evaluate(splits, method, Running(), sample=sample)
        show(title, report, baseline := baseline or report.cpu_seconds)
    is_sound = name not in BASELINES or round(frequency.scores.mrr, 4) == BASELINES[name]
    is_good = full.scores.mrr >= LEAST_MRR.get(name, 0) and full.cpu_seconds <= MOST_SECONDS
    return is_sound and is_good


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--sets", nargs="+", default=SETS)
    parser.add_argument("--sample", type=int, default=400, help="triples; train only has 4 times")
    options = parser.parse_args()
    are_met = [
        measure(name, Splits.read(options.data / "completion" / name), options.sample)
        for name in options.sets
    ]
    own, worker = (
        resource.getrusage(who).ru_maxrss / 1_000
        for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    print(f"at most {own:.0f} MB, and {worker:.0f} MB for a worker")
    if not all(are_met) or own + worker > MOST_MEGABYTES:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
