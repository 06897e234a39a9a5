import bz2
import gzip
import io
import json
import lzma
import os
import random
import re
import tarfile
from pathlib import Path

import pyoxigraph as ox
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib.compare import isomorphic

from acn.errors import InputError
from acn.rdf.reading import Reader, graph_name
from tests.support.files import error_of, read, zipped

TURTLE = '''@prefix ex: <http://example.org/> .
ex:zurich a ex:City ;
    ex:name "Zürich"@de, "Zurich" ;
    ex:note """two
lines""" ;
    ex:count [ ex:year 1950 ; ex:near ex:café ] .
'''
SYNTAXES = {"ttl": "turtle", "nt": "nt", "nq": "nquads", "trig": "trig", "rdf": "xml"}
SYNTAXES["jsonld"] = "json-ld"
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:ex="http://example.org/"'

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def expected():
    return rdflib.Graph().parse(data=TURTLE, format="turtle")


def written(extension):
    dataset = rdflib.Dataset()
    graph = dataset.graph(rdflib.URIRef("http://example.org/graph"))
    graph += expected()
    source = dataset if extension in ("nq", "trig") else graph
    return source.serialize(format=SYNTAXES[extension])


def as_graph(quads):
    return rdflib.Graph().parse(data="".join(f"{q.triple} .\n" for q in quads), format="nt")


WAYS_TO_SAVE = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "leading space": lambda text: f"\n  {text}".encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16LE": lambda text: text.encode("utf-16-le"),
    "UTF-16BE in gzip": lambda text: gzip.compress(text.encode("utf-16-be")),
    "UTF-32": lambda text: text.encode("utf-32"),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("extension", SYNTAXES)
def test_every_format_gives_one_graph_however_it_is_saved_or_named(save, extension, way):
    content = WAYS_TO_SAVE[way](written(extension))
    for name, lenient in (("data", False), ("data.nt.gz", False), ("data.rdf", True)):
        reader = Reader([save(content, name)], lenient=lenient)
        assert isomorphic(as_graph(reader.quads()), expected())
        assert reader.notes == []


@pytest.mark.parametrize("extension", ["nq", "trig"])
def test_graph_names_are_kept(save, extension):
    graphs = {quad.graph_name.value for quad in read(save(written(extension)))}
    assert graphs == {"http://example.org/graph"}


@pytest.mark.parametrize(
    "last", ["<a:s> <a:p> <a:o> <a:g> .", "PREFIX x: <a:> x:g { x:s x:p x:o }"]
)
def test_the_format_may_show_only_at_the_end_of_a_long_file(save, last):
    quads = read(save("<a:s> <a:p> <a:other> .\n" * 10_000 + last))
    assert len(quads) == 10_001
    assert str(quads[-1]) == "<a:s> <a:p> <a:o> <a:g>"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("value", ["€", "東京都" * 900], ids=["short", "Japanese"])
