"""Compare the SHACL engines on PyPI: are they right on SHACL Core, how fast, and in what memory?

    pip install pyshacl pyrudof pyshifty shacl-rust pyshacl-turbo
    python -m benchmarks.validators DATA [--suite FOLDER] [--only ENGINE...]

FOLDER is `data-shapes-test-suite/tests/core` of the repository w3c/data-shapes. Each engine runs in
a process of its own, from N-Triples text to a report. `navigator` is `acn.shacl` around its engine.
"""

import argparse
import importlib
import importlib.util
import logging
import multiprocessing
import os
import re
import signal
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

import pyoxigraph as ox

from acn.rdf.reading import Reader
from acn.rdf.vocabulary import RDF
from benchmarks.validator_cases import CASES, PREFIXES

GRAPHS = ("mondial/europe.ttl.gz", "graphs/nomisma-mints.trig.gz", "graphs/museum.n3.gz")
MOST_SECONDS = 60
_SH = "http://www.w3.org/ns/shacl#"
_FIELDS = ("focusNode", "resultPath", "value", "sourceConstraintComponent", "resultSeverity")
Results = Counter[tuple[str, ...]]


def _like_pyshacl(module: Any, data: str, shapes: str) -> str:
    import rdflib

    rdflib.NORMALIZE_LITERALS = False  # Its best setting: otherwise 01 and 1 are one term.
    graphs = [rdflib.Graph().parse(data=text, format="nt") for text in (data, shapes)]
    return str(module.validate(graphs[0], shacl_graph=graphs[1])[1].serialize(format="nt"))


def _rudof(module: Any, data: str, shapes: str) -> str:
    rudof = module.Rudof(module.RudofConfig())
    rudof.read_data(data, module.RDFFormat.NTriples)
    rudof.read_shacl(shapes, module.ShaclFormat.NTriples)
    rudof.validate_shacl()
    form = module.ResultShaclValidationFormat.NTriples
    return str(rudof.serialize_shacl_validation_results(form))


def _shifty(module: Any, data: str, shapes: str) -> str:
    report = module.validate(data.encode(), shapes.encode(), graph_mode="data", infer=False)[1]
    return str(report.serialize(format="nt"))


def _shacl_rust(module: Any, data: str, shapes: str) -> str:
    results = module.validate(data, shapes, data_format="nt", shapes_format="nt")["results"]
    return "".join(
        f"_:report <{_SH}result> _:result{at} . _:result{at} <{_SH}{name}> {term} .\n"
        for at, result in enumerate(results)
        for name in _FIELDS
        if (text := result.get(name.replace("resultSeverity", "severity")))
        for term in [text if re.fullmatch(r'<[^<]*>|_:\w+|".*', text, re.S) else "[]"]
    )


def _shacl(module: Any, data: str, shapes: str) -> str:
    return str(module.Shapes.from_text(shapes, "nt").validate_text(data, "nt").serialize("nt"))


def _navigator(module: Any, data: str, shapes: str) -> str:
    from acn.navigation.explorer import Explorer
    from acn.opening import open_sources

    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        (source := Path(folder, "data.nt")).write_text(data)
        (file := Path(folder, "shapes.nt")).write_text(shapes)
        with closing(Explorer(open_sources([source])[0], timeout=MOST_SECONDS)) as explorer:
            return str(module.validate(explorer, file, report=True).report)


ENGINES: dict[str, tuple[str, Callable[[Any, str, str], str]]] = {
    "pyshacl": ("pyshacl", _like_pyshacl),
    "pyshacl-turbo": ("pyshacl_turbo", _like_pyshacl),
    "pyrudof": ("pyrudof", _rudof),
    "pyshifty": ("shifty", _shifty),
    "shacl-rust": ("shacl_rust", _shacl_rust),
    "shacl": ("shacl", _shacl),
    "navigator": ("acn.shacl", _navigator),
}


def as_lines(text: str, base: str | None = None) -> str:
    return "".join(f"{q.triple} .\n" for q in ox.parse(text, ox.RdfFormat.TURTLE, base_iri=base))


def _facts(turtle: str) -> dict[str, dict[str, list[str]]]:
    """The values of each subject, by the local name of the property."""
    facts = defaultdict[str, dict[str, list[str]]](lambda: defaultdict(list))
    for subject, property, value, _ in ox.parse(turtle, ox.RdfFormat.TURTLE, lenient=True):
        facts[str(subject)][str(property)[:-1].rpartition("#")[2]].append(str(value))
    return facts


def results_in(report: str) -> Results:
    """The results of a report, with all blank nodes taken for one."""
    facts = _facts(report)
    return Counter(
        tuple(re.sub(r"^_:.*", "_:", "".join(facts[result][name])) for name in _FIELDS)
        for result in [r for about in facts.values() for r in about.get("result", ())]
        if facts[result]["focusNode"]
    )


