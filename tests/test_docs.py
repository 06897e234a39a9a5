"""The examples and links of the README and the docs."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import acn
from acn.demo.graph import demo_file
from acn.jobs.disk_cache import cache_folder
from navigator.cli import main
from navigator.config import read_config
from tests.support.completion import WITHOUT_KATE
from tests.support.linking import ntriples, people
from tests.support.sentences import DEMO, needs_models
from tests.web.reading import LANDS

ROOT = Path(__file__).parent.parent
PAGES = {
    p.relative_to(ROOT).as_posix(): p.read_text("utf-8")
    for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
BLOCKS = {
    name: re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S) for name, text in PAGES.items()
}
COMMAND = re.compile(r"^(\$ )?(?:\.venv/bin/)?navigator ([^\[\n]*)$", re.M)
SMALL = (
    "PREFIX : <urn:x:>\n:Peru a :Country; :near :Chile. :Chile a :Country; :near :Peru, :Bolivia."
)
LAB, CITY = map(ntriples, people())
# What the examples leave to the reader's imagination.
FILES = {
    **dict.fromkeys(["data.ttl", "graph.ttl", "more.ttl", "dump.nt.gz", "v30.0.ttl.gz"], SMALL),
    **dict.fromkeys(["other.ttl", "next.ttl", "v1.ttl", "v2.ttl"], LANDS.read_text("utf-8")),
    "lab.ttl": LAB,
    "lab-2027.ttl": LAB,
    "city.ttl": CITY,
    "family.ttl": WITHOUT_KATE,
    "query.rq": "SELECT ?x { ?x :near :Bolivia }",
    "animals.csv": ",flies,swims\nowl,x,\nduck,x,x\n",
    "mushroom.cxt.gz": "B\n\n1\n2\n\na\np\nq\nX.\n",
    "courses.csv": ",hard\nlogic,x\nart,\n",
    "students.csv": ",new\ns1,x\ns2,\n",
    "has.csv": ",s1,s2\nlogic,x,\nart,x,x\n",
    "train.txt": "a\tlikes\tb\nc\tlikes\tb\nc\tknows\ta\n",
    "questions.tsv": "a\tknows\t?\n",
    "labelled.csv": DEMO.read_text(),
    "news.txt": "Lima is the capital of Peru.",
}


def steady(text):
    return " ".join(re.sub(r"in [\d.e-]+ s\b", "", text).split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [name for name in PAGES if any(COMMAND.search(b) for _, b in BLOCKS[name])]
)
def test_commands_run_and_print_what_the_page_shows(page, data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")
    for name in ("world.ttl.gz", "europe.ttl.gz", "europe.ttl"):
        shutil.copy(data / "mondial" / f"{name.removesuffix('.gz')}.gz", name)
    for _, block in BLOCKS[page]:
        for name, text in re.findall(r"^\$ cat (\S+)\n(.*?)(?=^\$)", block, re.M | re.S):
            Path(name).write_text(text)
        for match in COMMAND.finditer(block):
            words = shlex.split(match[2].partition(" > ")[0], comments=True)
            words = [own for w in words for own in (map(str, Path().glob(w)) if "*" in w else [w])]
            if words[0] in ("serve", "mcp"):  # It would not end, and may name another's endpoint.
                main.commands[words[0]].make_context(words[0], words[1:], click.Context(main))
                continue
            if words[0] == "extract":
                needs_models()
            done = CliRunner().invoke(main, words)
            assert done.exit_code == 0, (words, done.output)
            assert not match[1] or steady(done.stdout) == steady(block[match.end() :])


def test_the_tutorial_s_typed_question_and_clicks_make_its_sentences():
    text = PAGES["docs/tutorial.md"]
    [typed] = re.findall(r"^Type `(.+?)`", text, re.M)
    clicks = re.findall(r"\*\*(.+?)\*\*", "".join(re.findall(r"^\d\. .*", text, re.M)))
    with acn.KnowledgeGraph(demo_file(cache_folder())) as graph:
        reading = graph.ask(typed).readings[0]
        asked = graph.place(reading)
        clicked = asked.choose(*clicks)
    assert not reading.unused
    assert re.findall(r"^> (.*)", text, re.M) == [asked.sentence, clicked.sentence]
    assert (asked.total, clicked.total) == (9, 6)
    assert f"*{typed}*" in PAGES["README.md"] and f'"{asked.sentence}"' in PAGES["README.md"]


def test_the_example_of_a_configuration_is_valid(tmp_path, monkeypatch):
    monkeypatch.setenv("ARCHIVE_TOKEN", "any")
    for name in ("towns.ttl.gz", "schema.ttl", "questions.json"):
        (tmp_path / name).touch()
    (tmp_path / "a.toml").write_text(dict(BLOCKS["docs/serving.md"])["toml"])
    assert [own.name for own in read_config(tmp_path / "a.toml").sources] == ["towns", "archive"]


def test_every_link_leads_to_a_heading_and_the_readme_lists_every_page():
    for page, text in PAGES.items():
        assert len(re.findall("^```", text, re.M)) == 2 * len(BLOCKS[page]), page
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            path = (ROOT / page).parent / target if target else ROOT / page
            assert path.is_file(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", own).lower().replace(" ", "-") for own in headings]
                assert anchor in slugs, (page, target, anchor)
    assert [page for page in PAGES if f"({page})" not in PAGES["README.md"]] == ["README.md"]


def test_every_page_that_the_code_names_exists():
    for folder in ("acn", "navigator", "benchmarks", "tools"):
        for path in (ROOT / folder).rglob("*.py"):
            named = set(re.findall(r"\bdocs/\w+\.md", path.read_text("utf-8")))
            assert named <= PAGES.keys(), path


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`([\w/]+/\w+\.(?:py|html))`", PAGES["docs/architecture.md"])
    assert named and not [name for name in named if not (ROOT / name).is_file()]
