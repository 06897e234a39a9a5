import gzip
import random
import zipfile
from contextlib import closing

import pytest

from acn.errors import InputError
from acn.opening import make_store, open_sources
from acn.rdf.reading import Reader, compression
from acn.rdf.reading.zips import expands_beyond
from acn.rdf.vocabulary import OWL, RDF
from tests.support.files import PREFIXES, canonical, error_of, meaning, read, zipped

ONE = PREFIXES + ":s :p :o ."
CLUTTER = {
    "README.md": f"# Data\n{ONE}",
    "LICENSE": "Free to use.",
    "notes.txt": "Write it so:\n<a:s> <a:p> <a:o> .",
    "index.html": "<!DOCTYPE html><p>Data",
    "catalog-v001.xml": '<?xml version="1.0"?><catalog/>',
    "package.json": '{"name": "data"}',
    "counts.tsv": "cities\t12\t3\n",
    "logo.png": b"\x89PNG\0\0",
}
HIDDEN = {"__MACOSX/._a.ttl": b"\0\5\x16\7", "data/.a.ttl": "old", "data/": "", ".git/a.nt": "!"}


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize("lenient", [False, True])
def test_the_rdf_members_are_read_and_the_others_are_named(save, method, lenient):
    members = {
        "./a.ttl": PREFIXES + "_:x :p 1 .",
        "data/deep/b.nt.gz": gzip.compress(b"_:x <http://example.org/p> '2' ."),
        "data\\c.xml": f'<RDF xmlns="{RDF}"><Bag xmlns:r="{RDF}" r:nodeID="x"/></RDF>',
        "d.json": '{"@id": "_:x", "http://example.org/p": 4}'.encode("utf-16"),
        "e.xml": f'<Ontology xmlns="{OWL}"><Import>a:b</Import></Ontology>',
        "dump": PREFIXES + ":g { _:x :p 5 }",
    }
    reader = Reader([save(zipped(CLUTTER | members | HIDDEN, method))], lenient=lenient)
    assert canonical(reader.quads()) == meaning(
        "[] :p 1 . [] :p '2' . [] a rdf:Bag . [] :p 4 . :g { [] :p 5 }"
        "[] a owl:Ontology ; owl:imports <a:b> ."
    )
    [note] = reader.notes
    assert note.endswith(f": passed over what is not RDF: {', '.join(sorted(CLUTTER))}.")


def test_tab_separated_triples_count_where_nothing_is_rdf(save):
    path = save(zipped({"train.txt": "a\tp\tb\n", "test.txt": "b\tp\tc\n", "README": "a\tb\tc"}))
    assert [quad.object.value for quad in read(path)] == ["urn:name:c", "urn:name:b"]


def test_a_member_without_statements_is_only_noted(save):
    members = {"a.ttl": "", "b.ttl": ONE, "context.jsonld": '{"@context": {}}'}
    reader = Reader([save(zipped(members))])
    assert len(list(reader.quads())) == 1
    assert [note.split(": ")[1] for note in reader.notes] == ["a.ttl", "context.jsonld"]


def test_relative_iris_resolve_as_in_a_folder_and_nothing_is_written(save, tmp_path):
    members = {"a/my x.ttl": "<#s> <a:p> <../y.ttl> .", "../../out.ttl": ONE, "/root.ttl": ONE}
    path = save(zipped(members), "all.zip")
    quad, start = read(path)[-1], path.resolve().as_uri()
    assert (quad.subject.value, quad.object.value) == (f"{start}/a/my%20x.ttl#s", f"{start}/y.ttl")
    assert read(path, base="http://e.org/")[-1].subject.value == "http://e.org/#s"
    assert list(tmp_path.iterdir()) == [path] and not (tmp_path / "../../out.ttl").exists()


def test_a_link_is_not_a_member(save):
    link = zipfile.ZipInfo("latest.ttl")
    link.external_attr = 0o120777 << 16
    assert len(read(save(zipped({"a.ttl": ONE, link: "a.ttl"})))) == 1