def test_unicode_is_told_apart_whatever_the_script(save, mark, encoding, value):
    [quad] = read(save(f'{mark}Été\tname\t"{value}"@ja\n'.encode(encoding)))
    assert (quad.subject.value, quad.object.value) == ("urn:name:%C3%89t%C3%A9", value)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_the_byte_order_holds_after_half_a_character(save, encoding):
    path = save('\ufeff<a:s> <a:p> "a\udc00é" .\n'.encode(encoding, "surrogatepass"))
    assert "line 1, column 15" in error_of(path) and "not valid UTF-16" in error_of(path)
    assert [quad.object.value for quad in read(path, lenient=True)] == ["a\ufffdé"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_an_undecodable_byte_is_located_whatever_the_line_ends(save, end):
    path = save(f"<a:s> <a:p> 1 .{end}\xe9:s <a:p> 2 .{end}".encode("latin-1"))
    assert "line 2, column 1: byte 0xE9 is not valid UTF-8" in error_of(path)


def test_a_binary_file_that_starts_with_zeros_is_no_wide_text(save):
    assert "a binary file" in error_of(save(b"\0\0\0\x18ftypmp42" + bytes(range(256))))


def test_a_declared_encoding_is_used(save):
    xml = written("rdf").replace('"utf-8"', '"ISO-8859-1"')
    for text in (xml, "# -*- coding: latin-1 -*-\n" + TURTLE):
        assert isomorphic(as_graph(read(save(text.encode("latin-1")))), expected())


def test_undeclared_latin_1_is_located_or_leniently_read(save):
    path = save(TURTLE.encode("latin-1"))
    assert "line 3, column 15: byte 0xFC is not valid UTF-8" in error_of(path)
    assert isomorphic(as_graph(read(path, lenient=True)), expected())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_characters_and_line_ends_survive_the_cuts_between_chunks(save, encoding):
    value = "é😀\n" * 70_000
    text = f'<a:s> <a:p> """{value}""" .\n'.replace("\n", "\r\n")
    for lenient in (False, True):
        [quad] = read(save(text.encode(encoding)), lenient=lenient)
        assert quad.object.value == value


@pytest.mark.parametrize("lenient", [False, True])
def test_a_crlf_that_is_no_line_end_stays_in_its_literal(save, lenient):
    quads = read(save(b'<a:s> <a:p> """a\r\nb""" .\n<a:s> <a:p> """c\nd""" .\r\n'), lenient=lenient)
    assert [quad.object.value for quad in quads] == ["a\r\nb", "c\nd"]


@pytest.mark.parametrize(
    "text",
    [
        "<s> <http://example.org/p> <#o> .",
        "<s> <http://example.org/p> <#o> <g> .",
        f'<rdf:RDF {RDF}><rdf:Description rdf:about="s"><ex:p rdf:resource="#o"/>'
        "</rdf:Description></rdf:RDF>",
        '{"@id": "s", "http://example.org/p": {"@id": "#o"}}',
    ],
)
def test_relative_iris_resolve_against_the_base_or_the_file(save, text):
    path = save(text, "my data")
    [quad] = read(path, base="http://base.example/dir/file")
    assert quad.subject.value == "http://base.example/dir/s"
    [quad] = read(path)
    assert quad.object.value == path.resolve().as_uri() + "#o"
    assert "not an absolute IRI" in error_of(path, base="dir/")


def test_literals_keep_their_spelling(save):
    text = '<a:s> <a:p> 007, 1.50, 1E3, "1"^^<http://www.w3.org/2001/XMLSchema#boolean> .'
    assert [quad.object.value for quad in read(save(text))] == ["007", "1.50", "1E3", "1"]


def test_blank_nodes_are_numbered_in_order_and_never_shared_between_files(save):
    first = save("_:b2 <a:p> _:b1 . _:b1 <a:p> [] .", "first")
    second = save("_:b1 <a:p> <a:o> _:b2 .", "second")
    assert list(map(str, read(first, second))) == [
        "_:b1 <a:p> _:b2",
        "_:b2 <a:p> _:b3",
        "_:b4 <a:p> <a:o> _:b5",
    ]


@pytest.mark.parametrize("extension", SYNTAXES)
def test_reading_again_gives_the_same_quads(save, extension):
    reader = Reader([save(written(extension))])
    assert list(reader.quads()) == list(reader.quads())


@pytest.mark.parametrize("lenient", [False, True])
def test_the_first_declaration_of_a_prefix_wins(save, lenient):
    texts = [
        "@prefix a: <a:1> . a:s a:p a:o . @prefix a: <a:2> . @prefix t: <a:t> .",
        f'<rdf:RDF {RDF} xmlns:a="a:3"><x:C xmlns:x="a:x"/></rdf:RDF>',
        '{"@context": {"ex": "a:4/", "j": "a:j/"}, "j:p": 1}',
    ]
    reader = Reader([save(text, str(n)) for n, text in enumerate(texts)], lenient=lenient)
    list(reader.quads())
    del reader.prefixes["rdf"]
    wanted = {"a": "a:1", "t": "a:t", "ex": "http://example.org/", "x": "a:x", "j": "a:j/"}
    assert reader.prefixes == wanted


def test_progress_counts_bytes_on_disk_while_the_quads_stream(save):
    numbers = random.Random(1)
    text = "".join(f'<a:s> <a:p> "{numbers.random()}" .\n' for _ in range(30_000))
    paths = [save(gzip.compress(text.encode()), "packed"), save(text, "plain")]
    total, calls = sum(path.stat().st_size for path in paths), []
    quads = Reader(paths, progress=lambda *call: calls.append(call)).quads()
    next(quads)
    assert calls[-1][0] < total / 4
    list(quads)
    assert calls == sorted(set(calls))
    assert calls[-1] == (total, total)
    assert 5 < len(calls) <= 201


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("@prefix : <a:> .\n:s :p :o .\n:é :p ; .", "line 3, column 7"),
        ("<a:s> <a:p> <a:o> .\n" * 9_000 + "<a:s> <a:p> .", "line 9001, column 13"),
        ("<a:s> <a:p> <a:o> <a:g> .\n" * 9_000 + "<a:s> 1 <a:o> .", "line 9001, column 7"),
        ("<a:g> {\n <a:s> <a:p> , }", "line 2, column 14"),
        (f"<rdf:RDF {RDF}>\n<ex:C>\n  </ex:D></rdf:RDF>", "line 3, column 5"),
        (f"<rdf:RDF {RDF}>\n<ex:C/>\n", "line 3, column 1"),
        (f'<rdf:RDF {RDF}>\n<ex:C/>\n  <ex:C rdf:about="a b"/></rdf:RDF>', "line 3, column 3"),
        (f'<rdf:RDF {RDF}>\n<ex:C/>\n  <ex:C rdf:ID="1"/>\n</rdf:RDF>', "line 3, column 3"),
        ('{"@id": "a:s",\n "a:p" 1}', "line 2, column 8"),
        ('{"@graph": [{"@id": "a:s"},\n  {"@id": 3}]}', "line 2, column 3"),
        ('{"@id": "a:s",\n "a:p": {"@id": "a:b c"}}', "line 2, column 17"),
        ("<a:s> <a:p> '<<' .\n<a:s> <a:p> <<( <a:s> <a:p> )>> .", "line 2, column 29"),
        ("<a:s> <a:p> <a:o> {| <a:p> |} .", "line 1, column 28"),
    ],
    ids=lambda value: value[-30:],
)
def test_an_error_names_file_line_and_column_and_says_what_to_do(save, text, place):
    path = save(text)
    message = error_of(path)
    assert message.startswith(f"{path}, {place}: ")
    assert "Fix it, or pass --lenient" in message


