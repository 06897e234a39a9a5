"""Many users walking on one store at once, without and then with a runaway query among them.

    python -m benchmarks.crowd FOLDER [--triples N] [--users N] [--seconds S] [--pause S]

FOLDER keeps the generated graph. Each answer is checked against what the same step gave alone.
"""

import argparse
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import requests

from benchmarks.large import is_wrong
from benchmarks.served import served
from benchmarks.wander import Reply, Step, ask, generated, wander

RUNAWAY = (
    "SELECT (COUNT(*) AS ?n) { ?a ?p ?b . ?c ?q ?d FILTER(STRLEN(STR(?a)) > STRLEN(STR(?d))) }"
)
MOST_SLOWDOWN, MOST_GROWTH = 2.0, 1.25


def user(
    url: str, known: list[tuple[Step, Reply]], seed: int, end: float, pause: float
) -> list[tuple[float, bool, bool]]:
    """For each step its seconds, whether it failed, and whether it was wrong."""
    rng, found = random.Random(seed), []
    at = rng.randrange(len(known))
    while time.monotonic() < end:
        time.sleep(2 * pause * rng.random())
        step, alone = known[(at := at + 1) % len(known)]
        start = time.perf_counter()
        reply = ask(url, step, wait=False)
        found.append((time.perf_counter() - start, "error" in reply, is_wrong(reply, alone)))
    return found


def run_away(url: str, end: float) -> None:
    while time.monotonic() < end:
        reply = requests.get(f"{url}/api/sparql", {"sparql": RUNAWAY, "run": "1"}, timeout=600)
        if reply.status_code not in (502, 503, 504):  # Out of memory, preempted, or out of time.
            sys.exit(f"The runaway query got status {reply.status_code}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--triples", type=int, default=10_000_000)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--pause", type=float, default=1, help="between a user's steps, on average")
    options = parser.parse_args()
    _, store = generated(options.folder, options.triples)
    with served(store) as server:
        steps = islice(wander(server.url, 1), 200)
        alone = [(step, ask(server.url, step, wait=True)) for step in steps]
    known = [(step, reply) for step, reply in alone if "error" not in reply]
    print(f"{len(known)} of {len(alone)} steps have an answer alone")
    medians, are_met = [], True
    for has_runaway in (False, True):
        with served(store) as server, ThreadPoolExecutor(options.users + 1) as threads:
            end = time.monotonic() + options.seconds
            runaway = threads.submit(run_away, server.url, end if has_runaway else 0)
            users = [
                threads.submit(user, server.url, known, seed, end, options.pause)
                for seed in range(options.users)
            ]
            times, errors, wrong = zip(*(s for own in users for s in own.result()), strict=True)
            memory = server.megabytes[: int(2 * options.seconds)]
            runaway.result()
        third = len(memory) // 3
        middle, last = (statistics.mean(memory[n * third : (n + 1) * third]) for n in (1, 2))
        medians.append(statistics.median(times))
        print(
            f"{'with' if has_runaway else 'without'} a runaway: {len(times)} steps, median "
            f"{medians[-1]:.2f} s, {sum(errors)} errors, {sum(wrong)} wrong; {middle:,.0f} MB "
            f"in the middle third, {last:,.0f} in the last, at most {max(memory):,.0f}"
        )
        are_met &= not (any(errors) or any(wrong)) and last <= MOST_GROWTH * middle
    print(f"ratio of the medians: {medians[1] / medians[0]:.2f}")
    if not are_met or medians[1] > MOST_SLOWDOWN * medians[0]:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
