"""interface.txt freezes the Python names, flags and routes that the user docs show, and no more.

Lines are added to it, and never changed.
"""

import dataclasses
import inspect
import re
from pathlib import Path

import click
import pytest

import acn
from navigator import wsgi
from navigator.cli import main
from navigator.web import create_app

FROZEN = Path(__file__).with_name("interface.txt")
CONSTRUCTED = {"KnowledgeGraph", "Method", "Iri", "Blank", "Literal"}
CONSTRUCTED |= {"GraphArchive", "LanguageModel", "LinkingMethod"}
DOCS = {
    path.stem: path.read_text("utf-8")
    for path in Path(__file__).parents[2].glob("docs/*.md")
    if path.stem not in ("architecture", "benchmarks", "contributing")
}


def is_shown(name, member):
    """Whether python.md has a member in its class's row, or else in the section on its class."""
    page = DOCS["python"]
    rows = re.findall(rf"^\|[^|]*`{name}`.*", page, re.MULTILINE)
    sections = [text for text in page.split("\n## ") if f"`{name}" in text.split("\n\n")[1]]
    return f"{name}.{member}" in page or re.search(rf"`{member}[`(]", "".join(rows or sections))


def parameters(name, function):
    yield f"python {name}"
    for at, own in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if own.kind is own.KEYWORD_ONLY else f"{own.kind.description} {at}"
        default = "" if own.default is own.empty else f"={own.default!r}"
        if own.name != "self":
            yield f"python {name}({own.name}{default}): {place}"


def python():
    yield from parameters("navigator.wsgi.create_app", wsgi.create_app)
    for name in acn.__all__:
        own = getattr(acn, name)
        is_called = name in CONSTRUCTED or name.islower()
        yield from parameters(name, own) if is_called else [f"python {name}"]
        if not inspect.isclass(own) or name == "Query":
            continue
        yield from (
            f"python {name} is a {base.__name__}"
            for base in own.__bases__
            if issubclass(own, Exception)
        )
        fields = [f.name for f in dataclasses.fields(own)] if dataclasses.is_dataclass(own) else []
        inherited = (m for base in own.__mro__ if base.__module__[:4] == "acn." for m in vars(base))
        for member in (m for m in {*fields, *inherited} if is_shown(name, m)):
            found = getattr(own, member, None)
            is_method = inspect.isroutine(found)
            yield from (
                parameters(f"{name}.{member}", found) if is_method else [f"python {name}.{member}"]
            )


def flags(name="navigator", command=main):
    yield f"command {name}"
    for at, own in enumerate(p for p in command.params if isinstance(p, click.Argument)):
        yield f"command {name}: argument {at} takes {own.nargs}{', optional' * (not own.required)}"
    for own in (p for p in command.params if isinstance(p, click.Option)):
        for flag in (*own.opts, *own.secondary_opts):
            takes = "" if own.is_flag else f" takes {own.nargs}{', repeated' * own.multiple}"
            yield f"command {name} {flag}{takes}{', required' * own.required}"
            yield from (
                f"command {name} {flag} {value}" for value in getattr(own.type, "choices", ())
            )
    for word, below in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", below)


def routes():
    for rule in create_app().url_map.iter_rules():
        if rule.endpoint != "static":
            path = re.sub(r"<\w+:(\w+)>", lambda variable: variable[1].upper(), rule.rule)
            yield from (f"route {method} {path}" for method in rule.methods & {"GET", "POST"})


@pytest.fixture(scope="module")
def offered():
    return {*python(), *flags(), *routes()}


def test_all_that_is_frozen_is_still_offered_and_shown(offered):
    assert sorted(set(FROZEN.read_text().splitlines()) - offered) == []


def test_all_that_the_docs_show_is_frozen(offered):
    assert sorted(offered - set(FROZEN.read_text().splitlines())) == []


def test_every_flag_route_and_public_name_is_in_the_user_docs(offered):
    docs = "".join(DOCS.values())
    named = r"^command .*? (--[\w-]+)|^route \w+ (\S+)|^python (\w+)$"
    names = {"".join(match.groups("")) for line in offered if (match := re.match(named, line))}
    assert sorted(name for name in names if not re.search(rf"{name}(?![\w-])", docs)) == []
