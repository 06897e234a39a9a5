"""One walk on generated graphs of several sizes: time, exactness and memory.

    python -m benchmarks.large FOLDER [--sizes N...] [--steps N] [--seed K]

FOLDER keeps the graphs and their stores. Each step is one request to `navigator serve`. On the
smallest graph, the truth is the same step in SPARQL, on Oxigraph's server with no hurry.
"""

import argparse
import json
import random
import statistics
import sys
import time
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import requests

from benchmarks.served import served
from benchmarks.wander import EVERY_OPERATOR, Reply, Step, ask, generated, wander
from tools.engines import Settings, running

TOP = 20
MOST_RATIO, MOST_SECONDS, MOST_PANE_SECONDS, MOST_MEGABYTES = 3.0, 1.0, 0.5, 2_000
LEAST_FOUND, LEAST_GOOD, LEAST_EXACT = 0.9, 0.9, 0.99
_SMALLEST, _MAIN = 1_000_000, 10_000_000


@dataclass(frozen=True, slots=True)
class Taken:
    first: Reply
    seconds: float
    last: Reply
    """The reply that no longer promised a better one."""
    until_last: float


def taken(url: str, step: Step) -> Taken:
    start = time.perf_counter()
    first = last = ask(url, step, wait=False)
    seconds = time.perf_counter() - start
    while last.get("pending"):
        last = ask(url, step, wait=False)
    return Taken(first, seconds, last, time.perf_counter() - start)


def true_replies(path: Path, steps: list[Step]) -> list[Reply]:
    """They take long, and so are kept beside the file."""
    kept = path.with_suffix(".truths")
    known: dict[str, Reply] = json.loads(kept.read_text()) if kept.exists() else {}
    # A step may take more memory than Oxigraph has, and end it. That step has no truth.
    while missing := {str(step): step for step in steps if str(step) not in known}:
        with (
            running("oxigraph", [path], Settings(timeout=10)) as endpoint,
            served(endpoint.url, "--timeout", "10") as server,
        ):
            for key, step in missing.items():
                known[key] = ask(server.url, step | {"limit": "200"}, wait=True)
                if "cannot be reached" in known[key].get("error", ""):
                    break
        kept.write_text(json.dumps(known))
    return [known[str(step)] for step in steps]


def counts(reply: Reply) -> dict[tuple[str, str], int]:
    offered = reply.get("suggestions", ())
    return {(link["kind"], link["value"]): link["count"] for link in offered if link["count"]}


def found_share(reply: Reply, truth: Reply) -> float:
    """Of the suggestions with the highest true counts. Any of those tied for last will do."""
    true, shown = counts(truth), counts(reply)
    if not (top := sorted(true.values(), reverse=True)[:TOP]):
        return float("error" not in reply)
    above = sum(true.get(link, 1) > top[-1] for link in shown)
    tied = sum(true.get(link, 1) == top[-1] for link in shown)
    return (above + min(tied, top.count(top[-1]))) / len(top)


def cells(reply: Reply, rows: int | None = None) -> list[list[str]]:
    """The items of each cell, sorted, as SPARQL leaves the order within a list open."""
    texts = (str(cell).strip('"') for row in reply["rows"][:rows] for cell in row)
    return [sorted(text.split(", ")) for text in texts]


def is_wrong(reply: Reply, truth: Reply) -> bool:
    """What is called exact must be so, and all else a lower bound."""
    if "error" in reply or not truth.get("exact"):
        return False
    true = counts({"suggestions": [link for link in truth["suggestions"] if link["exact"]]})
    pairs = [
        (link, true[key])
        for link in reply["suggestions"]
        if (key := (link["kind"], link["value"])) in true
    ]
    return (
        reply["total"] > truth["total"]
        or (
            reply["exact"]
            and (reply["total"], cells(reply)) != (truth["total"], cells(truth, len(reply["rows"])))
        )
        or any(
            link["count"] != count if link["exact"] else link["count"] > count
            for link, count in pairs
        )
    )


def analyses(url: str, route: str, entities: list[str]) -> tuple[float, float, int]:
    """The seconds for the first entity, the median for the others, and how many were complete."""
    times, complete = [], 0
    for entity in entities:
        start = time.perf_counter()
        reply = requests.get(f"{url}{route}", {"term": entity}, timeout=600).json()
        times.append(time.perf_counter() - start)
        complete += bool(reply.get("complete"))
    return times[0], statistics.median(times[1:]), complete


def measured(folder: Path, size: int, steps: list[Step], seed: int) -> tuple[float, bool]:
    """The median step on one graph, and whether that graph's targets are met."""
    (path, store), rng = generated(folder, size), random.Random(seed)
    truths = true_replies(path, steps) if size == _SMALLEST else []
    entities = [f"<urn:x:e{rng.randrange(size // 10)}>" for _ in range(11)]
    with served(store) as server:
        server.settle()
        walk = [taken(server.url, step) for step in steps]
        megabytes = max(server.megabytes)
        pane = analyses(server.url, "/api/similar?kin=first&members=8", entities)
        missing = analyses(server.url, "/api/missing", entities)
    times = sorted(one.seconds for one, step in zip(walk, steps, strict=True) if step)
    exact = sum(is_exact(one.first) and one.seconds <= MOST_SECONDS for one in walk)
    failed, median = sum("error" in one.last for one in walk), statistics.median(times)
    wrong = sum(is_wrong(one.last, truth) for one, truth in zip(walk, truths, strict=False))
    print(
        f"{size:,} triples: median {median:.3f} s,"
        f" ninth decile {times[len(times) * 9 // 10]:.2f} s,"
        f" slowest {times[-1]:.1f} s; of {len(walk)} steps, {exact} exact within a second,"
        f" {failed} failed; {megabytes:,.0f} MB, and {max(server.megabytes):,.0f} MB with analyses"
    )
    if truths:
        print(f"  {wrong} wrong, of {sum(map(is_exact, truths))} that Oxigraph answered exactly")
    for name, (first, usual, complete) in (("similar", pane), ("missing", missing)):
        print(f"  {name}: first {first:.2f} s, then {usual:.2f} s; {complete} of 11 complete")
    is_good = exact >= LEAST_EXACT * len(walk) and megabytes < MOST_MEGABYTES
    return median, not wrong and (size != _MAIN or (is_good and pane[1] <= MOST_PANE_SECONDS))


def is_exact(reply: Reply) -> bool:
    """Whether both the rows and the counts are."""
    return bool(reply.get("exact")) and all(s["exact"] for s in reply["suggestions"] if s["count"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sizes", nargs="+", type=int, default=[_SMALLEST, _MAIN])
    parser.add_argument("--steps", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with served(generated(options.folder, _SMALLEST)[1]) as server:
        steps = list(islice(wander(server.url, options.seed, EVERY_OPERATOR), options.steps))
    runs = [measured(options.folder, size, steps, options.seed) for size in options.sizes]
    ratios = [larger / smaller for (smaller, _), (larger, _) in pairwise(runs)]
    print("ratios of the medians:", *(f"{ratio:.2f}" for ratio in ratios))
    if not all(is_met for _, is_met in runs) or max(ratios, default=0) > MOST_RATIO:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
