"""The `navigator` command as a whole."""

from importlib.metadata import version

import pytest

from navigator.cli import main

COMMANDS = list(main.commands)
HEAVY = {"babel", "flask", "numba", "numpy", "pyoxigraph", "rdflib", "requests", "rich", "waitress"}


@pytest.mark.slow
@pytest.mark.parametrize("arguments", [["--help"], *([name, "-h"] for name in COMMANDS)])
def test_help_imports_nothing_heavy(run, monkeypatch, arguments):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    done = run(*arguments)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert any(name in done.stdout for name in COMMANDS)
    assert "click" in imported
    assert not imported & HEAVY


def test_the_version_is_the_package_s(run):
    assert run("--version").stdout.split()[-1] == version("navigator")


@pytest.mark.parametrize(
    "arguments",
    ["wander", "serve --colour", "serve --port 70000", "serve --timeout 0", "serve --timeout nan"],
)
def test_wrong_usage_exits_with_2(run, arguments):
    done = run(*arguments.split(), "absent.ttl")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--help" in done.stderr
