import gzip
import json
import random
import re
from urllib.parse import unquote

import pyoxigraph as ox
import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st

from acn.errors import InputError
from acn.rdf.reading import Reader
from acn.rdf.reading.iris import percent_encoded

PREFIX = "@prefix : <a:> .\n"
RDF = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="a:"'


@pytest.fixture
def read(tmp_path):
    """Reads a text leniently, to its notes and its statements in short: `s p o`."""

    def read(content):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reader = Reader([path], lenient=True)
        found = {re.sub(r'<a:|\^\^<[^>]*>|[>"]', "", str(quad)) for quad in reader.quads()}
        return found, [note.removeprefix(str(path)) for note in reader.notes]

    return read


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (":s :p :o\n:t :p :o ;\n  :q :o .", {"s p o", "t p o", "t q o"}),
        (":s :p :o ;\n:t :p :o ;\n  :q :o .", {"s p o", "t p o", "t q o"}),
        (":s :p :o ; :t :p :o ; :q :o .", {"s p o"}),
        (":s :p :o .\n  :q :a ;\n  :r :b .\n:t :p :o .", {"s p o", "t p o"}),
        (":s :p 1, no:x, 2 ;\n  :q :o .", {"s p 1", "s p 2", "s q o"}),
        (":s :p 1,\n  :q 2, 3 ;\n  :r :o .", {"s p 1", "s r o"}),
        (':s :p "open ;\n  :q :o .\n:t :p "x" .', {"s q o", "t p x"}),
        (':s :p """open .\n:t :p :o .\n:u :p """x""" .', {"t p o", "u p x"}),
        (':s ! """\n:in :a :string .\n""" .\n:t :p :o .', {"t p o"}),
        (":s :p <a:open .\n:t :p <a:o> .", {"t p o"}),
        (":s :p [ :q 1 ; :r 2 .\n:t :p :o .", {"t p o"}),
        (':s :p "x"@en_GB ; :q :o .', {"s q o"}),
        (":s :p :o .\n:t :p :cut_in_the_mi", {"s p o"}),
        ("@prefix b: <a:b>\nb:s :p :o .", {"bs p o"}),
        (":s :p :o\n@prefix b: <a:b> .\nb:s :p :o .", {"s p o", "bs p o"}),
        (":s\xa0:p :o .", {"s p o"}),
        (":g { :s :p :o . :t :p :cut", {"s p o g"}),
        (":g { :s :p ! . :t :p :o }\n:u :p :o .", {"t p o g", "u p o"}),
        (":g { :s :p :o .\n:h { :t :p :o }", {"s p o g", "t p o h"}),
        (":s :p <<( :a :b )>> ; :q :o .\n<< :a :b >> :p :o .", {"s q o"}),
        (":s :q :o ; :p :o {| :q ! ; :r 1 |} .", {"s q o"}),
        (":s :p << :a :b ; :q :o .\n:t :p :o .", {"t p o"}),
        (":s :p <a:b c>, '1'^^<a:d|e> .", {"s p b%20c", "s p 1"}),
    ],
)
def test_turtle_around_a_slip_is_kept_and_nothing_is_invented(read, text, wanted):
    found, notes = read(PREFIX + text)
    assert found == wanted
    assert notes
    assert all(re.fullmatch(r", line \d+, column \d+: .+\. [A-Z].+\.", note) for note in notes)


def test_bad_lines_of_n_quads_are_skipped(read):
    lines = ["<a:o> <a:g> .", '"open <a:g> .', "<a:b c> <a:g> .", "<<( <a:s> <a:p> )>> ."]
    found, notes = read("".join(f"<a:s> <a:p> {line}\n" for line in lines))
    assert found == {"s p o g", "s p b%20c g"}
    assert [note[:8] for note in notes] == [", line 2", ", line 3", ", line 4"]


