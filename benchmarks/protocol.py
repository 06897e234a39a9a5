"""Our SPARQL endpoint beside Oxigraph's own server, on the same file and over HTTP."""

import argparse
import statistics
import time
from pathlib import Path

import requests

from benchmarks.served import served
from tools.engines import running

_NAME = "<http://www.semwebtech.org/mondial/10/meta#name>"
_JSON, _TRIPLES = "application/sparql-results+json", "application/n-triples"
_CASES = {
    "one lookup": (f'SELECT ?s {{ ?s {_NAME} "France" }}', _JSON),
    "a count by class": ("SELECT ?c (COUNT(*) AS ?n) { ?s a ?c } GROUP BY ?c", _JSON),
    "a join": (f"SELECT * {{ ?s a ?c ; {_NAME} ?name }}", _JSON),
    "every triple, as JSON": ("SELECT * { ?s ?p ?o }", _JSON),
    "every triple, as N-Triples": ("CONSTRUCT WHERE { ?s ?p ?o }", _TRIPLES),
}


def _timed(session: requests.Session, url: str, query: str, accept: str) -> tuple[float, int]:
    """The milliseconds until the last byte, and the number of rows or triples."""
    started = time.perf_counter()
    reply = session.post(url, {"query": query}, headers={"Accept": accept}, timeout=60)
    milliseconds = 1_000 * (time.perf_counter() - started)
    reply.raise_for_status()
    size = (
        len(reply.json()["results"]["bindings"]) if accept == _JSON else reply.content.count(b"\n")
    )
    return milliseconds, size


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.protocol", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--repeats", type=int, default=9)
    options = parser.parse_args()
    path = options.data / "mondial" / "europe.ttl.gz"
    with served(path) as ours, running("oxigraph", [path]) as peer, requests.Session() as session:
        urls = f"{ours.url}/endpoint/europe", peer.url
        ours.settle()
        first, _ = _timed(session, urls[0], *_CASES["one lookup"])
        print(f"The first query, which makes Oxigraph's copy: {first:,.0f} ms\n")
        print("| query | rows | Navigator | Oxigraph | ratio |\n|---|---|---|---|---|")
        for name, case in _CASES.items():
            runs = [[_timed(session, url, *case) for url in urls] for _ in range(options.repeats)]
            [size] = {size for run in runs for _, size in run}
            mine, theirs = (statistics.median(run[at][0] for run in runs) for at in (0, 1))
            print(f"| {name} | {size:,} | {mine:.1f} ms | {theirs:.1f} ms | {mine / theirs:.1f} |")


if __name__ == "__main__":
    main()