def suite_cases(folder: Path) -> Iterator[tuple[str, str, str, Results]]:
    """The name, data, shapes and expected results of each test of the W3C's suite."""

    def read(iri: str) -> str:
        return as_lines(Path(urlparse(iri.strip("<>")).path).read_text(), iri.strip("<>"))

    for path in sorted(folder.resolve().rglob("*.ttl")):
        for about in _facts(text := read(path.as_uri())).values():
            if "dataGraph" in about:
                data, shapes = (read(about[name][0]) for name in ("dataGraph", "shapesGraph"))
                yield f"{path.parent.name}/{path.stem}", data, shapes, results_in(text)


def strict_shapes(quads: list[ox.Quad]) -> str:
    """Shapes that ask of each class what most of its instances do, so that some fail."""
    type, classes = ox.NamedNode(RDF + "type"), defaultdict[object, list[object]](list)
    for quad in (quad for quad in quads if quad.predicate == type):
        classes[quad.subject].append(quad.object)
    sizes = Counter(kind for kinds in classes.values() for kind in kinds)
    tests = defaultdict[tuple[object, object], Counter[str]](Counter)
    for subject, property, value, _ in (quad for quad in quads if quad.predicate != type):
        test = f"sh:class {classes[value][0]}" if classes.get(value) else "sh:nodeKind sh:IRI"
        test = f"sh:datatype {value.datatype}" if isinstance(value, ox.Literal) else test
        for kind in classes.get(subject, ()):
            tests[kind, property][test] += 1
    return PREFIXES + "".join(
        f"[] sh:targetClass {kind} ; sh:property [ sh:path {property} ; {uses.most_common()[0][0]}"
        + "; sh:minCount 1" * (uses.total() > 0.9 * sizes[kind])
        + "; sh:maxCount 1" * (uses.total() < 1.1 * sizes[kind])
        + "] .\n"
        for (kind, property), uses in tests.items()
    )


def _megabytes() -> float:
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak[1]) / 1e3 if peak else 0


def _run(engine: str, data: str, shapes: str) -> tuple[Results | None, float, float]:
    logging.disable()
    module, _ = importlib.import_module(ENGINES[engine][0]), signal.alarm(MOST_SECONDS)
    try:
        start = time.perf_counter()
        report = ENGINES[engine][1](module, data, shapes)
        seconds, peak = time.perf_counter() - start, _megabytes()
        return results_in(report), seconds, peak
    except BaseException:  # A panic in Rust is no `Exception`.
        return None, 0, 0


def run(engine: str, inputs: list[tuple[str, str]]) -> list[tuple[Results | None, float, float]]:
    """For each pair of data and shapes, the results or `None`, the seconds and the peak memory."""
    outcomes: list[tuple[Results | None, float, float]] = []
    while len(outcomes) < len(inputs):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            try:
                for data, shapes in inputs[len(outcomes) :]:
                    outcomes.append(pool.submit(_run, engine, data, shapes).result())
            except BrokenProcessPool:  # It crashed, or ran out of time.
                outcomes.append((None, 0, 0))
    return outcomes


def _score(title: str, verdicts: dict[str, bool]) -> None:
    wrong = [name for name, is_right in verdicts.items() if not is_right]
    print(f"  {title}: {len(verdicts) - len(wrong)} of {len(verdicts)}", *wrong, sep="; ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--suite", type=Path)
    parser.add_argument("--only", nargs="+", choices=ENGINES, default=list(ENGINES))
    parser.add_argument("--graphs", nargs="*", default=GRAPHS)
    options = parser.parse_args()
    engines = [name for name in options.only if importlib.util.find_spec(ENGINES[name][0])]
    suite = list(suite_cases(options.suite)) if options.suite else []
    own = [(as_lines(case.data), as_lines(case.shapes)) for case in CASES.values()]
    for engine in engines:
        print(engine)
        outcomes = [results for results, _, _ in run(engine, own + [t[1:3] for t in suite])]
        verdicts = {
            name: results is not None and {result[0] for result in results} == case.at_fault
            for (name, case), results in zip(CASES.items(), outcomes, strict=False)
        }
        _score("our cases", verdicts)
        # As sets, since one engine repeats its results.
        pairs = zip(suite, outcomes[len(own) :], strict=True)
        _score("W3C", {test[0]: r is not None and set(r) == set(test[3]) for test, r in pairs})
    for name in options.graphs:
        quads = list(Reader([options.data / name], lenient=True).quads())
        data = "".join({f"{quad.triple} .\n": None for quad in quads})
        shapes = as_lines(strict_shapes(quads))
        print(f"{name}, {shapes.count('shacl#path')} property shapes")
        for engine in engines:
            [(results, seconds, peak)] = run(engine, [(data, shapes)])
            figures = (
                f"{results.total():,} results, {seconds:.2f} s, {peak:.0f} MB" if results else ""
            )
            print(f"  {engine}: {figures or f'failed, or took over {MOST_SECONDS} s'}", flush=True)


if __name__ == "__main__":
    main()
