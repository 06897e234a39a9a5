"""Every version comes back as the same graph, from the archive and from the tagged graph."""

import gzip
import re
from collections import Counter, defaultdict

import pyoxigraph as ox
import pytest
import rdflib

from acn.archive.building import Intake
from acn.archive.exporting import Export
from acn.archive.files import add_version, create_archive, read_archive
from acn.errors import InputError
from acn.rdf.reading import graph_name
from tests.support import versions
from tests.support.versions import EX, archive_of, canonical, career, random_history, version_of


def through_tags(archive, folder, name="tagged.nq"):
    Export.of_tagged(archive).write(folder / name)
    create_archive(folder / "again.nav", [folder / name])
    return read_archive(folder / "again.nav")


@pytest.mark.parametrize("seed", range(40))
def test_a_random_history_comes_back_from_both_forms(seed, tmp_path):
    history = random_history(seed, graphs=[False, True, "blank"][seed % 3])
    paths, names, path = versions.write(tmp_path, history), list(history), tmp_path / "a.nav"
    first = 1 + seed % len(names)
    create_archive(path, paths[:first], names[:first])
    for name, file in zip(names[first:], paths[first:], strict=True):
        add_version(path, file, name)
    archive = read_archive(path)
    for own in (archive, through_tags(archive, tmp_path)):
        assert own.names == names
        for name, quads in history.items():
            assert canonical(version_of(own, name)) == canonical(quads)
    # Adding one by one stores no more than making it at once.
    assert archive.groups == archive_of(history).groups


def test_the_papers_30_triples_are_13_distinct_and_6_tagged():
    archive = archive_of(career())
    assert (sum(map(len, career().values())), len(archive.rows)) == (30, 13)
    about = [s[1:3] for s in Export.of_tagged(archive).statements if s[0] == f"<{EX}CR7>"]
    assert len(about) == 6
    assert (f"<{EX}born?v=02-20>", f"<{EX}Madeira>") in about
    assert (f"<{EX}occupation?v=02-20;08,20;13>", '"Football_Player#Entrepreneur#Model"') in about


def test_the_authors_tagged_graph_holds_the_papers_versions(data, tmp_path):
    archive = create_archive(tmp_path / "a.nav", [data / "versions/cr7/tagged.ttl"])
    assert {name: set(version_of(archive, name)) for name in archive.names} == {
        name: set(quads) for name, quads in career().items()
    }


def test_names_can_list_versions_that_the_papers_tags_only_span(tmp_path):
    (tmp_path / "t.ttl").write_text(f"{versions.PREFIX}ex:a <{EX}p?v=b-a#a> <{EX}x#part#ex:y#z> .")
    archive = create_archive(tmp_path / "a.nav", [tmp_path / "t.ttl"], ["b", "c", "a"])
    values = [{q.object.value for q in version_of(archive, name)} for name in archive.names]
    assert values == [{EX + "x#part"}, {EX + "x#part"}, {EX + "x#part", EX + "y#z"}]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (f'<{EX}a> <{EX}p?v=02;08> "one" .', "2 tags for 1 values"),
        (f'<{EX}a> <{EX}p?v=20-02> "one" .', "runs backwards"),
        (f'<{EX}a> <{EX}p?v=99> "one" .', "“99” is no version"),
        (f'<{EX}a> <{EX}p> "one" .', r"has no \?v= tag"),
        (f'<{EX}a> <{EX}p?v=02;08> "<no iri>#b" .', "not valid RDF"),
        (f'<{EX}a> <{EX}p?v=02;08> "a@b@c#b" .', "no packed value"),
        ("<urn:navigator:versions> <urn:navigator:format> 2 .", "needs a newer Navigator"),
        ("<urn:version:x> <urn:navigator:position> 9 .", "positions"),
        (f"<{EX}a> <{EX}p?v=02> .", "line 12"),
    ],
)
def test_a_faulty_tagged_graph_is_refused_with_the_cause(statement, cause, tmp_path):
    path = tmp_path / "t.ttl"
    path.write_bytes(b"".join(Export.of_tagged(archive_of(career())).lines()) + statement.encode())
    with pytest.raises(InputError, match=cause):
        create_archive(tmp_path / "a.nav", [path])
    assert list(tmp_path.iterdir()) == [path]


def test_a_predicate_with_a_query_does_not_make_a_graph_tagged(tmp_path):
    (tmp_path / "v.nt").write_text(line := f'<{EX}a> <{EX}p?v=1> "x" .\n')
    archive = create_archive(tmp_path / "a.nav", [tmp_path / "v.nt"])
    assert b"".join(Export.of_version(archive, "v").lines()).decode() == line


