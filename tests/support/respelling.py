"""Oxigraph respells literals. Where it is the reference, the data must be spelt its way."""

from functools import cache
from pathlib import Path

import pyoxigraph

from acn.rdf.reading import Reader

_ANY = pyoxigraph.NamedNode("urn:x:any")


@cache
def _held(literal):
    store = pyoxigraph.Store()
    store.add(pyoxigraph.Quad(_ANY, _ANY, literal))
    return next(iter(store)).object


def respelt(path: Path, folder: Path) -> Path:
    """A copy of a file with its prefixes, in which each literal is as Oxigraph would hold it."""
    quads, reader = [], Reader([path])
    for subject, property, value, graph in reader.quads():
        is_typed = isinstance(value, pyoxigraph.Literal) and str(value).endswith(">")
        quads.append(pyoxigraph.Quad(subject, property, _held(value) if is_typed else value, graph))
    header = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in reader.prefixes.items())
    lines = (
        f"{quad.triple} ."
        if quad.graph_name == pyoxigraph.DefaultGraph()
        else f"{quad.graph_name} {{ {quad.triple} }}"
        for quad in quads
    )
    copy = folder / f"{path.name.partition('.')[0]}.trig"
    copy.write_text(header + "\n".join(lines), "utf-8")
    return copy
