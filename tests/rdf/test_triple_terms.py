"""RDF 1.2, against classic reification that is written out."""

import pytest

from acn.rdf.reading import Reader
from acn.rdf.vocabulary import RDF
from tests.support.files import PREFIXES, canonical, error_of, meaning, read

pytestmark = pytest.mark.parametrize("lenient", [False, True])


def said(subject=":s", value=":o"):
    return f"a rdf:Statement ; rdf:subject {subject} ; rdf:predicate :p ; rdf:object {value}"


def in_full(text):
    for name in "spoqrg":
        text = text.replace(f" :{name} ", f" <http://example.org/{name}> ")
    return text.replace("rdf:reifies", f"<{RDF}reifies>")


TURTLE = {
    "<< :s :p :o >> :q 1 .": f"[] {said()} ; :q 1 .",
    "<<:s :p :o~:r>> :q 1 .": f":r {said()} ; :q 1 .",
    ":s :p :o {| :q 1 |} {| :q 2 |} .": f":s :p :o . [] {said()} ; :q 1 . [] {said()} ; :q 2 .",
    ":s :p :o ~ :r {| :q 1 |}, 2 .": f":s :p :o, 2 . :r {said()} ; :q 1 .",
    ":s :p :o ~ :r . :s :p :o ~ :r .": f":s :p :o . :r {said()} .",
    ":r rdf:reifies <<( :s :p :o )>> .": f":r {said()} .",
    "_:a :p _:b {| :q _:a |} .": f"_:a :p _:b . [] {said('_:a', '_:b')} ; :q _:a .",
    ":a :q <<( :s :p :o )>> . :b :q <<(:s :p :o)>> .": f":a :q _:t . :b :q _:t . _:t {said()} .",
    ":r rdf:reifies <<( :s :p <<( _:a :p 1 )>> )>> . _:a :q 2 .": (
        f":r {said(':s', '_:t')} . _:t {said('_:a', 1)} . _:a :q 2 ."
    ),
    "<< << :s :p :o >> :p 1 >> :q 2 .": f"_:t {said()} . [] {said('_:t', 1)} ; :q 2 .",
    ":r rdf:reifies <<( :s :p 1 )>>, <<( :t :p 2 )>> ; :q 3 .": (
        f":r rdf:reifies [ {said(':s', 1)} ], [ {said(':t', 2)} ] ; :q 3 ."
    ),
    ":g { :s :p :o {| :q 1 |} }": f":g {{ :s :p :o . [] {said()} ; :q 1 }}",
    'VERSION "1.2"\n:g { :s :p "x"@ar--rtl }': ':g { :s :p "x"@ar--rtl }',
    '@version "1.2" . :s :p "<<( ~ {| )>>" .': ':s :p "<<( ~ {| )>>" .',
}
LINES = {
    " :r rdf:reifies <<( :s :p :o )>> .": f":r {said()} .",
    'VERSION "1.2"\n :r rdf:reifies <<( :s :p :o )>> :g .': f":g {{ :r {said()} }}",
    '<< :s :p :o >> :q "1" .': f'[] {said()} ; :q "1" .',
    '<< :s :p "<<" >> :q "1" :g .': ":g { [] " + said(":s", '"<<"') + ' ; :q "1" }',
}


@pytest.mark.parametrize("text", [*TURTLE, *LINES])
def test_a_triple_term_is_read_as_a_statement_node(save, text, lenient):
    reader = Reader([save(PREFIXES + text if text in TURTLE else in_full(text))], lenient=lenient)
    assert canonical(reader.quads()) == meaning((TURTLE | LINES)[text])
    assert reader.notes == []


def test_a_reifier_that_two_files_share_mixes_nothing_up(save, lenient):
    paths = [save(f"{PREFIXES}:r rdf:reifies <<( _:a :p {n} )>> .", str(n)) for n in (1, 2)]
    wanted = f":r rdf:reifies [ {said('[]', 1)} ], [ {said('[]', 2)} ] ."
    assert canonical(read(*paths, lenient=lenient)) == meaning(wanted)


@pytest.mark.parametrize("version", ["", 'rdf:version="1.2"'])
def test_rdf_xml_has_annotations_and_triple_terms(save, version, lenient):
    term = '<q rdf:parseType="Triple"><rdf:Description rdf:about="t" x:p="x"/></q>'
    text = f"""<rdf:RDF xmlns:rdf="{RDF}" xmlns="http://example.org/" {version}
        xmlns:x="http://example.org/" xml:base="http://example.org/">
      <rdf:Description rdf:about="s"><p rdf:resource="o" rdf:annotation="r"/></rdf:Description>
      <rdf:Description rdf:about="a">{term * 100}
      </rdf:Description></rdf:RDF>"""
    wanted = f":s :p :o . :r {said()} . :a :q [ {said(':t', repr('x'))} ] ."
    assert canonical(read(save(text), lenient=lenient)) == meaning(wanted)


@pytest.mark.parametrize("gap", ["", "\n", " # )\n" + " " * 2_000])
def test_nesting_has_a_limit_however_it_is_laid_out(save, gap, lenient):
    def nested(depth):
        return save(f"{PREFIXES}:s :p {'<<(:s :p' * depth} 1 {f')>>{gap}' * depth} .")

    assert len(read(nested(60), lenient=lenient)) == 1 + 4 * 60
    for depth in (70, 5_000):
        assert "nested more than 64 deep" in error_of(nested(depth), lenient=lenient)


def test_a_slip_beside_annotations_costs_only_itself(save, lenient):
    text = ":s :p :o {| :q 1 ; :q 2 |} ;\n :q ! ;\n :q << :s :p 3 >> ."
    if lenient:
        wanted = f":s :p :o ; :q [ {said(':s', 3)} ] . [] {said()} ; :q 1, 2 ."
        assert canonical(read(save(PREFIXES + text), lenient=True)) == meaning(wanted)
    else:
        assert "line 5, column 5" in error_of(save(PREFIXES + text))
