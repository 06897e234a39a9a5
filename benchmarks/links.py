"""Link keys: quality on the OAEI sets, and speed on generated cities and regions.

    python -m benchmarks.links DATA

Each size runs in a process of its own. The baseline is the paper's dense encoding of the cities
alone, without relations, paths or normalising, and must give the candidates that we do.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from acn.linkkeys.keys import ClassPair
from acn.linkkeys.known import SAME_AS
from acn.linkkeys.linker import Linker
from acn.linkkeys.method import METHODS
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.study import table_of
from acn.rdf.graph import Graph
from acn.rdf.terms import Iri
from benchmarks.lattices import seconds
from benchmarks.links_baseline import Pair, dense_candidates, facts_of
from benchmarks.places import LEFT, RIGHT, Triple, places

LEAST_F = {"persons1": 0.99, "persons2": 0.93, "restaurants": 0.94}
LEAST_RATIO, MOST_SECONDS, MOST_MEGABYTES, MOST_GROWTH = 100, 60, 2_000, 15
SMALL, FULL = 2_000, 36_000


def command(*arguments: object) -> tuple[dict[str, Any], float, float]:
    """The document, the seconds, and the megabytes of the largest process."""
    line = [sys.executable, "-c", "from navigator.cli import main; main()", "link", "--json"]
    start = time.perf_counter()
    with subprocess.Popen([*line, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        assert process.stdout
        document = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return document, time.perf_counter() - start, usage.ru_maxrss / 1_000


def quality(data: Path) -> bool:
    are_met = []
    for name, least in LEAST_F.items():
        left, right, reference = (
            data / "linking" / name / own
            for own in ("left.nt.gz", "right.nt.gz", "reference.rdf.gz")
        )
        for options in (
            [],
            ["--most-keys", "1"],
            ["--measure", "harmonic", "--most-keys", "1"],
            ["--method", "paper"],
        ):
            found = command(left, right, "--reference", reference, *options)[0]["reference"]
            figures = f"{found['f_measure']:.3f}, raw {found['raw']['f_measure']:.3f}"
            print(f"{name} {' '.join(options)}: F-measure {figures}", flush=True)
            are_met.append(bool(options) or found["f_measure"] >= least)
    return all(are_met)


def against_dense() -> bool:
    generated, classes = places(SMALL), ClassPair(Iri(LEFT + "City"), Iri(RIGHT + "Feature"))
    graphs = Graph.of(generated.left), Graph.of(generated.right)
    ours: list[set[Pair]] = []

    def candidates() -> None:
        linking = Linker(*graphs).find(METHODS["paper"], [classes])
        table = table_of(linking.setting, linking.studies[classes], [], {})
        links = (
            linking.setting.links(classes, *table.pairs.ends(k)) for _, k in table.candidates(10**6)
        )
        ours[:] = [set(LinkingOutcome(linking, []).terms(own)) for own in links]

    alike = min(seconds(candidates) for _ in range(3))
    default = min(seconds(lambda: Linker(*graphs).find()) for _ in range(3))
    left, right = (
        facts_of(generated.left, Iri(LEFT + "City")),
        facts_of(generated.right, Iri(RIGHT + "Feature")),
    )
    start = time.perf_counter()
    dense = dense_candidates(left, right)
    baseline = time.perf_counter() - start
    print(
        f"{SMALL:,} a side: the dense encoding takes {baseline:.1f} s for {len(dense)} candidates"
    )
    print(
        f"  the same candidates, and the best: {alike:.3f} s, {baseline / alike:.0f} times faster"
    )
    print(f"  the default, on every class: {default:.3f} s, {baseline / default:.0f} times faster")
    if {frozenset(own) for own in ours} != {frozenset(own) for own in dense.values()}:
        sys.exit("The candidates differ.")
    return baseline / alike >= LEAST_RATIO


def at_size(size: int) -> tuple[float, float]:
    generated = places(size)
    same: list[Triple] = [(one, SAME_AS, other) for one, other in generated.same]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder) / f"{name}.nt" for name in ("left", "right", "same")]
        for file, triples in zip(files, [*generated[:2], same], strict=True):
            file.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in triples), "utf-8")
        runs = [command(*files[:2], "--reference", files[2], "--workers", n) for n in (1, 2)]
    for workers, (document, taken, megabytes) in enumerate(runs, 1):
        score = document["reference"]["f_measure"]
        print(
            f"{size:,} a side, {workers} workers: {taken:.1f} s, {megabytes:.0f} MB, F {score:.3f}"
        )
    return runs[0][1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    is_good = quality(parser.parse_args().data)
    (tenth, _), (whole, megabytes) = at_size(FULL // 10), at_size(FULL)
    print(f"ten times the data takes {whole / tenth:.1f} times as long")
    is_quick = whole < min(MOST_SECONDS, MOST_GROWTH * tenth) and megabytes < MOST_MEGABYTES
    if not (against_dense() and is_good and is_quick):
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