@pytest.mark.parametrize(
    "bad",
    [
        "<x:p>this & that</x:p></rdf:Description>",
        "<x:p>1</x:q></rdf:Description>",
        "<x:p>never closed</x:p>",
        "<x:p>&undeclared;</x:p></rdf:Description>",
        '<x:p rdf:ID="1">1</x:p></rdf:Description>',
        "<y:p>1</y:p></rdf:Description>",
    ],
)
def test_a_bad_xml_description_is_skipped(read, bad):
    good = "<x:p>1</x:p></rdf:Description>"
    body = "".join(
        f'  <rdf:Description rdf:about="&a;{name}">\n    {rest}\n'
        for name, rest in (("s", good), ("bad", bad), ("t u", good))
    )
    found, notes = read(f'<!DOCTYPE r [<!ENTITY a "a:">]>\n<rdf:RDF {RDF}>\n{body}</rdf:RDF>')
    assert found == {"s p 1", "t%20u p 1"}
    assert len(notes) == 2
    assert any(note.startswith(", line 7, column 3: <a:t u>") for note in notes)


@pytest.mark.parametrize("bad", ['"p": 2 2', '"p": "open', '"@type": 2', '"p": [2'])
def test_a_bad_json_ld_node_is_skipped(read, bad):
    nodes = [{"@id": "a:s", "p": 1}, {"@id": "a:bad", "p": 2}, {"@id": "a:t u", "p": 3}]
    text = json.dumps({"@graph": nodes, "@context": {"p": "a:p"}}, indent=2)
    found, notes = read(text.replace('"p": 2', bad))
    assert found == {"s p 1", "t%20u p 3"}
    assert len(notes) == 2


def test_a_run_of_dots_is_one_mistake(read):
    found, notes = read(PREFIX + ":s :p :o .\n" + "." * 20_000 + "\n:t :p :a..b .")
    assert found == {"s p o", "t p a..b"} and len(notes) == 1


def test_every_good_description_among_many_open_ones_is_kept(read):
    body = "".join(
        f'<rdf:Description rdf:about="a:{n}"><x:p>1</x:p>{"</rdf:Description>" * (n % 2)}\n'
        for n in range(400)
    )
    found, notes = read(f"<rdf:RDF {RDF}>\n{body}</rdf:RDF>")
    assert found == {f"{n} p 1" for n in range(1, 400, 2)} and "200 statements" in notes[-1]


def test_descriptions_after_a_long_comment_keep_their_lines(read):
    lines = [f'<rdf:Description rdf:about="a:{n}" x:p="{n or "&"}"/>\n' for n in (1, 0, 2)]
    comment = "<!--" + "note\n" * 5_000 + "-->\n"
    found, [note] = read(f"<rdf:RDF {RDF}>\n{comment}{''.join(lines)}</rdf:RDF>")
    assert found == {"1 p 1", "2 p 2"} and note.startswith(", line 5004,")


def test_a_mistake_far_inside_a_long_json_node_has_its_place(read):
    nodes = [{"@id": "a:s", "a:p": 1}, {"@id": "a:t", "a:p": ["x" * 3_000, 7]}]
    text = json.dumps([*nodes, {"@id": "a:u", "a:p": "y" * 20_000}], indent=1).replace("7", "7 7")
    found, [note] = read(text)
    assert found == {"s p 1", "u p " + "y" * 20_000} and note.startswith(", line 10, column 6:")


def test_huge_declarations_over_many_mistakes_are_refused(read):
    text = f"@prefix : <a:{'x' * 100_000}> .\n" + ":s ! .\n" * 10_000
    with pytest.raises(InputError, match=r"would take 200 times its size.*line 2"):
        read(text)


