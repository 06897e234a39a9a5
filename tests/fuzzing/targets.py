"""For each parser of ours: valid inputs to start from, and what to do with a changed one."""

import base64
import hashlib
import io
import json
import lzma
import struct
import zlib
from pathlib import Path
from types import SimpleNamespace

from acn.archive.archive import Part
from acn.archive.changes import Diff
from acn.archive.exporting import Export
from acn.archive.files import create_archive
from acn.archive.format import decoded
from acn.archive.stores import materialised
from acn.extraction.pairs import candidates
from acn.extraction.reading import read_sentences
from acn.extraction.segmenting import split
from acn.fca.reading.burmeister import read_cxt
from acn.fca.reading.facts import read_facts
from acn.fca.reading.tables import read_table
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import LANGUAGES
from acn.linkkeys.saving import read_keys
from acn.query import permalink
from acn.query.tree import Query, Variable
from acn.query.typed import read_filters
from acn.rdf.prefixes import Prefixes
from acn.rdf.reading import Reader
from acn.schema.labelling import Labelling
from acn.sparql.importing import read_sparql
from acn.sparql.showing import sparql_of
from navigator.config import read_config
from navigator.questions import read_file
from tests.support.sentences import CLAUSES

FORMATS = Path(__file__).parents[1] / "formats"
TARGETS = {}


def target(*seeds):
    def register(run):
        TARGETS[run.__name__] = run, [s.encode() if isinstance(s, str) else s for s in seeds]

    return register


def frozen(pattern):
    return [path.read_bytes() for path in sorted(FORMATS.glob(pattern))]


def saved(data, folder, name):
    (folder / name).write_bytes(data)
    return folder / name


def text_of(data):
    return data.decode(errors="replace")


def use(query):
    """What is accepted must have a sentence, SPARQL and a link."""
    for language in LANGUAGES:
        grammar_of(query, Lexicon(language=language)).sentence()
    sparql_of(query, {}, Prefixes(), Labelling())
    assert permalink.decode(permalink.encode(query)) == query


def inflated(link):
    return zlib.decompress(base64.urlsafe_b64decode(link.strip()[2:] + b"=="), -15)


@target(*map(inflated, frozen("permalink-*.txt")))
def permalinks(data, _):
    packed = base64.urlsafe_b64encode(zlib.compress(data, wbits=-15)).rstrip(b"=")
    use(permalink.decode(f"1.{packed.decode()}"))


@target(
    "> 1,000.5 million",
    "1990..2000",
    "between 5 and 9e3",
    "before 3 March 1999",
    "<= 2001-02-03",
    '"New York" | San* | *burg',
    r"/^[A-C].*(a|b){2,3}\d$/i",
    "@fr",
    "^^xsd:date",
)
def filters(data, _):
    for language in ("en", "fr"):
        for found in read_filters(text_of(data), Prefixes(), language):
            use(Query(Variable(0, found)))


@target(
    "SELECT ?c (COUNT(DISTINCT ?x) AS ?n) { ?x a <urn:C>; <urn:p>/^<urn:q>* ?c "
    'OPTIONAL { ?c rdfs:label ?l FILTER(LANG(?l) = "en") } } GROUP BY ?c ORDER BY DESC(?n) LIMIT 3',
    "SELECT DISTINCT * { { ?a <urn:p> [ <urn:n> ?n ] } UNION { ?a <urn:q> ?n } BIND(?n * 2 AS ?m) "
    "FILTER NOT EXISTS { ?a a ?k VALUES ?k { <urn:A> 1.5 } }"
    "FILTER(?n > 3 && !REGEX(STR(?a), 'x')) }",
)
def sparql(data, _):
    use(read_sparql(text_of(data), Prefixes().namespaces))


def use_archive(archive):
    for name in archive.names:
        materialised(archive, Part.version(archive.position(name)))
        list(Export.of_version(archive, name).lines())
    list(Diff.between(archive, archive.names[0], archive.names[-1]).patch())
    list(Export.of_tagged(archive).lines())


@target(
    b"".join(frozen("tagged-v1.nq")[0].splitlines(True)[:14]),
    'PREFIX ex: <urn:x:>\nex:a <urn:x:p?v=02-20#08,20#13> "a#b#c"; <urn:x:q?v=02#08> <ex:b#ex:c> .',
)
def tagged_graphs(data, folder):
    use_archive(create_archive(folder / "a.nav", [saved(data, folder, "t.nq")], force=True))


