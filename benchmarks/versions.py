"""Measure an archive of the schema.org releases against their plain files."""

import argparse
import gzip
import lzma
import re
import subprocess
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyoxigraph

from acn.archive.archive import Archive
from acn.archive.files import create_archive, read_archive
from acn.archive.names import natural
from acn.archive.querying import Querier
from acn.archive.scopes import VersionScope
from acn.sparql.text import read_only

QUERY = """PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
SELECT ?parent (COUNT(?class) AS ?n) { ?class rdfs:subClassOf ?parent; rdfs:label ?label }
GROUP BY ?parent"""
_PEAK = """import re, sys
from pathlib import Path
from acn.archive.files import create_archive
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
before = peak()
made = create_archive(Path(sys.argv[1]), list(map(Path, sys.argv[2:])), force=True)
print(len(made.rows), (peak() - before) / 1024)"""


def best(action: Callable[[], object], times: int = 3) -> float:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def syntax_of(file: Path) -> pyoxigraph.RdfFormat | None:
    return pyoxigraph.RdfFormat.from_extension(file.suffixes[-2][1:])


def parse_all(files: list[Path]) -> None:
    for file in files:
        deque(pyoxigraph.parse(gzip.decompress(file.read_bytes()), syntax_of(file)), maxlen=0)


def rows(answer: object) -> list[str]:
    assert isinstance(answer, pyoxigraph.QuerySolutions)
    return sorted(f"{row[0]} {row[1]}" for row in answer)


def query_ratios(path: Path, file: Path, name: str) -> tuple[float, float, float]:
    """Of the first query, of the same with the opening of the archive, and of a later one."""

    def plain() -> Callable[[], list[str]]:
        store = pyoxigraph.Store()
        store.load(gzip.decompress(file.read_bytes()), syntax_of(file))
        return lambda: rows(store.query(QUERY))

    def ours(archive: Archive) -> Callable[[], list[str]]:
        querier = Querier(archive)
        return lambda: rows(
            querier.run(read_only(QUERY, {}), VersionScope.of_version(archive, name))
        )

    archive = read_archive(path)
    loaded, opened = plain(), ours(archive)
    if loaded() != opened():
        sys.exit(f"The answers differ on {name}.")
    loading = best(lambda: plain()(), 9)
    first, cold = best(lambda: ours(archive)(), 9), best(lambda: ours(read_archive(path))(), 9)
    return first / loading, cold / loading, best(opened, 20) / best(loaded, 20)


def peak(path: Path, files: list[Path]) -> tuple[int, float]:
    """The distinct triples, and the megabytes that `create` adds to a fresh process."""
    command = [sys.executable, "-c", _PEAK, str(path), *map(str, files)]
    triples, megabytes = subprocess.check_output(command, text=True).split()
    return int(triples), float(megabytes)


def enlarged(files: list[Path], folder: Path) -> tuple[list[Path], list[Path]]:
    """Ten times the versions with the same triples, and the versions with ten times the triples."""
    longer, wider = [], []
    for at, file in enumerate(files):
        quads = pyoxigraph.parse(gzip.decompress(file.read_bytes()), syntax_of(file))
        text = pyoxigraph.serialize(quads, format=pyoxigraph.RdfFormat.N_TRIPLES) or b""
        wider.append(folder / f"wide-{at}.nt")
        with wider[-1].open("wb") as out:
            for copy in range(10):
                out.write(re.sub(rb'(://schema\.org/|> ")', rb"\g<1>%d" % copy, text))
                longer.append(folder / f"long-{at}-{copy}-{file.name}")
                longer[-1].symlink_to(file.resolve())
    return longer, wider


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    folder = parser.parse_args().data / "versions/schemaorg"
    files = sorted(folder.glob("*.gz"), key=lambda file: natural(file.name))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "a.nav")
        creating = best(partial(create_archive, path, files, force=True))
        parsing, size = best(partial(parse_all, files)), path.stat().st_size
        lines = (sorted(gzip.decompress(file.read_bytes()).splitlines(True)) for file in files)
        packed = lzma.compress(b"".join(map(b"".join, lines)), preset=9 | lzma.PRESET_EXTREME)
        print(
            f"{len(files)} releases: {size:,} bytes, xz -9e on their sorted lines {len(packed):,}"
        )
        print(f"create {creating:.2f} s, parse {parsing:.2f} s, ratio {creating / parsing:.2f}")
        names = read_archive(path).names
        ratios = [query_ratios(path, files[at], names[at]) for at in (0, len(files) // 2, -1)]
        first, cold, later = map(max, zip(*ratios, strict=True))
        print(f"worst of three versions: first query {first:.2f}, later ones {later:.2f}")
        print(f"first query with the opening of the archive: {cold:.2f}")
        peaks = [peak(path, own) for own in (files, *enlarged(files, Path(scratch)))]
    for title, (triples, megabytes) in zip(("as is", "longer", "wider"), peaks, strict=True):
        print(f"{title}: {triples:,} distinct triples, {megabytes:.0f} MB")
    targets = {
        "200,000 bytes": size <= 200_000,
        "create in 3 times the parsing": creating <= 3 * parsing,
        "a first query as quick as loading": first <= 1,
        "later queries in twice the time": later <= 2,
        "memory by distinct triples": peaks[1][1] < 1.5 * peaks[0][1] > peaks[2][1] / 10,
    }
    if missed := [name for name, is_met in targets.items() if not is_met]:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