def test_a_truncated_archive_is_read_up_to_the_cut(read):
    numbers = random.Random(1).sample(range(10**6), 2000)
    packed = gzip.compress("".join(f"<a:s> <a:p> {n}.5 .\n" for n in numbers).encode(), 0)
    for size in range(len(packed) // 2, len(packed) // 2 + 25):
        found, notes = read(packed[:size])
        assert len(found) > 800
        assert found == {f"s p {n}.5" for n in numbers[: len(found)]}
        assert "truncated" in notes[0]


def test_notes_are_bounded_and_give_true_totals(read):
    found, notes = read(PREFIX + ":s :p ! .\n" * 1200 + ":s :p <a: > .\n" * 30)
    assert found == {"s p %20"}
    assert len(notes) == 22
    assert "1,200 statements" in notes[-2]
    assert "30 invalid IRIs" in notes[-1]


def test_a_file_of_which_nothing_can_be_read_is_an_error(read):
    with pytest.raises(InputError, match=r"line 2, column 7.*No statement"):
        read(PREFIX + ":s :p ! .")


@given(
    st.sampled_from(["http://", "http://e.org/", "urn:"]),
    st.text(st.sampled_from(' "#%/:?@[]^|é4\x8d\ue000\ufffe') | st.characters(codec="utf-8")),
)
def test_any_iri_is_repaired_into_a_valid_one_that_decodes_alike(start, rest):
    iri = percent_encoded(start + rest)
    ox.NamedNode(iri)
    assert unquote(iri) == unquote(start + rest)
    assert percent_encoded(iri) == iri


def random_statement(numbers, subject):
    def value():
        n = numbers.randrange(10**6)
        return numbers.choice(
            [f":v{n}", f"<a:v{n}>", f"{n}.5", f'"A. b; c{n}"@en', f'"""x .\ny{n}"""', f"[ :q {n} ]"]
        )

    clauses = (
        f":p{n} " + " ,\n        ".join(value() for _ in range(numbers.randint(1, 3)))
        for n in range(numbers.randint(1, 4))
    )
    return f"{subject} " + " ;\n    ".join(clauses) + " .\n"


def test_one_slip_never_invents_a_triple_nor_costs_another_statement(read):
    def anonymous(text):
        return {re.sub(r"_:b\d+", "_", triple) for triple in read(PREFIX + text)[0]}

    numbers = random.Random(7)
    for _ in range(400):
        before, victim, after = (random_statement(numbers, f":s{n}") for n in range(3))
        mark = numbers.choice(list(re.finditer(r'(?<= )[.;,\[\]](?=\s)|"""|["<>]', victim)))
        slip = numbers.choice(["", "", ".", ";", ",", "!"])
        text = before + victim[: mark.start()] + slip + victim[mark.end() :] + after
        try:
            list(ox.parse(PREFIX + text, ox.RdfFormat.TURTLE))
        except SyntaxError:
            found = anonymous(text)
            assert anonymous(before + after) <= found <= anonymous(before + victim + after), text


def test_a_published_file_with_invalid_iris_loses_nothing(data):
    reader = Reader([data / "broken" / "invalid-iris.ttl.gz"], lenient=True)
    quads = set(reader.quads())
    assert len(quads) == 72_450
    assert len(
        list(ox.parse(ox.serialize(quads, format=ox.RdfFormat.N_QUADS), ox.RdfFormat.N_QUADS))
    )
    assert "line 1891" in reader.notes[0]
    assert "Percent-encoded" in reader.notes[0]


def test_a_published_file_with_syntax_errors_gives_only_what_its_author_meant(data):
    path = data / "broken" / "syntax-error.ttl.gz"
    with pytest.raises(InputError, match="line 2064, column 66"):
        list(Reader([path]).quads())
    lines = gzip.decompress(path.read_bytes()).decode().split("\n")
    for number, mark in {2063: ";", 2503: ";", 2511: ",", 5084: ";"}.items():
        lines[number - 1] = lines[number - 1].rstrip()[:-1] + mark
    lines[6004] += ","
    meant = rdflib.Graph().parse(data="\n".join(lines), format="turtle")
    text = "".join(f"{quad} .\n" for quad in Reader([path], lenient=True).quads())
    found = rdflib.Graph().parse(data=text, format="nt")
    assert set(found) <= set(meant)
    assert len(meant) - len(found) <= 20
