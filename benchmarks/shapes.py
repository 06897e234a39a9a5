"""Mining shapes: whether the data conforms in pySHACL, and the time beside sheXer's.

Each side starts from the same N-Triples file and ends with SHACL in Turtle, in a process of its
own that has done its imports. sheXer reads other formats through rdflib, so that is timed too.
`--peer` is a Python that has `shexer`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.problems import REPORTED, facts_of, written
from benchmarks.skewed import write_skewed

_OURS = """
import json, sys, time
from acn.checking.shapes import mined_shapes
from acn.navigation.explorer import Explorer
from acn.sources.files import FileSource
from pathlib import Path
start = time.perf_counter()
explorer = Explorer(FileSource("graph", [Path(sys.argv[1])], lenient=True), timeout=600)
explorer.context()
loaded = time.perf_counter()
Path(sys.argv[2]).write_text(mined_shapes(explorer))
print(json.dumps([time.perf_counter() - start, time.perf_counter() - loaded]))
explorer.close()
"""
_SHEXER = """
import json, sys, time, rdflib
from shexer.consts import NT, SHACL_TURTLE
from shexer.shaper import Shaper
def mined(**source):
    start = time.perf_counter()
    shaper = Shaper(**source, all_classes_mode=True)
    shaper.shex_graph(output_file=sys.argv[2], output_format=SHACL_TURTLE)
    return time.perf_counter() - start
from_lines, start = mined(graph_file_input=sys.argv[1], input_format=NT), time.perf_counter()
graph = rdflib.Graph().parse(sys.argv[1], format="nt")
loading, mining = time.perf_counter() - start, mined(rdflib_graph=graph)
print(json.dumps([from_lines, loading + mining, mining]))
"""
_PYSHACL = """
import json, sys, pyshacl
print(json.dumps([pyshacl.validate(sys.argv[1], shacl_graph=sys.argv[2])[0]]))
"""


def run(python: str, program: str, *paths: Path) -> list[float]:
    done = subprocess.run([python, "-c", program, *paths], capture_output=True, text=True)
    if done.returncode:
        print("  failed:", done.stderr.strip().splitlines()[-1][:200])
    return [] if done.returncode else list(json.loads(done.stdout.splitlines()[-1]))


def compare(name: str, data: Path, peer: str, *, validate: bool) -> None:
    ours, theirs = data.with_name("ours.ttl"), data.with_name("theirs.ttl")
    whole, mining = run(sys.executable, _OURS, data, ours)
    print(f"{name}: {whole:.2f} s from the file, of which mining {mining:.2f} s", flush=True)
    ways = {"its reader of N-Triples": whole, "rdflib": whole, "a loaded graph": mining}
    for (way, own), seconds in zip(ways.items(), run(peer, _SHEXER, data, theirs), strict=False):
        print(f"  sheXer on {way}: {seconds:.2f} s, ratio {seconds / own:.1f}")
    if validate:
        print("  conforms in pySHACL:", *run(sys.executable, _PYSHACL, data, ours), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peer", default=sys.executable, metavar="PYTHON")
    parser.add_argument("--triples", type=int, default=500_000, help="of a generated graph")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "graph.nt")
        for name, files in REPORTED.items():
            written(facts_of([options.data / file for file in files]), path)
            compare(name, path, options.peer, validate=True)
        write_skewed(path, options.triples)
        path.write_text(path.read_text().replace("<urn:x:", "<http://example.org/"))  # For sheXer.
        compare(f"{options.triples:,} generated triples", path, options.peer, validate=False)


if __name__ == "__main__":
    main()
