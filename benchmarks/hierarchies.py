"""Every page on a deep or cyclic hierarchy, beside the same page on a flat one of that size.

    python -m benchmarks.hierarchies [--size N] [--only SHAPE...]

Each class has an instance, and each property a triple. Each graph gets a new server.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import requests

from benchmarks.served import served

HEADER = "@prefix : <http://example.org/> . @prefix s: <http://www.w3.org/2000/01/rdf-schema#> .\n"
SHAPES: dict[str, Callable[[int, int], list[int]]] = {
    "flat": lambda at, size: [size - 1] * (at < size - 1),
    "chain": lambda at, size: [at + 1] * (at < size - 1),
    "cycle": lambda at, size: [(at + 1) % size],
    "grid": lambda at, size: [above for above in (at + 1, at + 70) if above < size],
}
"""What is directly above each class or property."""
MOST_SECONDS = 7.5
"""Half the default time-out. A search for similar entities alone may use 5 s."""


def statements(shape: str, size: int, *, of_classes: bool) -> Iterator[str]:
    for at in range(size):
        if of_classes:
            yield f":e{at} a :C{at} ; :p0 :v{at % 7} ."
            yield from (f":C{at} s:subClassOf :C{own} ." for own in SHAPES[shape](at, size))
        else:
            yield f":e{at} a :C0 ; :p{at} :v{at % 7} ."
            yield from (f":p{at} s:subPropertyOf :p{own} ." for own in SHAPES[shape](at, size))


def pages(size: int, *, of_classes: bool) -> dict[str, str]:
    def question(at: int) -> str:
        return f"sparql=SELECT ?x {{ ?x a :C{at * of_classes} ; :p{at * (not of_classes)} :v0 }}"

    return {
        "start": "/explore",
        "overview": "/overview",
        "question": f"/explore?{question(0)}",
        "empty question": f"/explore?{question(1)}",
        "all below": f"/explore?sparql=SELECT ?x {{ ?x a/s:subClassOf* :C{size - 1} }}",
        "entity": "/entity?term=:e0",
        "middle entity": f"/entity?term=:e{size // 2}",
        "class or property": f"/entity?term=:{'C' if of_classes else 'p'}{size // 2}",
        "similar": "/api/similar?term=:e0",
        "compare": f"/compare?term=:e0&term=:e{size // 2}",
        "almost matches": f"/relax?{question(0)}",
        "missing": "/missing?term=:e0",
    }


def measured(folder: Path, shape: str, size: int, *, of_classes: bool) -> dict[str, float]:
    """The seconds of each page, which are infinite if it fails, and the server's megabytes."""
    path = folder / "graph.ttl"
    path.write_text(HEADER + "\n".join(statements(shape, size, of_classes=of_classes)))
    found = {}
    with served(path) as server:
        requests.get(f"{server.url}/api/similar?term=:v0&seconds=0", timeout=600)  # Loads kernels.
        for name, address in pages(size, of_classes=of_classes).items():
            start = time.perf_counter()
            reply = requests.get(server.url + address, timeout=600)
            is_good = reply.ok and 'problem" lang="en"' not in reply.text
            found[name] = time.perf_counter() - start if is_good else float("inf")
        return found | {"MB": max(server.megabytes)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=5_000)
    parser.add_argument("--only", nargs="+", choices=SHAPES, default=list(SHAPES), metavar="SHAPE")
    options, slowest = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for of_classes in (True, False):
            runs = [
                measured(Path(folder), shape, options.size, of_classes=of_classes)
                for shape in options.only
            ]
            print(f"\n| {'classes' if of_classes else 'properties'} | {' | '.join(options.only)} |")
            for name in runs[0]:
                print(f"| {name} | {' | '.join(f'{run[name]:.2f}' for run in runs)} |", flush=True)
            slowest = max(slowest, *(run[name] for run in runs for name in run if name != "MB"))
    if slowest > MOST_SECONDS:
        sys.exit(f"A page failed, or took over {MOST_SECONDS} s.")


if __name__ == "__main__":
    main()
