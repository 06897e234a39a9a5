"""Every error that a page can show has a translation, and stays English for programs."""

import ast
import pickle
import re

import pytest

from acn.errors import InputError, Message, NavigatorError
from acn.language.messages import Messages
from acn.language.notices import in_words, lazy_gettext
from tools.catalogs import ROOT, TRANSLATED, is_translated, key_of, marked, stored

NOT_ON_PAGES = re.compile(
    r"""navigator/(cli/|mcp/|config_file|wsgi)
    | acn/(api|opening|places|fca/|jobs/(batches|cluster)|neighbors/tables|sources/store\.py)
    | acn/archive/(?!archive\.py|exploring|source|timeline|changes)
    | acn/(arguments|listed|operations/|asking/model\.py|jobs/stages|linkkeys/method|shacl/given)
    | acn/(notebook|results/) | navigator/notebook
    | acn/completion/(batch|splits) | acn/linkkeys/(cascade|reading|saving)""",
    re.VERBOSE,
)
"""Their errors come from commands, Python or the tools for agents, or while a server starts."""
INTRODUCED = re.compile(r"acn/(rdf/reading/|extraction/reading/)")
"""A page shows their errors in English, after a translated sentence."""
HELPERS = {"abort", "damaged", "invalid", "not_an_endpoint", "refusal", "unreachable", "_needed"}


def sources():
    for package in ("acn", "navigator"):
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text())


def error_classes(trees):
    bases = {
        node.name: set(map(ast.unparse, node.bases))
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    }
    names = {NavigatorError.__name__}
    while more := {name for name in bases if bases[name] & names} - names:
        names |= more
    return names


def bare_words(node, assigned):
    """The texts with words that an expression puts together outside any `Message`."""
    match node:
        case ast.Constant(str(text)) if re.search(r"(?<![%\w])[a-z]{2}", text):
            yield text
        case ast.Name(name):
            for value in assigned.get(name, ()):
                yield from bare_words(value, {})
        case ast.JoinedStr() | ast.BinOp() | ast.BoolOp() | ast.IfExp() | ast.FormattedValue():
            for field, child in ast.iter_fields(node):
                for part in child if isinstance(child, list) else [child] * (field != "test"):
                    yield from bare_words(part, assigned)


def untranslatable(tree, errors):
    assigned, calls = {}, []
    for node in ast.walk(tree):
        match node:
            case ast.Assign([ast.Name(name)], value):
                assigned.setdefault(name, []).append(value)
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name)) if name in errors | HELPERS:
                calls.append(node)
            case ast.ClassDef(name) if name in errors:
                calls += [inner for inner in ast.walk(node) if _is_init(inner)]
    return [text for call in calls for given in call.args for text in bare_words(given, assigned)]


def _is_init(node):
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "super().__init__"


def test_an_error_that_a_page_can_show_is_a_message():
    trees = dict(sources())
    errors = error_classes(trees.values())
    on_pages = [p for p in trees if not (NOT_ON_PAGES.match(p) or INTRODUCED.match(p))]
    assert {p: bare for p in on_pages if (bare := untranslatable(trees[p], errors))} == {}


@pytest.mark.parametrize(
    "code",
    [
        'raise InputError("It is empty.")',
        'raise InputError(f"{name} is empty.")',
        'cause = "It is empty." if empty else Message("It is full.")\nraise InputError(cause)',
        'abort(400, "It is empty.")',
    ],
)
def test_a_bare_text_is_noticed(code):
    assert len(untranslatable(ast.parse(code), {"InputError"})) == 1


@pytest.mark.slow
def test_every_text_is_translated():
    keys = {key_of(message) for messages in marked().values() for message in messages}
    for language in TRANSLATED:
        entries = stored(language)
        assert {
            key for key in keys if key not in entries or not is_translated(entries[key])
        } == set()


def test_an_error_is_english_until_it_is_worded_and_survives_a_worker_process():
    cause = InputError(Message("{name} is larger than {most} bytes.", name="{a}", most=1500))
    error = InputError(
        Message("{name}, question {number}: {cause}", name="b", number=2, cause=cause)
    )
    error = pickle.loads(pickle.dumps(error))
    assert str(error) == "b, question 2: {a} is larger than 1,500 bytes."
    assert Messages("nl").worded(error) == "b, vraag 2: {a} is groter dan 1.500 bytes."
    notice = lazy_gettext("Labels are missing. {error}", error=str(cause))
    assert in_words([notice], "es") == ["Faltan etiquetas. {a} supera los 1.500 bytes."]