def tarred():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("data.ttl"))
    return buffer.getvalue()


NOT_RDF = [
    ("is empty", b""),
    ("is empty", gzip.compress(b"")),
    ("holds no statements", "\n \n"),
    ("holds no statements", "# nothing\n@prefix a: <a:> .\n"),
    ("holds no statements", f"<rdf:RDF {RDF}/>"),
    ("holds no statements", '{"@context": {}, "@graph": []}'),
    ("web page", "\n<!DOCTYPE html>\n<html lang=en><p>Not found"),
    ("web page", "<html><head><title>404</title></head></html>"),
    ("Git LFS pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 1\n"),
    ("zip archive", gzip.compress(zipped({"data.ttl": TURTLE}))),
    ("tar archive", tarred()),
    ("PDF", b"%PDF-1.7\n\xe2\xe3"),
    ("binary file", random.Random(1).randbytes(2000)),
    ("CSV", "name,home\nAda,http://example.org/\n"),
    ("CSV", "name;town\nZoé;Liège\n".encode("latin-1")),
    ("plain JSON", '{"name": "Ada", "dc:title": "Notes"}'),
    ("plain JSON", "[1, 2]"),
    ("XML with the root <shop>", "<shop><item><name>Tea</name></item></shop>"),
    ("XML with the root <catalog>", "<catalog><book>Emma</book></catalog>"),
    ("XML with the root <a>", '<?xml version="1.0"?><a xmlns="a:"><b/></a>'),
    ("functional", "Prefix(:=<a:>)\nOntology(<a:o>)"),
    ("Markdown", f"```turtle\n{TURTLE}```"),
    ("starts with a comment", '// exported\n{"@id": "a:s", "a:p": 1}'),
    ("SPARQL query", "PREFIX a: <a:>\nSELECT * { ?s ?p ?o }"),
    ("text, but not RDF", "404: Not Found"),
    ("gzip archive is damaged", gzip.compress(TURTLE.encode())[:-8] + bytes(8)),
]


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize(("kind", "content"), NOT_RDF, ids=[kind for kind, _ in NOT_RDF])
def test_what_is_not_rdf_is_named_for_what_it_is(save, kind, content, lenient):
    path = save(content, "data.ttl")
    message = error_of(path, lenient=lenient)
    assert message.startswith(f"{path}: ")
    assert kind in message.removeprefix(str(path))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_truncated_archive_is_named(save, module):
    assert "archive is truncated" in error_of(save(module.compress(TURTLE.encode())[:-20]))