def test_another_parser_reads_the_tagged_graph():
    tagged = Export.of_tagged(archive_of(random_history(1)))
    graph = rdflib.Graph().parse(data=b"".join(tagged.lines()), format="turtle")
    assert len(graph) == len(tagged.statements) > 10


@pytest.mark.parametrize("name", ["o.nt", "o.ttl", "o.trig.gz", "o.rdf", "o.jsonld.xz", "o.nq.bz2"])
def test_literals_keep_their_spelling_in_each_format(name, tmp_path):
    (tmp_path / "v.ttl").write_text(
        f'{versions.PREFIX}ex:a ex:p 01, 1, 1.50, 1e0, "colour"@en-GB, "a\\r\\nb", [ex:p ex:b] .'
    )
    archive = through_tags(create_archive(tmp_path / "a.nav", [tmp_path / "v.ttl"]), tmp_path)
    Export.of_version(archive, "v").write(tmp_path / name)
    again = create_archive(tmp_path / "b.nav", [tmp_path / name])
    text = b"".join(Export.of_version(again, "o").lines()).decode()
    assert re.findall(r'"(.*)"(@\S+)?', text) == [
        *((value, "") for value in ("01", "1", "1.50", "1e0", r"a\r\nb")),
        ("colour", "@en-GB"),
    ]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("ex:g { ex:a ex:p 1 }", "o.ttl", "would lose the named graphs"),
        ('ex:a ex:p "\\u0001" .', "o.rdf", "cannot hold these statements"),
        ("ex:a <http://example.org/1> 1 .", "o.rdf", "cannot hold these statements"),
    ],
)
def test_a_format_that_would_lose_something_is_refused(text, name, cause, tmp_path):
    archive = archive_of({"v": versions.turtle(versions.PREFIX + text)})
    with pytest.raises(InputError, match=cause):
        Export.of_version(archive, "v").write(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_releases_of_schema_org_come_back_from_under_200_000_bytes(data, tmp_path):
    files = sorted((data / "versions/schemaorg").glob("*.gz"))
    create_archive(tmp_path / "a.nav", files, sort=True)
    archive = read_archive(tmp_path / "a.nav")
    assert (tmp_path / "a.nav").stat().st_size < 200_000
    assert dict(through_tags(archive, tmp_path).dated()) == dict(archive.dated())
    for file in files:
        with gzip.open(file) as text:
            given = set(ox.parse(text, ox.RdfFormat.TURTLE))
        assert set(version_of(archive, graph_name(file))) == given


def fingerprint(quads):
    """With each blank node as a hash of all within six steps. Canonical labels take minutes."""
    triples, colours = {(str(s), str(p), str(o)) for s, p, o, _ in quads}, {}
    blank = [triple for triple in triples if triple[0][0] == "_" or triple[2][0] == "_"]

    def seen(term):
        return colours.get(term, 0) if term[0] == "_" else term

    for _ in range(6):
        sums = defaultdict(int)
        for s, p, o in blank:
            sums[s] += hash((p, seen(o), "out"))
            sums[o] += hash((p, seen(s), "in"))
        colours = sums
    return Counter((seen(s), p, seen(o)) for s, p, o in triples)


@pytest.mark.slow
def test_the_releases_of_brick_come_back_from_both_forms(data, tmp_path):
    files = sorted((data / "versions/brick").glob("*.gz"))
    create_archive(tmp_path / "a.nav", files, None, Intake(base=EX))
    archive = read_archive(tmp_path / "a.nav")
    again = through_tags(archive, tmp_path)
    assert again.groups == archive.groups
    for file in files:
        with gzip.open(file) as text:
            given = fingerprint(ox.parse(text, ox.RdfFormat.TURTLE, base_iri=EX))
        for own in (archive, again):
            assert fingerprint(version_of(own, graph_name(file))) == given


def test_a_line_of_an_earlier_version_is_only_text_inside_a_long_literal(tmp_path):
    lines = "<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> <urn:c> .\n"
    texts = {"1.nt": lines, "2.ttl": f'<urn:a> <urn:q> """ .\n{lines}""" .\n', "3.nt": lines}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    archive = create_archive(tmp_path / "a.nav", [tmp_path / name for name in texts])
    for name, text in texts.items():
        assert set(versions.version_of(archive, name[0])) == set(versions.turtle(text))
