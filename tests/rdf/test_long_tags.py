import json

import pytest
import rdflib

from acn.rdf.reading import Reader
from acn.rdf.vocabulary import OWL, RDF
from tests.support.files import error_of, read

# TAG is a literal's tag, and TEXT its text, which holds something that looks like a tag too.
TEXT = "'@en-something xml:lang='fr-quelconque' x-z000000-0"
XML = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:a="a:">'
PROPERTY = '<rdf:Description rdf:about="a:s"><a:p xml:lang="TAG">TEXT</a:p></rdf:Description>'
FILES = {
    "Turtle": '@prefix : <a:> . :s :p """TEXT"""@TAG .',
    "N-Triples": '<a:s> <a:p> "TEXT"@TAG .',
    "N-Quads": '<a:s> <a:p> "TEXT"@TAG <a:g> .',
    "TriG": '<a:g> { <a:s> <a:p> "TEXT"@TAG }',
    "tabs": '<a:s>\t<a:p>\t"TEXT"@TAG\n',
    "RDF/XML": f"{XML}{PROPERTY}</rdf:RDF>",
    "RDF/XML with a DTD": f"<!DOCTYPE r []>{XML}{PROPERTY}</rdf:RDF>",
    "OWL/XML": f'<Ontology xmlns="{OWL}"><Annotation><AnnotationProperty IRI="a:p"/>'
    '<Literal xml:lang="TAG">TEXT</Literal></Annotation></Ontology>',
    "JSON-LD": '{"@id": "a:s", "a:p": {"@value": "TEXT", "@language": "TAG"}}',
    "a language map": json.dumps(
        {"@context": {"p": {"@id": "a:p", "@container": "@language"}}, "p": {"TAG": "TEXT"}}
    ),
}


def written(syntax, tag):
    return FILES[syntax].replace("TEXT", TEXT).replace("TAG", tag)


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize("tag", ["zh-classical", "ZH-Classical", "en-gb-x-oxfordstyle"])
@pytest.mark.parametrize("syntax", FILES)
def test_a_long_subtag_is_read_in_every_syntax(save, syntax, tag, lenient):
    reader = Reader([save(written(syntax, tag))], lenient=lenient)
    value = list(reader.quads())[-1].object
    assert (value.value, value.language, reader.notes) == (TEXT, tag.lower(), [])


@pytest.mark.parametrize("tag", ["classical", "zh_classical", "zh-classical-", "zh-classical_x"])
@pytest.mark.parametrize("syntax", FILES)
def test_a_malformed_tag_is_still_an_error(save, syntax, tag):
    assert ", line 1, column " in error_of(save(written(syntax, tag)))


def test_a_fault_after_a_long_tag_keeps_its_column(save):
    for line in ('<a:s> <a:p> "x"@TAG, <a:b c> .', f'{XML}{PROPERTY}<a:C rdf:ID="1"/></rdf:RDF>'):
        tags = "zh-classical", "zh-hant-x-ab"
        assert len({error_of(save(line.replace("TAG", tag))) for tag in tags}) == 1


def test_many_tags_across_many_chunks_agree_with_rdflib(save):
    text = "".join(f'<a:s> <a:p> "{n}"@zh-classical{n % 70} .\n' for n in range(9_000))
    wanted = {value.n3() for value in rdflib.Graph().parse(data=text, format="nt").objects()}
    assert {str(quad.object) for quad in read(save(text))} == wanted


def test_a_long_tag_may_have_a_direction_and_stand_in_a_triple_term(save):
    quads = read(save('<a:s> <a:p> <<( <a:s> <a:p> "x"@ar-classical--rtl )>> .'))
    assert str(quads[-1].object) == '"x"@ar-classical--rtl'