def test_paths_are_checked_before_anything_is_read(save, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        next(Reader([save(TURTLE), tmp_path / "absent"]).quads())
    assert "is a folder" in error_of(tmp_path)
    assert "a pipe or a device" in error_of(Path(os.devnull))


def test_an_unreadable_file_is_named(save, monkeypatch):
    def denied(*_):
        raise PermissionError(13, "Permission denied")

    path = save(TURTLE)
    monkeypatch.setattr(Path, "open", denied)
    assert "cannot be read (permission denied)" in error_of(path)


def with_entities(declarations, value):
    return (
        f"<?xml version='1.0'?>\n<!DOCTYPE rdf:RDF [\n{declarations}\n]>\n<rdf:RDF {RDF}>\n"
        f"<ex:C rdf:about='&ex;s'><ex:p>{value}</ex:p></ex:C></rdf:RDF>"
    )


def test_internal_entities_are_expanded(save):
    text = with_entities("<!ENTITY ex '&web;/x#'><!ENTITY web \"http://e.org\" >", "&ex; &amp; é")
    assert isomorphic(as_graph(read(save(text))), rdflib.Graph().parse(data=text, format="xml"))


@pytest.mark.parametrize("lenient", [False, True])
def test_entities_cannot_blow_up(save, lenient):
    nested = "".join(f"<!ENTITY e{n + 1} '{f'&e{n};' * 10}'>" for n in range(9))
    for declarations, value in (
        (f"<!ENTITY e0 'ha'>{nested}", "&e9;"),
        (f"<!ENTITY e '{'a' * 50_000}'>", "&e;" * 5_000),
        ("<!ENTITY e '&e;'>", "&e;"),
    ):
        path = save(with_entities("<!ENTITY ex 'a:'>" + declarations, value))
        assert "entities expand" in error_of(path, lenient=lenient)


@pytest.mark.parametrize("lenient", [False, True])
def test_a_file_cannot_make_us_read_another(save, lenient):
    other = save('{"@context": {"p": "a:p"}}', "other").as_uri()
    xml = with_entities(f"<!ENTITY ex 'a:'><!ENTITY e SYSTEM '{other}'>", "&e;")
    assert "external XML entity" in error_of(save(xml), lenient=lenient)
    for context in (other, [{"q": "a:q"}, other], {"@version": 1.1, "@import": other}):
        for body in ({"p": 1}, {"@graph": [{"p": 1}]}):
            message = error_of(save(json.dumps({"@context": context, **body})), lenient=lenient)
            assert re.search(r'line 1, column \d+: the context "file:.*never fetched', message)


@pytest.mark.parametrize("lenient", [False, True])
def test_deep_nesting_does_not_end_the_process(save, lenient):
    assert "nested" in error_of(save('{"@graph":' * 9_000 + "{}" + "}" * 9_000), lenient=lenient)
    depth = 5_000 if lenient else 100_000
    term = "<<( <a:s> <a:p> " * depth + "<a:o>" + " )>>" * depth
    for start in ("", "PREFIX a: <a:>\n" + "a:s a:p a:o .\n" * 9_000 * (not lenient)):
        assert "triple terms" in error_of(save(f"{start}<a:s> <a:p> {term} ."), lenient=lenient)
    opening, closing = '<ex:C><ex:p rdf:parseType="Triple">' * 5_000, "</ex:p></ex:C>" * 5_000
    xml = f'<rdf:RDF {RDF} rdf:version="1.2">{opening}<ex:C/>{closing}</rdf:RDF>'
    assert "triple terms" in error_of(save(xml), lenient=lenient)


def test_json_ld_keys_without_an_iri_are_ignored_with_all_they_hold(save):
    text = '{"@context": {"n": "a:n"}, "@id": "a:s", "n": 1, "other": {"@id": "a:t", "n": 2}}'
    assert isomorphic(as_graph(read(save(text))), rdflib.Graph().parse(data=text, format="json-ld"))


@pytest.mark.parametrize("lenient", [False, True])
def test_a_node_id_may_start_with_a_digit(save, lenient):
    text = f"""<rdf:RDF {RDF}>
      <ex:C rdf:nodeID="#1a"><ex:p rdf:nodeID = '#2'/><ex:q>rdf:nodeID="3"</ex:q></ex:C>
      <ex:D ex:a=" rdf:nodeID='4'" rdf:nodeID="#2"><ex:p rdf:nodeID="_2"/></ex:D>
      <ex:E rdf:nodeID="_2"><ex:p rdf:nodeID="#1a"/></ex:E>
    </rdf:RDF>"""
    digits, letters = (re.sub(r"(?<=['\"])#", start, text) for start in ("", "n"))
    wanted = rdflib.Graph().parse(data=letters, format="xml")
    assert isomorphic(as_graph(read(save(digits), lenient=lenient)), wanted)


def test_other_faults_are_located_after_a_node_id_with_a_digit(save):
    text = f'<rdf:RDF {RDF}>\n<ex:C rdf:nodeID="1"/><ex:C rdf:nodeID="1 2"/></rdf:RDF>'
    assert "line 2, column 23: 1 2 is not a valid rdf:nodeID" in error_of(save(text))


def test_xml_literals_are_the_same_strictly_and_leniently(save):
    path = save(
        f'<rdf:RDF {RDF}><ex:C ex:a="x&#10;&lt;"><ex:p> a<!-- --><![CDATA[<b>]]>&#13; </ex:p>'
        '<ex:q/><ex:r rdf:parseType="Literal"><b c="d">x &amp; "y"</b><br/></ex:r></ex:C></rdf:RDF>'
    )
    assert read(path) == read(path, lenient=True)
    assert " a<b>\r " in [quad.object.value for quad in read(path)]


@settings(max_examples=60)
@given(
    st.lists(st.text(st.characters(codec="utf-8"), max_size=12), min_size=1, max_size=4),
    st.sampled_from([ox.RdfFormat.TURTLE, ox.RdfFormat.N_QUADS, ox.RdfFormat.JSON_LD]),
    st.sampled_from(list(WAYS_TO_SAVE.values())),
    st.booleans(),
)
def test_any_text_survives_being_saved_and_read(tmp_path_factory, values, syntax, way, lenient):
    node = ox.NamedNode("http://example.org/x")
    quads = [ox.Quad(node, node, ox.Literal(value)) for value in values]
    path = tmp_path_factory.getbasetemp() / "any-text"
    path.write_bytes(way(ox.serialize(quads, format=syntax).decode()))
    assert set(read(path, lenient=lenient)) == set(quads)


def test_one_real_graph_is_the_same_in_three_formats(data):
    triples = [
        {quad.triple for quad in read(data / "graphs" / f"schemaorg-30.0.{extension}.gz")}
        for extension in ("nq", "rdf", "jsonld")
    ]
    assert len(triples[0]) > 17_000
    assert triples[0] == triples[1] == triples[2]


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("data/europe.ttl.gz", "europe"),
        ("schemaorg-27.01.nt.gz", "schemaorg-27.01"),
        ("Wine.OWL", "Wine"),
        ("wine.owx.zip", "wine"),
        ("terms.rdf.xml.bz2", "terms"),
        ("release-1.2", "release-1.2"),
        (".ttl", ".ttl"),
    ],
)
def test_a_graph_is_named_after_its_file(file, name):
    assert graph_name(Path(file)) == name


def test_an_archive_that_expands_a_thousandfold_is_refused_even_leniently(tmp_path):
    (path := tmp_path / "bomb.nt.bz2").write_bytes(bz2.compress(b"#" * 999_999 + b"\n") * 10_000)
    with pytest.raises(InputError, match="expands over 1,000 times"):
        list(Reader([path], lenient=True).quads())


def test_triples_that_start_like_a_tag_and_hold_html_are_not_taken_for_xml(tmp_path):
    (path := tmp_path / "a.nt").write_text('<urn:a> <urn:p> "<b>bold</b> <br/>" .\n')
    assert [quad.object.value for quad in Reader([path]).quads()] == ["<b>bold</b> <br/>"]
