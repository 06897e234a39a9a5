"""A command parses, calls the public API and prints."""

import ast
from pathlib import Path

import pytest

import acn
import navigator.cli

SERVERS = {"serve", "mcp", "loading", "spooling"}
COMMANDS = [p for p in Path(navigator.cli.__file__).parent.glob("*.py") if p.stem not in SERVERS]
# What only serves to read options and files, and to print.
PLUMBING = (
    "acn.errors.",
    "acn.rdf.printing.",
    "acn.rdf.reading.as_text",
    "acn.rdf.reading.read_sheet",
    "acn.jobs.drafts.write_whole",
    "acn.jobs.stages.PREPARING",
    "acn.asking.model.",
    "acn.completion.method.",
    "acn.completion.batch.BatchLine",
    "acn.completion.batch.read_batch",
    "acn.linkkeys.method.",
    "navigator.config.read_config",
    "navigator.review.",
)


def trespasses(code):
    used = []
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Import(names=names):
                used += [name.name for name in names]
            case ast.ImportFrom(module=module, names=names):
                used += [f"{module}.{name.name}" for name in names]
            case ast.Attribute(value=ast.Name(id="acn"), attr=name):
                used.append(f"acn.{name}")
            case ast.Attribute(value=ast.Name(id="self")):
                pass
            case ast.Attribute(attr=name) if name.startswith("_"):
                yield name
    for name in (name for name in used if name.startswith(("acn.", "navigator."))):
        is_public = name.removeprefix("acn.") in acn.__all__
        is_command = name.startswith("navigator.cli.") and ".loading" not in name
        if not (is_public or is_command or name.startswith(PLUMBING)):
            yield name


@pytest.mark.parametrize("path", sorted(COMMANDS), ids=lambda path: path.stem)
def test_a_command_uses_the_public_api_alone(path):
    assert list(trespasses(path.read_text("utf-8"))) == []


@pytest.mark.parametrize(
    "code",
    [
        "def f():\n from acn.navigation.explorer import Explorer",
        "import acn.opening",
        "acn.api.explorer_of(graph)",
        "graph._explorer",
        "from navigator.catalog import Catalog",
        "from navigator.cli.loading import load",
    ],
)
def test_a_way_round_it_is_seen(code):
    assert list(trespasses(code))