def sections(data):
    _, _, a, b, _ = struct.unpack_from(">8sI3Q", data)
    return b"\n--\n".join(
        map(lzma.decompress, (data[36:][:a], data[36 + a :][:b], data[36 + a + b : -32]))
    )


@target(*map(sections, frozen("archive-v1.nav")))
def archives(data, _):
    """Under a checksum that matches, or nothing would get past it."""
    parts = [lzma.compress(part, preset=0) for part in (*data.split(b"\n--\n"), b"", b"")[:3]]
    body = b"\x89NAV\r\n\x1a\n" + struct.pack(">I3Q", 1, *map(len, parts)) + b"".join(parts)
    use_archive(decoded(body + hashlib.sha256(body).digest(), "a"))


@target(
    'Animals\n,flies,kg,"home, land"\nowl,x,1.5,wood\n"cod",,12,sea\n', "sep=;\na;b;c\nd;1;2,5\n"
)
def tables(data, _):
    read_table("a", text_of(data)).context({})


@target("B\n\n2\n3\n\na\nb\np\nq\nr\nX.X\n.X.\n")
def contexts(data, _):
    read_cxt("a", text_of(data))


@target("gives(ann, book, bob).\n% so\nkind(ann)\n")
def facts(data, _):
    read_facts("a", text_of(data))


@target(
    '7\t"The <e1>jar</e1> holds <e2>tea</e2>."\nA(e2,e1)\nComment:\n\nPlain text. More.\n',
    "id,text,subject,object,label\n1,The jar holds tea.,jar,tea,holds\n",
    json.dumps(
        [{"token": ["a", "b"], "subj_start": 0, "subj_end": 0, "obj_start": 1, "obj_end": 1}]
    ),
    "# text = bottle holds wine\n" + CLAUSES[:400].rpartition("\n\n")[0],
)
def sentences(data, folder):
    for own in read_sentences(saved(data, folder, "s.txt"), []):
        assert all(own.text_of(mention).strip() for mention in own.pair or ())
        if own.words and own.pair:
            own.path(*own.heads())
        elif own.words:
            wordnet = SimpleNamespace(senses=lambda lemma, _: ["n0"] * (" and " in lemma))
            for one in split(own):
                [pair.heads() for pair in candidates(one, wordnet, both_ways=True)]


@target(
    '@prefix : <urn:x:> .\n:a :p "é"@fr, 1.5, ( :b [ :q <c> ] ) ; a :K .\n'
    ':g { :a :p """x\ny""" }\n',
    '<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:x:">'
    '<K r:about="a"><p xml:lang="en">b</p><q r:resource="c"/></K></r:RDF>',
    '{"@context": {"@vocab": "urn:x:"}, "@graph": [{"@id": "a", "p": [1, {"@id": "b"}]}]}',
    "a\tp\tb\nb\tq\tc\n",
    'PREFIX : <urn:x:> << :a :p "x"@zh-classical >> :q <<( _:a :p 1 )>> ~ :r {| :q 2 |} .\n',
    '<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="urn:o">\n'
    '<Prefix name="x" IRI="urn:x:"/>\n<SubClassOf><Annotation><AnnotationProperty IRI="#n"/>'
    '<Literal xml:lang="en">a</Literal></Annotation><Class abbreviatedIRI="x:A"/>'
    '<ObjectMinCardinality cardinality="1"><ObjectProperty IRI="p"/></ObjectMinCardinality>'
    "</SubClassOf>\n</Ontology>",
    '{"@context": ["http://schema.org", {"@import": "http://schema.org"}], "url": ["a b", "c"]}',
)
def rdf(data, folder):
    list(Reader([saved(data, folder, "g")], lenient=len(data) % 2).quads())


@target(*frozen("questions-v1.json"))
def questions(data, _):
    read_file(io.BytesIO(data), "a")


@target(*frozen("link-keys-v1.json"))
def link_keys(data, folder):
    read_keys(saved(data, folder, "k.json"))


@target(*frozen("config-v1.toml"))
def configurations(data, folder):
    saved(b"", folder, "config-v1.ttl"), saved(b"", folder, "questions-v1.json")
    read_config(saved(data, folder, "c.toml"))
