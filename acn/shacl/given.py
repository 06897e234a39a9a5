"""Shapes as a program has them: in files, as Turtle, or in an rdflib graph."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from acn.errors import InputError
from acn.shacl import reading
from acn.shacl.shapes import ShapesGraph

if TYPE_CHECKING:
    import rdflib

GivenShapes: TypeAlias = (
    "str | os.PathLike[str] | Sequence[str | Path] | rdflib.Graph | ShapesGraph"
)


def read_shapes(shapes: GivenShapes, *, core_only: bool = False) -> ShapesGraph:
    """Shapes to check several graphs with. A text of more than one line is Turtle, not a path."""
    if isinstance(shapes, ShapesGraph):
        return shapes
    if serialize := getattr(shapes, "serialize", None):
        shapes = serialize(format="nquads" if getattr(shapes, "context_aware", False) else "nt")
        return _from_text(str(shapes), "shapes.nq", core_only)
    if isinstance(shapes, str) and "\n" in shapes:
        return _from_text(shapes, "shapes.ttl", core_only)
    files = shapes if isinstance(shapes, list | tuple) else [shapes]
    paths = [Path(file) for file in files if isinstance(file, str | os.PathLike)]
    if not paths or len(paths) < len(files):
        raise InputError(f"{shapes!r:.80} is no shapes. Give files, Turtle or an rdflib graph.")
    return reading.read_shapes(paths, core_only=core_only)


def _from_text(text: str, name: str, core_only: bool) -> ShapesGraph:
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, name)).write_text(text, "utf-8", "replace")
        try:
            return reading.read_shapes([path], core_only=core_only)
        except InputError as error:
            raise InputError(str(error).replace(str(path), "The text of the shapes")) from None
