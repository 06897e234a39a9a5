"""What a user waits for: a batch of predictions, and downloads.

python -m benchmarks.batches predictions DATA [--split valid]
python -m benchmarks.batches downloads FOLDER
"""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path

import requests

from acn.completion.batch import questions_of, read_batch
from acn.completion.method import METHODS
from acn.completion.predictor import Asked, Predictor
from acn.completion.ranking import Ranker
from acn.navigation.explorer import Explorer
from acn.neighbors.naming import find_property
from acn.opening import open_sources
from acn.query.permalink import encode
from acn.sparql.importing import read_sparql
from benchmarks.served import served
from benchmarks.wander import generated

MOST_RATIO, MOST_GROWTH = 2.0, 12.0
_QUESTIONS = 400


def command(train: Path, batch: Path, *options: str) -> float:
    program, start = Path(sys.executable).with_name("navigator"), time.perf_counter()
    line: list[str | Path] = [program, "predict", "--data", train, "--batch", batch, *options]
    subprocess.run(line, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def ranking(train: Path, batch: Path) -> float:
    """The seconds to rank every candidate of every question, on one core and with no wording."""
    with closing(Explorer(open_sources([train])[0])) as explorer:
        method = METHODS["default"]
        prepared = Predictor(explorer).prepare(method)
        assert prepared
        graph, known = prepared
        cells, find = (line.cells for line in read_batch(batch)), partial(find_property, explorer)
        asked = [q for q in questions_of(cells, explorer.find, find) if isinstance(q, Asked)]
        start = time.perf_counter()
        for entity, property, inverse in asked:
            Ranker(known, graph.node(entity), method).ranking(graph.label(property, inverse) or 0)
        return time.perf_counter() - start


def predictions(data: Path, split: str) -> bool:
    folder = data / "completion" / "WN18RR"
    with (
        tempfile.TemporaryDirectory() as scratch,
        gzip.open(folder / f"{split}.txt.gz", "rt") as file,
    ):
        os.environ["NAVIGATOR_CACHE"] = scratch
        facts = [line.split() for line in islice(file, _QUESTIONS // 2)]
        lines = [line for s, p, o in facts for line in (f"{s}\t{p}\t?\n", f"?\t{p}\t{o}\n")]
        (batch := Path(scratch, "batch.tsv")).write_text("".join(lines))
        (first := Path(scratch, "first.tsv")).write_text(lines[0])
        train = folder / "train.txt.gz"
        baseline, opening = ranking(train, batch), command(train, first)
        print(f"ranking alone: {baseline / len(lines):.3f} s a question; opening: {opening:.1f} s")
        ratios = []
        for options in (["--workers", "1"], [], ["--top", "100"]):
            seconds = command(train, batch, *options) - opening
            ratios.append(seconds / baseline)
            print(f"{options}: {seconds / len(lines):.3f} s a question, ratio {ratios[-1]:.2f}")
    return ratios[0] <= MOST_RATIO


def downloads(folder: Path) -> bool:
    """The same question on a graph and on one ten times as large."""
    query = encode(read_sparql("SELECT DISTINCT * { ?x <urn:x:size0> ?n }", {}))
    forms = [{"format": "csv"}, {"format": "json"}, {"format": "csv", "labels": "1"}]
    times = []
    for triples in (1_000_000, 10_000_000):
        with served(generated(folder, triples)[1]) as server:
            server.settle()
            for form in forms:
                start = time.perf_counter()
                reply = requests.get(f"{server.url}/download", form | {"q": query}, timeout=600)
                times.append(time.perf_counter() - start)
                if reply.text.count("\n") < triples // 10:
                    sys.exit(f"The download is short: {reply.text[:200]}")
                print(f"{triples // 10:,} rows, {form}: {times[-1]:.2f} s")
    return all(
        large <= MOST_GROWTH * small for small, large in zip(times[:3], times[3:], strict=True)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["predictions", "downloads"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--split", default="valid")
    options = parser.parse_args()
    if options.kind == "downloads":
        is_met = downloads(options.folder)
    else:
        is_met = predictions(options.folder, options.split)
    if not is_met:
        sys.exit("A target is missed.")


if __name__ == "__main__":
    main()