def test_an_error_names_archive_member_and_line(save):
    path = save(zipped({"a.ttl": ONE, "in/b.ttl": "<a:s> <a:p> 1 .\n<a:s> <a:p> ! ."}))
    assert error_of(path).startswith(f"{path}: in/b.ttl, line 2, column 13: ")
    reader = Reader([path], lenient=True)
    assert len(list(reader.quads())) == 2
    assert reader.notes[0].startswith(f"{path}: in/b.ttl, line 2")


def encrypted():
    data = bytearray(zipped({"data": ONE}))
    data[6] = data[data.rindex(b"PK\1\2") + 8] = 1
    return bytes(data)


FAULTS = {
    "this zip archive is empty": zipped({}),
    "holds no RDF, only a.csv, b.zip": zipped({"a.csv": "a,b\n1,2", "b.zip": zipped({"a": ONE})}),
    "holds no statements": zipped({"a.ttl": PREFIXES}),
    "truncated or damaged": zipped({"a.ttl": ONE})[:-30],
    "a.ttl: this member is damaged": zipped({"a.ttl": ONE}, 0).replace(b":s :p", b":t :p"),
    "a.nt.gz: this gzip archive is damaged": zipped({"a.nt.gz": b"\x1f\x8b" + bytes(30)}),
    "data: this member is encrypted": encrypted(),
    "not compressed with Deflate": zipped({"a.ttl": ONE}, zipfile.ZIP_BZIP2),
    "a.ttl: this is a web page": zipped({"a.ttl": "<html><body>404</body></html>"}),
    "an office file": zipped({"mimetype": "text", "manifest.rdf": ONE}),
}


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize("cause", FAULTS)
def test_a_bad_archive_is_refused_with_its_cause(save, cause, lenient):
    path = save(FAULTS[cause])
    message = error_of(path, lenient=lenient)
    assert message.startswith(f"{path}: ") and cause in message


def test_any_damage_is_an_input_error_or_harmless(save):
    whole, numbers = zipped({"a.ttl": ONE, "é/b": gzip.compress(ONE.encode())}), random.Random(1)
    for _ in range(1_500):
        data = bytearray(whole)
        data[numbers.randrange(len(data))] = numbers.randrange(256)
        expands_beyond(path := save(bytes(data)), 10_000)
        try:
            assert {str(quad) for quad in read(path)} == set(meaning(":s :p :o ."))
        except InputError as error:
            assert str(error).startswith(str(path))


def test_the_members_count_together_against_the_limits(save, monkeypatch):
    padded = gzip.compress(gzip.compress(ONE.encode() + b"\n#" + b" " * 1_000_000))
    path = save(zipped({f"{n}.ttl.gz": padded for n in range(8)}))
    assert expands_beyond(path, 8_000_000) and not expands_beyond(path, 8_100_000)
    monkeypatch.setattr(compression, "_ANY_RATIO_BELOW", 3_000_000)
    assert "zip archive expands over 1,000 times" in error_of(path, lenient=True)


def test_progress_counts_the_bytes_of_the_archive(save):
    numbers, calls = random.Random(1), []
    text = "".join(f'<a:s> <a:p> "{numbers.random()}" .\n' for _ in range(10_000))
    path = save(zipped({"a.nt": text, "b": text}))
    read(path, progress=lambda *call: calls.append(call))
    assert calls == sorted(set(calls)) and len(calls) > 3
    assert calls[-1] == (path.stat().st_size,) * 2


def test_an_archive_opens_as_a_source_and_loads_into_a_store(save, tmp_path):
    path = save(zipped({"a.ttl": "<#s> <a:p> 1 .", "b.ttl": "<#s> <a:p> 1 ."}), "towns.ttl.zip")
    make_store([path], tmp_path / "store")
    for location in (path, tmp_path / "store"):
        with closing(open_sources([location], public=True)[0]) as source:
            assert source.size == 2
