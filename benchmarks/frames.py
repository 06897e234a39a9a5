"""From SPARQL to a typed data frame, beside Oxigraph in memory and a loop over its solutions.

python -m benchmarks.frames FOLDER [--rows N]
"""

import argparse
import os
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from typing import TypeVar

import pandas
import pyoxigraph

import acn

T = TypeVar("T")

_QUERY = "SELECT ?item ?size ?day { ?item <urn:x:size> ?size ; <urn:x:day> ?day }"
_XSD = "http://www.w3.org/2001/XMLSchema#"


def generated(folder: Path, rows: int) -> Path:
    with (path := folder / f"items-{rows}.nt").open("w") as file:
        for n in range(rows):
            item, day = f"<https://example.org/item/{n}>", date(1900, 1, 1) + timedelta(n % 40_000)
            file.write(f'{item} <urn:x:size> "{n * 7919 % 1_000_003}"^^<{_XSD}integer> .\n')
            file.write(f'{item} <urn:x:day> "{day}"^^<{_XSD}date> .\n')
            file.write(f'{item} <http://www.w3.org/2000/01/rdf-schema#label> "Item {n}"@en .\n')
    return path


def timed(name: str, work: Callable[[], T]) -> T:
    start, processor, result = time.perf_counter(), time.process_time(), work()
    seconds = f"{time.perf_counter() - start:.2f} s, {time.process_time() - processor:.2f} s of CPU"
    print(f"{name}: {seconds}", flush=True)
    return result


def baseline(store: pyoxigraph.Store) -> pandas.DataFrame:
    solutions = store.query(_QUERY)
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    rows = [(item.value, size.value, day.value) for item, size, day in solutions]
    frame = pandas.DataFrame(rows, columns=["item", "size", "day"])
    return frame.astype({"size": "int64", "day": "datetime64[us]"})


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.frames", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, default=1_000_000)
    options = parser.parse_args()
    os.environ["NAVIGATOR_CACHE"] = str(options.folder / "cache")
    path = generated(options.folder, options.rows)
    with acn.KnowledgeGraph(path, timeout=120) as graph:
        graph.query("ASK { ?s <urn:x:size> 0 }")
        ours = timed("query and to_pandas", lambda: graph.query(_QUERY).to_pandas())
        result = timed("query alone", lambda: graph.query(_QUERY))
        timed("to_arrow", result.to_arrow)
        timed("to_dict", result.to_dict)
        timed("iterating", lambda: sum(1 for _ in result))
        timed("to_pandas with labels", lambda: result.to_pandas(labels=True))
    (store := pyoxigraph.Store()).bulk_load(path=path)
    theirs = timed("Oxigraph and a loop", lambda: baseline(store))
    pandas.testing.assert_frame_equal(
        *(frame.sort_values("item", ignore_index=True) for frame in (ours, theirs))
    )


if __name__ == "__main__":
    main()
