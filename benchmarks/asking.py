"""How often a typed question is read rightly, and how long that takes beside a navigation step."""

import argparse
import hashlib
import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from acn.asking.asker import ask
from acn.navigation.explorer import Explorer
from acn.opening import open_sources
from tests.asking.company import company
from tests.asking.judging import Asked, Judge, written
from tests.questions.fixture import GRAPHS, WITH_BAD_IRIS

NAMES = ("geography", "europe", "museum", "building", "music", "company")
_STEPS = 20


def geography(data: Path, part: str) -> Iterator[Asked]:
    """A hash of its text puts one question in three among the unseen."""
    for line in (data / "questions/geography.jsonl").read_text("utf-8").splitlines():
        entry = json.loads(line)
        digest = int(hashlib.sha256(entry["question"].encode()).hexdigest(), 16)
        if (digest % 3 == 0) == (part == "unseen"):
            yield Asked("geography", entry["question"], values=tuple(entry["answers"]))


def files_of(name: str, data: Path, folder: Path) -> list[Path]:
    if name == "company":
        (folder / "company.ttl").write_text(company(), "utf-8")
        return [folder / "company.ttl"]
    return [data / each for each in GRAPHS.get(name, ["questions/geography.ttl"])]


def step_seconds(explorer: Explorer) -> float:
    """The median time of the first steps from the start, each to a class or a property."""
    links = [link for link in explorer.visit().suggestions if link.kind in ("class", "property")]
    times = []
    for link in links[:_STEPS]:
        start = time.perf_counter()
        explorer.visit(link.query)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def measure(name: str, files: list[Path], questions: list[Asked], misses: bool) -> None:
    lenient, ranks, times = name in WITH_BAD_IRIS, list[int | None](), list[float]()
    with closing(Explorer(open_sources(files, lenient=lenient)[0])) as explorer:
        judge, step, silent = Judge(files, explorer, lenient), step_seconds(explorer), 0
        for question in questions:
            start = time.perf_counter()
            readings = ask(explorer, question.text).readings
            times.append(time.perf_counter() - start)
            ranks.append(judge.rank(question, readings))
            silent += not readings
            if misses and ranks[-1] != 0:
                print(f"  {ranks[-1]} {question.text}")
                for each in readings[:1]:
                    print(f"       {each.sentence} {each.answers} {each.unused or ''}")
    first, three = ranks.count(0), len(ranks) - ranks.count(None)
    median = statistics.median(times)
    print(
        f"{name:10}{len(ranks):5}{first / len(ranks):8.0%}{three / len(ranks):8.0%}{silent:6}"
        f"{median:9.3f} s{max(times):7.2f} s{median / step:7.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds questions/ and graphs/")
    parser.add_argument("--part", choices=["studied", "unseen"], default="studied")
    parser.add_argument("--graph", choices=NAMES, action="append")
    parser.add_argument("--misses", action="store_true", help="list the questions that fail")
    options = parser.parse_args()
    questions = [*geography(options.data, options.part), *written(options.part)]
    print("graph   questions first   three  none     median  slowest  steps")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.graph or NAMES:
            own = [question for question in questions if question.graph == name]
            measure(name, files_of(name, options.data, Path(folder)), own, options.misses)


if __name__ == "__main__":
    main()
